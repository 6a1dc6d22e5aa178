"""The responses to flashes, by regression, since they overlap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eval.fitting.eeg.signal import Part, Stretches
from eval.fitting.eeg.spectra import densities, separate, spectrum_knots, windows_of
from sensors_sim.eeg.population import MICRO
from sensors_sim.fitted.eeg.flashes import bumps, response_s
from sensors_sim.fitted.eeg.ongoing import Array

STEP_S = 0.02
BUMPS = 48
RESPONSE_S = response_s(STEP_S, BUMPS)
_WORKING_HZ = 80.0  # at least
_BAND_HZ = (0.3, 30.0)
_LEVEL_S = 1.5
_SMOOTHNESS_S = (0.015, 0.04, 0.1)
_SPANS_S = {"any": [(0.15, 0.12), (0.45, 0.3)], "attended": [(0.33, 0.14), (0.6, 0.25)]}
"""The middle and the reach of each stretch that may have a prior variance of its own."""
_ROUNDS = 25
_MOST_UNSHRINKING = 1.5


@dataclass(frozen=True, eq=False)
class Whitener:
    """Makes the ongoing EEG white and of variance 1, as sources at a lower rate."""

    patterns: Array
    filters: Array
    every: int
    """Samples for each one that is kept."""
    sfreq: float
    knots: Array
    density: Array

    @classmethod
    def of(cls, arrays: Sequence[Array], sfreq: float) -> "Whitener":
        windows, knots = windows_of([a / MICRO for a in arrays], sfreq), spectrum_knots(sfreq / 2)
        patterns, filters = separate(windows)
        every = max(int(sfreq / _WORKING_HZ), 1)
        density = densities(windows.through(filters), knots)
        return cls(patterns, filters, every, sfreq / every, knots, density)

    def white(self, waves: NDArray[np.floating], source: int) -> Array:
        """Along the last axis, which is at this rate and in microvolts."""
        from scipy.fft import dct, idct

        hertz = np.arange(waves.shape[-1]) * self.sfreq / (2 * waves.shape[-1])
        density = np.exp(np.interp(hertz, self.knots, np.log(self.density[source])))
        inside = (_BAND_HZ[0] <= hertz) & (hertz <= _BAND_HZ[1])
        return np.asarray(idct(dct(waves) * inside / np.sqrt(density * self.sfreq / 2)))

    def sources(self, volts: Array) -> tuple[Array, Array]:
        """White sources (sources, samples), and weights that fall where their noise rises."""
        from scipy.ndimage import gaussian_filter1d
        from scipy.signal import resample_poly

        slower = resample_poly(self.filters @ volts / MICRO, 1, self.every, axis=1)
        white = np.array([self.white(wave, source) for source, wave in enumerate(slower)])
        power = gaussian_filter1d(white**2, _LEVEL_S * self.sfreq / 4, axis=1)
        power /= min(_BAND_HZ[1] / (self.sfreq / 2), 1)
        return white, 1 / np.maximum(power, np.median(power, axis=1, keepdims=True) + 1e-6)


@dataclass(frozen=True, eq=False)
class Responses:
    """Weights of `bumps` in microvolts, shaped (channels, bumps)."""

    any_flash: Array
    attended: Array
    whitener: Whitener
    doubt: Array
    """Each source's posterior covariance of ``attended``, shaped (sources, bumps, bumps)."""
    unshrinking: float
    """The factor that gives ``attended`` the whitened energy that the true response should have."""
    own_noise: float
    """How much better a target matches ``attended``, in white noise, for having shaped it."""

    def residue(self, part: Part, sfreq: float) -> Array:
        """The part's volts without the responses."""
        basis = bumps(np.arange(round(RESPONSE_S * sfreq)) / sfreq, STEP_S, BUMPS)
        waves = MICRO * self.any_flash @ basis, MICRO * (self.any_flash + self.attended) @ basis
        volts = part.volts.copy()
        for trial in part.trials:
            piece = volts[:, round(trial.onset * sfreq) :][:, : basis.shape[1]]
            piece -= waves[trial.label == "target"][:, : piece.shape[1]]
        return volts

    def draws(self, rng: np.random.Generator, count: int) -> Array:
        """Of ``attended`` from its posterior, shaped (count, channels, bumps)."""
        errors = [
            rng.multivariate_normal(np.zeros(BUMPS), each, count, "ignore", method="eigh")
            for each in self.doubt
        ]
        return self.attended + self.whitener.patterns @ np.stack(errors, axis=1)


def regress(stretches: Stretches) -> Responses:
    """Weighted least squares in whitened noise, shrunk by priors that the data choose.

    The first pass takes the responses for part of the noise; the second whitens what it left.
    """
    sfreq, parts = stretches.sfreq, stretches.parts
    first = _solve(stretches, Whitener.of([part.volts for part in parts], sfreq))
    return _solve(stretches, Whitener.of([first.residue(part, sfreq) for part in parts], sfreq))


def _solve(stretches: Stretches, whitener: Whitener) -> Responses:
    count = len(whitener.filters)
    grams, moments = np.zeros((count, 2 * BUMPS, 2 * BUMPS)), np.zeros((count, 2 * BUMPS))
    for part in stretches.parts:
        white, weights = whitener.sources(part.volts)
        design = _design(part, stretches.sfreq, whitener.every, white.shape[1])
        for source in range(count):
            rows = whitener.white(design, source)
            weighted = rows * weights[source].astype(np.float32)
            grams[source] += weighted @ rows.T
            moments[source] += weighted @ white[source]
    means, doubts = zip(*map(_posterior, grams, moments), strict=True)
    weights = whitener.patterns @ np.array(means)
    doubt = np.array(doubts)[:, BUMPS:, BUMPS:]
    attended, seen = np.array(means)[:, BUMPS:], grams[:, BUMPS:, BUMPS:]
    energy = max(np.einsum("si,sij,sj->", attended, seen, attended), 1e-9)
    freedom = float((seen * doubt).sum())
    targets = sum(trial.label == "target" for part in stretches.parts for trial in part.trials)
    return Responses(
        any_flash=weights[:, :BUMPS],
        attended=weights[:, BUMPS:],
        whitener=whitener,
        doubt=doubt,
        unshrinking=min((1 + freedom / energy) ** 0.5, _MOST_UNSHRINKING),
        own_noise=freedom / targets,
    )


def _design(part: Part, sfreq: float, every: int, samples: int) -> NDArray[np.float32]:
    """Shaped (2 × bumps, samples): for any flash, then for the attended ones."""
    basis = bumps(np.arange(round(RESPONSE_S * sfreq)) / sfreq, STEP_S, BUMPS)
    design = np.zeros((2, BUMPS, samples), np.float32)
    for trial in part.trials:
        start = round(trial.onset * sfreq)
        first = -(-start // every)
        waves = basis[:, first * every - start :: every][:, : samples - first]
        design[: 1 + (trial.label == "target"), :, first : first + waves.shape[1]] += waves
    return design.reshape(-1, samples)


def _posterior(gram: Array, moments: Array) -> tuple[Array, Array]:
    """The mean and the covariance. The kernels' sizes maximise the evidence (MacKay, 1992)."""
    kernels, sizes = _kernels(), np.full(len(_kernels()), 0.3)
    for _ in range(_ROUNDS):
        prior = np.tensordot(sizes, kernels, 1)
        inverse = np.linalg.inv(np.eye(len(gram)) + gram @ prior)
        pull, precision = inverse @ moments, inverse @ gram
        expected = np.einsum("kij,ij->k", kernels, precision)
        sizes *= (kernels @ pull @ pull / np.maximum(expected, 1e-12)).clip(0.1, 10)
    return prior @ pull, prior - prior @ precision @ prior


def _kernels() -> Array:
    times = RESPONSE_S / 2 + STEP_S * (np.arange(BUMPS) - (BUMPS - 1) / 2)
    kernels = []
    for block, spans in enumerate(_SPANS_S.values()):
        for middle, reach in spans:
            span = np.exp(-0.5 * ((times - middle) / reach) ** 2)
            for smoothness in _SMOOTHNESS_S:
                near = np.exp(-0.5 * ((times[:, None] - times) / smoothness) ** 2)
                kernels.append(np.kron(np.diag(np.eye(2)[block]), np.outer(span, span) * near))
    return np.array(kernels)
