"""The headline figures of a fitted home, with intervals that resample its falls and meals."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.stats import chi2
from scipy.stats import t as student

from eval.fitting.air.exchange import Rates
from eval.fitting.air.quantity import FittedQuantity
from eval.fitting.air.sources import meal_sources
from eval.fitting.estimates import Z95, estimate
from sensors_sim.air.balance import Array
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import DAY_MIN
from sensors_sim.fitted.user import Estimate

UNITS = {
    "temperature": "degc",
    "humidity": "g_m3",
    "co2": "ppm",
    "voc": "ppb",
    "pm25": "ug_m3",
    "no2": "ppb",
}
# What resampling cannot see, as deviations of a logarithm: the method's errors on simulated homes.
AIRING_ERROR = 0.15
AIRING_ERROR_WITHOUT_CO2 = 0.7
RATE_ERROR = 0.4
SOURCE_ERROR = 0.35


def traits_of(
    logs: Sequence[AirLog], rates: Rates, quantities: Mapping[str, FittedQuantity], delay_min: int
) -> dict[str, Estimate]:
    days = sum(int(log.has_row.sum()) for log in logs) / DAY_MIN
    lengths = np.array([stop - start for log in logs for start, stop in log.meals()])
    count = len(lengths)
    low, high = chi2.ppf([0.025, 0.975], [2 * count, 2 * count + 2]) / 2  # Poisson's, exact
    traits = {
        "airing_per_h": _rate(
            rates.airing, AIRING_ERROR if rates.from_co2 else AIRING_ERROR_WITHOUT_CO2
        ),
        "mixing_per_h": _rate(rates.mixing, RATE_ERROR),
        "meals_a_day": estimate(count / days, low / days, high / days),
        "meal_min": _mean(lengths, np.ones(count), 0.0),
    }
    for name, fitted in quantities.items():
        if name != "co2" or not rates.from_co2:
            traits[f"{name}_removal_per_h"] = _rate(rates.totals[name], RATE_ERROR)
        strengths, minutes = meal_sources(fitted.parts, delay_min).T
        if len(minutes) > 1:
            traits[f"{name}_cooking_{UNITS[name]}_per_h"] = _mean(strengths, minutes, SOURCE_ERROR)
    return traits


def _rate(resampled: Array, error: float) -> Estimate:
    return _around(resampled[0], Z95 * np.hypot(np.log(resampled[1:]).std(), error))


def _mean(values: Array, weights: Array, error: float) -> Estimate:
    """Of a skewed, positive figure of each meal."""
    shares, count = weights / weights.sum(), len(values)
    mean = float(shares @ values)
    sampling = np.linalg.norm(shares * (values - mean)) * np.sqrt(count / (count - 1)) / (mean or 1)
    return _around(mean, np.hypot(student.ppf(0.975, count - 1) * sampling, Z95 * error))


def _around(value: float, log_reach: float) -> Estimate:
    reach = np.exp(min(log_reach, np.log(20)))
    return estimate(value, value / reach, value * reach)
