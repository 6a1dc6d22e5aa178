"""The slow responses to movements, parted by regression where they overlap."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

import numpy as np
from scipy import linalg, signal, sparse

from eval.fitting.eeg.movement_sizes import (
    Array,
    signs_of,
)
from eval.fitting.eeg.signal import Part
from sensors_sim.fitted.eeg.movement_parts import (
    BRIEF_WAVE_S,
    KNOT_S,
    PERCEIVING_S,
    lasts,
    played,
)

_TOP_HZ = 0.45 / KNOT_S
_LEAD_S, _LONGEST_S, _RELEASE_S = 1.0, 6.0, 2.0
_RIDGE = 0.05  # in trials; it only settles what evenly spaced cues leave open
_FEWEST_TRIALS = 6
_COVERED = 0.8  # of a response must have been recorded, for its trial to count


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
    end = min(max(duration, BRIEF_WAVE_S), _LONGEST_S)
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
