"""How well ``fit cooking`` recovers simulated homes, and how much real ones change in a day.

python benchmarks/fitted_air.py ../shared/data
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from eval.fitting.air.traits import UNITS
from eval.fitting.cooking import fit_logs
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


def drift(data):
    real, twins = [], []
    for person in read_people(data / "air-quito-cooking" / "ts_data.csv.gz", read_layout(LAYOUT)):
        log = air_logs(person, [])[0]
        model = fit_logs(person, [log]).model
        real.append(change_between_days(log))
        for turn in range(4):
            made = live_as_fitted(model, SETTINGS, 0, 2 * DAY_MIN, Seed(turn).child(person.name))
            twins.append(change_between_days(made))
    print("Deviation of the log ratio between two days (meals, PM2.5 in cooking)")
    print("  Quito", np.nanstd(real, axis=0).round(2), "twins", np.nanstd(twins, axis=0).round(2))


if __name__ == "__main__":
    recovery(14)
    recovery(14, hood_share=0.0, window_share=0.0)
    recovery(2)
    if len(sys.argv) > 1:
        drift(Path(sys.argv[1]))
