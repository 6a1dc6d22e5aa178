"""The power of a band's components, trial by trial and moment by moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import signal

from agents.ports import Annotation
from eval.fitting.eeg.movement_components import Components
from eval.fitting.eeg.movement_sizes import Array, folds_of, signs_of, tamed
from eval.fitting.eeg.signal import Part
from sensors_sim.fitted.eeg.movement_parts import Band, lasts

BANDS_HZ: dict[Band, tuple[float, float]] = {"alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
WINDOW_S = 0.5

_REST_S = 1.5
_HOLD_FROM_S, _BRIEF_HOLD_S = 0.5, (0.3, 1.3)
_FLOOR = 1e-6  # of the usual power, for a stretch of flat signal


@dataclass(frozen=True, eq=False)
class Levels:
    """Decibels, measured with filters that were found from all trials, or from the others."""

    in_sample: Array
    held_out: Array


@dataclass(frozen=True, eq=False)
class BandPowers:
    name: Band
    filters: Array
    patterns: Array
    """Like ``filters``, shaped (components, channels)."""
    whitener: Array
    covariances: Array
    """Of each trial's hold, shaped (trials, channels, channels)."""
    holds: Levels
    """Shaped (trials, components), against the mean of all sharpened channels."""
    moments: Levels
    """Shaped (windows, components), against their part's mean."""


def band_passed(volts: Array, sfreq: float, band: Band) -> Array:
    sections = signal.butter(4, BANDS_HZ[band], "bandpass", fs=sfreq, output="sos")
    return np.asarray(signal.sosfiltfilt(sections, volts))


def hold_of(trial: Annotation) -> tuple[float, float]:
    """The seconds after its cue in which the rhythms are low."""
    return (_HOLD_FROM_S, trial.duration) if lasts(trial.duration) else _BRIEF_HOLD_S


def windows_of(part: Part, sfreq: float) -> tuple[Array, np.ndarray]:
    """The middles of the part's windows in seconds, and the trial that each is counted to."""
    length = round(WINDOW_S * sfreq / 2)
    times = np.arange(1, part.volts.shape[1] // length) * length / sfreq
    return times, np.searchsorted([trial.onset - _REST_S for trial in part.trials[1:]], times)


def measure(band: Band, parts: Sequence[Part], sfreq: float, channels: Sequence[str]) -> BandPowers:
    """Every part has a trial."""
    waves = [Part(1e6 * band_passed(part.volts, sfreq, band), part.trials) for part in parts]
    moving = hold_covariances(waves, sfreq)
    resting = [
        _covariance(part.volts, sfreq, trial.onset - _REST_S, trial.onset)
        for part in waves
        for trial in part.trials
    ]
    components = Components(moving, np.array(resting), channels)
    signs = signs_of([trial for part in parts for trial in part.trials])
    folds, whitener = folds_of(signs), components.whitener
    directions = components.directions(signs, np.ones(len(signs), bool))
    filters = directions @ whitener
    without = [components.directions(signs, folds != k) @ whitener for k in range(folds.max() + 1)]

    own, held_out, first = [], [], 0
    for part in waves:
        owners = folds[first + windows_of(part, sfreq)[1]]
        first += len(part.trials)
        own.append(_window_levels(filters @ part.volts, sfreq))
        held_out.append(np.empty_like(own[-1]))
        for fold in np.unique(owners):
            levels = _window_levels(without[fold] @ part.volts, sfreq)
            held_out[-1][owners == fold] = levels[owners == fold]
    others = [hold_levels(without[k], whitener, moving[[n]]) for n, k in enumerate(folds)]
    return BandPowers(
        name=band,
        filters=filters,
        patterns=directions @ components.colourer,
        whitener=whitener,
        covariances=moving,
        holds=Levels(
            tamed(hold_levels(filters, whitener, moving), signs), tamed(np.vstack(others), signs)
        ),
        moments=Levels(np.vstack(own), np.vstack(held_out)),
    )


def hold_covariances(waves: Sequence[Part], sfreq: float) -> Array:
    """Shaped (trials, channels, channels)."""
    return np.array(
        [
            _covariance(part.volts, sfreq, *np.add(trial.onset, hold_of(trial)))
            for part in waves
            for trial in part.trials
        ]
    )


def hold_levels(filters: Array, whitener: Array, covariances: Array) -> Array:
    """As `BandPowers.holds`."""
    own, everywhere = (
        _decibels(np.einsum("kc,ncd,kd->nk", rows, covariances, rows))
        for rows in (filters, whitener)
    )
    return np.asarray(own - everywhere.mean(axis=1, keepdims=True))


def _covariance(waves: Array, sfreq: float, start: float, stop: float) -> Array:
    """Of the whole part, if it holds too little of this time."""
    piece = waves[:, max(round(start * sfreq), 0) : round(stop * sfreq)]
    piece = piece if piece.shape[1] >= WINDOW_S * sfreq / 2 else waves
    return np.asarray(piece @ piece.T / piece.shape[1])


def _window_levels(waves: Array, sfreq: float) -> Array:
    length = round(WINDOW_S * sfreq / 2)
    whole = waves[:, : waves.shape[1] // length * length]
    halves = np.mean(whole.reshape(len(waves), -1, length) ** 2, axis=2).T
    levels = _decibels(halves[1:] + halves[:-1])
    return np.asarray(levels - levels.mean(axis=0))


def _decibels(power: Array) -> Array:
    return np.asarray(10 * np.log10(np.maximum(power, _FLOOR)))
