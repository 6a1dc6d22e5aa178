"""The slow potentials of a movement: by regression, then of low rank and shrunk."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

import numpy as np
from scipy import linalg, signal, sparse

from eval.fitting.eeg.movement_sizes import (
    LIKELY,
    UNEXPECTED,
    Array,
    folds_of,
    signs_of,
    true_size,
)
from eval.fitting.eeg.signal import Part
from eval.fitting.estimates import rounded
from sensors_sim.fitted.eeg.movement_parts import KNOT_S, PERCEIVING_S, Wave, lasts, played

_TOP_HZ = 0.45 / KNOT_S
_LEAD_S, _BRIEF_S, _LONGEST_S, _RELEASE_S = 1.0, 2.0, 6.0, 2.0
_RIDGE = 0.05  # in trials; it only settles what evenly spaced cues leave open
_RANK = 3
_FEWEST_TRIALS = 6
_COVERED = 0.8  # of a response must have been recorded, for its trial to count
# What is expected of a wave before any trial is seen.
_SMOOTH_S = 0.15
_EARLY_S, _LATE_SHARE = 0.9, 0.25  # it lies mostly this near to its event
_STRENGTH = 0.1  # its variance as a share of the noise's
_BROADNESS = 0.5  # broad fields are likelier, by this power of the noise that they hold
_LOUD = 1.5  # a trial that is this many times as noisy as the median one counts for less
_LARGEST_SPREAD = 1.0
_NAME = re.compile(r"([a-z]+)(\d*[13579])")
_NEAR_EYES = re.compile(r"fp1|af[37]|f[3579]|ft[79]")
_NEAR_HANDS = re.compile(r"c3|cp3")
_GAZE_RATIO = 0.8  # of the two groups' differences; over 1 for eyes, and under 0.6 for hand areas


@dataclass(frozen=True, eq=False)
class Response:
    """One regressor's share of each trial, with the other responses taken out."""

    lateral: bool
    follows: Literal["cue", "release"]
    lags: Array
    epochs: Array
    """Microvolts, shaped (trials, channels, lags). Lateral ones are as for the right hand."""
    signs: Array


def regress(parts: Sequence[Part], sfreq: float) -> list[Response]:
    """The common and the lateral response to the cue, then those to its end if it lasts."""
    trials = [trial for part in parts for trial in part.trials]
    duration = median(trial.duration for trial in trials)
    end = min(max(duration, _BRIEF_S), _LONGEST_S)
    spans: list[tuple[bool, Literal["cue", "release"], float, float]]
    spans = [(False, "cue", -_LEAD_S, end), (True, "cue", PERCEIVING_S, end)]
    if lasts(duration):
        spans += [(lateral, "release", PERCEIVING_S, _RELEASE_S) for lateral in (False, True)]
    knots = [a + KNOT_S * np.arange(1, round((b - a) / KNOT_S)) for *_, a, b in spans]
    edges = np.cumsum([0, *map(len, knots)])

    # The signal is sampled twice a knot, and each trial reads it off at its own lags.
    low_pass = signal.butter(4, _TOP_HZ, fs=sfreq, output="sos")
    step = max(int(sfreq * KNOT_S / 2), 1)
    slow, designs, readers = [], [], []
    for part in (each for each in parts if each.trials):
        values = 1e6 * signal.sosfiltfilt(low_pass, part.volts)[:, ::step].T
        slow.append(values - values.mean(axis=0))
        times = np.arange(len(values)) * step / sfreq
        design, reader = sparse.csr_array((len(times), edges[-1])), []
        for trial, sign in zip(part.trials, signs_of(part.trials), strict=True):
            moments, factors = [], []
            for (lateral, follows, *_), lags in zip(spans, knots, strict=True):
                moments.append(lags + trial.duration * (follows == "release"))
                factors.append(played(follows, moments[-1], trial.duration) * sign**lateral)
            at, factor = trial.onset + np.concatenate(moments), np.concatenate(factors)
            design += _hats(times, at, KNOT_S) * factor
            reader.append((_hats(times, at, step / sfreq) * np.sign(factor)).T)
        designs.append(design)
        readers.append(reader)
    whole = sparse.vstack(designs)
    gram = (whole.T @ whole).toarray() + _RIDGE * np.eye(edges[-1])
    mean = linalg.solve(gram, whole.T @ np.vstack(slow), assume_a="pos")
    epochs, seen = [], []
    for values, design, reader in zip(slow, designs, readers, strict=True):
        residue = values - design @ mean
        for each in reader:
            # Where a trial has no signal, the mean must not stand in: it would confirm itself.
            seen.append(np.abs(each.sum(axis=1)) > 0.99)
            epochs.append((mean + each @ residue).T * seen[-1])
    responses = []
    for span, lags, first, stop in zip(spans, knots, edges, edges[1:], strict=False):
        used = np.array(seen)[:, first:stop].mean(axis=1) >= _COVERED
        if used.sum() >= _FEWEST_TRIALS:
            own = np.array(epochs)[used, :, first:stop]
            responses.append(Response(*span[:2], lags, own, signs_of(trials)[used]))
    return responses


def _hats(times: Array, centres: Array, width: float) -> sparse.csr_array:
    """Triangles that reach ``width`` to each side, shaped (times, centres)."""
    near = np.flatnonzero((times > centres.min() - width) & (times < centres.max() + width))
    heights = np.maximum(1 - np.abs(times[near, None] - centres) / width, 0)
    rows, columns = np.nonzero(heights)
    places = (near[rows], columns)
    return sparse.csr_array((heights[rows, columns], places), shape=(len(times), len(centres)))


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

    def directions(used: np.ndarray) -> Array:
        mean = np.average(white[used], axis=0, weights=weights[used])
        left, _, right = np.linalg.svd(trust * mean, full_matrices=False)
        return np.asarray(np.einsum("ck,kt->kct", left[:, :_RANK], right[:_RANK]))

    folds, found = folds_of(signs), directions(np.ones(count, bool))
    held_out = np.empty((len(found), count))
    for held in (folds == fold for fold in np.unique(folds)):
        held_out[:, held] = np.einsum("kct,nct->kn", directions(~held), white[held])
    waves = []
    for rank, (direction, scores) in enumerate(zip(found, held_out, strict=True)):
        own = np.einsum("ct,nct->n", direction, white)
        mean = float(np.average(scores, weights=weights))
        error = float(np.std(weights * (scores - mean), ddof=1) / np.sqrt(count))
        doubt = LIKELY if rank == 0 and response.follows == "cue" else UNEXPECTED
        if size := true_size(np.average(own, weights=weights), mean, error, doubt):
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


def left_less_right(channels: Sequence[str], near: Literal["eyes", "hands"]) -> Array:
    """The mean difference of the mirrored pairs there, as weights. All 0 if there is no pair."""
    names, weights = [name.casefold() for name in channels], np.zeros(len(channels))
    for place, name in enumerate(names):
        found = _NAME.fullmatch(name)
        if found and (_NEAR_EYES if near == "eyes" else _NEAR_HANDS).fullmatch(name):
            mirrored = f"{found[1]}{int(found[2]) + 1}"
            if mirrored in names:
                weights[[place, names.index(mirrored)]] = 1, -1
    return weights / max((weights > 0).sum(), 1)


def _is_gaze(pattern: Array, channels: Sequence[str]) -> bool:
    """The eyes' field is as strong at the forehead as over the hand areas, whose own is not."""
    eyes, hands = (left_less_right(channels, near) @ pattern for near in ("eyes", "hands"))
    return bool(abs(eyes) > _GAZE_RATIO * abs(hands))
