"""What a fitted home's monitor reads, given when the stove is on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from sensors_sim.air.balance import Array, Conditions, room_air, saturation_g_m3
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import DAY_MIN, HEAT, QUANTITIES, WATER
from sensors_sim.air.wander import lagged, wander
from sensors_sim.fitted.air.model import (
    MEMORIES_MIN,
    REST_OVER_KITCHEN,
    SCORES,
    STATES,
    Correlations,
    HomeModel,
    Quantity,
    Sensor,
)
from sensors_sim.fitted.air.states import States, idle_states, states_of
from sensors_sim.seeds import Seed

BACKGROUND_SMOOTHING_MIN = 90.0
DRAUGHT_MIN = 20.0
SWELL_MIN = 30.0
USUAL_C = 20.0  # for the water of a log without temperatures


@dataclass(frozen=True)
class Gains:
    response: float = 1.0
    """Scales what a meal adds to the sources and the noise of its time of day."""
    artifact: float = 1.0
    """Scales the sources of the time of day."""


def fitted_readings(model: HomeModel, log: AirLog, gains: Gains, seed: Seed) -> Array:
    """For the cooking and clock of ``log``, shaped like its values. Other quantities are NaN."""
    values = unrounded_readings(model, log, gains, seed)
    for name, quantity in model.quantities.items():
        row, sensor = values[QUANTITIES.index(name)], quantity.sensor
        if sensor.step:
            row[:] = np.round(row / sensor.step) * sensor.step
        lowest = -np.inf if name == "temperature" else 0
        highest = 100 if name == "humidity" else np.inf
        row.clip(lowest if sensor.floor is None else sensor.floor, highest, out=row)
    return values


def unrounded_readings(model: HomeModel, log: AirLog, gains: Gains, seed: Seed) -> Array:
    """Before the monitor's steps and floor."""
    minutes, quantities = len(log), list(model.quantities.values())
    memories = np.array([each.memory for each in quantities])
    scores = _scores(memories, model.sources_together, minutes, seed.child("sources"))
    idle, states = idle_states(log), states_of(log, model.delay_min)
    sources = np.array(
        [
            _sources(each, idle, states, own, gains)
            for each, own in zip(quantities, scores, strict=True)
        ]
    )
    backgrounds = _backgrounds(model, log, seed.child("backgrounds"))
    values = np.full((len(QUANTITIES), minutes), np.nan)
    for (name, quantity), added, background in zip(
        model.quantities.items(), added_by(model, sources), backgrounds, strict=True
    ):
        sensor = quantity.sensor
        excess = lagged(added, sensor.smoothing_min)
        table = np.array([(sensor.noise[each], *quantity.draughts[each]) for each in STATES])
        size, dip, swing = (table[idle] + gains.response * (table[states] - table[idle])).T
        gusts = wander(seed.rng("draughts", name), minutes, DRAUGHT_MIN)
        draughts = lagged(lagged(dip + swing.clip(0) * gusts, 4), 4)
        hiss = _hiss(sensor, minutes, seed.child("noise", name))
        size = np.hypot(lagged(size.clip(0), 3), sensor.noise_share * excess)
        values[QUANTITIES.index(name)] = background + excess + draughts + size * hiss
    values[WATER] *= 100 / water_at_saturation(values[HEAT])
    return values


def added_by(model: HomeModel, sources: Array) -> Array:
    """What sources add to the kitchen's air. Both are shaped (the model's quantities, minutes)."""
    nothing, minutes = np.zeros_like(sources), sources.shape[1]
    conditions = Conditions(
        volumes_m3=(1.0, REST_OVER_KITCHEN),
        sources=np.array([sources, nothing]),
        airing_per_h=np.full((2, minutes), model.airing_per_h),
        door_m3_h=np.full(minutes, model.mixing_per_h),
        outdoors=nothing,
        surfaces=nothing,
    )
    losses = np.array([each.loss_per_h for each in model.quantities.values()])
    return np.asarray(room_air(conditions, losses)[0])


def water_at_saturation(celsius: Array) -> Array:
    """Smoothed, so that the thermometer's noise does not pass for water."""
    return saturation_g_m3(lagged(np.nan_to_num(celsius, nan=USUAL_C).clip(-40, 85), 3))


def daily_waves(clock: NDArray[np.int64]) -> Array:
    """Shaped (minutes, 4), as `Background.daily` weighs them."""
    angle = 2 * np.pi * clock / DAY_MIN
    return np.column_stack([np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])


def _scores(memories: Array, together: Correlations, minutes: int, seed: Seed) -> Array:
    """Standard normal series, shaped (quantities, minutes), from shares of `MEMORIES_MIN`."""
    weights = np.sqrt(memories / memories.sum(axis=1, keepdims=True))
    mixing, scores = np.linalg.cholesky(together), np.zeros((len(memories), minutes))
    for number, memory_min in enumerate(MEMORIES_MIN):
        apart = [wander(seed.rng(number, row), minutes, memory_min) for row in range(len(scores))]
        scores += weights[:, [number]] * (mixing @ apart)
    return scores


def _hiss(sensor: Sensor, minutes: int, seed: Seed) -> Array:
    """Of variance 1."""
    poles, shock = np.ones(1), 1.0
    for partial in sensor.noise_colour:  # Levinson's recursion
        poles = np.r_[poles, 0] - partial * np.r_[0, poles[::-1]]
        shock *= np.sqrt(1 - partial**2)
    swell = sensor.noise_swell * wander(seed.rng("swell"), minutes, SWELL_MIN)
    even = lfilter([shock], poles, seed.rng("shocks").standard_normal(minutes))
    return np.asarray(even * np.exp(swell - sensor.noise_swell**2))


def _sources(
    quantity: Quantity, idle: States, states: States, scores: Array, gains: Gains
) -> Array:
    by_state = np.array([np.interp(scores, SCORES, quantity.sources[each]) for each in STATES])
    usual = np.choose(idle, by_state)
    meals = np.choose(states, by_state) - usual
    sources = (gains.artifact * usual + gains.response * meals).clip(0)
    sources[0] = 0  # the balance starts settled, and no puff has lasted for ever
    return np.asarray(sources)


def _backgrounds(model: HomeModel, log: AirLog, seed: Seed) -> Array:
    own = [each.background for each in model.quantities.values()]
    apart = [
        lagged(wander(seed.rng(row), len(log), each.wander_min), BACKGROUND_SMOOTHING_MIN)
        for row, each in enumerate(own)
    ]
    wandering, waves = (
        np.linalg.cholesky(model.backgrounds_together) @ apart,
        daily_waves(log.clock()),
    )
    return np.array(
        [
            each.level + waves @ each.daily + each.wander * slow
            for each, slow in zip(own, wandering, strict=True)
        ]
    )
