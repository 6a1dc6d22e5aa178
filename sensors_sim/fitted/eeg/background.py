"""A twin's ongoing EEG, as it leaves the amplifier."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sensors_sim.eeg.frames import FrameStreams, Waves
from sensors_sim.eeg.sitting import Sitting
from sensors_sim.fitted.eeg.levels import Levels
from sensors_sim.fitted.eeg.ongoing import BANDS, Ongoing, band_gains

_SOURCE_DRIFT = 0.1
_KEPT_FRAMES = 6
Spectra = NDArray[np.complex64]


class FittedBackground:
    """White noises swell and fade in each band, and are then coloured and mixed.

    In that order, a burst cannot leak into the amplifier's stop band. A frame's noise rings for
    half a frame to either side.
    """

    def __init__(self, ongoing: Ongoing, sitting: Sitting) -> None:
        frames, seed = sitting.frames, sitting.seed.child("background")
        self._frames, self._streams = frames, FrameStreams(seed.child("noise"))
        self._levels = Levels(ongoing, seed.child("levels"), sitting.user.artifact_gain)
        self._mixing, self._gains, self._fading = _filters(ongoing, frames.size)
        sources = range(len(ongoing.sources))
        today = [sitting.state.level(f"source {k}", _SOURCE_DRIFT) for k in sources]
        self._today = np.tile(today, len(BANDS))[:, None]
        self._noises: dict[int, Spectra] = {}
        self._rung: dict[tuple[int, str | None], Waves] = {}

    def add(self, frame: int, volts: Waves) -> None:
        volts += self._frame(frame, None)

    def band(self, name: str, start: int, stop: int) -> Waves:
        """The part in one of `BANDS` from one sample to another, shaped (channels, samples)."""
        size = self._frames.size
        frames = range(start // size, (stop - 1) // size + 1)
        volts = np.hstack([self._frame(frame, name) for frame in frames])
        return volts[:, start % size :][:, : stop - start]

    def _frame(self, frame: int, band: str | None) -> Waves:
        size, half = self._frames.size, self._frames.size // 2
        before, own, after = (self._ringing(frame + k, band) for k in (-1, 0, 1))
        volts = own[:, :size].copy()
        volts[:, :half] += before[:, size : size + half]
        volts[:, half:] += after[:, size + half :]
        return volts

    def _ringing(self, frame: int, band: str | None) -> Waves:
        """A frame's own samples, the half frame after it, and the half frame before it."""
        from scipy.fft import irfft

        if (frame, band) not in self._rung:
            noises = self._noise(frame)
            white = noises.sum(axis=0) if band is None else noises[list(BANDS).index(band)]
            coloured = (self._mixing @ white.T[:, :, None])[:, :, 0].T
            self._rung = {k: v for k, v in self._rung.items() if abs(k[0] - frame) < _KEPT_FRAMES}
            self._rung[frame, band] = irfft(coloured) * self._fading
        return self._rung[frame, band]

    def _noise(self, frame: int) -> Spectra:
        """Shaped (bands, sources, frequencies)."""
        from scipy.fft import rfft

        if frame not in self._noises:
            frames = self._frames
            levels = frames.between(self._levels(frame) * self._today * (frames.sfreq / 2) ** 0.5)
            levels *= self._streams(frame).standard_normal(levels.shape, np.float32)
            spectra = rfft(levels.reshape(len(BANDS), -1, frames.size), 2 * frames.size)
            self._noises = {k: v for k, v in self._noises.items() if abs(k - frame) < _KEPT_FRAMES}
            self._noises[frame] = spectra * self._gains[:, None]
        return self._noises[frame]


@lru_cache(maxsize=2)
def _filters(ongoing: Ongoing, size: int) -> tuple[Spectra, Waves, Waves]:
    """For a window of two frames: the mixing, the bands' gains, and a fade where it wraps round."""
    from scipy.fft import irfft, rfft
    from scipy.signal.windows import tukey

    hertz = np.linspace(0, ongoing.sfreq / 2, size + 1)
    # Cut to half a frame either side, so that it cannot wrap round. The taper is squared, since
    # a sharper one would fill the stop band.
    taper = np.fft.ifftshift(np.pad(tukey(size, 0.6, sym=False) ** 2, size // 2))
    mixing = rfft(irfft(ongoing.mixing(hertz), axis=0) * taper[:, None, None], axis=0)
    fading = np.roll(tukey(2 * size, 0.2, sym=False) ** 2, -size // 2)
    return mixing.astype(np.complex64), band_gains(hertz).astype("f4"), fading.astype("f4")
