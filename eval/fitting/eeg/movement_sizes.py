"""The true size of an effect whose direction was chosen from the same few trials."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from agents.ports import Annotation

Array = NDArray[np.float64]

FOLDS = 10
EXPECTED = 1.0
"""The standard errors that an effect must exceed, where most people have one."""
LIKELY = 2.0
"""The same where many have."""
UNEXPECTED = 2.5
"""The same elsewhere."""
_OUTLYING = 2.0  # robust standard deviations


def signs_of(trials: Sequence[Annotation]) -> Array:
    """1 for the right hand and -1 for the left."""
    return np.array([1.0 if trial.label == "right" else -1.0 for trial in trials])


def folds_of(signs: Array) -> NDArray[np.int64]:
    """Each trial's fold. Both hands are spread over all folds."""
    folds = np.empty(len(signs), np.int64)
    folds[np.argsort(signs, kind="stable")] = np.arange(len(signs)) % FOLDS
    return folds


def tamed(values: Array, signs: Array) -> Array:
    """Each trial's values, kept near their hand's median. An artifact costs a decoder one trial,
    however large it is."""
    medians = np.array([np.median(values[signs == sign], axis=0) for sign in (-1, 1)])
    usual = medians[(signs > 0).astype(int)]
    limit = _OUTLYING * np.median(np.abs(values - usual), axis=0) / 0.6745
    return np.asarray(values.clip(usual - limit, usual + limit))


def true_size(in_sample: float, held_out: float, error: float, doubt: float) -> float:
    """The geometric mean of the size measured in sample and on held-out trials.

    The first is too large by the noise that chose the direction. The second is too small, by the
    cosine between that direction and the true one. For a direction that is the estimate itself,
    their product is the true size squared. A held-out size within ``doubt`` standard errors of 0
    gives 0, and one beyond is drawn towards 0 (the non-negative garrote).
    """
    if in_sample * held_out <= 0 or abs(held_out) <= doubt * error:
        return 0.0
    believed = held_out * (1 - (doubt * error / held_out) ** 2)
    return float(np.sign(held_out) * np.sqrt(in_sample * believed))
