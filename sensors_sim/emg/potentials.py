"""What one discharge of each motor unit puts on each channel.

A unit is a line of fibres. Rosenfalck's intracellular potential, V(x) = x³ exp(-x), leaves its end
plates in both directions and dies at the tendons. A contact sees the integral, along the fibres,
of dV/dz times d(1/r)/dz, in a conductor that is better along them than across.
"""

import numpy as np
from numpy.typing import NDArray

from sensors_sim.emg.population import Array, EmgUser

UNITS = 20  # in each muscle, in the order of their recruitment
LARGEST = 5.0  # the last unit's size over the first's
HALF_FIBRE_M = 0.05
FIBRE_POINTS = 41
WAVE_M = 0.002  # the scale of V, widened by the scatter of a unit's end plates
ANISOTROPY = 1.2  # of muscle and fat together
DURATION_S = 0.03
VOLT_METRES = 1.2e-6
SLOWING_STEP = 0.025
"""A tired muscle's velocity falls in steps of this share."""


class Potentials(dict[tuple[int, int], NDArray[np.float32]]):
    """By muscle and steps of slowing: volts shaped (units, samples, channels), made on demand."""

    def __init__(self, user: EmgUser, contacts: Array, gains: Array, sfreq: float) -> None:
        """``contacts`` is as `Grid.contacts` gives it; ``gains`` scales each channel."""
        super().__init__()
        self.length = round(DURATION_S * sfreq)
        self._user = user
        self._contacts = contacts.astype(np.float32)
        self._gains = gains.astype(np.float32)
        self._times = (np.arange(self.length) / sfreq).astype(np.float32)
        self._fibre = np.linspace(-HALF_FIBRE_M, HALF_FIBRE_M, FIBRE_POINTS, dtype=np.float32)
        self._leads: dict[int, NDArray[np.float32]] = {}

    def __missing__(self, key: tuple[int, int]) -> NDArray[np.float32]:
        muscle, slowing = key
        if muscle not in self._leads:
            self._leads[muscle] = self._lead_field(muscle)
        # Larger units conduct faster.
        speeds = np.linspace(0.87, 1.13, UNITS, dtype=np.float32)
        speeds *= self._user.velocity * (1 - SLOWING_STEP * slowing)
        travelled = speeds[:, None, None] * self._times[:, None] - np.abs(self._fibre)
        x = np.maximum(travelled / WAVE_M, 0)
        self[key] = np.diff(x * x * x * np.exp(-x), axis=2) @ self._leads[muscle]
        return self[key]

    def _lead_field(self, muscle: int) -> NDArray[np.float32]:
        """Shaped (units, fibre points - 1, channels)."""
        user, rng = self._user, self._user.seed.rng("units", muscle)
        angle, depth, radius, end_plates = user.muscles[muscle]
        skin = user.girth / (2 * np.pi)
        offsets = radius * np.sqrt(rng.random(UNITS)) * np.exp(2j * np.pi * rng.random(UNITS))
        places = (skin - user.fat - max(depth, radius)) * np.exp(1j * angle) + offsets
        around, along = self._contacts.reshape(-1, 2).T
        across = np.abs(places[:, None] - skin * np.exp(1j * around / skin)).astype(np.float32)
        centres = rng.normal(end_plates, 0.004, UNITS).astype(np.float32)
        lengthwise = (centres[:, None] + self._fibre)[:, :, None] - along
        nearness = 1 / np.sqrt(ANISOTROPY * across[:, None, :] ** 2 + lengthwise**2)
        first, second = np.split(np.diff(nearness, axis=1), 2, axis=2)
        sizes = np.geomspace(1, LARGEST, UNITS) * rng.lognormal(0, 0.2, UNITS)
        scale = (VOLT_METRES * user.strength * sizes).astype(np.float32)
        return np.asarray((second - first) * self._gains * scale[:, None, None], dtype=np.float32)
