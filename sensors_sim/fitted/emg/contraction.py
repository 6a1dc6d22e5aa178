"""One contraction of a fitted forearm, or one rest.

A bursty white drive is mixed across the channels, given their spectra, and parted into three
bands and the sway below them. Each part of each channel then has a gain, which follows the course
and the variations.
"""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from sensors_sim.fitted.emg.bands import (
    BANDS,
    COMPONENTS,
    COURSE_S,
    FRAME_WINDOWS,
    WANDER_KEPT,
    WINDOW_S,
    Array,
    band_masks,
    frame_hertz,
    part_masks,
    window_size,
)
from sensors_sim.fitted.emg.model import GestureModel, Pattern, Spread

BURSTS_A_GROUP = 10  # motor units fire evenly, so the drive's power over 100 ms is held steady
_GROUPS = 2 * FRAME_WINDOWS
_FRAMES_OVERLAP = 0.75  # of a frame's own variance is left once frames are added
_WIDEST_DB = 150.0


def drawing(spread: Spread) -> Callable[[np.random.Generator], Array]:
    """Gives draws in dB, shaped (bands, channels)."""
    shared, own = np.array(spread.shared), np.array(spread.own)

    def draw(rng: np.random.Generator) -> Array:
        values = rng.standard_normal(len(shared)) @ shared + own * rng.standard_normal(own.size)
        return np.asarray(COMPONENTS @ values.reshape(BANDS, -1))

    return draw


def correlation_matrices(pattern: Pattern) -> Array:
    """Shaped (1 or 1 + bands, channels, channels)."""
    channels = len(pattern.levels_db)
    if pattern.loadings:
        products = np.transpose(pattern.loadings) @ np.array(pattern.loadings)
        return np.asarray(products + np.diag((1 - np.diag(products)).clip(1e-4)))[None]
    upper = np.zeros((1 + BANDS, channels, channels))
    upper[:, *np.triu_indices(channels, 1)] = pattern.correlations
    return upper + upper.swapaxes(1, 2) + np.eye(channels)


class Contractions:
    """Makes one gesture's, on one day. ``today`` is in dB, shaped (bands, channels)."""

    def __init__(self, model: GestureModel, label: str, today: Array) -> None:
        pattern, sfreq = model.patterns[label], model.sfreq
        self._varying, self._today, self._course = model.variation, today, pattern.course_db
        self._size, self._spread = window_size(sfreq), np.array(pattern.spread)
        hertz = frame_hertz(sfreq)
        knots = model.spectrum_db + np.transpose(pattern.spectra) @ np.array(model.shapes)
        decibels = np.array([np.interp(hertz, model.hertz, row) for row in knots])
        power = 10 ** (np.maximum(decibels - decibels.max(axis=1, keepdims=True), -200) / 10)
        power[:, 0] = 0
        bands = power @ band_masks(hertz, sfreq).T / (hertz.size - 1)
        bands /= (within := bands.sum(axis=1, keepdims=True))
        levels = np.array(pattern.levels_db)
        sizes = np.sqrt(power / within) * 10 ** (levels[:, None] / 20)
        self._filters = part_masks(hertz, sfreq)[:, None] * sizes
        usual = levels + 10 * np.log10(bands).mean(axis=1)
        self._room = (
            np.minimum(model.quietest_db - usual, 0),
            np.maximum(model.loudest_db - usual, 0),
        )
        values, self._axes = np.linalg.eigh(correlation_matrices(pattern))
        self._roots = np.sqrt(values.clip(1e-4))[:, None]
        resting = label == model.rest
        self._powers = np.ones(len(COURSE_S)) if resting else model.variation.coupling_course
        bursts = np.maximum(pattern.bursts, 1e-3)
        self._evenness = ((BURSTS_A_GROUP - 1 - bursts) / (BURSTS_A_GROUP * bursts))[:, None, None]
        samples = np.arange(FRAME_WINDOWS * self._size)
        self._burst_of = samples * _GROUPS * BURSTS_A_GROUP // samples.size
        self._taper = np.sin(np.pi * (samples + 0.5) / samples.size)
        varying = model.variation
        self._draws = [
            drawing(each) for each in (varying.repetition, varying.wander, varying.flutter)
        ]

    def pieces(self, rng: np.random.Generator) -> Iterator[Array]:
        """A new one from its onset on, in pieces shaped (channels, samples)."""
        gains, carriers = self._gains(rng), self._carriers(rng)
        before, ramp = next(gains), np.arange(self._size) / self._size
        for carrier in carriers:
            for part in np.split(carrier, FRAME_WINDOWS // 2, axis=2):
                after = next(gains)
                yield (part * (before[..., None] + (after - before)[..., None] * ramp)).sum(axis=0)
                before = after

    def _gains(self, rng: np.random.Generator) -> Iterator[Array]:
        """One every window, shaped (1 + bands, channels)."""
        repetition, wander, flutter = self._draws
        own, wandered = self._today + repetition(rng), wander(rng)
        shared, each = self._varying.sway_db
        sway = rng.normal(0, shared) + rng.normal(0, each, self._spread.size)
        spread = self._varying.restlessness
        restless = np.exp(spread * np.clip(rng.standard_normal(), -2.5, 2.5) - spread**2)
        for number in count():
            time = number * WINDOW_S
            unsteady = restless * np.interp(time, COURSE_S, self._varying.settling)
            decibels = self._spread * (own + unsteady * (wandered + flutter(rng)))
            decibels += np.interp(time, COURSE_S, self._course)
            level = decibels.mean(axis=0)
            decibels += np.clip(level, *self._room) - level
            decibels = np.vstack([decibels[0] + sway, decibels])
            yield 10 ** (decibels.clip(-_WIDEST_DB, _WIDEST_DB) / 20)
            wandered = WANDER_KEPT * wandered + np.sqrt(1 - WANDER_KEPT**2) * wander(rng)

    def _carriers(self, rng: np.random.Generator) -> Iterator[Array]:
        """Overlapping frames, added half by half. Shaped (1 + bands, channels, samples)."""
        channels, half = self._spread.size, self._taper.size // 2
        own = self._varying.coupling_repetition * _symmetric(rng, channels)
        flutter = self._varying.coupling_flutter / np.sqrt(_FRAMES_OVERLAP)
        tail = None
        for number in count():
            bursts = rng.gamma(self._evenness, size=(channels, _GROUPS, BURSTS_A_GROUP)) + 1e-12
            sizes = np.sqrt(bursts / bursts.mean(axis=2, keepdims=True)).reshape(channels, -1)
            drive = np.fft.rfft(
                rng.standard_normal((channels, 2 * half)) * sizes[:, self._burst_of]
            )
            power = np.interp(number * FRAME_WINDOWS * WINDOW_S / 2, COURSE_S, self._powers)
            change = np.eye(channels) + (own + flutter * _symmetric(rng, channels)) / 2
            mixing = (self._axes * self._roots**power) @ (self._axes.swapaxes(1, 2) @ change)
            mixing /= np.linalg.norm(mixing, axis=2, keepdims=True)
            mixed = (mixing @ drive.view(np.float64)).view(np.complex128)
            frame = np.fft.irfft(mixed * self._filters) * self._taper
            if tail is not None:
                yield tail + frame[..., :half]
            tail = frame[..., half:]


def _symmetric(rng: np.random.Generator, size: int) -> Array:
    upper = np.triu(rng.standard_normal((size, size)), 1)
    return upper + upper.T
