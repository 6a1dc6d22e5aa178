"""From a slow response to the few waves in it that are more than noise."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import linalg

from eval.fitting.eeg.movement_regression import Response
from eval.fitting.eeg.movement_sizes import (
    EXPECTED,
    UNEXPECTED,
    Array,
    folds_of,
    true_size,
)
from eval.fitting.estimates import rounded
from sensors_sim.fitted.eeg.movement_parts import (
    KNOT_S,
    Wave,
)
from sensors_sim.seeds import Seed

_RANK = 3
_FLIPS = 30
# What is expected of a wave before any trial is seen.
_SMOOTH_S = 0.15
_EARLY_S, _LATE_SHARE = 0.9, 0.25  # it lies mostly this near to its event
_STRENGTH = 0.1  # its variance as a share of the noise's
_BROADNESS = 0.5  # broad fields are likelier, by this power of the noise that they hold
_LOUD = 1.5  # a trial that is this many times as noisy as the median one counts for less
_LARGEST_SPREAD = 1.0
_NAME = re.compile(r"([a-z]+)(\d*[13579])")
_NEAR = {"eyes": "fp1|af[37]|f[3579]|ft[79]", "temples": "c5|fc5|t7", "hands": "c3|cp3"}
# Against that at the hand areas, a motor wave's difference stays under 0.6 and 1.1 there.
_GAZE_RATIOS = {"eyes": 0.8, "temples": 1.25}


def shrunk_waves(response: Response, channels: Sequence[str]) -> list[Wave]:
    """The few products of a pattern and a course that held-out trials bear out."""
    epochs, signs, count = response.epochs, response.signs, len(response.signs)
    loudness = np.mean(epochs**2, axis=(1, 2))
    weights = 1 / np.maximum(loudness / np.median(loudness), _LOUD)
    weights /= weights.mean()
    # With the mean taken out, whitening would inflate whatever chance put into it.
    noise = epochs * np.sqrt(weights)[:, None, None]
    to_space, from_space, breadth = _spatial_basis(noise)
    to_time, from_time, likelihood = _temporal_basis(to_space @ noise, response.lags)
    white = to_space @ epochs @ to_time.T
    expected = _STRENGTH * count * np.outer(breadth, likelihood)
    trust = expected / (1 + expected)

    folds = folds_of(signs)
    training = np.array([folds != fold for fold in range(folds.max() + 1)]) * weights
    training /= training.sum(axis=1, keepdims=True)

    def directions(means: Array) -> Array:
        left, _, right = np.linalg.svd(trust * means, full_matrices=False)
        return np.asarray(
            np.einsum("...ck,...kt->...kct", left[..., :_RANK], right[..., :_RANK, :])
        )

    def held_out(trials: Array) -> Array:
        """Shaped (directions, trials)."""
        found = directions(np.tensordot(training, trials, 1))
        return np.asarray(np.einsum("nkct,nct->kn", found[folds], trials))

    # Held-out scores share their training trials, so their own scatter understates their error.
    whole = np.average(white, axis=0, weights=weights)
    flips = Seed(0).rng("flips").choice([-1, 1], (_FLIPS, count, 1, 1))
    by_chance = np.array([held_out(flip * (white - whole)) @ weights / count for flip in flips])
    errors = np.sqrt(np.mean(by_chance**2, axis=0))
    waves = []
    for rank, (direction, scores) in enumerate(
        zip(directions(whole), held_out(white), strict=True)
    ):
        mean = float(np.average(scores, weights=weights))
        doubt = EXPECTED if rank == 0 and response.follows == "cue" else UNEXPECTED
        if size := true_size(np.sum(direction * whole), mean, errors[rank], doubt):
            # The noise gives each score a variance of 1.
            spread = np.sqrt(max(np.average((scores - mean) ** 2, weights=weights) - 1, 0)) / size
            shape = size * from_space @ direction @ from_time.T
            waves.append(_wave(response, shape, min(spread, _LARGEST_SPREAD), channels))
    return waves


def _spatial_basis(noise: Array) -> tuple[Array, Array, Array]:
    """To and from components of unit noise, and how likely a wave is in each."""
    covariance = np.einsum("nct,ndt->cd", noise, noise) / (len(noise) * noise.shape[2])
    powers, axes = linalg.eigh(covariance)
    live = powers > 1e-8 * powers[-1]  # a flat channel or an average reference leaves none
    powers, axes = powers[live], axes[:, live]
    breadth = powers**_BROADNESS
    return (axes / np.sqrt(powers)).T, axes * np.sqrt(powers), breadth / breadth.mean()


def _temporal_basis(noise: Array, lags: Array) -> tuple[Array, Array, Array]:
    """The same in time, for noise that is stationary."""
    rows = noise.reshape(-1, len(lags))
    products = rows.T @ rows / len(rows)
    covariance = linalg.toeplitz([np.trace(products, k) for k in range(len(lags))]) / len(lags)
    early = np.exp(-(((lags - _EARLY_S / 2) / (_EARLY_S / 2)) ** 2) / 2)
    sizes = _LATE_SHARE + (1 - _LATE_SHARE) * early
    prior = np.outer(sizes, sizes) * np.exp(-(((lags[:, None] - lags) / _SMOOTH_S) ** 2) / 2)
    likelihood, axes = linalg.eigh(prior, covariance)
    return axes.T, covariance @ axes, np.maximum(likelihood, 0)


def _wave(response: Response, shape: Array, spread: float, channels: Sequence[str]) -> Wave:
    """From microvolts of rank 1, shaped (channels, lags)."""
    row, column = np.unravel_index(np.abs(shape).argmax(), shape.shape)
    pattern = shape[:, column] / shape[row, column]
    kind: Literal["common", "lateral", "gaze"] = "common"
    if response.lateral:
        kind = "gaze" if _is_gaze(pattern, channels) else "lateral"
    return Wave(
        kind=kind,
        follows=response.follows,
        start_s=round(response.lags[0] - KNOT_S, 3),
        course_uv=rounded(shape[row]),
        pattern=rounded(pattern, 4),
        spread=round(spread, 2),
    )


def left_less_right(channels: Sequence[str], near: str) -> Array:
    """The mean difference of the mirrored pairs there, as weights. All 0 if there is no pair."""
    names, weights = [name.casefold() for name in channels], np.zeros(len(channels))
    for place, name in enumerate(names):
        found = _NAME.fullmatch(name)
        if found and re.fullmatch(_NEAR[near], name):
            mirrored = f"{found[1]}{int(found[2]) + 1}"
            if mirrored in names:
                weights[[place, names.index(mirrored)]] = 1, -1
    return weights / max((weights > 0).sum(), 1)


def _is_gaze(pattern: Array, channels: Sequence[str]) -> bool:
    """The eyes' field grows towards the forehead or the temples, where a hand area's fades."""
    sizes = {near: abs(left_less_right(channels, near) @ pattern) for near in _NEAR}
    return any(sizes[near] > ratio * sizes["hands"] for near, ratio in _GAZE_RATIOS.items())
