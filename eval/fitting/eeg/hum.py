"""Mains hum. Left in the background, it would become a noise that no spatial filter can cancel."""

from collections.abc import Sequence

import numpy as np

from eval.fitting.eeg.spectra import windows_of
from eval.fitting.estimates import rounded
from sensors_sim.eeg.population import MICRO
from sensors_sim.fitted.eeg.ongoing import Array, Hum

_MAINS_HZ = (50.0, 60.0)
_LEAST_RISE = 3.0  # in power, over the frequencies 1 to 3 Hz away
_STEADY_S = 0.5  # the standard deviation of the window over which its phase holds


def fit_hum(arrays: Sequence[Array], sfreq: float) -> tuple[Hum | None, list[Array]]:
    """The hum, and the volts without it."""
    from scipy.ndimage import gaussian_filter1d

    windows = windows_of(arrays, sfreq)
    power = (np.abs(windows.values) ** 2).mean(axis=(0, 1))

    def rise(hertz: float) -> float:
        away = np.abs(windows.hertz - hertz)
        return float(power[away < 0.3].max() / (power[(away > 1) & (away < 3)].mean() + 1e-40))

    hertz = max((each for each in _MAINS_HZ if each + 2 < sfreq / 2), key=rise, default=None)
    if hertz is None or rise(hertz) < _LEAST_RISE:
        return None, list(arrays)
    carriers = [np.exp(2j * np.pi * hertz * np.arange(a.shape[1]) / sfreq) for a in arrays]
    slow = [
        gaussian_filter1d(2 * array * carrier.conj(), _STEADY_S * sfreq, axis=1)
        for array, carrier in zip(arrays, carriers, strict=True)
    ]
    whole = np.hstack(slow)
    powers, axes = np.linalg.eigh(whole @ whole.conj().T / whole.shape[1])
    top = axes[np.abs(axes[:, -1]).argmax(), -1]
    axis = axes[:, -1] * abs(top) / top
    cleaned = [
        array - np.outer(axis, axis.conj() @ own * carrier).real
        for array, own, carrier in zip(arrays, slow, carriers, strict=True)
    ]
    peaks = axis * np.sqrt(powers[-1]) / MICRO
    cosine, sine = rounded([peaks.real, -peaks.imag], 4)
    return Hum(hertz=hertz, cosine_uv=cosine, sine_uv=sine), cleaned
