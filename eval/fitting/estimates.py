"""Fitted numbers as a file holds them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sensors_sim.fitted.user import Estimate, Origin

Z95 = 1.96


def rounded(values: ArrayLike, digits: int = 3) -> Any:
    """A number or nested lists, with this many significant digits of the largest value."""
    array = np.asarray(values, np.float64)
    largest = float(np.abs(array).max(initial=0))
    places = digits - 1 - int(np.floor(np.log10(largest))) if largest else 0
    return (np.round(array, places) + 0.0).tolist()


def estimate(value: float, low: float, high: float) -> Estimate:
    """The interval is widened to hold the value."""
    value, low, high = rounded([value, min(low, value), max(high, value)])
    return Estimate(value=value, ci95=(low, high))


def from_resamples(value: float, resampled: ArrayLike) -> Estimate:
    """With the percentile interval of a bootstrap."""
    low, high = np.percentile(np.asarray(resampled, np.float64), [2.5, 97.5])
    return estimate(value, low, high)


def origin(names: Sequence[str], seconds: float, trials: Mapping[str, int]) -> Origin:
    """From the recordings' names, their length, and the count of each label."""
    return Origin(
        recordings=file_names(names), seconds=round(seconds, 1), trials=dict(sorted(trials.items()))
    )


def file_names(names: Sequence[str]) -> tuple[str, ...]:
    """Without folders, so that a shared file says nothing of the machine that made it."""
    return tuple(dict.fromkeys(Path(name).name for name in names))
