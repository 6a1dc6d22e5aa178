"""How much a person varies: within a hold, and between repetitions.

Each level of variation shows in the means of the level above, and is taken off there.
"""

from typing import Any

import numpy as np

from eval.fitting.emg.factors import matrix_power, principal_axes
from eval.fitting.emg.layers import Layers, label_means, repetitions
from eval.fitting.emg.measures import course_basis
from sensors_sim.fitted.emg.bands import BANDS, WANDER_KEPT, Array
from sensors_sim.fitted.emg.model import MOST_SPREAD_DB, Spread

_FACTORS = 4
_SPREAD_WEIGHT = 4.0  # of all labels' spread in one's own, in holds
_SMEARING = np.array([1, 26, 66, 26, 1]) / 120  # of gains that are interpolated, then averaged


def within_holds(layers: Layers, noise: Array) -> tuple[Array, Array, Array]:
    """The covariances of wander and flutter, and what they and ``noise`` put in a hold's mean.

    ``noise`` is the covariance that a steady signal's windows have by chance. Neighbouring windows
    share their wander but little of their flutter, which tells the two apart.
    """
    rows = np.vstack(layers.residuals)
    steps = np.vstack([np.diff(each, axis=0) for each in layers.residuals])
    counts = np.array([len(each) for each in layers.residuals])
    lags = np.arange(-2, counts.max() + 2)
    kernels = [
        np.convolve(each, _SMEARING, "valid") for each in (WANDER_KEPT ** abs(lags), lags == 0)
    ]
    in_mean = np.array([[_of_mean(kernel, count) for kernel in kernels] for count in counts])
    at_once, next_door = np.transpose(kernels)[:2]
    shares = np.array([at_once - np.average(in_mean, 0, counts), at_once - next_door])
    seen = [
        rows.T @ rows / len(rows) - noise * (1 - len(counts) / len(rows)),
        steps.T @ steps / (2 * len(steps)) - noise,
    ]
    wander, flutter = np.einsum("ab,bij->aij", np.linalg.inv(shares), seen)
    slow, quick = in_mean.mean(axis=0)
    values, axes = np.linalg.eigh(slow * wander + quick * flutter)
    return wander, flutter, (axes * values.clip(0)) @ axes.T + noise * np.mean(1 / counts)


def _of_mean(kernel: Array, count: int) -> float:
    """The variance of the mean of ``count`` values with this autocovariance."""
    return float(2 * kernel[:count] @ np.arange(count, 0, -1) - count * kernel[0]) / count**2


def unsteadiness(layers: Layers, noise: Array) -> dict[str, Any]:
    """The model's ``settling`` and ``restlessness``."""
    channels = len(noise) // BANDS
    chance = np.diag(noise)[:channels].mean()
    squares = [(each[:, :channels] ** 2).mean(axis=1) for each in layers.residuals]
    usual = max(np.concatenate(squares).mean() - chance, 0.05 * chance)
    basis = course_basis(np.concatenate(layers.times))
    ratios = (basis.T @ (np.concatenate(squares) - chance) / usual + 5) / (basis.sum(axis=0) + 5)
    halves = np.log([[each[half::2].mean() for each in squares] for half in (0, 1)]) / 2
    return {
        "settling": np.sqrt(ratios.clip(0.1, 25)).round(2).tolist(),
        "restlessness": round(float(np.sqrt(np.clip(np.cov(halves)[0, 1], 0, 1))), 2),
    }


def spreads(layers: Layers, noise: Array) -> Array:
    """Shaped (labels, channels): how much each level varies, against the mean of all labels."""
    channels = len(noise) // BANDS
    between = repetitions(layers)[0][:, :channels] ** 2
    totals = between + [(each[:, :channels] ** 2).mean(axis=0) for each in layers.residuals]
    chance = np.diag(noise)[:channels]
    totals = np.maximum(totals - chance, 0.1 * chance)
    own = np.array([totals[layers.labels == k].mean(axis=0) for k in range(len(layers.courses))])
    counts = np.bincount(layers.labels)[:, None]
    ratios = (own / own.mean(axis=0)) ** (counts / (counts + _SPREAD_WEIGHT))
    return np.asarray(np.sqrt(ratios / ratios.mean(axis=0)))


def as_spread(covariance: Array, scale: Array, freedom: int) -> Spread:
    """Factors of the variables over ``scale``. Those from few cases give some way to ``own``.

    Else a decoder could learn to ignore the few directions that happened to be seen.
    """
    variances = np.diag(covariance).clip(0)
    factors = min(_FACTORS, max(len(variances) // BANDS, 1))
    loadings = principal_axes(covariance / np.outer(scale, scale), factors)
    strengths = (loadings**2).sum(axis=1, keepdims=True)
    left = np.mean((variances / scale**2 - (loadings**2).sum(axis=0)).clip(0))
    by_chance = left * len(variances) / freedom
    shared = scale * loadings * np.sqrt((1 - by_chance / (strengths + 1e-12)).clip(0))
    own = np.sqrt((variances - (shared**2).sum(axis=0)).clip(0))
    shared, own = (
        each.clip(-MOST_SPREAD_DB, MOST_SPREAD_DB).round(2) + 0.0 for each in (shared, own)
    )
    return Spread(shared=shared.tolist(), own=own.tolist())


def covariance_of(spread: Spread) -> Array:
    shared = np.array(spread.shared)
    return np.asarray(shared.T @ shared + np.diag(np.square(spread.own)))


def shrunk_means(layers: Layers, rest: int, between: Array) -> Array:
    """One row a label. ``between`` is the covariance of the means of one gesture's holds.

    Measured gestures lie further apart than true ones, by the repetitions' variation. Each
    direction in which they differ loses that much of its variance.
    """
    means = label_means(layers)
    active = np.arange(len(means)) != rest
    centre = means[active].mean(axis=0)
    left, sizes, right = np.linalg.svd(
        (means[active] - centre) @ matrix_power(between, -0.5), False
    )
    chance = len(between) * np.mean(1 / np.bincount(layers.labels)[active])
    sizes = np.sqrt((sizes**2 - chance).clip(0))
    means[active] = centre + (left * sizes) @ right @ matrix_power(between, 0.5)
    return means
