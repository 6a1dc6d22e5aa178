"""How the power of each source wanders in each band."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sensors_sim.fitted.eeg.levels import ARTIFACT_DB
from sensors_sim.fitted.eeg.ongoing import SCORES, Array, band_gains
from sensors_sim.seeds import Seed

STEP_S = 0.25
_WINDOW_S = 1.5
_SLOW_LAG_S = 3.0
_LEFT_AT_LAG = 0.83  # of a slow level's correlation, in the generator
_SEEN_OF_FAST = 0.65  # of a fast level's variance, through the window
_TAIL_STRETCHES = np.geomspace(0.3, 2, 15)
_FACTORS = 4
_MEASURED_HZ = (0.2, 45.0)
_STEADY_S = 600.0


@dataclass(frozen=True, eq=False)
class Wander:
    """The arrays are shaped (sources, bands, ...), as in `Source`."""

    levels_db: Array
    slow_shares: Array
    loadings: Array
    artifacts: int
    """How often the power of some source rose far above its median."""


def fit_wander(sources: Sequence[Array], sfreq: float, knots: Array, density: Array) -> Wander:
    """``sources`` are shaped (sources, samples), and ``density`` (sources, knots)."""
    parts = [_band_levels(each, sfreq, knots, density) for each in sources]
    levels = np.concatenate(parts, axis=-1)
    shape = levels.shape[:2]
    # The power of even a steady noise varies over so short a window. That much is taken out.
    white = Seed(0).rng("steady").standard_normal((1, round(_STEADY_S * sfreq)))
    steady = _band_levels(white, sfreq, knots, np.full((1, len(knots)), 2 / sfreq))

    mean = levels.mean(axis=-1, keepdims=True)
    noise = steady.var(axis=-1)
    spread = np.sqrt(np.maximum(levels.var(axis=-1) - noise, 0.1 * noise + 1e-9))
    scaled = [((each - mean) / spread[..., None]).reshape(spread.size, -1) for each in parts]
    lag = round(_SLOW_LAG_S / STEP_S)
    lagged = np.hstack([each[:, lag:] * each[:, :-lag] for each in scaled]).mean(axis=1)
    loadings = _loadings(np.hstack(scaled))

    slow = (lagged / _LEFT_AT_LAG).clip(0, 1).reshape(shape)
    ceiling = np.median(levels, axis=-1, keepdims=True) + ARTIFACT_DB
    disturbed = [(each > ceiling)[:, 1:].any(axis=(0, 1)) for each in parts]
    return Wander(
        levels_db=_distributions(levels, steady, slow),
        slow_shares=slow,
        loadings=loadings.reshape(*shape, -1),
        artifacts=sum(int((np.diff(each.astype(int), prepend=0) > 0).sum()) for each in disturbed),
    )


def _distributions(levels: Array, steady: Array, slow: Array) -> Array:
    """The decibels at `SCORES` that keep both the mean log power and the mean power."""
    from scipy.special import ndtr

    observed, expected = (
        np.moveaxis(np.quantile(each, ndtr(np.array(SCORES)), axis=-1), 0, -1)
        for each in (levels, steady)
    )
    rises = np.sqrt(np.maximum(np.diff(observed) ** 2 - np.diff(expected) ** 2, 0))
    rises /= np.sqrt(slow + _SEEN_OF_FAST * (1 - slow))[..., None]
    # A few artifacts decide the mean power, so the upper tail is stretched until that agrees.
    stretches = np.where(np.array(SCORES[1:]) > 1, _TAIL_STRETCHES[:, None], 1)
    tables = np.insert((rises[:, :, None] * stretches).cumsum(axis=-1), 0, 0, axis=-1)
    scores = np.linspace(-3.5, 3.5, 71)
    chances = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
    spread = np.array([np.interp(scores, SCORES, one) for one in np.eye(len(SCORES))])
    typical = levels.mean(axis=-1) - steady.mean(axis=-1)
    tables += typical[..., None, None] - (tables @ spread @ chances)[..., None]
    power = (10 ** (levels / 10)).mean(axis=-1) / (10 ** (steady / 10)).mean(axis=-1)
    misfit = np.abs(np.log(10 ** (tables @ spread / 10) @ chances / power[..., None]))
    best = (misfit + 0.05 * np.abs(np.log(_TAIL_STRETCHES))).argmin(axis=-1)
    return np.take_along_axis(tables, best[..., None, None], axis=2)[:, :, 0].clip(-100, 100)


def _band_levels(sources: Array, sfreq: float, knots: Array, density: Array) -> Array:
    """Decibels of whitened power, shaped (sources, bands, steps)."""
    from scipy.fft import dct, idct
    from scipy.signal import fftconvolve

    count = sources.shape[1]
    hertz = np.arange(count) * sfreq / (2 * count)
    sizes = np.exp([np.interp(hertz, knots, np.log(row)) / 2 for row in density])
    white = dct(sources) / sizes * ((_MEASURED_HZ[0] < hertz) & (hertz < _MEASURED_HZ[1]))
    window = np.hanning(round(_WINDOW_S * sfreq))[None]
    steps = np.arange(0, count - 1, STEP_S * sfreq).astype(int)
    covered = fftconvolve(np.ones((1, count)), window, "same")[:, steps]
    power = np.stack(
        [
            fftconvolve(idct(white * gains) ** 2, window, "same", axes=1)[:, steps] / covered
            for gains in band_gains(hertz)
        ],
        axis=1,
    )
    return np.asarray(10 * np.log10(np.maximum(power, 1e-6 * power.mean())))


def _loadings(scaled: Array) -> Array:
    """Principal factors of the rows' correlations, shaped (rows, factors)."""
    correlations = (scaled @ scaled.T / scaled.shape[1]).clip(-1, 1)
    shared = np.full(len(scaled), 0.5)
    for _ in range(10):
        np.fill_diagonal(correlations, shared)
        powers, axes = np.linalg.eigh(correlations)
        loadings = axes[:, ::-1][:, :_FACTORS] * np.sqrt(np.maximum(powers[::-1][:_FACTORS], 0))
        shared = np.minimum((loadings**2).sum(axis=1), 1)
    loadings *= np.where(loadings.sum(axis=0) < 0, -1, 1)
    return np.asarray(loadings.clip(-1, 1))
