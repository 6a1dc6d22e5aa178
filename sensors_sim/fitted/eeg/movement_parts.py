"""The parts of a fitted response to a movement, and their courses in time."""

from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from sensors_sim.settings import Settings

Array = NDArray[np.float64]
Band = Literal["alpha", "beta"]

KNOT_S = 0.1
"""Between two values of a wave's course."""
PERCEIVING_S = 0.1
"""Until then the brain cannot know the cue's side."""
SHORTEST_HOLD_S = 1.0
"""A shorter cue asks for one brief movement."""
BRIEF_WAVE_S = 1.5
"""However soon a cue ends, the waves that it began run for this long."""

_BRIEFEST_S = 0.3
_FALL_S = (0.25, 0.15)  # the rhythms fall from so long before the movement to so long after
_FADING_S = 1.5
_RECOVERY_S = 0.9
_REBOUND_S = (0.9, 1.9)  # its rise and its fall
_TAPER_S = 0.3

_Weight = Annotated[float, Field(ge=-1e4, le=1e4)]
_Decibels = Annotated[float, Field(ge=-30, le=30)]


def _step(times: Array, start: float, seconds: float) -> Array:
    """Exactly 0 until ``start``, then rising smoothly to 1."""
    return np.asarray(np.sin(np.pi / 2 * np.clip((times - start) / seconds, 0, 1)) ** 2)


def lasts(duration: float) -> bool:
    """Files round durations, so that one second may arrive as 0.998."""
    return round(duration, 1) >= SHORTEST_HOLD_S


class Wave(Settings):
    """A slow potential: one pattern times one course."""

    kind: Literal["common", "lateral", "gaze"]
    """The last two are added for the right hand, and subtracted for the left."""
    follows: Literal["cue", "release"]
    """The release is the end of a cue that lasts."""
    start_s: float = Field(ge=-5, le=5)
    course_uv: tuple[_Weight, ...] = Field(min_length=1, max_length=200)
    """A value every 0.1 s. It is 0 at ``start_s``, and again after its last value."""
    pattern: tuple[_Weight, ...]
    """One factor a channel."""
    spread: float = Field(ge=0, le=2)
    """Standard deviation of its size from trial to trial, as a share of the mean."""

    @property
    def end_s(self) -> float:
        return self.start_s + KNOT_S * (len(self.course_uv) + 1)

    def volts(self, times: Array, duration: float) -> Array:
        """Its course at these seconds from a cue of this duration."""
        lags = times - self.start_s - (duration if self.follows == "release" else 0.0)
        course = np.interp(lags, *_smoothed(self.course_uv), left=0, right=0)
        return np.asarray(course * played(self.follows, times, duration))


@lru_cache(maxsize=64)
def _smoothed(course_uv: tuple[float, ...]) -> tuple[Array, Array]:
    """The seconds and volts of a cubic spline, close enough for straight lines between them."""
    from scipy.interpolate import CubicSpline

    knots = KNOT_S * np.arange(len(course_uv) + 2)
    seconds = np.linspace(0, knots[-1], 20 * len(knots))
    return seconds, CubicSpline(knots, 1e-6 * np.r_[0, course_uv, 0])(seconds)


def played(follows: str, times: Array, duration: float) -> Array:
    """The share of a wave that a cue of this duration shows, at these seconds from the cue."""
    if follows == "release":
        return np.full(times.shape, float(lasts(duration)))
    return 1 - _step(times, max(duration, BRIEF_WAVE_S), _TAPER_S)


class ByHand(Settings):
    left: _Decibels
    right: _Decibels


class Rhythm(Settings):
    """One spatial component of a band of the background, whose power a movement changes."""

    band: Band
    filter: tuple[_Weight, ...]
    """From the channels to the component."""
    pattern: tuple[_Weight, ...]
    """And back."""
    moving_db: ByHand
    rebound_db: ByHand


class Timing(Settings):
    """When the rhythms change."""

    reaction_s: float = Field(ge=0.15, le=2)
    sustained: float = Field(ge=0, le=1)
    """The share of their first drop that lasts through a long hold."""
    rebound_s: float = Field(ge=0.9, le=3)
    """From the movement's end to the rebound's peak."""

    def courses(self, times: Array, duration: float) -> Array:
        """Of the drop and of the rebound, from 0 to 1, at these seconds from the cue."""
        falls = max(self.reaction_s - _FALL_S[0], PERCEIVING_S)
        lowest, ends = self.reaction_s + _FALL_S[1], self._ends(duration)
        fresh = np.exp(-np.maximum(times - lowest, 0) / _FADING_S)
        moving = _step(times, falls, lowest - falls) * (1 - _step(times, ends, _RECOVERY_S))
        moving *= self.sustained + (1 - self.sustained) * fresh
        (rise, fall), peak = _REBOUND_S, ends + self.rebound_s
        return np.array([moving, _step(times, peak - rise, rise) * (1 - _step(times, peak, fall))])

    def over(self, duration: float) -> float:
        """Seconds from the cue until the rhythms are at rest again."""
        return self._ends(duration) + self.rebound_s + _REBOUND_S[1]

    def _ends(self, duration: float) -> float:
        return max(duration, _BRIEFEST_S) + self.reaction_s
