"""How the response to an attended flash varies: jitter, size, lapses and recovery.

One flash says little, so each figure is a posterior on a grid, with the population as its prior.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from eval.fitting.eeg.regression import BUMPS, RESPONSE_S, STEP_S, Responses
from eval.fitting.eeg.signal import Stretches
from eval.fitting.estimates import estimate
from sensors_sim.fitted.eeg.flashes import bumps, jitter_terms, jitter_weights, recovered
from sensors_sim.fitted.eeg.ongoing import Array
from sensors_sim.fitted.user import Estimate

PEAK_S = (0.25, 0.6)
_JITTERS_S = np.array([0, 0.01, 0.02, 0.03, 0.042, 0.056, 0.075])
_SPREADS = np.array([0.05, 0.2, 0.35, 0.5, 0.65])
_LAPSES = np.array([0.0, 0.02, 0.05, 0.1, 0.17, 0.25, 0.35, 0.5, 0.65])
_DEPLETIONS = np.linspace(0, 0.9, 7)
_INDEPENDENT = 0.5  # neighbouring flashes share their lapses and their noise
_NODES = 7
_MOST_FLASHES = 400
_PADDING_S = 0.3  # whitening spreads a wave


@dataclass(frozen=True)
class Variation:
    usual_recovery: float
    traits: dict[str, Estimate]


def mean_wave(weights: Array) -> tuple[Array, Array]:
    """Times, and the response that weights of `bumps` give, on a fine grid."""
    times = np.arange(0, RESPONSE_S, 0.002)
    return times, weights @ bumps(times, STEP_S, BUMPS)


def peak_index(times: Array, wave: Array) -> int:
    """The highest local maximum where a P300 may lie."""
    inside = (PEAK_S[0] <= times) & (times <= PEAK_S[1])
    tops = inside & (wave >= np.roll(wave, 1)) & (wave >= np.roll(wave, -1))
    return int(np.where(tops if tops.any() else inside, wave, -np.inf).argmax())


def fit_variation(stretches: Stretches, responses: Responses, latency: float) -> Variation:
    from scipy.special import logsumexp

    whitener = responses.whitener
    padding = round(_PADDING_S * whitener.sfreq)
    times = np.arange(-padding, RESPONSE_S * whitener.sfreq + padding) / whitener.sfreq
    scores, chances = np.polynomial.hermite_e.hermegauss(_NODES)
    log_chances = np.log(chances / chances.sum())
    mean = whitener.filters @ responses.attended @ bumps(times, STEP_S, BUMPS)
    shapes = mean + np.array(
        [
            np.tensordot(jitter_weights(scores, each), jitter_terms(mean, times, latency, each), 1)
            for each in _JITTERS_S
        ]
    )
    shapes = np.stack([whitener.white(shapes[:, :, k], k) for k in range(len(mean))], axis=2)

    whitened = [whitener.sources(responses.residue(p, stretches.sfreq)) for p in stretches.parts]
    epochs, weights, waits = _epochs(stretches, whitened, times, "target")
    others, calm, _ = _epochs(stretches, whitened, times, "nontarget")
    # The whitening is not perfect. The other flashes show how much noise a match really holds.
    stray = np.einsum("nst,ns,st->n", others, calm, shapes[0, 0])
    weights /= max(np.mean(stray**2 / (calm @ (shapes[0, 0] ** 2).sum(axis=1) + 1e-12)), 0.1)
    epochs += shapes[0, 0]  # each with its own mean response put back
    matches = np.einsum("nst,ns,jdst->jnd", epochs, weights, shapes, optimize=True)
    matches -= responses.own_noise
    energies = np.einsum("ns,jds->jnd", weights, (shapes**2).sum(axis=3))
    usual = max(matches[0, :, 0].sum(), 0) / max(energies[0, :, 0].sum(), 1e-12)

    posterior = np.zeros((len(_SPREADS), len(_LAPSES), len(_DEPLETIONS), len(_JITTERS_S)))
    for index in product(*map(range, posterior.shape[:3])):
        spread, lapses, depletion = _SPREADS[index[0]], _LAPSES[index[1]], _DEPLETIONS[index[2]]
        left = recovered(waits, depletion)
        sizes = np.outer(left / left.mean(), np.exp(spread * scores - spread**2 / 2))[:, None]
        sizes *= usual / (1 - lapses)
        gain = sizes * (matches[..., None] - sizes * energies[..., None] / 2)
        attending = logsumexp(gain + log_chances[:, None] + log_chances, axis=(2, 3))
        mixed = np.logaddexp(attending + math.log1p(-lapses), math.log(max(lapses, 1e-9)))
        posterior[index] = _INDEPENDENT * mixed.sum(axis=1)
    grids = {
        "size_spread": (_SPREADS, _normal(_SPREADS, 0.35, 0.15)),
        "lapse_share": (_LAPSES, -_LAPSES / 0.1 + np.log(np.gradient(_LAPSES))),
        "depletion": (_DEPLETIONS, _normal(_DEPLETIONS, 0.5, 0.3)),
        "p300_jitter_ms": (1e3 * _JITTERS_S, _normal(_JITTERS_S, 0.04, 0.025)),
    }
    posterior += sum(np.ix_(*(prior for _, prior in grids.values())))
    posterior = np.exp(posterior - logsumexp(posterior))
    traits = {
        name: _summary(values, np.moveaxis(posterior, axis, 0).reshape(len(values), -1).sum(axis=1))
        for axis, (name, (values, _)) in enumerate(grids.items())
    }
    return Variation(
        usual_recovery=round(float(recovered(waits, traits["depletion"].value).mean()), 3),
        traits=traits,
    )


def _epochs(
    stretches: Stretches, whitened: list[tuple[Array, Array]], times: Array, label: str
) -> tuple[Array, ...]:
    """White residues (flashes, sources, times), their weights, and the waits since the last."""
    found = []
    for part, (white, weights) in zip(stretches.parts, whitened, strict=True):
        onsets = [trial.onset for trial in part.trials if trial.label == label]
        for onset, wait in zip(onsets, np.diff(onsets, prepend=-np.inf), strict=True):
            samples = (
                np.rint((onset + times) / (times[1] - times[0]))
                .astype(int)
                .clip(0, white.shape[1] - 1)
            )
            found.append((white[:, samples], weights[:, samples].mean(axis=1), wait))
    kept = found[:: math.ceil(len(found) / _MOST_FLASHES)]
    return tuple(np.array(each) for each in zip(*kept, strict=True))


def _normal(values: Array, mean: float, spread: float) -> Array:
    return -0.5 * ((values - mean) / spread) ** 2


def _summary(values: Array, chances: Array) -> Estimate:
    """Each grid point stands for the values up to halfway to its neighbours."""
    edges = np.r_[values[0], (values[1:] + values[:-1]) / 2, values[-1]]
    low, high = np.interp([0.025, 0.975], np.r_[0, chances.cumsum()], edges)
    return estimate(float(values @ chances), low, high)
