"""What is measured in a hold, real or simulated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eval.fitting.emg.holds import Hold
from sensors_sim.fitted.emg.bands import (
    COMPONENTS,
    COURSE_S,
    FRAME_WINDOWS,
    WINDOW_S,
    Array,
    band_edges,
    band_masks,
    frame_hertz,
    window_size,
)

_SLOWEST_HZ = 1.0
_MOST_CORRELATED = 25  # windows of a hold, since each is a matrix


@dataclass(frozen=True, kw_only=True, eq=False)
class Measured:
    label: str
    session: str
    times: Array
    """Of each window's middle, since the onset."""
    components: Array
    """Level, tilt and bend in dB, shaped (windows, 3, channels)."""
    kurtosis: Array
    """In excess of a normal signal's, within windows. Shaped (channels,)."""
    spectrum: Array
    """Shaped (channels, frequencies). Within the bands it sums to 1."""
    coupling: Array
    """Correlations, shaped (1 + bands, channels, channels): the sway comes first."""
    window_coupling: Array
    """Of all bands together, shaped (windows, channels, channels)."""


Groups = Sequence[Sequence[Measured]]
"""For each label, its holds."""


def measure(hold: Hold, sfreq: float) -> Measured:
    from scipy.signal import butter, sosfiltfilt
    from scipy.signal.windows import tukey

    size, channels = window_size(sfreq), len(hold.values)
    sections = butter(4, 0.6 * band_edges(sfreq)[0], "highpass", fs=sfreq, output="sos")
    values = sosfiltfilt(sections, hold.values, padlen=size)
    windows = values[:, : values.shape[1] // size * size].reshape(channels, -1, size).swapaxes(0, 1)
    masks = band_masks(np.fft.rfftfreq(size, 1 / sfreq).astype(np.float64), sfreq)
    spectra = np.fft.rfft(windows)
    bands = (np.abs(spectra) ** 2 @ masks.T).swapaxes(1, 2) * 2 / size**2
    # Loud windows would otherwise decide every average.
    spectra /= np.sqrt(_loudness(bands))[..., None]
    pooled = spectra.swapaxes(0, 1)
    coupling = [_correlation(pooled[..., mask > 0].reshape(channels, -1)) for mask in masks]
    whole = np.fft.rfft(hold.values * tukey(hold.values.shape[1], 0.25))
    hertz = np.fft.rfftfreq(hold.values.shape[1], 1 / sfreq)
    sway = _correlation(whole[:, (hertz >= _SLOWEST_HZ) & (hertz < band_edges(sfreq)[0])])
    squares = windows**2
    return Measured(
        label=hold.label,
        session=hold.session,
        times=(np.arange(len(windows)) + 0.5) * WINDOW_S + max(-hold.lateness, 0),
        components=np.linalg.inv(COMPONENTS) @ (10 * np.log10(bands)),
        kurtosis=((squares**2).mean(axis=2) / squares.mean(axis=2) ** 2 - 3).clip(max=10).mean(0),
        spectrum=_spectrum(hold.values, sfreq),
        coupling=np.array([sway, *coupling]),
        window_coupling=_correlation(spectra[:_MOST_CORRELATED, :, masks.any(axis=0)]),
    )


def course_basis(times: Array) -> Array:
    """What each value of a course gives at these times, shaped (times, values)."""
    return np.column_stack([np.interp(times, COURSE_S, row) for row in np.eye(len(COURSE_S))])


def _loudness(bands: Array) -> Array:
    """Each window's power, as the geometric mean of its channels'. Shaped (windows, 1)."""
    return np.asarray(np.exp(np.log(bands.sum(axis=1)).mean(axis=1, keepdims=True)))


def _correlation(spectra: np.ndarray) -> Array:
    """From (..., channels, frequencies)."""
    parts = np.ascontiguousarray(spectra).view(np.float64)
    parts = parts / np.linalg.norm(parts, axis=-1, keepdims=True)
    return np.asarray(parts @ parts.swapaxes(-1, -2))


def _spectrum(values: Array, sfreq: float) -> Array:
    from scipy.signal import spectrogram

    frame = FRAME_WINDOWS * window_size(sfreq)
    length = min(frame, values.shape[1])
    power = spectrogram(values, sfreq, "hann", length, length // 2, frame, "linear")[2]
    within = band_masks(frame_hertz(sfreq), sfreq).any(axis=0)
    return np.asarray((power / power[:, within].sum(axis=1, keepdims=True)).mean(axis=2))
