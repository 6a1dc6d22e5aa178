"""A twin's mains hum."""

import numpy as np

from sensors_sim.eeg.frames import Waves
from sensors_sim.eeg.population import MICRO
from sensors_sim.eeg.sitting import Sitting
from sensors_sim.fitted.eeg.ongoing import Hum


class FittedHum:
    def __init__(self, hum: Hum, sitting: Sitting) -> None:
        self._frames, rng = sitting.frames, sitting.seed.rng("artifacts", "mains")
        self._peaks = sitting.user.artifact_gain * MICRO * np.array([hum.cosine_uv, hum.sine_uv]).T
        # The grid is never at its nominal rate, so the hum does not lock to the flashes.
        self._hertz, self._phase = rng.normal(hum.hertz, 0.02), rng.random()

    def add(self, frame: int, volts: Waves) -> None:
        times = frame * self._frames.seconds + np.arange(self._frames.size) / self._frames.sfreq
        angles = 2 * np.pi * (self._phase + self._hertz * times)
        volts += (self._peaks @ np.array([np.cos(angles), np.sin(angles)])).astype(np.float32)
