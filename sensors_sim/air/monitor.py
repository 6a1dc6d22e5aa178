"""A uHoo monitor: one smoothed reading a minute, with noise, drift and gaps."""

import numpy as np
from numpy.typing import NDArray

from sensors_sim.air.balance import saturation_g_m3
from sensors_sim.air.quantities import DAY_MIN, HEAT, NO2, QUANTITIES, WATER
from sensors_sim.air.wander import lagged, wander
from sensors_sim.seeds import Seed

# Lag (minutes), noise, noise as a share of the level, drift, step, and the range. See docs/air.md.
SENSORS = {
    "temperature": (4.0, 0.04, 0.0, 0.15, 0.1, (-40, 85)),
    "humidity": (2.0, 0.15, 0.0, 1.0, 0.01, (0, 100)),
    "co2": (2.0, 5.0, 0.004, 22.0, 1.0, (400, 10_000)),
    "voc": (1.5, 2.0, 0.025, 15.0, 1.0, (0, 30_000)),
    "pm25": (1.0, 1.5, 0.08, 0.5, 0.01, (0, 1000)),
    "no2": (2.0, 2.0, 0.0, 4.0, 0.01, (0, 1000)),
}
SMOOTHING_MIN = 1.0
NO2_OFFSET_PPB = 15.0  # what the sensor reads in clean air
GAPS_A_DAY = 7.0
USUAL_GAP_MIN = 0.22  # beyond a gap's first minute


def readings(air: NDArray[np.float64], seed: Seed) -> NDArray[np.float64]:
    """From the air at the monitor, with water in g/m3. Both are shaped (quantities, minutes).

    A minute that never arrives is NaN throughout.
    """
    true = air.copy()
    true[WATER] = 100 * air[WATER] / saturation_g_m3(air[HEAT])
    true[NO2] += NO2_OFFSET_PPB
    minutes = air.shape[1]
    read = np.empty_like(air)
    for row, name in enumerate(QUANTITIES):
        lag, noise, share, drift, step, limits = SENSORS[name]
        level = lagged(true[row], lag)
        hiss = np.hypot(noise, share * level) * seed.rng("noise", name).standard_normal(minutes)
        level = lagged(level + hiss, SMOOTHING_MIN)
        level += drift * wander(seed.rng("drift", name), minutes, 10 * DAY_MIN)
        read[row] = np.clip(np.round(level / step) * step, *limits)
    read[:, lost_minutes(minutes, GAPS_A_DAY, USUAL_GAP_MIN, seed)] = np.nan
    return read


def lost_minutes(minutes: int, a_day: float, usual_min: float, seed: Seed) -> NDArray[np.bool_]:
    """Gaps of log-normal length."""
    lost, lengths = np.zeros(minutes, bool), seed.rng("gap lengths")
    for start in np.flatnonzero(seed.rng("gaps").random(minutes) < a_day / DAY_MIN):
        lost[start : start + 1 + int(usual_min * lengths.lognormal(0, 1.5))] = True
    return lost
