"""Holds, parted into their course, their means and what is left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eval.fitting.emg.measures import Measured, course_basis
from sensors_sim.fitted.emg.bands import COURSE_S, Array

_OUTLYING = 4.0  # standard deviations
_COURSE_WEIGHT = 2.0  # of all gestures' course in one's own, in holds


@dataclass(frozen=True, eq=False)
class Layers:
    """Rows have 3 x channels."""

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
    bases = [course_basis(each.times) for each in holds]
    design = np.vstack([each - each.mean(axis=0) for each in bases])
    levels = [each.components[:, 0].mean(axis=1) for each in holds]
    left = np.concatenate([each - each.mean() for each in levels]) - design @ usual
    # Steps are penalised, so that a time that no hold shows follows its neighbour.
    steps = np.diff(np.eye(len(COURSE_S)), axis=0)
    penalty = weight * steps.T @ steps + 1e-6 * np.eye(len(COURSE_S))
    course = usual + np.linalg.solve(design.T @ design + penalty, design.T @ left)
    return np.asarray(course - np.vstack(bases).mean(axis=0) @ course)


def repetitions(layers: Layers) -> tuple[Array, int]:
    """Each hold's mean less that of its like in the sitting, and the degrees of freedom."""
    groups = np.unique([layers.labels, layers.sessions], axis=1, return_inverse=True)[1].ravel()
    centres = np.array([layers.means[groups == k].mean(axis=0) for k in range(groups.max() + 1)])
    return layers.means - centres[groups], len(groups) - len(centres)


def label_means(layers: Layers) -> Array:
    """One row a label."""
    labels = range(len(layers.courses))
    return np.array([layers.means[layers.labels == k].mean(axis=0) for k in labels])
