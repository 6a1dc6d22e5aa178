"""A home's air beside its twin's: as signals, around meals, and through the day."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from eval.fidelity.findings import Curves, Likeness, Pattern
from eval.fidelity.likeness import compare_signals
from eval.fitting.estimates import rounded
from sensors_sim.air.balance import Array
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import MINUTE_S, QUANTITIES, UNITS
from sensors_sim.seeds import Seed

Sides = Mapping[str, Sequence[AirLog]]
"""The logs of ``real``, ``twin`` and ``earlier``."""

STRETCH_MIN = 60
BAND_HZ = (0.0, 1 / (4 * MINUTE_S))  # levels, and cycles of 4 minutes or more
BRIDGED_MIN = 10
DITHER = 0.01  # deviations, so that hours at a monitor's floor have a power and a covariance
AROUND_MIN = np.arange(-30, 91)


def likeness_of(sides: Sides, names: Sequence[str], seed: Seed) -> Likeness:
    """Each quantity is in deviations of the earlier logs, so that they can share a picture."""
    rows = [QUANTITIES.index(name) for name in names]
    known = np.hstack([_scaled(log)[rows] for log in sides["earlier"]])
    mean, deviation = np.nanmean(known, axis=1)[:, None], np.nanstd(known, axis=1)[:, None]
    dither = seed.rng("dither")
    real, earlier, twin = (
        [dither.normal((_scaled(log)[rows] - mean) / deviation, DITHER) for log in sides[side]]
        for side in ("real", "earlier", "twin")
    )
    return compare_signals(
        real,
        earlier,
        twin,
        sfreq=1 / MINUTE_S,
        channels=[f"log {name}" if name == "pm25" else name for name in names],
        unit="SD",
        band=BAND_HZ,
        stretch_s=STRETCH_MIN * MINUTE_S,
        seed=seed,
    )


def _scaled(log: AirLog) -> Array:
    """With short gaps bridged, and particles as their logarithm, or one meal would be all."""
    table = pd.DataFrame(log.values.T, columns=list(QUANTITIES))
    table["pm25"] = np.log1p(table["pm25"].clip(lower=0))
    return np.asarray(table.interpolate(limit=BRIDGED_MIN, limit_area="inside")).T


def responses_of(sides: Sides, names: Sequence[str]) -> list[Curves]:
    def rises(name: str) -> Curves:
        return Curves(
            title=f"{name} around a meal's start (median)",
            x_label="Minutes",
            y_label=f"Rise ({UNITS[name]})",
            x=rounded(AROUND_MIN),
            **_each(sides, lambda logs: _rise(logs, name)),
        )

    day = Curves(
        title="Cooking through the day",
        x_label="Hour",
        y_label="Share of minutes",
        x=(np.arange(24) + 0.5).tolist(),
        **_each(sides, _hourly),
    )
    return [*map(rises, names), day]


def separation_of(sides: Sides, names: Sequence[str]) -> Pattern:
    def areas(logs: Sequence[AirLog]) -> Array:
        cooking = np.concatenate([log.cooking for log in logs])
        table = pd.DataFrame(np.hstack([log.values for log in logs]).T, columns=list(QUANTITIES))
        ranks = table[list(names)].rank(pct=True)
        return np.asarray(0.5 + (ranks[cooking].mean() - ranks[~cooking].mean()).fillna(0))

    title = "How well each level alone tells cooking"
    return Pattern(title=title, unit="AUC", channels=list(names), **_each(sides, areas))


def _each(sides: Sides, measure: Callable[[Sequence[AirLog]], Array]) -> dict[str, list[float]]:
    return {side: rounded(measure(logs)) for side, logs in sides.items()}


def _rise(logs: Sequence[AirLog], name: str) -> Array:
    """Over the level of the half hour before."""
    reach, curves = len(AROUND_MIN), []
    for log in logs:
        padded = np.pad(log.values[QUANTITIES.index(name)], reach, constant_values=np.nan)
        curves += [padded[reach + start + AROUND_MIN] for start, _ in log.meals()]
    table = pd.DataFrame(curves, columns=AROUND_MIN, dtype=float)
    return np.asarray(table.sub(table.loc[:, :-1].mean(axis=1), axis=0).median().fillna(0))


def _hourly(logs: Sequence[AirLog]) -> Array:
    hours = np.concatenate([log.clock()[log.has_row] // 60 for log in logs])
    cooking = np.concatenate([log.cooking[log.has_row] for log in logs])
    return np.asarray(np.bincount(hours, cooking, 24) / np.bincount(hours, minlength=24).clip(1))
