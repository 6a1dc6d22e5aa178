"""One quantity of one log, made ready for fitting."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sensors_sim.air.balance import Array
from sensors_sim.air.logs import AirLog, Minutes, bridged, stretches
from sensors_sim.air.quantities import HEAT, QUANTITIES
from sensors_sim.fitted.air.readings import water_at_saturation

SHORTEST_MIN = 120  # of a log's readings; fewer show no background
START_UP_MIN = 15
AT_FLOOR = 0.02  # the share of readings at the lowest value that makes it a floor
MAD_TO_DEVIATION = 1.4826
POSSIBLE = np.array([(-40, 85), (0, 100), (100, 50_000), (0, 60_000), (-20, 20_000), (-50, 5000)])
"""Each quantity's range. What lies outside is a monitor's code for an error."""


@dataclass(frozen=True, eq=False)
class Trace:
    log: AirLog
    """Cut to the minutes from this quantity's first reading to its last."""
    first: int
    """Where that begins, in the minutes of all the home's logs."""
    read: Array
    """As the monitor gave it, with NaN."""
    level: Array
    """With straight lines across the gaps, and water in g/m3."""

    @property
    def known(self) -> Minutes:
        return np.isfinite(self.read)


def possible(log: AirLog, warnings: list[str]) -> AirLog:
    wrong = (log.values < POSSIBLE[:, :1]) | (log.values > POSSIBLE[:, 1:])
    warnings += [
        f"{count} readings of {name} are left out, as they lie outside {low} to {high}."
        for name, count, (low, high) in zip(QUANTITIES, wrong.sum(axis=1), POSSIBLE, strict=True)
        if count
    ]
    return replace(log, values=np.where(wrong, np.nan, log.values))


def reading_interval(logs: Sequence[AirLog]) -> int:
    """The usual minutes from one reading to the next."""
    apart = [np.diff(np.flatnonzero(np.isfinite(log.values).any(axis=0))) for log in logs]
    return int(np.median(np.concatenate(apart))) if any(map(len, apart)) else 1


def every_minute(log: AirLog, interval_min: int) -> AirLog:
    """With straight lines between the readings of a slower monitor."""
    values = [
        np.where(bridged(np.isfinite(row), interval_min - 1), _filled(row), np.nan)
        for row in log.values
    ]
    return replace(log, values=np.array(values), has_row=bridged(log.has_row, interval_min - 1))


def traces_of(logs: Sequence[AirLog], name: str, *, with_heat: bool = True) -> list[Trace]:
    """Without the first minutes, in which a monitor is carried in and warms up.

    Humidity becomes water at the log's own temperature, or else at a usual one.
    """
    row, traces, before = QUANTITIES.index(name), [], 0
    for log in logs:
        rows = np.flatnonzero(np.isfinite(log.values[row]))[START_UP_MIN:]
        if len(rows) >= SHORTEST_MIN:
            part = log.between(rows[0], rows[-1] + 1)
            level = _filled(part.values[row])
            if name == "humidity":
                celsius = np.where(with_heat, _filled(part.values[HEAT]), np.nan)
                level *= water_at_saturation(celsius) / 100
            traces.append(Trace(part, before + int(rows[0]), part.values[row], level))
        before += len(log)
    return traces


def _filled(values: Array) -> Array:
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if known.size else values


def readings_of(traces: Sequence[Trace]) -> Array:
    return np.concatenate([each.read[each.known] for each in traces])


def floor_of(traces: Sequence[Trace]) -> float | None:
    read = readings_of(traces)
    return float(read.min()) if np.mean(read == read.min()) >= AT_FLOOR else None


def step_of(traces: Sequence[Trace]) -> float:
    """0 where the readings lie on no grid."""
    gaps = np.diff(np.unique(readings_of(traces))).round(6)
    step = float(gaps.min(initial=np.inf))
    is_grid = 0 < step < np.inf and np.allclose(gaps / step, np.round(gaps / step), atol=0.01)
    return step if is_grid else 0.0


def hiss_of(traces: Sequence[Trace]) -> float:
    """The deviation of the noise, from the bends over 3 minutes where the readings move at all."""
    bends = np.concatenate(
        [each.level[6:] - 2 * each.level[3:-3] + each.level[:-6] for each in traces]
    )
    moving = np.concatenate([each.known[3:-3] for each in traces]) & (np.abs(bends) > 1e-9)
    if not moving.any():
        return 1e-6
    return float(MAD_TO_DEVIATION * np.median(np.abs(bends[moving])) / np.sqrt(6))


def smoothing_of(traces: Sequence[Trace]) -> float:
    """In minutes: the lag that would make one step follow another as these do."""
    steps = np.concatenate([np.diff(each.read) for each in traces])
    pairs = np.sign(steps[1:] * steps[:-1])
    pairs = pairs[np.isfinite(pairs) & (pairs != 0)]
    correlation = np.sin(np.pi / 2 * pairs.mean()) if pairs.size else 0.0
    return float(-1 / np.log(np.clip(correlation, 0.2, 0.6)))


def gaps_of(logs: Sequence[AirLog]) -> list[int]:
    """The lengths of the stretches without any reading, between a log's first and last."""
    return [
        stop - start
        for log in logs
        for start, stop in stretches(np.asarray(np.isnan(log.values).all(axis=0)))
        if start > 0 and stop < len(log)
    ]
