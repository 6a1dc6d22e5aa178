"""A simulated person's EEG as a stream."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from sensors_sim.devices import EegDevice
from sensors_sim.eeg.artifacts import artifact_sources
from sensors_sim.eeg.blinks import (
    REFRESHED_S,
    Blink,
    DeliberateBlinks,
    NaturalBlinks,
    filtered_lid_wave,
    ringing_samples,
)
from sensors_sim.eeg.cap import Cap
from sensors_sim.eeg.frame_filter import FrameFilter
from sensors_sim.eeg.frames import Frames, Neighbours, Source, Waves
from sensors_sim.eeg.head import check_forward, load_head
from sensors_sim.eeg.movement import ANTICIPATION_S, SIDES, MovementResponses
from sensors_sim.eeg.ongoing import Background, Rhythms, SensorNoise
from sensors_sim.eeg.population import EegUser
from sensors_sim.eeg.responses import FlashResponses
from sensors_sim.eeg.sitting import Sitting
from sensors_sim.eeg.sleep import sleep_sources
from sensors_sim.eeg.state import State
from sensors_sim.seeds import Seed

__all__ = ["Parts", "SimulatedEeg", "check_forward"]

_STOP_BAND_GAIN = 0.01  # noise is not made where the device would leave less of it than this


class _Waiting(NamedTuple):
    """A response that is not yet made. Its order fixes the rounding of overlapping responses."""

    start: int
    stop: int
    number: int
    render: Callable[[], Waves]


_Answer = Callable[..., tuple[int, int, Callable[[], Waves]]]


def _no_response(*_: object, **__: object) -> NoReturn:
    raise ValueError("This person was fitted for another task, and has no such response.")


@dataclass(kw_only=True)
class Parts:
    """What makes up one sitting's signal."""

    ongoing: list[Source] = field(default_factory=list)
    artifacts: list[Source] = field(default_factory=list)
    recorded: list[Source] = field(default_factory=list)
    """Ongoing sources that join after the device's filter."""
    flash: _Answer = _no_response
    """Like ``movement``, it gives the arguments of `SimulatedEeg.superpose`."""
    movement: _Answer = _no_response
    deliberate: DeliberateBlinks


class SimulatedEeg:
    """An `EegSource`. The user and the day fix the cap and the levels; the seed fixes the rest.

    What goes on regardless is made and filtered a frame at a time. Responses are known only just
    ahead, so they are filtered apart and added, which is the same since the filter is linear.
    """

    def __init__(
        self, user: EegUser, device: EegDevice, seed: Seed, day: int, forward: Path | None = None
    ) -> None:
        frames = Frames(device.sfreq, device.highest_passed(_STOP_BAND_GAIN))
        cap = Cap(user, device, load_head(device, forward), day)
        sitting = Sitting(user, device, cap, State(user, frames, seed, day), frames, seed)
        self._device, self._size, self._sitting = device, frames.size, sitting
        parts = self._parts(sitting)
        self._ongoing, self._recorded = parts.ongoing, parts.recorded
        self._artifacts, self._artifact_gain = parts.artifacts, user.artifact_gain
        self._flash, self._movement = parts.flash, parts.movement
        self._deliberate = parts.deliberate
        self._natural = next((s for s in self._artifacts if isinstance(s, NaturalBlinks)), None)
        self._asleep: list[Source] = []
        self._filter = FrameFilter(device, frames)

        self._next = 0
        self._last_flash = self._last_cue = self._held_until = -math.inf
        self._waiting: list[_Waiting] = []  # a heap
        self._numbers = itertools.count()
        self._from_rest = Neighbours(lambda frame: self._filter.from_rest(self._mix(frame)))
        # Each holds a few frames, by their number.
        self._filtered: dict[int, Waves] = {}
        self._evoked: dict[int, Waves] = {}

    @property
    def channels(self) -> tuple[str, ...]:
        return self._device.channels

    @property
    def sfreq(self) -> float:
        return self._device.sfreq

    @property
    def sitting(self) -> Sitting:
        return self._sitting

    def flash(self, onset: float, *, attended: bool) -> None:
        if onset < self._last_flash or round(onset * self.sfreq) < self._next:
            raise ValueError(f"The flash at {onset} s is out of order, or its time has been read.")
        self._last_flash = onset
        self.superpose(*self._flash(onset, attended=attended))

    def movement(
        self, onset: float, side: str, duration: float = 0.0, anticipation: float = ANTICIPATION_S
    ) -> None:
        """A cue at ``onset`` asks for the ``left`` or ``right`` hand, for ``duration`` seconds.

        The person starts and stops a reaction time late; a duration of 0 asks for one brief
        movement. They expect the cue, but not its side, for ``anticipation`` seconds, which must
        not have been read yet.
        """
        if side not in SIDES:
            raise ValueError(f"A movement's side is left or right, not {side!r}.")
        if not (0 <= duration < math.inf and 0 <= anticipation < math.inf):
            raise ValueError("A movement's duration and anticipation must be 0 s or more.")
        if (
            onset < self._last_cue
            or max(round((onset - anticipation) * self.sfreq), 0) < self._next
        ):
            raise ValueError(
                f"The cue at {onset} s is out of order, or the {anticipation} s before it "
                "have been read."
            )
        self._last_cue = onset
        self.superpose(*self._movement(onset, side, duration, anticipation))

    def blink(self, onset: float, duration: float, steady: float = 0.0) -> None:
        """The person shuts their eyes on purpose; after ``duration`` seconds they are open again.

        No natural blink begins from ``steady`` seconds before, which must not have been read yet,
        until a second after.
        """
        blink = self._deliberate.make(onset, duration, steady, self._next / self.sfreq)
        self._await_blink(blink, self._deliberate.pattern)
        # With no response, not even a missing blink may give the person away.
        if self._natural and self._sitting.user.response_gain:
            start = max(onset - steady, self._held_until)
            self._held_until = onset + duration + REFRESHED_S
            # Natural blinks are made a frame ahead, so those held back are taken out again.
            for held in self.natural_blinks(start, self._held_until):
                self._await_blink(held, -self._artifact_gain * self._natural.pattern)

    def natural_blinks(self, start: float, stop: float) -> list[Blink]:
        """Those that begin in this time, unless a deliberate blink holds them back."""
        return self._natural.between(start, stop) if self._natural else []

    def sleep(self, start: float, end: float) -> None:
        """The person drops off within 8 s of ``start``, and wakes in the 8 s before ``end``."""
        if not self._next / self.sfreq <= start < end:
            raise ValueError(
                f"The sleep from {start} to {end} s is empty, or its start has been read."
            )
        self._sitting.state.sleep(start, end)
        self._asleep = self._asleep or sleep_sources(self._sitting)

    def read(self, now: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        first, end = self._next, max(self._device.delivered(now), self._next)
        volts = np.empty((len(self.channels), end - first))
        while self._next < end:
            frame, offset = divmod(self._next, self._size)
            stop = min(end, (frame + 1) * self._size)
            self._respond_before(stop)
            part = slice(offset, offset + stop - self._next)
            block = self._ongoing_frame(frame)[:, part].astype(np.float64)
            if frame in self._evoked:
                block += self._evoked[frame][:, part]
            self._device.digitise(block)
            volts[:, self._next - first : stop - first] = block
            self._next = stop
        return np.arange(first, end) / self.sfreq, volts

    def skip(self, now: float) -> None:
        self._next = max(self._device.delivered(now), self._next)
        while self._waiting and self._waiting[0].stop <= self._next:
            heapq.heappop(self._waiting)

    def superpose(self, start: int, stop: int, render: Callable[[], Waves]) -> None:
        """Add volts, (channels, stop - start) and already filtered, to samples not yet read."""
        heapq.heappush(self._waiting, _Waiting(start, stop, next(self._numbers), render))

    def _parts(self, sitting: Sitting) -> Parts:
        rhythms, flashes = Rhythms(sitting), FlashResponses(sitting)

        def flash(onset: float, *, attended: bool) -> tuple[int, int, Callable[[], Waves]]:
            answer = flashes.answer(onset, attended=attended)
            return answer.start, answer.start + flashes.length, partial(flashes.render, answer)

        return Parts(
            ongoing=[Background(sitting), rhythms, SensorNoise(sitting)],
            artifacts=artifact_sources(sitting) if sitting.user.artifact_gain else [],
            flash=flash,
            movement=MovementResponses(sitting, rhythms).answer,
            deliberate=DeliberateBlinks(sitting.user, sitting.cap, sitting.seed),
        )

    def _await_blink(self, blink: Blink, pattern: NDArray[np.float64]) -> None:
        def render() -> Waves:
            return np.outer(pattern, filtered_lid_wave(blink, self._device)).astype(np.float32)

        start = round(blink.onset * self.sfreq)
        self.superpose(start, start + ringing_samples(blink, self.sfreq), render)

    def _ongoing_frame(self, frame: int) -> Waves:
        if frame not in self._filtered:
            self._filtered = {frame: self._filter.joined(*self._from_rest(frame))}
            for source in self._recorded:
                source.add(frame, self._filtered[frame])
            self._evoked = {k: volts for k, volts in self._evoked.items() if k >= frame}
        return self._filtered[frame]

    def _mix(self, frame: int) -> Waves:
        volts = np.zeros((len(self.channels), self._size), np.float32)
        for source in self._artifacts:
            source.add(frame, volts)
        volts *= self._artifact_gain
        for source in (*self._ongoing, *self._asleep):
            source.add(frame, volts)
        return volts

    def _evoked_frame(self, frame: int) -> Waves:
        if frame not in self._evoked:
            self._evoked[frame] = np.zeros((len(self.channels), self._size), np.float32)
        return self._evoked[frame]

    def _respond_before(self, stop: int) -> None:
        while self._waiting and (start := self._waiting[0].start) < stop:
            volts = heapq.heappop(self._waiting).render()
            frame, offset = divmod(start, self._size)
            while volts.size:
                head, volts = volts[:, : self._size - offset], volts[:, self._size - offset :]
                self._evoked_frame(frame)[:, offset : offset + head.shape[1]] += head
                frame, offset = frame + 1, 0
