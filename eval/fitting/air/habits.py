"""When and for how long a household cooks, from its labels."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from eval.fitting.estimates import rounded
from sensors_sim.air.balance import Array
from sensors_sim.air.logs import ONE_MEAL_MIN, AirLog, Minutes, stretches
from sensors_sim.air.quantities import DAY_MIN
from sensors_sim.fitted.air.model import Habits
from sensors_sim.fitted.air.states import WAKING_HOURS
from twin.household.fitted import HALF_HOURS, SOON_MIN

WIDTHS_MIN = (30, 45, 70, 100)
LENGTH_WIDTH_MIN = 90
DOUBT_MEALS = 2.0  # of the home's usual length, at any waking hour
USUAL_SPREAD = 0.8
AT_NIGHT = 0.05  # beside a waking hour


def fit_habits(logs: Sequence[AirLog], has_clock: bool) -> Habits:
    meals = [(log, start, stop) for log in logs for start, stop in log.meals()]
    times = np.array([log.clock()[start] for log, start, _ in meals])
    lengths = np.array([stop - start for _, start, stop in meals])
    free, soon = (np.concatenate(each) for each in zip(*map(_chances, logs), strict=True))
    began = np.concatenate(
        [np.isin(np.arange(len(log)), [a for a, _ in log.meals()]) for log in logs]
    )
    clock = np.concatenate([log.clock() for log in logs])
    shape = _mealtimes(times) if has_clock else np.ones(DAY_MIN)
    soon_after, width = 1.0, 60 if has_clock else np.inf
    for _ in range(5):  # each of the two depends on the other
        chances = np.bincount(clock, free * np.where(soon, soon_after, 1), DAY_MIN)
        open_share = _near(HALF_HOURS, np.arange(DAY_MIN), width) @ chances
        hourly = shape[HALF_HOURS] / (open_share + 0.1 * open_share.mean())
        hazard = np.interp(np.arange(DAY_MIN), HALF_HOURS, hourly, period=DAY_MIN)
        scale = len(meals) / (hazard @ chances)
        soon_after = (np.sum(began & soon) + 1) / (scale * hazard[clock[free & soon]].sum() + 1)
    usual, spread = _lengths(times, lengths, LENGTH_WIDTH_MIN if has_clock else np.inf)
    pauses = [b - a for log, start, stop in meals for a, b in stretches(~log.cooking[start:stop])]
    on_h = sum(int(log.cooking.sum()) for log in logs) / 60
    return Habits(
        starts_per_h=rounded((60 * scale * hourly).clip(max=60)),
        soon_after=rounded(min(soon_after, 20)),
        meal_min=rounded(usual.clip(1, DAY_MIN)),
        meal_spread=rounded(spread),
        pauses_per_h=rounded(min(len(pauses) / on_h, 30)),
        pause_min=rounded(np.mean(pauses) if pauses else 2),
    )


def _chances(log: AirLog) -> tuple[Minutes, Minutes]:
    """The minutes in which a meal could have begun, and those soon after one."""
    free, soon = log.has_row.copy(), np.zeros(len(log), bool)
    for start, stop in log.meals():
        free[start + 1 : stop + ONE_MEAL_MIN + 1] = False
        soon[stop : stop + SOON_MIN + 1] = True
    return free, soon


def _near(clock: ArrayLike, others: ArrayLike, width_min: float) -> Array:
    """A bell around the clock's dial, with 1 at its top, shaped (clock, others)."""
    apart = (np.subtract.outer(clock, others) + DAY_MIN / 2) % DAY_MIN - DAY_MIN / 2
    return np.asarray(np.exp(-0.5 * (apart / width_min) ** 2))


def _mealtimes(times: Array) -> Array:
    """Their density over the day, as wide as best foretells each meal from the others."""
    hour = np.arange(DAY_MIN) // 60
    anytime = np.where((WAKING_HOURS[0] <= hour) & (hour < WAKING_HOURS[1]), 1, AT_NIGHT)
    anytime *= DOUBT_MEALS / anytime.sum()
    best, likeliest = anytime, -np.inf
    for width in WIDTHS_MIN:
        bells = _near(np.arange(DAY_MIN), times, width) / (width * np.sqrt(2 * np.pi))
        density = bells.sum(axis=1) + anytime
        likelihood = np.log(density[times] - bells.max()).sum()
        if likelihood > likeliest:
            best, likeliest = density, likelihood
    return best


def _lengths(times: Array, lengths: Array, width_min: float) -> tuple[Array, float]:
    """The median in each hour, and the spread. Together they keep the mean."""
    near = _near(HALF_HOURS, times, width_min)
    means = (near @ lengths + DOUBT_MEALS * lengths.mean()) / (near.sum(axis=1) + DOUBT_MEALS)
    ratios = lengths / np.interp(times, HALF_HOURS, means, period=DAY_MIN)
    # By the variance, not the logarithms, which a stove that was on for a minute would rule.
    doubt = DOUBT_MEALS * np.expm1(USUAL_SPREAD**2)
    variance = np.log1p((np.sum((ratios - 1) ** 2) + doubt) / (len(ratios) - 1 + DOUBT_MEALS))
    return means * np.exp(-0.45 * variance), float(min(np.sqrt(variance), 2))
