"""Simulated blink commands on top of a replayed recording."""

from collections import deque
from typing import Any

import numpy as np
from scipy.signal import butter, sosfiltfilt

from sensors_sim.devices import generic_device
from sensors_sim.eeg.blinks import DeliberateBlinks, filtered_lid_wave
from sensors_sim.eeg.cap import Cap
from sensors_sim.eeg.head import load_head, unplaced
from sensors_sim.eeg.population import EegUserSettings, draw_user
from sensors_sim.eeg.transients import Array, add_wave
from sensors_sim.errors import InputError
from sensors_sim.seeds import Seed
from sensors_sim.source import EegSource

_FOREHEAD = ("FP", "AF")
_MEASURED_S, _AT_A_PEAK = 60.0, 0.99  # blinks are near their peak for about 2% of the time
_STIRRING = 0.15  # of a blink: this much of the recording stays in the eyes' direction
_FADE_S = 0.3
_TOP_HZ = 40.0
_TOP_SHARE = 0.4  # of the rate


def placed_channels(channels: tuple[str, ...]) -> tuple[str, ...]:
    """Those with a 10-05 name, at which a blink's size is known. `InputError` if none has one."""
    unknown = unplaced(channels)
    if placed := tuple(name for name in channels if name not in unknown):
        return placed
    raise InputError(
        f"Blinks cannot be added to the channels {', '.join(channels)}: none has a 10-05 name. "
        "Give --layout a file that names them, such as 'channels: [Fz, Cz, Pz]'."
    )


def own_blink_size(source: EegSource) -> float:
    """The volts of a real person's natural blinks, from a source that is yet unread.

    It is 0 with no channel on the forehead, since elsewhere the peaks are not the eyes'.
    """
    rows = [row for row, name in enumerate(source.channels) if name.upper().startswith(_FOREHEAD)]
    if not rows:
        return 0.0
    band = butter(2, (0.5, 10), "bandpass", fs=source.sfreq, output="sos")
    volts = sosfiltfilt(band, source.read(_MEASURED_S)[1][rows])
    return float(np.quantile(np.abs(volts), _AT_A_PEAK, axis=1).max())


class WithBlinks:
    """A source with deliberate blinks added. All else, such as ``flash``, is the source's own.

    Nobody blinks naturally in the midst of a command. So where the forehead shows the recording's
    own blinks, they are cut down for that time. At all other times the recording is untouched.
    """

    def __init__(
        self, source: EegSource, seed: Seed, day: int = 0, least_size: float = 0.0
    ) -> None:
        """``seed`` is the person's, the same in all their sittings; ``day`` tells those apart.

        ``least_size`` is that of their own blinks, from `own_blink_size`.
        """
        self._source, placed = source, placed_channels(source.channels)
        self._device = generic_device(placed, source.sfreq, min(_TOP_HZ, _TOP_SHARE * source.sfreq))
        user = draw_user(seed, EegUserSettings())
        cap = Cap(user, self._device, load_head(self._device), day)
        self._deliberate = DeliberateBlinks(user, cap, seed.child("day", day))
        self._pattern = np.zeros(len(source.channels))
        self._pattern[[source.channels.index(name) for name in placed]] = self._deliberate.pattern
        self._pattern *= max(1.0, least_size / np.abs(self._pattern).max())
        self._sees_eyes = least_size > 0
        self._steady: deque[list[float]] = deque()
        self._waves: deque[tuple[int, Array]] = deque()
        self._next = 0

    @property
    def channels(self) -> tuple[str, ...]:
        return self._source.channels

    @property
    def sfreq(self) -> float:
        return self._source.sfreq

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # as when a copy is still being made
            raise AttributeError(name)
        return getattr(self._source, name)

    def blink(self, onset: float, duration: float, steady: float = 0.0) -> None:
        """As `SimulatedEeg.blink`."""
        blink = self._deliberate.make(onset, duration, steady, self._next / self.sfreq)
        if self._steady and onset - steady <= self._steady[-1][1]:
            self._steady[-1][1] = onset + duration + _FADE_S
        elif self._sees_eyes:
            self._steady.append([onset - steady, onset + duration + _FADE_S])
        self._waves.append((round(onset * self.sfreq), filtered_lid_wave(blink, self._device)))

    def read(self, now: float) -> tuple[Array, Array]:
        times, volts = self._source.read(now)
        if times.size:
            first, volts = round(times[0] * self.sfreq), volts.copy()
            self._hold_back(times, volts)
            for start, wave in self._waves:
                add_wave(volts, start - first, self._pattern, wave)
            self._next = first + times.size
            while self._waves and self._waves[0][0] + len(self._waves[0][1]) <= self._next:
                self._waves.popleft()
        return times, volts

    def skip(self, now: float) -> None:
        self._source.skip(now)

    def _hold_back(self, times: Array, volts: Array) -> None:
        pattern = self._pattern
        for start, end in self._steady:
            held = np.clip(np.minimum(times - start, end - times) / _FADE_S, 0, 1)
            lids = pattern @ volts / (pattern @ pattern)
            volts -= np.outer(pattern, held * (lids - lids.clip(-_STIRRING, _STIRRING)))
        while self._steady and self._steady[0][1] < times[-1]:
            self._steady.popleft()
