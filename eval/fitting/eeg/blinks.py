"""Natural blinks: found at the forehead, fitted with the lid model, and taken out."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from eval.fitting.estimates import rounded
from sensors_sim.eeg.blinks import Blink, filtered_lid_wave
from sensors_sim.eeg.population import MICRO
from sensors_sim.fitted.eeg.ongoing import Array, Blinks
from sensors_sim.fitted.eeg.source import amplifier

_FRONT_TO_BACK = ("fp", "af", "f")
_BAND_HZ = (1.0, 10.0)
_THRESHOLD = 4.5  # robust standard deviations
_SMALLEST = 15 * MICRO
_FEWEST = 3
_AROUND_S = (0.5, 1.5)
_DURATIONS_S = (0.15, 0.2, 0.25, 0.3, 0.36, 0.43, 0.5, 0.6)
_EACH_S = (0.12, *_DURATIONS_S, 0.75, 0.95)
_HIGH_PASSES = ((0.1, 1), (0.3, 1), (0.6, 1), (0.3, 2), (0.5, 2), (1.0, 2), (0.5, 4), (1.0, 4))
_LEAST_EXPLAINED = 0.6


def fit_blinks(
    arrays: Sequence[Array], sfreq: float, channels: tuple[str, ...]
) -> tuple[Blinks | None, int, list[Array]]:
    """The blinks, how many were seen, and the volts without them."""
    before, after = (round(seconds * sfreq) for seconds in _AROUND_S)
    peaks, spatial = _find(arrays, sfreq, channels)
    epochs = [
        array[:, peak - before : peak + after]
        for array, found in zip(arrays, peaks, strict=True)
        for peak in found
        if before <= peak <= array.shape[1] - after
    ]
    if len(epochs) < _FEWEST:
        return None, 0, list(arrays)
    seen = spatial @ np.array(epochs)
    typical = np.median(seen - seen[:, : before // 2].mean(axis=1, keepdims=True), axis=0)

    def wave_of(duration: float, high_pass: tuple[float, int]) -> Array:
        return filtered_lid_wave(Blink(0, duration, 1), amplifier(channels, sfreq, *high_pass))

    def centred(wave: Array) -> Array:
        return np.pad(wave, (before, after))[wave.argmax() :][: before + after]

    def explained(shape: tuple[float, tuple[float, int]]) -> float:
        return float(np.corrcoef(centred(wave_of(*shape)), typical)[0, 1])

    best = max(product(_DURATIONS_S, _HIGH_PASSES), key=explained)
    if explained(best) < _LEAST_EXPLAINED**0.5:
        return None, 0, list(arrays)
    high_pass = best[1]
    waves = [wave_of(each, high_pass) for each in _EACH_S]
    traced = [
        _traced(spatial @ array, found, waves, sfreq)
        for array, found in zip(arrays, peaks, strict=True)
    ]
    # Slow waves are strong and blinks are steep, so the pattern comes from the band of detection.
    sharp = np.hstack([_band_passed(lids, sfreq) for lids, _ in traced])
    pattern = np.hstack([_band_passed(array, sfreq) for array in arrays]) @ sharp / (sharp @ sharp)
    cleaned = [a - np.outer(pattern, lids) for a, (lids, _) in zip(arrays, traced, strict=True)]
    kinds, sizes = np.array([blink for _, each in traced for blink in each]).T
    minutes = sum(array.shape[1] for array in arrays) / sfreq / 60
    blinks = Blinks(
        per_minute=min(round(len(sizes) / minutes, 1), 120),
        pattern_uv=rounded(pattern * np.sqrt(np.mean(np.square(sizes))) / MICRO, 4),
        duration_s=round(float(np.median(np.take(_EACH_S, kinds.astype(int)))), 2),
        high_pass_hz=high_pass[0],
        high_pass_poles=high_pass[1],
    )
    return blinks, len(sizes), cleaned


def _traced(
    seen: Array, peaks: NDArray[np.intp], waves: Sequence[Array], sfreq: float
) -> tuple[Array, list[tuple[int, float]]]:
    """The lids' course in a signal (samples,), and each blink's wave and size.

    Each has its own length, or its shape would stay in the background and be simulated twice.
    """
    from scipy.signal import correlate

    margin, lead, reach = len(max(waves, key=len)) + round(sfreq), round(sfreq), round(0.4 * sfreq)
    left, lids = np.pad(_band_passed(seen, sfreq), margin), np.zeros(len(seen) + 2 * margin)
    sharp = [_band_passed(np.pad(wave, (lead, 0)), sfreq)[: 3 * lead] for wave in waves]
    found = []
    for peak in peaks + margin:
        first = peak - lead - reach
        near = left[first : peak + 2 * lead]
        fits = np.array([correlate(near, each, "valid") / np.linalg.norm(each) for each in sharp])
        kind, shift = divmod(int(fits.argmax()), fits.shape[1])
        size = fits[kind, shift] / np.linalg.norm(sharp[kind])
        left[first + shift :][: 3 * lead] -= size * sharp[kind]
        lids[first + shift + lead :][: len(waves[kind])] += size * waves[kind]
        found.append((kind, float(size)))
    return lids[margin:-margin], found


def frontal_rows(channels: Sequence[str]) -> list[int]:
    """The channels of the frontmost row that is worn. With none, blinks cannot be told apart."""
    rows = [re.sub(r"(z|\d+h?)$", "", name.lower()) for name in channels]
    front = next((row for row in _FRONT_TO_BACK if row in rows), None)
    return [index for index, row in enumerate(rows) if row == front]


def _find(
    arrays: Sequence[Array], sfreq: float, channels: Sequence[str]
) -> tuple[list[NDArray[np.intp]], Array]:
    """Each array's peaks, and the spatial filter that shows them best."""
    from scipy.signal import find_peaks

    front = frontal_rows(channels)
    none = [np.empty(0, np.intp)] * len(arrays), np.zeros(len(channels))
    if not front:
        return none
    filtered = [_band_passed(array, sfreq) for array in arrays]
    whole = np.hstack(filtered)
    rest = len(channels) - len(front)
    spatial = np.full(len(channels), -1 / max(rest, 1))
    spatial[front] = 1 / len(front)
    least = 0.0
    for _ in range(3):
        seen = spatial @ whole
        height = max(_THRESHOLD * 1.4826 * np.median(np.abs(seen)), least, 1e-12)
        peaks = [
            find_peaks(spatial @ each, height=height, distance=0.3 * sfreq)[0] for each in filtered
        ]
        tops = np.hstack([each[:, found] for each, found in zip(filtered, peaks, strict=True)])
        if tops.shape[1] < _FEWEST:
            return none
        pattern = np.median(tops, axis=1)
        calm = np.atleast_2d(np.cov(whole[:, np.abs(seen) < height / 2]))
        calm += 0.01 * np.trace(calm) / len(calm) * np.eye(len(calm))
        spatial = np.linalg.solve(calm, pattern)
        spatial, least = spatial / (spatial @ pattern), 0.35
    # Against a reference on the forehead, as in a Muse, a blink shows at all the other channels.
    # A loose electrode shows at one.
    lead = pattern[front].mean() - (np.median(np.delete(pattern, front)) if rest else 0)
    return (peaks, spatial) if lead > max(_SMALLEST, 0.3 * np.abs(pattern).max()) else none


def _band_passed(volts: Array, sfreq: float) -> Array:
    from scipy.signal import butter, sosfiltfilt

    return np.asarray(sosfiltfilt(butter(2, _BAND_HZ, "bandpass", fs=sfreq, output="sos"), volts))
