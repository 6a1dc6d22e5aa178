"""How well a classifier tells the stretches of one signal from those of another."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sensors_sim.seeds import Seed

Array = NDArray[np.float64]

FOLDS = 5
FEWEST_BLOCKS = 3
FEWEST_STRETCHES = 10
_BLOCK = 10  # stretches, at most: longer signal is taken as several blocks
_MOST_STRETCHES = 400  # of each side
_FLOOR = 1e-6  # of a channel's usual power, so that a flat one has a logarithm
_TREES = 100


def stretch_blocks(signals: Sequence[Array], length: int) -> list[Array]:
    """Blocks of neighbouring stretches, each shaped (stretches, channels, length)."""
    blocks: list[Array] = []
    for signal in signals:
        if count := signal.shape[1] // length:
            cut = signal[:, : count * length].reshape(len(signal), count, length).swapaxes(0, 1)
            blocks += np.array_split(cut, -(-count // _BLOCK))
    return blocks


def are_enough(blocks: Sequence[Array]) -> bool:
    return len(blocks) >= FEWEST_BLOCKS and sum(map(len, blocks)) >= FEWEST_STRETCHES


def discriminator_auc(
    one: Sequence[Array], other: Sequence[Array], sfreq: float, edges: Sequence[float], seed: Seed
) -> float:
    """The cross-validated AUC of logistic regression or of a forest, whichever is higher.

    The sides come from `stretch_blocks`, and are thinned to one size. Neighbours share their
    state and their artifacts, so no block is split between training and test.
    """
    from sklearn.metrics import roc_auc_score

    count = min(sum(map(len, one)), sum(map(len, other)), _MOST_STRETCHES)
    sides = [_thinned(side, count) for side in (one, other)]
    folds = min(FOLDS, *(int(blocks.max()) + 1 for _, blocks in sides))
    fold_of = np.concatenate([blocks * folds // (blocks.max() + 1) for _, blocks in sides])
    features = _features(np.concatenate([stretches for stretches, _ in sides]), sfreq, edges)
    labels = np.repeat([0, 1], count)

    def auc(model: Any, held: NDArray[np.bool_]) -> float:
        model.fit(features[~held], labels[~held])
        return float(roc_auc_score(labels[held], model.predict_proba(features[held])[:, 1]))

    # Within folds, since the scores of two fits are not on one scale.
    return max(
        float(np.mean([auc(model, fold_of == fold) for fold in range(folds)]))
        for model in _models(seed)
    )


def _models(seed: Seed) -> list[Any]:
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    state = int(seed.rng("forest").integers(2**31))
    return [
        make_pipeline(StandardScaler(), LogisticRegression(C=0.1, max_iter=1000)),
        RandomForestClassifier(_TREES, min_samples_leaf=2, random_state=state),
    ]


def _thinned(blocks: Sequence[Array], count: int) -> tuple[Array, NDArray[np.intp]]:
    """Evenly spread stretches, and each one's block, numbered from 0 in time order."""
    places = [(number, row) for number, block in enumerate(blocks) for row in range(len(block))]
    kept = [places[at] for at in np.linspace(0, len(places) - 1, count).round().astype(int)]
    numbers = np.unique([number for number, _ in kept], return_inverse=True)[1]
    return np.array([blocks[number][row] for number, row in kept]), numbers


def _features(stretches: Array, sfreq: float, edges: Sequence[float]) -> Array:
    """Each channel's log power in each band, and the covariance in its tangent space."""
    from pyriemann.tangentspace import TangentSpace
    from scipy.signal import periodogram

    # A channel may be flat in most stretches, or in all.
    scale = np.maximum(np.median(stretches.std(axis=2), axis=0), 0.01 * stretches.std(axis=(0, 2)))
    stretches = stretches / np.where(scale > 0, scale, 1.0)[:, None]
    length = stretches.shape[2]
    hertz, density = periodogram(stretches, sfreq, window=("tukey", 0.25))
    powers = [
        density[..., (low <= hertz) & (hertz < high)].sum(axis=2) * sfreq / length
        for low, high in pairwise(edges)
    ]
    centred = stretches - stretches.mean(axis=2, keepdims=True)
    covariances = centred @ centred.swapaxes(1, 2) / length + _FLOOR * np.eye(len(scale))
    metric = {"mean": "logeuclid", "map": "riemann"}
    tangent = TangentSpace(metric=metric).fit_transform(covariances)
    return np.hstack([np.log(np.hstack(powers) + _FLOOR), tangent])
