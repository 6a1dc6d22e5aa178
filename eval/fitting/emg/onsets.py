"""When each contraction began. Many studies mark a hold from its prompt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eval.fitting.emg.holds import Hold
from sensors_sim.fitted.emg.bands import Array, window_size
from sensors_sim.fitted.emg.marks import LATEST

EARLY_S = -0.3  # assumed, for a contraction that is under way at its mark
_STEP_S = 0.05
_FEWEST_STEPS = 2


def from_onsets(holds: Sequence[Hold], rest: str, sfreq: float) -> list[Hold]:
    """Each from the point at which it becomes more like itself than like what went before."""
    size = round(_STEP_S * sfreq)
    levels = [_levels(each.values, size) for each in holds]
    typical = [np.median(each[int(LATEST * len(each)) :], axis=0) for each in levels]
    usual = {
        label: np.median([t for t, h in zip(typical, holds, strict=True) if h.label == label], 0)
        for label in {each.label for each in holds}
    }
    trimmed = []
    for hold, course, own in zip(holds, levels, typical, strict=True):
        earlier = [each for each in usual if each in (rest, hold.after) and each != hold.label]
        spare = (hold.values.shape[1] - 3 * window_size(sfreq)) // size
        steps = 0
        if earlier:
            course = course[: min(int(LATEST * len(course)), spare)]
            before = np.min([np.abs(course - usual[each]).sum(axis=1) for each in earlier], axis=0)
            steps = int(np.cumsum([0, *(before - np.abs(course - own).sum(axis=1))]).argmin())
        if steps >= _FEWEST_STEPS:
            values, lateness = hold.values[:, steps * size :], steps * size / sfreq
            trimmed.append(replace(hold, values=values, lateness=lateness))
        else:
            trimmed.append(replace(hold, lateness=EARLY_S))
    return trimmed


def _levels(values: Array, size: int) -> Array:
    """Log RMS of the differences, which drift hardly moves. Shaped (steps, channels)."""
    cut = values[:, : values.shape[1] // size * size].reshape(len(values), -1, size)
    return np.asarray(np.log(np.diff(cut).std(axis=2)).T)
