"""A second opinion on how far apart the hands lie, from whole covariances.

A few components miss a difference that is spread over many, and noise that a decoder could cancel.
So one plain discriminant is scored on the person's trials, and on the twin's at several sizes.
"""

import numpy as np
from pyriemann.tangentspace import TangentSpace

from eval.fitting.eeg.movement_sizes import Array
from sensors_sim.seeds import Seed

_MOST_TRIALS = 45  # of a draw; the twin's run must have more
_DRAWS = 60
_CANDIDATES = np.linspace(-3, 3, 25)  # in standard deviations of the prior
_RIDGE = 0.2  # of a trial's squared length
_FLAT_RIDGE = 1e-4  # of the mean power, for a flat channel or an average reference
_LEAST_ERROR = 0.02


def likeliest_factor(
    real: Array, signs: Array, twin: Array, sides: Array, *, expected: float, spread: float
) -> float:
    """The factor on the twin's difference between the hands, under a normal prior.

    ``real`` holds each trial's covariance. ``twin`` holds two such runs on one background, the
    first with the hands of ``sides`` and the second with the others.
    """
    rng, count = Seed(0).rng("probe"), min(len(signs), _MOST_TRIALS)
    features = _tangent(real)
    draws = [rng.permutation(len(signs))[:count] for _ in range(_DRAWS)]
    observed = np.mean([_score(features[draw], signs[draw]) for draw in draws])
    one, mirrored = np.split(_tangent(np.concatenate(twin)), 2)
    middle, step = (one + mirrored) / 2, sides @ (one - mirrored) / (2 * len(sides))
    drawn = [(middle[rng.permutation(len(middle))[:count]], signs[draw]) for draw in draws]

    def surprise(factor: float) -> float:
        scores = [_score(noise + factor * np.outer(own, step), own) for noise, own in drawn]
        error = max(float(np.std(scores)), _LEAST_ERROR) * np.sqrt(count / len(signs))
        return float(
            ((observed - np.mean(scores)) / error) ** 2 + ((factor - expected) / spread) ** 2
        )

    return float(min(np.unique(np.maximum(expected + spread * _CANDIDATES, 0)), key=surprise))


def _tangent(covariances: Array) -> Array:
    power = np.median(np.einsum("tcc->tc", covariances).mean(axis=1))
    lifted = covariances + _FLAT_RIDGE * power * np.eye(covariances.shape[1])
    space = TangentSpace(metric={"mean": "logeuclid", "map": "riemann"})
    return np.asarray(space.fit_transform(lifted))


def _score(features: Array, signs: Array) -> float:
    """How the hands correlate with the ranks of a ridge regression that left each trial out."""
    centred = features - features.mean(axis=0)
    products = centred @ centred.T
    # The large constant is a free intercept. Without it, centring would give the trial away.
    kernel = products / np.median(products.diagonal()) + 1e3
    inverse = np.linalg.inv(kernel + _RIDGE * np.eye(len(signs)))
    ranks = (signs - inverse @ signs / inverse.diagonal()).argsort().argsort()
    return float(np.corrcoef(ranks, signs)[0, 1])
