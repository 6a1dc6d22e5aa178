"""Channels that a recording has lost."""

import numpy as np
from numpy.typing import NDArray


def lost_as_flat(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """A copy in which mostly missing channels are 0, so that they spoil no other.

    It is shaped (channels, samples). Samples that all channels miss count against none.
    """
    present = np.isfinite(values).sum(axis=1, keepdims=True)
    return np.where(present < present.max() / 2, 0.0, values)


def varies(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For each channel, whether it is neither flat nor missing throughout."""
    return np.asarray(np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1))
