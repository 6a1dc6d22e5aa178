"""Simulated homes beside real ones, by the same measures. Cells hold percentiles.

python benchmarks/air.py ../shared/data
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from eval.fidelity.cooking_detectors import DETECTORS
from eval.fitting.air.exchange import STEEPER, co2_falls
from eval.fitting.air.traces import every_minute, gaps_of, reading_interval, traces_of
from eval.offline.homes import as_seen
from eval.offline.minutes import f1_by_minute
from scenarios.tasks.cooking import CookingSettings
from sensors_sim.air.logs import stretches
from sensors_sim.air.quantities import DAY_MIN, HEAT, NO2, PM25, QUANTITIES
from sensors_sim.recordings import read_layout, read_people
from sensors_sim.replay.air import air_log, air_logs
from sensors_sim.seeds import Seed
from twin.household.home import HouseholdSettings, draw_household
from twin.household.weeks import live

LAYOUT = Path(__file__).parent.parent / "examples" / "layouts" / "air-quito-cooking.yaml"
PM_FLOOR = 10.0  # of the Quito monitors
ROOMS = ("air-awair", "air-aranet4-exports", "air-uci-occupancy")
QUARTILES = (0.25, 0.5, 0.75)


def show(name, values, points=QUARTILES):
    print(f"  {name:44}", *(f"{x:8.2f}" for x in np.nanquantile(values, points)))


def simulated(count, days, **user):
    settings, seeds = HouseholdSettings(**user), map(Seed, range(100, 100 + count))
    return [live(draw_household(s, settings), settings, 0, days * DAY_MIN, s)[1] for s in seeds]


def compare_rooms(data):
    started = time.process_time()
    rooms = {"simulated": simulated(12, 30)}
    share = np.mean([log.cooking.mean() for log in rooms["simulated"]])
    print(f"Cooking: {share:.1%} of minutes")
    print(f"A month of one home: {(time.process_time() - started) / 12:.2f} CPU s")
    for folder in ROOMS:
        for person in read_people(data / folder, read_layout(None)):
            for recording in person.recordings:
                log = air_log(recording, [])
                name = recording.path.name[:12] if folder == "air-awair" else folder
                rooms.setdefault(name, []).append(every_minute(log, reading_interval([log])))
    print("Levels (5, 50, 95), and changes in 10 minutes (50, 90, 99)")
    for row, quantity in enumerate(QUANTITIES):
        for name, logs in rooms.items():
            if quantity in logs[0].quantities():
                values = np.hstack([log.values[row] for log in logs])
                show(f"{quantity}, {name}", values, (0.05, 0.5, 0.95))
                show("    change", abs(values[10:] - values[:-10]), (0.5, 0.9, 0.99))
    print("Air exchange an hour by the falls of CO2, over logs (0, 50, 100); gaps")
    for name, logs in rooms.items():
        falls = [co2_falls(traces_of([log], "co2")) for log in logs]
        show(name, [np.quantile(np.concatenate(f), STEEPER) for f in falls if f], (0, 0.5, 1))
        gaps, minutes = gaps_of(logs), sum(map(len, logs))
        print(f"      {len(gaps) * DAY_MIN / minutes:.1f} a day, {sum(gaps) / minutes:.1%} lost")


def rises(logs, row):
    """From before a spell of 10 minutes or more to its last 5 minutes; of PM2.5, to its peak."""
    found = []
    for log in logs:
        values = log.values[row]
        for start, stop in stretches(log.cooking):
            if stop - start >= 10 and start > 15 and not log.cooking[start - 15 : start].any():
                top = values[start:stop].max() if row == PM25 else values[stop - 5 : stop].mean()
                found.append(top - values[start - 10 : start - 5].mean())
    return found


def as_in_quito(log):
    values = np.full_like(log.values, np.nan)
    values[[HEAT, PM25, NO2]] = log.values[HEAT], log.values[PM25].clip(PM_FLOOR), log.values[NO2]
    return replace(log, values=values)


def second_day_f1(log):
    first, second = as_seen(log, CookingSettings()).cut(0.5)
    if min((day.cooking & day.has_row).sum() for day in (first, second)) < 12:
        return np.nan
    return f1_by_minute([second], [DETECTORS["forest"]([first])(second)])


def compare_kitchens(data):
    people = read_people(data / "air-quito-cooking" / "ts_data.csv.gz", read_layout(LAYOUT))
    real = [log for person in people for log in air_logs(person, [])]
    for session, stove in (("Induction", "induction"), ("LPG", "gas")):
        print(f"Kitchens with {stove} (25, 50, 75)")
        for name, logs in (
            ("Quito", [log for log in real if log.session == session]),
            ("simulated", [as_in_quito(log) for log in simulated(76, 2, stove=stove)]),
        ):
            with_no2 = [log for log in logs if "no2" in log.quantities()]
            idle = [log.values[PM25, ~log.cooking & np.isfinite(log.values[PM25])] for log in logs]
            show(f"meals a day, {name}", [len(log.meals()) * DAY_MIN / len(log) for log in logs])
            show(f"meal (min), {name}", [b - a for log in logs for a, b in log.meals()])
            show(f"pm25 rise, {name}", rises(logs, PM25))
            show(f"idle over 25 ug/m3 (%), {name}", [100 * np.mean(x > 25) for x in idle if x.size])
            show(f"no2 level, {name}", [np.nanmedian(log.values[NO2]) for log in with_no2])
            show(f"no2 rise, {name}", rises(with_no2, NO2))
            show(f"forest's F1 on the second day, {name}", list(map(second_day_f1, logs)))


if __name__ == "__main__":
    compare_rooms(Path(sys.argv[1]))
    compare_kitchens(Path(sys.argv[1]))
