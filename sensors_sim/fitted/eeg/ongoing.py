"""The parameters of a twin's ongoing EEG. docs/fitted-eeg.md describes the model."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from sensors_sim.fitted.shapes import check_shape
from sensors_sim.settings import Settings

Array = NDArray[np.float64]

BANDS = {
    "slow": (0.0, 0.75),
    "delta": (0.75, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, np.inf),
}
"""In hertz. A source's level wanders on its own in each."""
SCORES = (-2.5, -1.0, 0.0, 1.0, 1.5, 2.0, 2.5)
"""The standard normal scores at which the distribution of a level is given."""
_EDGE_OCTAVES = 0.3

Microvolts = Annotated[float, Field(ge=-1e6, le=1e6)]
Decibels = Annotated[float, Field(ge=-300, le=150)]
Share = Annotated[float, Field(ge=0, le=1)]
Signed = Annotated[float, Field(ge=-1, le=1)]


class Source(Settings):
    """A pattern on the scalp with a noise of its own. Its rhythms are its spectrum's peaks."""

    pattern: tuple[Signed, ...]
    """At each channel."""
    spectrum_db: tuple[Decibels, ...]
    """Power in calm moments, at `Ongoing.hertz`, over 1 µV² a hertz."""
    levels_db: tuple[tuple[Decibels, ...], ...]
    """For each of `BANDS`, its power over about a second at `SCORES`, over that spectrum."""
    slow_shares: tuple[Share, ...]
    """For each band, the share of that variation which lasts several seconds."""
    loadings: tuple[tuple[Signed, ...], ...]
    """For each band, its correlation with each of the factors that levels share."""


class Coherence(Settings):
    hertz: float = Field(ge=0)
    percent: tuple[tuple[Annotated[int, Field(ge=-100, le=100)], ...], ...]
    """Between the sources: the real part above the diagonal, and the imaginary part below."""

    def matrix(self) -> NDArray[np.complex128]:
        given = np.array(self.percent) / 100
        upper = np.triu(given, 1) + 1j * np.tril(given, -1).T
        return np.asarray(np.eye(len(given)) + upper + upper.conj().T)


class Blinks(Settings):
    per_minute: float = Field(ge=0, le=120)
    pattern_uv: tuple[Microvolts, ...]
    """Of shut lids, before the high-pass."""
    duration_s: float = Field(ge=0.1, le=1)
    high_pass_hz: float = Field(ge=0.1, le=3)
    """Of the amplifier, as the trough after a blink shows it."""
    high_pass_poles: Literal[1, 2, 4]


class Hum(Settings):
    hertz: float = Field(gt=0)
    cosine_uv: tuple[Microvolts, ...]
    sine_uv: tuple[Microvolts, ...]


class Ongoing(Settings):
    channels: tuple[str, ...] = Field(min_length=1)
    sfreq: float = Field(ge=50, le=20_000)
    hertz: tuple[Annotated[float, Field(ge=0)], ...] = Field(min_length=2)
    sources: tuple[Source, ...] = Field(min_length=1)
    coherence: tuple[Coherence, ...] = Field(min_length=1)
    blinks: Blinks | None = None
    hum: Hum | None = None

    @model_validator(mode="after")
    def _shapes_agree(self) -> Self:
        if len(set(self.channels)) < len(self.channels):
            raise ValueError("a channel is named twice")
        for hertz in (self.hertz, [each.hertz for each in self.coherence]):
            if (np.diff(hertz) <= 0).any():
                raise ValueError("frequencies must rise")
        factors = len(self.sources[0].loadings[0]) if self.sources[0].loadings else 0
        for number, source in enumerate(self.sources):
            name = f"sources.{number}"
            check_shape(f"{name}.pattern", source.pattern, len(self.channels))
            check_shape(f"{name}.spectrum_db", source.spectrum_db, len(self.hertz))
            check_shape(f"{name}.levels_db", source.levels_db, len(BANDS), len(SCORES))
            check_shape(f"{name}.slow_shares", source.slow_shares, len(BANDS))
            check_shape(f"{name}.loadings", source.loadings, len(BANDS), factors)
        for number, each in enumerate(self.coherence):
            check_shape(f"coherence.{number}.percent", each.percent, *[len(self.sources)] * 2)
        if self.blinks:
            check_shape("blinks.pattern_uv", self.blinks.pattern_uv, len(self.channels))
        if self.hum:
            check_shape("hum.cosine_uv", self.hum.cosine_uv, len(self.channels))
            check_shape("hum.sine_uv", self.hum.sine_uv, len(self.channels))
        return self

    def mixing(self, hertz: Array) -> NDArray[np.complex128]:
        """From white noises of unit density to volts, shaped (frequencies, channels, sources)."""
        roots = np.array([_root(each.matrix()) for each in self.coherence])
        knots = [each.hertz for each in self.coherence]
        weights = np.array([np.interp(hertz, knots, one) for one in np.eye(len(knots))])
        blended = np.einsum("kf,kst->fst", weights, roots)
        blended /= np.linalg.norm(blended, axis=2, keepdims=True)
        decibels = [np.interp(hertz, self.hertz, each.spectrum_db) for each in self.sources]
        sizes = 1e-6 * 10 ** (np.array(decibels).T / 20)
        patterns = np.array([each.pattern for each in self.sources]).T
        return np.asarray(patterns @ (sizes[:, :, None] * blended))


def band_gains(hertz: Array) -> Array:
    """Shaped (bands, frequencies). The edges are soft, and the squares sum to 1."""
    edges = np.array([low for low, _ in BANDS.values()][1:])
    octaves = np.log2(np.maximum(hertz, 1e-9) / edges[:, None]) / _EDGE_OCTAVES
    above = (1 + np.sin(np.pi / 2 * octaves.clip(-1, 1))) / 2
    shares = -np.diff(above, axis=0, prepend=1, append=0)
    return np.asarray(np.sqrt(np.maximum(shares, 0)))


def _root(matrix: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Shrinking and rounding may have left it indefinite."""
    powers, axes = np.linalg.eigh(matrix)
    return np.asarray(axes * np.sqrt(np.maximum(powers, 0.01)) @ axes.conj().T)
