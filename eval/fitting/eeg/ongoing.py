"""Fitting what goes on regardless of the task."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eval.fitting.eeg.blinks import fit_blinks, frontal_rows
from eval.fitting.eeg.hum import fit_hum
from eval.fitting.eeg.levels import fit_wander
from eval.fitting.eeg.signal import SHORTEST_S
from eval.fitting.eeg.spectra import (
    Windows,
    coherences,
    densities,
    separate,
    spectrum_knots,
    windows_of,
)
from eval.fitting.estimates import estimate, from_resamples
from sensors_sim.eeg.population import MICRO
from sensors_sim.fitted.eeg.ongoing import Array, Ongoing, Source
from sensors_sim.fitted.user import Estimate
from sensors_sim.seeds import Seed

_BACKGROUND_HZ = (0.5, 35.0)
_SLOPE_HZ = ((1.5, 4.5), (14.0, 25.0))  # clear of theta, alpha and most amplifiers' edges
_ALPHA_HZ = (7.0, 13.0)
_LOUDEST = 2.0
_RESAMPLES = 200
_BLOCK_WINDOWS = 16


def fit_ongoing(
    arrays: Sequence[Array], sfreq: float, channels: tuple[str, ...]
) -> tuple[Ongoing, dict[str, Estimate]]:
    """From unbroken volts, each shaped (channels, samples), and the traits that sum them up.

    Arrays under `SHORTEST_S` are passed over.
    """
    arrays = [array for array in arrays if array.shape[1] >= int(SHORTEST_S * sfreq)]
    hum, quiet = fit_hum(arrays, sfreq)
    blinks, blink_count, calm = fit_blinks(quiet, sfreq, channels)
    calm = [array / MICRO for array in calm]
    at_channels = windows_of(calm, sfreq)
    patterns, filters = separate(at_channels)
    windows, knots = at_channels.through(filters).calmed(), spectrum_knots(sfreq / 2)
    density = densities(windows, knots)
    wander = fit_wander([filters @ array for array in calm], sfreq, knots, density)
    sources = [
        Source(
            pattern=(patterns[:, k] + 0.0).tolist(),
            spectrum_db=_to(1, 10 * np.log10(density[k])),
            levels_db=_to(1, wander.levels_db[k]),
            slow_shares=_to(1, wander.slow_shares[k]),
            loadings=_to(1, wander.loadings[k]),
        )
        for k in range(len(filters))
    ]
    ongoing = Ongoing(
        channels=channels,
        sfreq=sfreq,
        hertz=knots.tolist(),
        sources=tuple(sources),
        coherence=tuple(coherences(windows)),
        blinks=blinks,
        hum=hum,
    )
    minutes = sum(array.shape[1] for array in arrays) / sfreq / 60
    traits = _spectral_traits(at_channels, channels)
    if frontal_rows(channels):
        traits["blinks_per_minute"] = _rate(blink_count, minutes)
    traits["other_artifacts_per_minute"] = _rate(wander.artifacts, minutes)
    return ongoing, traits


def nearest_row(channels: Sequence[str], strengths: Array, *wanted: str) -> int:
    """The first of the wanted channels that is worn and not flat, or else the strongest."""
    rows = {name.lower(): row for row, name in enumerate(channels) if strengths[row]}
    return next((rows[n.lower()] for n in wanted if n.lower() in rows), int(strengths.argmax()))


def _spectral_traits(windows: Windows, channels: Sequence[str]) -> dict[str, Estimate]:
    hertz, power = windows.hertz, np.abs(windows.values) ** 2
    step = hertz[1]

    def within(low: float, high: float) -> NDArray[np.bool_]:
        return np.asarray((low <= hertz) & (hertz <= high))

    sloping, alpha = within(*_SLOPE_HZ[0]) | within(*_SLOPE_HZ[1]), within(*_ALPHA_HZ)
    strengths = power[:, :, alpha].mean(axis=(0, 2))
    rows = [nearest_row(channels, strengths, *names) for names in (["Cz"], ["Oz", "O1", "O2"])]

    # Windows with an artifact are turned down to the level of the louder ordinary ones.
    loudness = power[:, rows][:, :, within(*_BACKGROUND_HZ)].sum(axis=2, keepdims=True)
    ceiling = _LOUDEST * np.median(loudness, axis=0)
    calm = power[:, rows] * np.minimum(ceiling / np.maximum(loudness, 1e-30), 1) + 1e-30

    def line(density: Array) -> tuple[float, Array]:
        weights = hertz[sloping] ** -0.5  # so that each octave counts alike
        slope, level = np.polyfit(np.log(hertz[sloping]), np.log(density[sloping]), 1, w=weights)
        return -slope, np.exp(level) * np.maximum(hertz, step) ** slope

    def figures(chosen: NDArray[np.integer]) -> list[float]:
        central, posterior = calm[chosen].mean(axis=0)
        exponent, smooth = line(central)
        excess = (posterior - line(posterior)[1])[alpha]
        peak = np.convolve(excess, np.hanning(9), "same").argmax()
        background = np.minimum(central, smooth)
        return [
            np.sqrt(background[within(*_BACKGROUND_HZ)].sum() * step),
            exponent,
            np.sqrt(max(excess.sum(), 0) * step),
            hertz[alpha][peak],
        ]

    everyone, rng = np.arange(len(power)), Seed(0).rng("windows")
    starts = rng.integers(len(power), size=(_RESAMPLES, max(len(power) // _BLOCK_WINDOWS, 2), 1))
    draws = (starts + np.arange(_BLOCK_WINDOWS)).reshape(_RESAMPLES, -1) % len(power)
    resampled = np.array([figures(draw) for draw in draws]).T
    names = ("background_uv", "background_exponent", "alpha_uv", "alpha_hz")
    return dict(zip(names, map(from_resamples, figures(everyone), resampled), strict=True))


def _rate(count: int, minutes: float) -> Estimate:
    """With Poisson's exact interval."""
    from scipy.special import gammaincinv

    low, high = gammaincinv(count, 0.025) if count else 0.0, gammaincinv(count + 1, 0.975)
    return estimate(count / minutes, low / minutes, high / minutes)


def _to(places: int, values: Array) -> list[float]:
    return list((values.round(places) + 0.0).tolist())
