"""How much a person varies: within a hold, between repetitions and between sittings.

Each level of variation shows in the means of the level above, and is taken off there.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eval.fitting.emg.factors import matrix_power, principal_axes
from eval.fitting.emg.measures import Measured
from sensors_sim.fitted.emg.bands import BANDS, COURSE_S, WANDER_KEPT, Array
from sensors_sim.fitted.emg.model import MOST_SPREAD_DB, Spread

USUAL_DAY = (0.3, 0.6)
"""`day_shared` and `day_own` of a person of whom one sitting is known."""
_USUAL_WEIGHT = 1.0  # in sittings
_FACTORS = 4
_OUTLYING = 4.0  # standard deviations
_COURSE_WEIGHT = 2.0  # of all gestures' course in one's own, in holds
_SPREAD_WEIGHT = 4.0  # likewise
_SMEARING = np.array([1, 26, 66, 26, 1]) / 120  # of gains that are interpolated, then averaged


@dataclass(frozen=True, eq=False)
class Layers:
    """Holds, parted into their course, their means and what is left. Rows have 3 x channels."""

    labels: NDArray[np.intp]
    sessions: NDArray[np.intp]
    courses: Array
    """Shaped (labels, times of a course)."""
    means: Array
    """One row a hold."""
    residuals: list[Array]
    """For each hold, one row a window."""
    times: list[Array]


def layers_of(holds: Sequence[Measured], names: Sequence[str], rest: str) -> Layers:
    labels = np.array([names.index(each.label) for each in holds])
    sessions = np.unique([each.session for each in holds], return_inverse=True)[1]
    if len(holds) - len(set(zip(labels, sessions, strict=True))) < len(names):
        sessions[:] = 0  # a sitting with one round cannot tell the two variations apart
    courses = np.zeros((len(names), len(COURSE_S)))
    common = _course([each for each in holds if each.label != rest], courses[0], 0.05)
    for number, name in enumerate(names):
        if name != rest:
            own = [each for each in holds if each.label == name]
            courses[number] = _course(own, common, _COURSE_WEIGHT)
    rows = []
    for hold, label in zip(holds, labels, strict=True):
        components = hold.components.copy()
        components[:, 0] -= np.interp(hold.times, COURSE_S, courses[label])[:, None]
        rows.append(components.reshape(len(components), -1))
    middles = [np.median(each, axis=0) for each in rows]
    limit = _OUTLYING * np.vstack([a - b for a, b in zip(rows, middles, strict=True)]).std(axis=0)
    rows = [a.clip(b - limit, b + limit) for a, b in zip(rows, middles, strict=True)]
    means = np.array([each.mean(axis=0) for each in rows])
    residuals = [each - mean for each, mean in zip(rows, means, strict=True)]
    return Layers(labels, sessions, courses, means, residuals, [each.times for each in holds])


def _course(holds: Sequence[Measured], usual: Array, weight: float) -> Array:
    """By ridge regression towards ``usual``, with a mean for each hold. It averages 0."""
    bases = [_basis(each.times) for each in holds]
    design = np.vstack([each - each.mean(axis=0) for each in bases])
    levels = [each.components[:, 0].mean(axis=1) for each in holds]
    left = np.concatenate([each - each.mean() for each in levels]) - design @ usual
    # Steps are penalised, so that a time that no hold shows follows its neighbour.
    steps = np.diff(np.eye(len(COURSE_S)), axis=0)
    penalty = weight * steps.T @ steps + 1e-6 * np.eye(len(COURSE_S))
    course = usual + np.linalg.solve(design.T @ design + penalty, design.T @ left)
    return np.asarray(course - np.vstack(bases).mean(axis=0) @ course)


def _basis(times: Array) -> Array:
    return np.column_stack([np.interp(times, COURSE_S, row) for row in np.eye(len(COURSE_S))])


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
    return wander, flutter, slow * wander + quick * flutter + noise * np.mean(1 / counts)


def _of_mean(kernel: Array, count: int) -> float:
    """The variance of the mean of ``count`` values with this autocovariance."""
    return float(2 * kernel[:count] @ np.arange(count, 0, -1) - count * kernel[0]) / count**2


def unsteadiness(layers: Layers, noise: Array) -> dict[str, Any]:
    """The model's ``settling`` and ``restlessness``."""
    channels = len(noise) // BANDS
    chance = np.diag(noise)[:channels].mean()
    squares = [(each[:, :channels] ** 2).mean(axis=1) for each in layers.residuals]
    usual = max(np.concatenate(squares).mean() - chance, 0.05 * chance)
    basis = _basis(np.concatenate(layers.times))
    ratios = (basis.T @ (np.concatenate(squares) - chance) / usual + 5) / (basis.sum(axis=0) + 5)
    halves = np.log([[each[half::2].mean() for each in squares] for half in (0, 1)]) / 2
    return {
        "settling": np.sqrt(ratios.clip(0.1, 25)).round(2).tolist(),
        "restlessness": round(float(np.sqrt(np.clip(np.cov(halves)[0, 1], 0, 1))), 2),
    }


def repetitions(layers: Layers) -> tuple[Array, int]:
    """Each hold's mean less that of its like in the sitting, and the degrees of freedom."""
    groups = np.unique([layers.labels, layers.sessions], axis=1, return_inverse=True)[1].ravel()
    centres = np.array([layers.means[groups == k].mean(axis=0) for k in range(groups.max() + 1)])
    return layers.means - centres[groups], len(groups) - len(centres)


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
    count = len(layers.courses)
    means = np.array([layers.means[layers.labels == k].mean(axis=0) for k in range(count)])
    active = np.arange(count) != rest
    centre = means[active].mean(axis=0)
    left, sizes, right = np.linalg.svd(
        (means[active] - centre) @ matrix_power(between, -0.5), False
    )
    chance = len(between) * np.mean(1 / np.bincount(layers.labels)[active])
    sizes = np.sqrt((sizes**2 - chance).clip(0))
    means[active] = centre + (left * sizes) @ right @ matrix_power(between, 0.5)
    return means


def day_variances(layers: Layers, between: Array) -> tuple[Array, int]:
    """A sitting's shared and own variance, over a repetition's, and their degrees of freedom."""
    count = len(layers.courses)
    sittings = [
        np.flatnonzero(layers.sessions == session)
        for session in np.unique(layers.sessions)
        if len(set(layers.labels[layers.sessions == session])) == count
    ]
    if len(sittings) < 2:
        return np.zeros(2), 0
    whitening = matrix_power(between, -0.5)
    residuals, freedom = repetitions(layers)
    unit = ((residuals @ whitening) ** 2).sum() / freedom
    cells = [[each[layers.labels[each] == k] for k in range(count)] for each in sittings]
    table = np.array([[layers.means[cell].mean(axis=0) for cell in row] for row in cells])
    table = (table - table.mean(axis=0)) @ whitening
    shared = table.mean(axis=1, keepdims=True)
    apart = ((table - shared) ** 2).sum() / ((len(sittings) - 1) * (count - 1)) / unit
    together = (shared**2).sum() / (len(sittings) - 1) / unit
    chance = np.mean([1 / len(cell) for row in cells for cell in row])
    return np.array([together - apart / count, apart - chance]).clip(0), len(sittings) - 1


def days(layers: Layers, between: Array) -> dict[str, float]:
    """How far a new sitting lies from the mean of those that were fitted."""
    variances, freedom = day_variances(layers, between)
    usual = np.square(USUAL_DAY) / 2
    pooled = (freedom * variances + _USUAL_WEIGHT * usual) / (freedom + _USUAL_WEIGHT)
    shared, own = np.sqrt(pooled * (1 + 1 / (freedom + 1))).clip(max=20).round(2).tolist()
    return {"day_shared": shared, "day_own": own}
