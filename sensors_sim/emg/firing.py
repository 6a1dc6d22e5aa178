"""From what a person means to do, to the discharges of their motor units.

Units are recruited by size and fire faster with more drive, after Fuglevand, Winter and Patla.
A muscle's units serve some tasks more readily than others, so each gesture bends that order.
Drive is worked out frame by frame, in an order that does not depend on how many are asked for.
"""

import bisect
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sensors_sim.emg.gestures import REST
from sensors_sim.emg.population import Array, EmgUser
from sensors_sim.emg.potentials import SLOWING_STEP, UNITS
from sensors_sim.seeds import Seed

THRESHOLDS = np.geomspace(0.015, 0.75, UNITS)
SLOWEST_HZ, FASTEST_HZ, HZ_A_DRIVE = 8.0, 35.0, 40.0
INTERVAL_SPREAD = 0.2
TONE = 0.006  # the drive of a relaxed muscle
RISE_S = 0.05
WANDER_S = 0.7
WANDER = 0.55  # within a hold, as a share of the spread between repetitions
EFFORT = 0.9  # the spread of all muscles together, as a share of each one's own
DAY = 0.5  # between days, as a share of the spread between repetitions
RECOVERY_S = 90.0
EXHAUSTING = 0.5  # the drive that, held for good, tires a muscle fully
MOST_SLOWING = 0.25


class Discharges(NamedTuple):
    """In the order of their frames. Each field is shaped (discharges,)."""

    times: Array
    """In frames since the first that was asked for this time."""
    muscles: NDArray[np.int64]
    units: NDArray[np.int64]
    slowing: NDArray[np.int64]
    """The muscle's fatigue, in steps of `SLOWING_STEP`."""


class _Lag:
    """A first-order low-pass along the frames."""

    def __init__(self, seconds: float, frame_s: float, start: Array) -> None:
        self.kept = float(np.exp(-frame_s / seconds))
        self._state = self.kept * start[None]

    def __call__(self, values: Array) -> Array:
        from scipy.signal import lfilter

        lagged, self._state = lfilter([1 - self.kept], [1, -self.kept], values, 0, self._state)
        return np.asarray(lagged)


class MotorPools:
    def __init__(self, user: EmgUser, seed: Seed, day: int, frame_s: float) -> None:
        count = len(user.muscles)
        self._user, self._seed, self._frame_s = user, seed, frame_s
        self._today = user.seed.rng("day", day).lognormal(0, DAY * user.variability, count)
        self._tired = user.settings.fatigue if day else 0.0
        self._onsets = [-np.inf]
        self._aims = [np.full(count, TONE)]
        self._thresholds = [np.tile(THRESHOLDS, (count, 1))]
        self._frame = 0
        self._rise = _Lag(RISE_S, frame_s, self._aims[0])
        self._wander = _Lag(WANDER_S, frame_s, np.zeros(count))
        self._fatigue = _Lag(RECOVERY_S, frame_s, np.zeros(count))
        self._wandering, self._jitter = seed.rng("wander"), seed.rng("jitter")
        self._phases = seed.rng("phases").random((1, count, UNITS))

    def intend(self, onset: float, gesture: str) -> None:
        """Each call is a new repetition, with its own effort and its own mix of muscles."""
        if onset < max((self._frame - 1) * self._frame_s, self._onsets[-1]):
            raise ValueError(f"The gesture at {onset:.3f} s is out of order, or has been read.")
        # At rest the units keep their last thresholds, as the drive dies away.
        aim, thresholds = self._aims[0], self._thresholds[-1]
        if gesture != REST:
            own = self._user.seed.rng("recruitment", gesture)
            spread = own.lognormal(0, self._user.selectivity, thresholds.shape)
            thresholds = np.maximum(THRESHOLDS * spread, THRESHOLDS[0])
            rng = self._seed.rng("repetition", len(self._onsets))
            effort, *mix = rng.lognormal(0, self._user.variability, 1 + aim.size)
            aim = aim + self._user.patterns[gesture] * self._today * effort**EFFORT * np.array(mix)
        self._onsets.append(onset)
        self._aims.append(aim)
        self._thresholds.append(thresholds)

    def fire(self, frames: int) -> Discharges:
        """The discharges of the next frames."""
        first, self._frame = self._frame, self._frame + frames
        meant = [
            bisect.bisect_left(self._onsets, frame * self._frame_s) - 1
            for frame in range(first, self._frame)
        ]
        drive = self._drive(np.array([self._aims[index] for index in meant]))
        excess = drive[:, :, None] - np.array([self._thresholds[index] for index in meant])
        hertz = np.minimum(SLOWEST_HZ + HZ_A_DRIVE * excess, FASTEST_HZ) * (excess > 0)
        # Uniform, and wide enough to spread an interval of some five frames as asked.
        uneven = 1 + INTERVAL_SPREAD * np.sqrt(15) * (2 * self._jitter.random(hertz.shape) - 1)
        steps = np.minimum(hertz * self._frame_s * uneven, 1)
        phases = np.cumsum(np.concatenate([self._phases, steps]), axis=0)
        self._phases = phases[-1:]
        cycles = np.floor(phases)
        fired = frame, muscle, unit = np.nonzero(cycles[1:] > cycles[:-1])
        within = np.minimum((cycles[1:][fired] - phases[fired]) / steps[fired], 0.999)
        fatigue = np.minimum(self._tired + self._fatigue((drive / EXHAUSTING) ** 2), 1)
        slowing = np.rint(fatigue[frame, muscle] * MOST_SLOWING / SLOWING_STEP).astype(np.int64)
        return Discharges(frame + within, muscle, unit, slowing)

    def _drive(self, aims: Array) -> Array:
        """Both are shaped (frames, muscles)."""
        kept = self._wander.kept
        spread = WANDER * self._user.variability * np.sqrt((1 + kept) / (1 - kept))
        draws = self._wandering.normal(0, spread, (len(aims), 1 + aims.shape[1]))
        wander = self._wander(draws[:, 1:] + EFFORT * draws[:, :1])
        return np.asarray(np.minimum(self._rise(aims) * np.exp(wander), 1))
