"""The windows and bands in which a fitted forearm is measured and made."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

WINDOW_S = 0.2
FRAME_WINDOWS = 4  # spectra are measured and made in frames of this many windows
BANDS = 3
COMPONENTS = np.array([[1.0, 1.0, 0.5], [1.0, 0.0, -1.0], [1.0, -1.0, 0.5]])
"""Shaped (bands, components): what level, tilt and bend add to each band, in dB."""
COURSE_S = (0.1, 0.3, 0.5, 0.9, 1.5, 2.5, 4.5)
"""The times after a contraction's onset at which its course is given."""
WANDER_KEPT = float(np.exp(-WINDOW_S / 1.5))  # from one window to the next
_EDGES_HZ = (20.0, 80.0, 180.0, 450.0)
_SLOW_EDGES = (0.1, 0.23, 0.36, 0.5)  # of the rate, for an armband that has aliased the rest
_SLOW_HZ = 500.0


def window_size(sfreq: float) -> int:
    return round(WINDOW_S * sfreq)


def frame_hertz(sfreq: float) -> Array:
    return np.asarray(np.fft.rfftfreq(FRAME_WINDOWS * window_size(sfreq), 1 / sfreq), np.float64)


def band_edges(sfreq: float) -> Array:
    """In hertz, shaped (bands + 1,)."""
    if sfreq < _SLOW_HZ:
        return np.multiply(sfreq, _SLOW_EDGES, dtype=np.float64)
    return np.array(_EDGES_HZ).clip(max=sfreq / 2)


def band_masks(hertz: Array, sfreq: float) -> Array:
    """Shaped (bands, frequencies)."""
    edges = band_edges(sfreq) - 1e-6
    return np.asarray((edges[:-1, None] <= hertz) & (hertz < edges[1:, None]), np.float64)


def part_masks(hertz: Array, sfreq: float) -> Array:
    """The sway below the bands, then the bands. The last takes all above it too."""
    parts = np.searchsorted(band_edges(sfreq)[:-1] - 1e-6, hertz)
    return np.asarray(parts == np.arange(1 + BANDS)[:, None], np.float64)
