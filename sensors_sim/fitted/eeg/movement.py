"""What a cued movement of one hand changes in a fitted user's EEG."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sensors_sim.eeg.frames import Waves
from sensors_sim.eeg.sitting import Sitting
from sensors_sim.fitted.eeg.background import FittedBackground
from sensors_sim.fitted.eeg.movement_parts import PERCEIVING_S, Array, Rhythm, Timing, Wave
from sensors_sim.fitted.eeg.ongoing import Ongoing
from sensors_sim.settings import Settings

_DAY_SPREAD = 0.15  # of the logarithm of each response's size, as in the population
_LARGEST_DB = 30.0
_EXPECTING_S = 0.2  # a wave that is cut off by a short anticipation fades in over this time


class MovementModel(Settings):
    ongoing: Ongoing
    waves: tuple[Wave, ...] = Field(max_length=50)
    rhythms: tuple[Rhythm, ...] = Field(max_length=50)
    timing: Timing

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        count = len(self.ongoing.channels)
        for number, wave in enumerate(self.waves):
            if len(wave.pattern) != count:
                raise ValueError(f"waves.{number}.pattern needs {count} values, one a channel")
            earliest = PERCEIVING_S if wave.follows == "cue" else 0.0
            if wave.kind != "common" and wave.start_s < earliest:
                raise ValueError(
                    f"waves.{number} would show the side before the cue does. "
                    f"Make its start_s {earliest:g} or more"
                )
        for number, rhythm in enumerate(self.rhythms):
            if not len(rhythm.filter) == len(rhythm.pattern) == count:
                raise ValueError(
                    f"rhythms.{number} needs {count} values, one a channel, in filter and pattern"
                )
            if not math.isclose(np.dot(rhythm.filter, rhythm.pattern), 1, abs_tol=0.1):
                raise ValueError(
                    f"rhythms.{number}: the product of filter and pattern must be 1. Fit again"
                )
        return self


@dataclass(frozen=True)
class _Movement:
    """Times are in seconds of the sitting."""

    expected: float
    noticed: float
    duration: float
    over: float
    sizes: Array
    """Of each wave, with the side's sign."""
    decibels: Array
    """Shaped (rhythms, 2): at the height of the drop, and of the rebound."""


class FittedMovements:
    """Slow waves, and the change that a movement makes to the background's mu and beta."""

    def __init__(
        self, model: MovementModel, sitting: Sitting, background: FittedBackground
    ) -> None:
        self._model, self._sitting, self._background = model, sitting, background
        self._rng = sitting.seed.rng("movements")
        self._recent: list[_Movement] = []
        level, glances = sitting.state.level, sitting.user.artifacts.gaze
        today = {
            "common": level("readiness", _DAY_SPREAD),
            "lateral": level("readiness", _DAY_SPREAD),
            "gaze": level("glance", _DAY_SPREAD) * glances,
        }
        self._wave_levels = np.array([today[wave.kind] for wave in model.waves])
        self._rhythm_level = level("rhythm drop", _DAY_SPREAD)
        patterns = [each.pattern for each in model.waves] + [each.pattern for each in model.rhythms]
        self._patterns = np.reshape(patterns, (-1, len(model.ongoing.channels))).T
        bands = np.array([each.band for each in model.rhythms])
        filters = np.array([each.filter for each in model.rhythms], np.float32)
        self._bands = {name: (bands == name, filters[bands == name]) for name in bands.tolist()}

    def answer(
        self, cue: float, side: str, duration: float, anticipation: float
    ) -> tuple[int, int, Callable[[], Waves]]:
        """The response's first sample, the one after its last, and what makes its volts."""
        movement = self._draw(cue, side, duration, anticipation)
        earlier = [each for each in self._recent if each.over > cue]
        self._recent = [*earlier, movement]
        sfreq = self._sitting.frames.sfreq
        start, stop = round(movement.expected * sfreq), round(movement.over * sfreq)
        return start, stop, partial(self._render, movement, earlier, start, stop)

    def _draw(self, cue: float, side: str, duration: float, anticipation: float) -> _Movement:
        """Every cue takes the same random numbers, whichever its side."""
        waves, rhythms = self._model.waves, self._model.rhythms
        scores = self._rng.standard_normal(len(waves)).clip(-2.5, 2.5)
        gain = self._sitting.user.response_gain
        # A cue that falls in a lapse is noticed at the lapse's end, if it still stands.
        noticed = max((lapse.end for lapse in self._sitting.state.lapses_at(cue)), default=cue)
        if noticed > cue + duration:
            gain, noticed = 0.0, cue
        duration -= noticed - cue
        signs = [-1 if wave.kind != "common" and side == "left" else 1 for wave in waves]
        sizes = (1 + scores * [wave.spread for wave in waves]) * signs * self._wave_levels
        decibels = self._rhythm_level * np.reshape(
            [(getattr(each.moving_db, side), getattr(each.rebound_db, side)) for each in rhythms],
            (-1, 2),
        )
        ends = [wave.end_s + duration * (wave.follows == "release") for wave in waves]
        return _Movement(
            expected=noticed if noticed > cue else cue - anticipation,
            noticed=noticed,
            duration=duration,
            over=noticed + max([self._model.timing.over(duration), *ends]),
            sizes=gain * sizes,
            decibels=gain * decibels,
        )

    def _gains(self, movement: _Movement, times: Array) -> Array:
        """Factors on the rhythms' amplitudes, shaped (rhythms, samples)."""
        courses = self._model.timing.courses(times - movement.noticed, movement.duration)
        return np.exp(np.minimum(movement.decibels @ courses, _LARGEST_DB) * math.log(10) / 20)

    def _render(
        self, movement: _Movement, earlier: list[_Movement], start: int, stop: int
    ) -> Waves:
        model = self._model
        times = np.arange(start, stop) / self._sitting.frames.sfreq
        courses = []
        for wave, size in zip(model.waves, movement.sizes, strict=True):
            courses.append(size * wave.volts(times - movement.noticed, movement.duration))
            if movement.noticed + wave.start_s < movement.expected:
                courses[-1] *= np.clip((times - movement.expected) / _EXPECTING_S, 0, 1)
        changes = self._gains(movement, times) - 1
        # A movement acts on what those before it have left, so overlapping gains multiply.
        for each in earlier:
            changes *= self._gains(each, times)
        for band, (rows, filters) in self._bands.items():
            changes[rows] *= filters @ self._background.band(band, start, stop)
        return np.asarray(self._patterns @ np.vstack([*courses, changes]), np.float32)
