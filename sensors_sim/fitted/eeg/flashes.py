"""A twin's responses to flashes. docs/fitted-eeg.md describes the model."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from sensors_sim.eeg.frames import Waves
from sensors_sim.eeg.population import MICRO
from sensors_sim.eeg.sitting import Sitting
from sensors_sim.eeg.state import State
from sensors_sim.fitted.eeg.ongoing import Array, Microvolts, Ongoing, check_shape
from sensors_sim.settings import Settings

RECOVERY_S = 0.7
_SIZE_DRIFT = 0.15
_LATENCY_DRIFT = 0.03
_FURTHEST_JITTER = 2.5  # standard deviations
_PADDING = 4  # weights of 0 at either end, over which a wave dies away


class Peak(Settings):
    """The P300 within the mean response: a Gaussian, whose time varies from flash to flash."""

    pattern_uv: tuple[Microvolts, ...]
    latency_s: float = Field(ge=0.1, le=1)
    width_s: float = Field(ge=0.01, le=0.3)
    """The standard deviation of a single flash's wave."""
    jitter_s: float = Field(ge=0, le=0.2)

    def departure(self, times: Array, delay: ArrayLike) -> Array:
        """One flash's wave less the mean of all, whose peak is 1."""
        blurred = math.hypot(self.width_s, self.jitter_s)
        since = times - self.latency_s
        single = np.exp(-0.5 * ((since - delay) / self.width_s) ** 2) * blurred / self.width_s
        return np.asarray(single - np.exp(-0.5 * (since / blurred) ** 2))


class FlashModel(Settings):
    step_s: float = Field(ge=0.002, le=0.1)
    """Responses are sums of cubic B-splines this far apart. The first stands at the flash."""
    any_flash_uv: tuple[tuple[Microvolts, ...], ...]
    """The splines' weights, shaped (channels, splines)."""
    attended_uv: tuple[tuple[Microvolts, ...], ...]
    """What an attended flash adds on average, at the recorded pace."""
    p300: Peak
    size_spread: float = Field(ge=0, le=1)
    """The standard deviation of the log of its size."""
    lapse_share: float = Field(ge=0, le=0.9)
    depletion: float = Field(ge=0, le=1)
    """The share of it that is lost straight after a target. It returns over `RECOVERY_S`."""
    usual_recovery: float = Field(gt=0, le=1)
    """The mean share that was left in the recording."""
    ongoing: Ongoing

    @model_validator(mode="after")
    def _shapes_agree(self) -> Self:
        channels = len(self.ongoing.channels)
        check_shape("any_flash_uv", self.any_flash_uv, channels, None)
        check_shape("attended_uv", self.attended_uv, channels, len(self.any_flash_uv[0]))
        check_shape("p300.pattern_uv", self.p300.pattern_uv, channels)
        return self


def splines(times: Array, step: float, count: int) -> Array:
    """Cubic B-splines, shaped (count, times). They rise from 0 after time 0, as it is causal."""
    distance = np.abs(times / step - np.arange(count)[:, None])
    waves = (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
    return np.asarray(waves * np.sin(np.pi / 2 * np.clip(times / (2 * step), 0, 1)) ** 2)


def recovered(since_target: ArrayLike, depletion: float) -> Array:
    return np.asarray(1 - depletion * np.exp(-np.asarray(since_target) / RECOVERY_S))


class FittedFlashes:
    """Answers flashes as `FlashResponses` does."""

    def __init__(self, model: FlashModel, sitting: Sitting) -> None:
        user, self._sfreq = sitting.user, sitting.frames.sfreq
        self._model, self._state, self._rng = model, sitting.state, sitting.seed.rng("flashes")
        # The fitted background already holds whatever a lapse did to it.
        lapsing = replace(user, lapse_share=model.lapse_share)
        self._lapses = State(lapsing, sitting.frames, sitting.seed.child("attention"), day=0)
        self._last_target, self._lately = -math.inf, model.usual_recovery

        count = len(model.attended_uv[0])
        self.length = round((count + _PADDING) * model.step_s * self._sfreq)
        times = np.arange(self.length) / self._sfreq
        self._today = times / sitting.state.level("latency", _LATENCY_DRIFT)
        scale = MICRO * user.response_gain
        self._any = scale * np.array(model.any_flash_uv) @ splines(times, model.step_s, count)
        scale *= sitting.state.level("p300", _SIZE_DRIFT) / (1 - model.lapse_share)
        self._mean = scale * np.array(model.attended_uv) @ splines(self._today, model.step_s, count)
        self._peak = scale * np.array(model.p300.pattern_uv)

    def response(self, onset: float, *, attended: bool) -> tuple[int, int, Callable[[], Waves]]:
        """The first sample, the one after the last, and what makes the volts between them."""
        model = self._model
        score, late = self._rng.standard_normal(2).tolist()
        awake, size = not self._state.lapses_at(onset), 0.0
        if attended:
            recovery = float(recovered(onset - self._last_target, model.depletion))
            self._last_target = onset
            self._lately += 0.2 * (recovery - self._lately)
            if awake and not self._lapses.lapses_at(onset):
                # A faster pace shrinks the response. That a slower one helps is not in the data.
                size = recovery / max(model.usual_recovery, self._lately)
                size *= math.exp(model.size_spread * score - model.size_spread**2 / 2)
                size *= 1 - 0.5 * self._state.drowsiness(onset)
        delay = min(max(late, -_FURTHEST_JITTER), _FURTHEST_JITTER) * model.p300.jitter_s
        start = round(onset * self._sfreq)
        return start, start + self.length, partial(self._render, awake, size, delay)

    def _render(self, awake: bool, size: float, delay: float) -> Waves:
        volts = awake * self._any
        if size:
            departure = np.outer(self._peak, self._model.p300.departure(self._today, delay))
            volts += size * (self._mean + departure)
        return volts.astype(np.float32)
