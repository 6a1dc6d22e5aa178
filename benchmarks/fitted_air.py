"""How well ``fit cooking`` recovers simulated homes, and what limits its forecasts of real ones.

python benchmarks/fitted_air.py ../shared/data
"""

import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from eval.fidelity.cooking import twin_logs
from eval.fidelity.cooking_detectors import DETECTORS
from eval.fitting.air.traits import UNITS
from eval.fitting.cooking import fit_logs
from eval.offline.homes import as_seen
from eval.offline.minutes import f1_by_minute
from scenarios.tasks.cooking import CookingSettings
from sensors_sim.air.quantities import DAY_MIN, HEAT, PM25
from sensors_sim.air.weather import outdoor_air
from sensors_sim.errors import InputError
from sensors_sim.recordings import RecordedPerson, read_layout, read_people
from sensors_sim.replay.air import air_logs
from sensors_sim.seeds import Seed
from twin.household.activity import KITCHEN
from twin.household.fitted import live_as_fitted
from twin.household.home import HouseholdSettings, draw_household
from twin.household.routine import Routine
from twin.household.weeks import live

LAYOUT = Path(__file__).parent.parent / "examples" / "layouts" / "air-quito-cooking.yaml"
NOBODY = RecordedPerson(name="home", path=Path(), recordings=(), warnings=())
SETTINGS = HouseholdSettings()
HOMES = 16


def true_traits(home, log, seed):
    sky = outdoor_air(home.climate, home.day_of_year, len(log), seed.child("sky"))
    routine = Routine(home, sky[HEAT], seed.child("routine"))
    sources = (routine.cooking.sources + routine.other.sources)[KITCHEN] / home.kitchen_m3
    return {
        "airing_per_h": home.airing_per_h,
        "mixing_per_h": home.door_m3_h / home.kitchen_m3,
        **{
            f"{name}_cooking_{unit}_per_h": row[log.cooking].mean()
            for (name, unit), row in zip(UNITS.items(), sources, strict=True)
            if home.gas or name not in ("co2", "no2")  # without a flame there is next to none
        },
    }


def recovery(days, **changes):
    rows, seconds = [], []
    for seed in map(Seed, range(300, 300 + HOMES)):
        home = replace(draw_household(seed, SETTINGS), **changes)
        log, started = live(home, SETTINGS, 0, days * DAY_MIN, seed)[1], time.process_time()
        try:
            traits = fit_logs(NOBODY, [log]).traits
        except InputError:
            continue
        seconds.append(time.process_time() - started)
        for name, true in true_traits(home, log, seed).items():
            low, high = traits[name].ci95
            rows.append((name, traits[name].value, true, low <= true <= high))
    print(f"{days} days {changes}: {len(seconds)} homes, {np.mean(seconds):.1f} CPU s a fit")
    table = pd.DataFrame(rows, columns=["name", "fitted", "true", "held"])
    for name, own in table.groupby("name", sort=False):
        low, middle, high = (own.fitted / own.true).quantile([0.25, 0.5, 0.75])
        rank = own.fitted.corr(own.true, method="spearman")
        print(
            f"  {name:32} fitted/true {middle:.2f} ({low:.2f} to {high:.2f}), "
            f"Spearman {rank:.2f}, in the interval {own.held.sum()} of {len(own)}"
        )


def change_between_days(log):
    """Log ratios of the second day to the first: of the meals, and of PM2.5 in cooking."""
    days = log.between(0, DAY_MIN), log.between(DAY_MIN, 2 * DAY_MIN)
    first, second = (
        [np.log(len(day.meals()) + 0.5), pd.Series(np.log(day.values[PM25, day.cooking])).mean()]
        for day in days
    )
    return np.subtract(second, first)


def drift(logs, models):
    real, twins = [], []
    for (name, log), model in zip(logs.items(), models, strict=True):
        real.append(change_between_days(log))
        for turn in range(4):
            made = live_as_fitted(model, SETTINGS, 0, 2 * DAY_MIN, Seed(turn).child(name))
            twins.append(change_between_days(made))
    print("Deviation of the log ratio between two days (meals, PM2.5 in cooking)")
    print("  Quito", np.nanstd(real, axis=0).round(2), "twins", np.nanstd(twins, axis=0).round(2))


def forest_f1(train, test):
    train, test = ([as_seen(log, CookingSettings()) for log in each] for each in (train, test))
    return f1_by_minute(test, list(map(DETECTORS["forest"](train), test)))


def twin_f1s(model, train, test, seed):
    return [
        forest_f1(twin_logs(model, [train], 0, each), twin_logs(model, [test], 1, each.child(1)))
        for each in map(seed.child, range(5))
    ]


def limits(logs, models):
    floor, misses = [], []
    for (name, log), model in zip(logs.items(), models, strict=True):
        scores = twin_f1s(model, log, log, Seed(0).child(name))
        floor.append(np.std(scores, ddof=1) * np.sqrt(2 / np.pi))
        first, second = log.cut(0.6)
        with suppress(InputError):
            if second.cooking.any():
                early = fit_logs(NOBODY, [first]).model
                twin = np.mean(twin_f1s(early, first, second, Seed(1).child(name)))
                misses.append(twin - forest_f1([first], [second]))
    print(f"The forest's F1 on two days misses that of a perfect twin by {np.mean(floor):.3f}")
    print(
        f"With one stove, in {len(misses)} homes: error {np.abs(misses).mean():.3f}, "
        f"bias {np.mean(misses):+.3f}"
    )


def real_homes(data):
    """Only each home's earlier recording."""
    people = read_people(data / "air-quito-cooking" / "ts_data.csv.gz", read_layout(LAYOUT))
    logs = {person.name: air_logs(person, [])[0] for person in people}
    models = [fit_logs(NOBODY, [log]).model for log in logs.values()]
    drift(logs, models)
    limits(logs, models)


if __name__ == "__main__":
    recovery(14)
    recovery(14, hood_share=0.0, window_share=0.0)
    recovery(2)
    if len(sys.argv) > 1:
        real_homes(Path(sys.argv[1]))
