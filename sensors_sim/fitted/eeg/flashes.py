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
from sensors_sim.fitted.eeg.ongoing import Array, Microvolts, Ongoing
from sensors_sim.fitted.shapes import check_shape
from sensors_sim.settings import Settings

RECOVERY_S = 0.5
_SIZE_DRIFT = 0.15
_LATENCY_DRIFT = 0.03
_BLURRED_RADIANS = 2.0
_LATE_S = (0.06, 0.03)  # how long before the P300 jitter sets in, and how gradually
_FURTHEST_JITTER = 2.5  # standard deviations
_BUMP_WIDTH = 0.65  # steps
_PADDING = 3  # steps before the first bump and after the last


class FlashModel(Settings):
    step_s: float = Field(ge=0.002, le=0.1)
    """Responses are smooth curves through values this far apart, from three steps on."""
    any_flash_uv: tuple[tuple[Microvolts, ...], ...]
    """Shaped (channels, steps)."""
    attended_uv: tuple[tuple[Microvolts, ...], ...]
    """What an attended flash adds on average, at the recorded pace."""
    latency_s: float = Field(ge=0.1, le=1)
    """Of its P300. The jitter sets in shortly before; changing this moves no wave."""
    jitter_s: float = Field(ge=0, le=0.15)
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
        return self


def bumps(times: Array, step: float, count: int) -> Array:
    """Gaussians, shaped (count, times). Unlike splines, they put nothing into the stop band."""
    distance = (times / step - _PADDING - np.arange(count)[:, None]) / _BUMP_WIDTH
    return np.asarray(np.exp(-0.5 * distance**2) / (_BUMP_WIDTH * math.sqrt(2 * math.pi)))


def response_s(step: float, count: int) -> float:
    """How long a sum of `bumps` lasts."""
    return (count - 1 + 2 * _PADDING) * step


def jitter_terms(mean: Array, times: Array, latency: float, jitter: float) -> Array:
    """The late part of a mean response, differentiated once and twice: (2, *mean.shape).

    Detail that this much jitter would have blurred away cannot be the P300's, and is left out.
    """
    from scipy.fft import dct, idct
    from scipy.special import ndtr

    radians = np.pi * np.arange(len(times)) / (times[-1] - times[0]) * jitter
    smooth = idct(dct(mean) * np.exp(-((radians / _BLURRED_RADIANS) ** 4)))
    slope = np.gradient(smooth, times, axis=-1)
    late = ndtr((times - latency + _LATE_S[0]) / _LATE_S[1]) * ndtr((times[-1] - times) / 0.03 - 4)
    return np.asarray(late * np.array([slope, np.gradient(slope, times, axis=-1)]))


def jitter_weights(score: ArrayLike, jitter: float) -> Array:
    """Of `jitter_terms` in a flash that is ``score`` standard deviations late: (..., 2).

    They begin the Hermite series of a shifted wave about the mean of all such waves. So they
    need no guess at the shape of a single wave, and leave the mean as it is.
    """
    late = np.asarray(score)
    return np.stack([-jitter * late, jitter**2 * (late**2 - 1) / 2], axis=-1)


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
        self.length = round(response_s(model.step_s, count) * self._sfreq)
        times = np.arange(self.length) / self._sfreq
        today = times / sitting.state.level("latency", _LATENCY_DRIFT)
        scale = MICRO * user.response_gain
        self._any = scale * np.array(model.any_flash_uv) @ bumps(times, model.step_s, count)
        scale *= sitting.state.level("p300", _SIZE_DRIFT) / (1 - model.lapse_share)
        self._mean = scale * np.array(model.attended_uv) @ bumps(today, model.step_s, count)
        self._terms = jitter_terms(self._mean, today, model.latency_s, model.jitter_s)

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
        late = min(max(late, -_FURTHEST_JITTER), _FURTHEST_JITTER)
        start = round(onset * self._sfreq)
        return start, start + self.length, partial(self._render, awake, size, late)

    def _render(self, awake: bool, size: float, late: float) -> Waves:
        volts = awake * self._any
        if size:
            weights = jitter_weights(late, self._model.jitter_s)
            volts += size * (self._mean + np.tensordot(weights, self._terms, 1))
        return np.asarray(volts, np.float32)
