"""How the response to an attended flash varies: jitter, size, lapses and recovery.

One flash says little, so each figure is a posterior on a grid, with the population as its prior.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from eval.fitting.eeg.regression import RESPONSE_S, SPLINES, STEP_S, Responses
from eval.fitting.eeg.signal import Stretches
from eval.fitting.estimates import estimate, rounded
from sensors_sim.fitted.eeg.flashes import Peak, recovered, splines
from sensors_sim.fitted.eeg.ongoing import Array
from sensors_sim.fitted.user import Estimate

PEAK_S = (0.25, 0.6)
_WIDTHS_S = (0.035, 0.12)
_JITTER_SHARES = np.linspace(0, 0.9, 7)  # of the mean peak's width
_SPREADS = np.array([0.05, 0.2, 0.35, 0.5, 0.65])
_LAPSES = np.array([0.0, 0.02, 0.05, 0.1, 0.17, 0.25, 0.35, 0.5, 0.65])
_DEPLETIONS = np.linspace(0, 0.9, 7)
_NODES = 7
_MOST_TARGETS = 400
_PADDING_S = 0.3  # whitening spreads a wave


@dataclass(frozen=True)
class Variation:
    peak: Peak
    usual_recovery: float
    traits: dict[str, Estimate]


def mean_wave(weights: Array) -> tuple[Array, Array]:
    """Times, and the response that spline weights give, on a fine grid."""
    times = np.arange(0, RESPONSE_S, 0.002)
    return times, weights @ splines(times, STEP_S, SPLINES)


def peak_index(times: Array, wave: Array) -> int:
    """The highest local maximum where a P300 may lie."""
    inside = (PEAK_S[0] <= times) & (times <= PEAK_S[1])
    tops = inside & (wave >= np.roll(wave, 1)) & (wave >= np.roll(wave, -1))
    return int(np.where(tops if tops.any() else inside, wave, -np.inf).argmax())


def fit_variation(stretches: Stretches, responses: Responses, row: int) -> Variation:
    """``row`` is the channel at which the P300 is looked for."""
    from scipy.special import logsumexp

    pattern, latency, width = _mean_peak(responses.attended, row)

    def peak(jitter: float) -> Peak:
        single = math.sqrt(width**2 - jitter**2)
        return Peak(
            pattern_uv=rounded(pattern),
            latency_s=round(latency, 3),
            width_s=round(single, 3),
            jitter_s=round(jitter, 3),
        )

    whitener, jitters = responses.whitener, width * _JITTER_SHARES
    times = np.arange(-_PADDING_S * whitener.sfreq // 1, (RESPONSE_S + _PADDING_S) * whitener.sfreq)
    times /= whitener.sfreq
    scores, chances = np.polynomial.hermite_e.hermegauss(_NODES)
    log_chances = np.log(chances / chances.sum())
    mean = whitener.filters @ responses.attended @ splines(times, STEP_S, SPLINES)
    departures = [peak(each).departure(times, each * scores[:, None]) for each in jitters]
    shapes = mean + (whitener.filters @ pattern)[:, None] * np.array(departures)[:, :, None]
    shapes = np.stack([whitener.white(shapes[:, :, k], k) for k in range(len(mean))], axis=2)

    epochs, weights, waits = _targets(stretches, responses, times)
    epochs += shapes[0, 0]  # each with its own mean response put back
    matches = np.einsum("nst,ns,jdst->jnd", epochs, weights, shapes, optimize=True)
    energies = np.einsum("ns,jds->jnd", weights, (shapes**2).sum(axis=3))
    usual = matches[0, :, 0].sum() / max(energies[0, :, 0].sum(), 1e-12)  # undoes the shrinking

    posterior = np.zeros((len(_SPREADS), len(_LAPSES), len(_DEPLETIONS), len(jitters)))
    for index in product(*map(range, posterior.shape[:3])):
        spread, lapses, depletion = _SPREADS[index[0]], _LAPSES[index[1]], _DEPLETIONS[index[2]]
        left = recovered(waits, depletion)
        sizes = np.outer(left / left.mean(), np.exp(spread * scores - spread**2 / 2))[:, None]
        sizes *= usual / (1 - lapses)
        gain = sizes * (matches[..., None] - sizes * energies[..., None] / 2)
        attending = logsumexp(gain + log_chances[:, None] + log_chances, axis=(2, 3))
        mixed = np.logaddexp(attending + math.log1p(-lapses), math.log(max(lapses, 1e-9)))
        posterior[index] = mixed.sum(axis=1)
    grids = dict(
        size_spread=(_SPREADS, _normal(_SPREADS, 0.35, 0.15)),
        lapse_share=(_LAPSES, -_LAPSES / 0.1 + np.log(np.gradient(_LAPSES))),
        depletion=(_DEPLETIONS, _normal(_DEPLETIONS, 0.5, 0.3)),
        p300_jitter_ms=(1e3 * jitters, _normal(jitters, 0.04, 0.025)),
    )
    posterior += sum(np.ix_(*(prior for _, prior in grids.values())))
    posterior = np.exp(posterior - logsumexp(posterior))
    traits = {
        name: _summary(values, np.moveaxis(posterior, axis, 0).reshape(len(values), -1).sum(axis=1))
        for axis, (name, (values, _)) in enumerate(grids.items())
    }
    return Variation(
        peak=peak(traits["p300_jitter_ms"].value / 1e3),
        usual_recovery=round(float(recovered(waits, traits["depletion"].value).mean()), 3),
        traits=traits,
    )


def _mean_peak(weights: Array, row: int) -> tuple[Array, float, float]:
    """Its pattern, time and standard deviation. A high-pass sinks it, so the troughs are its base."""
    times, waves = mean_wave(weights)
    wave, top = waves[row], peak_index(times, waves[row])
    reach = round(0.25 / times[1])
    first = max(top - reach, 0)
    troughs = [first + wave[first : top + 1].argmin(), top + wave[top : top + reach].argmin()]
    pattern = waves[:, top] - waves[:, troughs].mean(axis=1)
    high = wave[troughs[0] : troughs[1] + 1] > wave[top] - pattern[row] / 2
    width = float(np.clip(high.sum() * times[1] / 2.355, *_WIDTHS_S))
    return pattern, float(times[top]), width


def _targets(stretches: Stretches, responses: Responses, times: Array) -> tuple[Array, ...]:
    """White residues (targets, sources, times), their weights, and the waits since a target."""
    whitener, found = responses.whitener, []
    for part in stretches.parts:
        white, weights = whitener.sources(responses.residue(part, stretches.sfreq))
        onsets = [trial.onset for trial in part.trials if trial.label == "target"]
        for onset, wait in zip(onsets, np.diff(onsets, prepend=-np.inf), strict=True):
            samples = np.rint((onset + times) * whitener.sfreq).astype(int)
            samples = samples.clip(0, white.shape[1] - 1)
            found.append((white[:, samples], weights[:, samples].mean(axis=1), wait))
    kept = found[:: math.ceil(len(found) / _MOST_TARGETS)]
    return tuple(np.array(each) for each in zip(*kept, strict=True))


def _normal(values: Array, mean: float, spread: float) -> Array:
    return -0.5 * ((values - mean) / spread) ** 2


def _summary(values: Array, chances: Array) -> Estimate:
    """Each grid point stands for the values up to halfway to its neighbours."""
    edges = np.r_[values[0], (values[1:] + values[:-1]) / 2, values[-1]]
    low, high = np.interp([0.025, 0.975], np.r_[0, chances.cumsum()], edges)
    return estimate(float(values @ chances), low, high)
