"""Days in a fitted home: when its stove is on, and what its monitor reads."""

from dataclasses import replace

import numpy as np

from sensors_sim.air.logs import ONE_MEAL_MIN, AirLog, Minutes
from sensors_sim.air.monitor import lost_minutes
from sensors_sim.air.quantities import DAY_MIN
from sensors_sim.fitted.air.model import Habits, HomeModel
from sensors_sim.fitted.air.readings import Gains, fitted_readings
from sensors_sim.seeds import Seed
from twin.household.home import HouseholdSettings

HALF_HOURS = np.arange(24) * 60 + 30
SOON_MIN = 120
LONGEST_MEAL_MIN = 360
REPLACED = ("user.stove", "user.day_of_year")
"""The settings that a fitted home decides for itself."""
RESPONSE_DRIFT = 0.2  # of a logarithm: by so much more than their twins do real days differ


def live_as_fitted(
    model: HomeModel, settings: HouseholdSettings, day: int, minutes: int, seed: Seed
) -> AirLog:
    """From a midnight. Day 0 is the home as fitted; on others its meals are stronger or milder."""
    drift = np.exp(RESPONSE_DRIFT * seed.score("drift") - RESPONSE_DRIFT**2 / 2) if day else 1.0
    cooking = stove_minutes(model.habits, minutes, seed.child("habits"))
    has_row = ~lost_minutes(minutes, model.gaps_a_day, model.gap_min, seed.child("monitor"))
    has_row &= np.arange(minutes) % model.reading_every_min == 0
    log = AirLog(
        values=np.empty((0, minutes)),
        cooking=cooking,
        has_row=has_row,
        time_of_day=0.0 if model.has_clock else None,
    )
    gains = Gains(settings.response_gain * drift, settings.artifact_gain)
    values = fitted_readings(model, log, gains, seed.child("air"))
    return replace(log, values=np.where(has_row, values, np.nan))


def stove_minutes(habits: Habits, minutes: int, seed: Seed) -> Minutes:
    clock = np.arange(minutes) % DAY_MIN
    hazard = np.interp(clock, HALF_HOURS, habits.starts_per_h, period=DAY_MIN) / 60
    draws, cooking = seed.rng("starts").random(minutes), np.zeros(minutes, bool)
    stop = -DAY_MIN
    for start in np.flatnonzero(draws < hazard * max(1, habits.soon_after)).tolist():
        factor = habits.soon_after if start - stop <= SOON_MIN else 1
        if start - stop > ONE_MEAL_MIN and draws[start] < factor * hazard[start]:
            meal = _meal(habits, int(clock[start]), seed.rng("meal", start))
            stop = start + len(meal)
            cooking[start:stop] = meal[: minutes - start]
    return cooking


def _meal(habits: Habits, clock: int, rng: np.random.Generator) -> Minutes:
    usual = np.interp(clock, HALF_HOURS, habits.meal_min, period=DAY_MIN)
    length = usual * np.exp(habits.meal_spread * np.clip(rng.standard_normal(), -2, 2))
    on = np.ones(round(np.clip(length, 1, LONGEST_MEAL_MIN)), bool)
    minute = 0
    while habits.pauses_per_h:
        minute += int(rng.geometric(max(habits.pauses_per_h / 60, 1e-6)))
        pause = min(1 + int(rng.geometric(1 / (habits.pause_min - 1))), ONE_MEAL_MIN)
        if minute + pause >= len(on):
            break
        on[minute : minute + pause] = False
        minute += pause
    return on
