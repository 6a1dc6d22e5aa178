"""A fitted forearm, as its file holds it. Levels are in dB of one microvolt, or one device unit."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sensors_sim.emg.grids import MOST_CHANNELS
from sensors_sim.fitted.emg.bands import BANDS, COURSE_S
from sensors_sim.fitted.shapes import check_shape
from sensors_sim.settings import Settings

SLOWEST_HZ, FASTEST_HZ = 150.0, 50_000.0
MOST_BURSTS = 5.0
MOST_SPREAD_DB = 20.0

_Decibels = tuple[Annotated[float, Field(ge=-300, le=300)], ...]
_Weights = tuple[Annotated[float, Field(ge=-1, le=1)], ...]
_Factors = tuple[Annotated[float, Field(ge=0, le=10)], ...]
_Spread = Annotated[float, Field(ge=0, le=MOST_SPREAD_DB)]
_Size = Annotated[float, Field(ge=-1e15, le=1e15)]


class Spread(Settings):
    """A normal variation in dB, of all channels' level, then their tilt, then their bend."""

    shared: tuple[tuple[Annotated[float, Field(ge=-MOST_SPREAD_DB, le=MOST_SPREAD_DB)], ...], ...]
    """Shaped (factors, 3 x channels): what one standard deviation of each factor adds."""
    own: tuple[_Spread, ...]
    """Shaped (3 x channels,): the standard deviation that is left."""


class Pattern(Settings):
    """One gesture, or rest."""

    levels_db: _Decibels
    """Shaped (channels,): the RMS within the three bands."""
    spectra: tuple[_Decibels, ...]
    """Shaped (shapes, channels): the weights of the model's `shapes`."""
    correlations: tuple[_Weights, ...] = ()
    """An armband's, shaped (the sway and 3 bands, pairs): channel 1 with 2, 1 with 3, and so on."""
    loadings: tuple[_Weights, ...] = ()
    """A grid's, shaped (factors, channels). Two channels' products sum to their correlation."""
    bursts: tuple[Annotated[float, Field(ge=0, le=MOST_BURSTS)], ...]
    """Shaped (channels,): the relative variance of the drive's power over 10 ms. It makes tails."""
    spread: _Factors
    """Shaped (channels,): scales every variation of the channel."""
    course_db: _Decibels
    """What all channels gain at 0.1, 0.3, 0.5, 0.9, 1.5, 2.5 and from 4.5 s after the onset."""


class Variation(Settings):
    repetition: Spread
    """Drawn once for each contraction."""
    wander: Spread
    """Within it, over about 1.5 s."""
    flutter: Spread
    """Drawn every 200 ms."""
    sway_db: tuple[_Spread, _Spread]
    """Of what lies below the bands, between contractions: in all channels alike, and in each."""
    settling: _Factors
    """Scales wander and flutter, at the times of a course."""
    restlessness: float = Field(ge=0, le=1.5)
    """The log spread of their size between contractions."""
    coupling_course: _Factors
    """The power to which a gesture's correlation matrix is raised, at the times of a course."""
    coupling_repetition: float = Field(ge=0, le=1)
    """The spread of the correlation of two whitened channels, between contractions."""
    coupling_flutter: float = Field(ge=0, le=1)
    """And within them."""
    day_shared: float = Field(ge=0, le=20)
    """What another day adds to all gestures alike, as a multiple of `repetition`."""
    day_own: float = Field(ge=0, le=20)
    """And to each by itself."""


class Hum(Settings):
    hertz: Literal[50, 60]
    rms: tuple[tuple[Annotated[float, Field(ge=0, le=1e15)], ...], ...] = Field(max_length=20)
    """Shaped (harmonics, channels)."""
    phases: tuple[tuple[_Size, ...], ...]
    """Likewise, in radians from the loudest channel's."""
    spread_db: _Spread
    """Over seconds."""


class Marking(Settings):
    """How the recording's holds were marked."""

    hold_s: float = Field(ge=0.2, le=3600)
    lateness_s: tuple[Annotated[float, Field(ge=-1, le=10)], ...] = Field(min_length=1)
    """Evenly spaced quantiles of the time from a mark's start until the contraction."""


class GestureModel(Settings):
    channels: tuple[str, ...] = Field(min_length=1, max_length=MOST_CHANNELS)
    sfreq: float = Field(ge=SLOWEST_HZ, le=FASTEST_HZ)
    unit: Literal["uV", ""]
    """Empty for the device's own."""
    step: float = Field(ge=0, le=1e15)
    """Between the converter's values, or 0 for none."""
    rails: tuple[_Size, _Size] | None
    """Where the signal clips."""
    offsets: tuple[_Size, ...]
    hum: Hum | None
    marking: Marking
    rest: str
    """The key of `patterns` that is rest."""
    rest_recorded: bool
    """If not, it is a guess from each channel's weakest gesture."""
    hertz: tuple[float, ...] = Field(min_length=2)
    spectrum_db: _Decibels
    """The mean spectrum, at `hertz`."""
    shapes: tuple[_Weights, ...]
    """Shaped (shapes, frequencies): the ways in which spectra differ from it."""
    quietest_db: _Decibels
    loudest_db: _Decibels
    """Both shaped (channels,). Variation takes no level beyond them."""
    variation: Variation
    patterns: dict[str, Pattern] = Field(min_length=2)

    @property
    def gestures(self) -> tuple[str, ...]:
        return tuple(label for label in self.patterns if label != self.rest)

    @property
    def stream_unit(self) -> str:
        return "V" if self.unit else ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        count, knots, varying = len(self.channels), len(self.hertz), self.variation
        if len(set(self.channels)) < count:
            raise ValueError("two channels have one name")
        if self.rest not in self.patterns:
            raise ValueError(f"rest must be one of the patterns: {', '.join(self.patterns)}")
        if np.any(np.diff(self.hertz) <= 0):
            raise ValueError("hertz must rise")
        if self.rails and self.rails[0] >= self.rails[1]:
            raise ValueError("rails must be the lowest value, and then the highest")
        for name in ("offsets", "quietest_db", "loudest_db"):
            check_shape(name, getattr(self, name), count)
        check_shape("spectrum_db", self.spectrum_db, knots)
        check_shape("shapes", self.shapes, None, knots)
        check_shape("variation.settling", varying.settling, len(COURSE_S))
        check_shape("variation.coupling_course", varying.coupling_course, len(COURSE_S))
        if self.hum:
            check_shape("hum.rms", self.hum.rms, None, count)
            check_shape("hum.phases", self.hum.phases, len(self.hum.rms), count)
        for name in ("repetition", "wander", "flutter"):
            check_shape(
                f"variation.{name}.shared", getattr(varying, name).shared, None, BANDS * count
            )
            check_shape(f"variation.{name}.own", getattr(varying, name).own, BANDS * count)
        for label, pattern in self.patterns.items():
            for name in ("levels_db", "bursts", "spread"):
                check_shape(f"patterns.{label}.{name}", getattr(pattern, name), count)
            check_shape(f"patterns.{label}.spectra", pattern.spectra, len(self.shapes), count)
            check_shape(f"patterns.{label}.course_db", pattern.course_db, len(COURSE_S))
            if pattern.loadings:
                check_shape(f"patterns.{label}.loadings", pattern.loadings, None, count)
            else:
                pairs = count * (count - 1) // 2
                check_shape(
                    f"patterns.{label}.correlations", pattern.correlations, 1 + BANDS, pairs
                )
        return self
