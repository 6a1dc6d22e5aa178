"""One quantity's part of a fitted home, from its unmixed readings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_toeplitz

from eval.fitting.air import sources
from eval.fitting.air.traces import floor_of, smoothing_of, step_of
from eval.fitting.air.unmixing import Unmixed
from eval.fitting.estimates import rounded
from sensors_sim.air.balance import Array
from sensors_sim.air.quantities import DAY_MIN
from sensors_sim.fitted.air.model import STATES, Background, Quantity, Sensor
from sensors_sim.fitted.air.readings import daily_waves
from sensors_sim.fitted.air.states import States

COLOUR_LAGS = 10
DOUBT_DAYS = 1.0  # one day's cycle is half weather


@dataclass(frozen=True, eq=False)
class FittedQuantity:
    model: Quantity
    parts: list[Unmixed]
    scores: Array
    """Of the sources, over the parts' minutes, with NaN where there was no reading."""
    wandering: Array
    """The background without its daily cycle, likewise."""


def fit_quantity(parts: list[Unmixed], loss_per_h: float, delay_min: int) -> FittedQuantity:
    states = sources.known_states(parts, delay_min)
    meals = len(sources.meal_sources(parts, delay_min))
    weights = [sources.weights_of(states, state, meals) for state in range(len(STATES))]
    strengths = np.concatenate([sources.evened(each) for each in parts])
    scores = sources.normal_scores(strengths, states)
    steadiness = sources.untied(sources.autocorrelations(scores), float(np.mean(strengths == 0)))
    background, wandering = _background(parts, states)
    draughts = np.concatenate([each.draughts for each in parts])
    model = Quantity(
        loss_per_h=rounded(loss_per_h),
        sources={
            state: [rounded(each) for each in sources.quantiles_of(strengths, own)]
            for state, own in zip(STATES, weights, strict=True)
        },
        memory=rounded(sources.memory_of(steadiness)),
        draughts={
            state: rounded([own @ draughts, 1.25 * own @ np.abs(draughts - own @ draughts)])
            for state, own in zip(STATES, weights, strict=True)
        },
        background=background,
        sensor=_sensor(parts, states, weights),
    )
    return FittedQuantity(model, parts, scores, wandering)


def _background(parts: Sequence[Unmixed], states: States) -> tuple[Background, Array]:
    known = states >= 0
    level = np.concatenate([each.background for each in parts])
    waves = daily_waves(np.concatenate([each.trace.log.clock() for each in parts]))
    design = np.column_stack([np.ones(len(level)), waves])
    ridge = np.diag([0, *[DOUBT_DAYS * DAY_MIN / 2] * waves.shape[1]])
    if parts[0].trace.log.time_of_day is None:
        design[:, 1:] = 0
    weights = np.linalg.solve(design[known].T @ design[known] + ridge, level[known] @ design[known])
    left = np.where(known, level - design @ weights, np.nan)
    # Few days miss some of the weather, and their mean takes up the rest.
    spread = np.nanstd(left) * np.sqrt(1 + DAY_MIN / known.sum())
    forgotten = 1 - sources.autocorrelations(left)[-1]
    memory_min = sources.LAGS_MIN[-1] / np.clip(forgotten, 0.02, 1)
    background = Background(
        level=rounded(weights[0], 4),
        daily=rounded(weights[1:]),
        wander=rounded(spread),
        wander_min=rounded(memory_min),
    )
    return background, left


def _sensor(parts: Sequence[Unmixed], states: States, weights: Sequence[Array]) -> Sensor:
    traces, known = [each.trace for each in parts], states >= 0
    noise = np.concatenate([each.noise for each in parts])
    excess = np.concatenate([each.excess for each in parts]).clip(0)
    high = known & (excess >= np.quantile(excess[known], 0.97))
    share = min(np.linalg.norm(noise[high]) / (np.linalg.norm(excess[high]) or np.inf), 0.3)
    own = (noise**2 - (share * excess) ** 2).clip(0)
    sizes = np.sqrt([each @ own for each in weights])
    scaled = (noise / np.hypot(sizes[states], share * excess).clip(1e-9))[known].clip(-6, 6)
    # Of a normal noise with a log-normal size, the mean square is pi / 2 exp(swell^2) mean sizes^2.
    tails = 2 / np.pi * np.mean(scaled**2) / (np.mean(np.abs(scaled)) ** 2 or 1)
    return Sensor(
        smoothing_min=rounded(smoothing_of(traces)),
        noise=dict(zip(STATES, rounded(sizes), strict=True)),
        noise_share=rounded(share),
        noise_swell=rounded(np.sqrt(np.log(np.clip(tails, 1, np.exp(1))))),
        noise_colour=rounded(_partial_autocorrelations(scaled).clip(-0.98, 0.98)),
        step=step_of(traces),
        floor=floor_of(traces),
    )


def _partial_autocorrelations(noise: Array) -> Array:
    lags = range(COLOUR_LAGS + 1)
    products = np.array([noise[lag:] @ noise[: len(noise) - lag] for lag in lags])
    products[0] = 1.001 * products[0] or 1
    return np.array([solve_toeplitz(products[:n], products[1 : n + 1])[-1] for n in lags[1:]])
