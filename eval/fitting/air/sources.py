"""The sources of one quantity: how strong in each state, how late, and how steady."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.optimize import nnls
from scipy.special import ndtr, ndtri
from scipy.stats import rankdata

from eval.fitting.air.unmixing import Unmixed
from sensors_sim.air.balance import Array
from sensors_sim.fitted.air.model import MEMORIES_MIN, SCORES, STATES
from sensors_sim.fitted.air.states import BEFORE, DAY, States, states_of

LONGEST_DELAY_MIN = 6
STEP_MIN = 15
EVEN_OVER_MIN = 3  # within which a smoothed reading cannot place a source
DOUBT_MEALS = 2.0
"""A meal's sources are mixed with those of the waking day, as if so many meals had added none."""
LAGS_MIN = (1, 2, 3, 5, 8, 12, 20, 30, 45, 70, 100, 150, 240)


def evened(part: Unmixed) -> Array:
    """Unmixing leaves a steady source as a row of spikes."""
    return np.asarray(uniform_filter1d(part.sources, EVEN_OVER_MIN).round(9).clip(0))


def delay_of(quantities: Iterable[Sequence[Unmixed]]) -> int:
    """The minutes after a meal's start at which the sources step up most, in all quantities."""
    steps = np.zeros(LONGEST_DELAY_MIN + 1)
    for part in chain.from_iterable(quantities):
        strength = np.sqrt(evened(part))
        summed = np.r_[0, strength.cumsum()] / (strength.std() or 1)
        for start, _ in part.trace.log.meals():
            edges = np.add.outer([-STEP_MIN, 0, STEP_MIN], start + np.arange(len(steps)))
            steps += [1, -2, 1] @ summed.take(edges, mode="clip")
    return int(np.argmax(steps))


def known_states(parts: Sequence[Unmixed], delay_min: int) -> States:
    """Of all the parts' minutes, with -1 where there was no reading."""
    return np.concatenate(
        [np.where(each.trace.known, states_of(each.trace.log, delay_min), -1) for each in parts]
    )


def weights_of(states: States, state: int, meals: int) -> Array:
    """How much each minute tells of this state. They add up to 1."""
    own, day = states == state, states == DAY
    day = day if day.any() else states >= 0
    trust = (meals / (meals + DOUBT_MEALS) if state >= BEFORE else 1.0) if own.any() else 0.0
    return np.asarray(trust * own / max(own.sum(), 1) + (1 - trust) * day / day.sum())


def quantiles_of(strengths: Array, weights: Array) -> Array:
    return np.asarray(np.quantile(strengths, ndtr(SCORES), weights=weights, method="inverted_cdf"))


def normal_scores(strengths: Array, states: States) -> Array:
    """Each minute's rank within its state, as a score of deviation 1. NaN without a reading."""
    scores = np.full(len(states), np.nan)
    for state in range(len(STATES)):
        if (own := states == state).any():
            scores[own] = _scored(strengths[own])
    return np.asarray(scores / (np.nanstd(scores) or 1))


def _scored(values: Array) -> Array:
    scores = ndtri((rankdata(values) - 0.5) / len(values))
    return np.asarray(scores - scores.mean())


def untied(correlations: Array, zero_share: float) -> Array:
    """Ties at 0 hide part of a correlation. Gives that of the normal scores behind them."""
    first, other = np.random.default_rng(0).standard_normal((2, 4000))
    cut, hidden = ndtri(np.clip(zero_share, 0.001, 0.98)), np.r_[-0.5, 0:0.91:0.15, 0.96, 1]
    seen = [
        np.corrcoef(
            _scored(first.clip(cut)), _scored((r * first + np.sqrt(1 - r**2) * other).clip(cut))
        )[0, 1]
        for r in hidden
    ]
    return np.asarray(np.interp(correlations, seen, hidden))


def autocorrelations(scores: Array) -> Array:
    """At `LAGS_MIN`, from the squared differences, which a slow drift does not disturb."""
    halves = []
    for lag in LAGS_MIN:
        squares = (scores[lag:] - scores[:-lag]) ** 2 / 2
        halves.append(np.nanmean(squares) if np.isfinite(squares).any() else 1.0)
    return np.asarray(1 - np.array(halves) / (np.nanvar(scores) or 1))


def memory_of(correlations: Array) -> Array:
    """The shares of `MEMORIES_MIN` that give these autocorrelations."""
    forgotten = 1 - np.exp(-np.outer(LAGS_MIN, 1 / np.array(MEMORIES_MIN)))
    wanted = (1 - correlations).clip(1e-3)
    rows = np.vstack([forgotten / wanted[:, None], np.full(len(MEMORIES_MIN), 10.0)])
    shares = nnls(rows, np.r_[np.ones(len(wanted)), 10])[0]
    return np.asarray(shares / shares.sum())


def meal_sources(parts: Sequence[Unmixed], delay_min: int) -> NDArray[np.float64]:
    """Shaped (meals, 2): the mean source while the stove was on, and for how many minutes."""
    rows = []
    for part in parts:
        log = part.trace.log
        for start, stop in log.meals():
            minutes = start + np.flatnonzero(log.cooking[start:stop]) + delay_min
            minutes = minutes[minutes < len(log)]
            if (minutes := minutes[part.trace.known[minutes]]).size:
                rows.append((part.sources[minutes].mean(), minutes.size))
    return np.reshape(rows, (-1, 2))
