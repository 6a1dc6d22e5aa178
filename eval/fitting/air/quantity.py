"""One quantity's part of a fitted home, from its unmixed readings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eval.fitting.air import sources
from eval.fitting.air.traces import Trace, floor_of, hiss_of, smoothing_of, step_of
from eval.fitting.air.unmixing import Unmixed, unmix
from eval.fitting.estimates import rounded
from sensors_sim.air.balance import Array
from sensors_sim.air.quantities import DAY_MIN
from sensors_sim.fitted.air.model import STATES, Background, Quantity, Sensor
from sensors_sim.fitted.air.readings import daily_waves
from sensors_sim.fitted.air.states import States

DOUBT_DAYS = 1.0  # one day's cycle is half weather


@dataclass(frozen=True, eq=False)
class FittedQuantity:
    model: Quantity
    parts: list[Unmixed]
    scores: Array
    """Of the sources, over the parts' minutes, with NaN where there was no reading."""
    wandering: Array
    """The background without its daily cycle, likewise."""


def fit_quantity(
    traces: Sequence[Trace], total: float, airing: float, mixing: float
) -> FittedQuantity:
    smoothing_min, hiss = smoothing_of(traces), hiss_of(traces)
    parts = [unmix(each, total, mixing, smoothing_min, hiss) for each in traces]
    delay_min = sources.delay_of(parts)
    states = sources.known_states(parts, delay_min)
    meals = len(sources.meal_sources(parts, delay_min))
    weights = [sources.weights_of(states, state, meals) for state in range(len(STATES))]
    strengths = np.concatenate([sources.evened(each) for each in parts])
    scores = sources.normal_scores(strengths, states)
    steadiness = sources.untied(sources.autocorrelations(scores), float(np.mean(strengths == 0)))
    background, wandering = _background(parts, states)
    draughts = np.concatenate([each.draughts for each in parts])
    model = Quantity(
        loss_per_h=rounded(total - airing),
        delay_min=delay_min,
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
        sensor=_sensor(parts, states, weights, smoothing_min),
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


def _sensor(
    parts: Sequence[Unmixed], states: States, weights: Sequence[Array], smoothing_min: float
) -> Sensor:
    traces, known = [each.trace for each in parts], states >= 0
    noise = np.concatenate([each.noise for each in parts])
    excess = np.concatenate([each.excess for each in parts]).clip(0)
    high = known & (excess >= np.quantile(excess[known], 0.97))
    share = min(1.25 * np.abs(noise[high]).sum() / (excess[high].sum() or np.inf), 0.3)
    own = np.sqrt((noise**2 - (share * excess) ** 2).clip(0))
    sizes = np.array([1.25 * each @ own for each in weights])  # a normal's mean size is 0.8
    size = np.hypot(sizes[states], share * excess).clip(1e-9)
    scaled = np.where(known, (noise / size).clip(-4, 4), np.nan)
    return Sensor(
        smoothing_min=rounded(smoothing_min),
        noise=dict(zip(STATES, rounded(sizes), strict=True)),
        noise_share=rounded(share),
        memory=rounded(sources.memory_of(sources.autocorrelations(scaled))),
        step=step_of(traces),
        floor=floor_of(traces),
    )
