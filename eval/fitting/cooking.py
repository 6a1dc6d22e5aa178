"""``fit cooking``: a home's air exchange, sources, monitor and mealtimes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from eval.fitting.air.exchange import fit_rates
from eval.fitting.air.habits import fit_habits
from eval.fitting.air.quantity import FittedQuantity, fit_quantity
from eval.fitting.air.sources import delay_of
from eval.fitting.air.traces import (
    Trace,
    every_minute,
    gaps_of,
    possible,
    reading_interval,
    readings_of,
    traces_of,
)
from eval.fitting.air.traits import traits_of
from eval.fitting.air.unmixing import unmix
from eval.fitting.estimates import file_names, rounded
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import DAY_MIN, MINUTE_S, QUANTITIES
from sensors_sim.errors import InputError
from sensors_sim.fitted.air.model import SLOWEST_READING_MIN, Correlations, HomeModel
from sensors_sim.fitted.air.readings import Gains, unrounded_readings
from sensors_sim.fitted.user import FittedUser, Origin
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.air import air_logs
from sensors_sim.seeds import Seed

FEWEST_HOURS = 20
FEWEST_MEALS = 2
FEWEST_COOKING_MIN = 20
AMPLE_MEALS = 15
RESAMPLES = 200
SEED = Seed(0).child("fit", "cooking")


def fit(person: RecordedPerson) -> FittedUser[HomeModel]:
    warnings: list[str] = []
    return fit_logs(person, air_logs(person, warnings), warnings)


def fit_logs(
    person: RecordedPerson, logs: Sequence[AirLog], warnings: Sequence[str] = ()
) -> FittedUser[HomeModel]:
    """From these logs alone. ``person`` gives the names."""
    notes = list(warnings)
    has_clock = all(log.time_of_day is not None for log in logs)
    logs = [log if has_clock else replace(log, time_of_day=None) for log in logs]
    if (interval_min := reading_interval(logs)) > SLOWEST_READING_MIN:
        raise InputError(
            f"{person.name}: its readings are {interval_min} minutes apart, which hides a meal's "
            f"rise. Log at least every {SLOWEST_READING_MIN} minutes; every minute is best."
        )
    logs = [every_minute(possible(log, notes), interval_min) for log in logs]
    minutes, meals = _check_enough(person.name, logs)
    traces = _usable_traces(person.name, logs, notes)
    rates = fit_rates(traces, RESAMPLES, SEED.rng("falls"))
    airing, mixing = float(rates.airing[0]), float(rates.mixing[0])
    totals = {name: float(each[0]) for name, each in rates.totals.items()}
    parts = {name: unmix(own, totals[name], mixing) for name, own in traces.items()}
    delay_min = delay_of(parts.values())
    quantities = {
        name: fit_quantity(own, totals[name] - airing, delay_min) for name, own in parts.items()
    }
    gaps = gaps_of(logs)
    model = HomeModel(
        airing_per_h=rounded(airing),
        mixing_per_h=rounded(mixing),
        delay_min=delay_min,
        quantities={name: each.model for name, each in quantities.items()},
        sources_together=_together(quantities, "scores", 0.9),
        backgrounds_together=_together(quantities, "wandering", minutes / (minutes + 2 * DAY_MIN)),
        habits=fit_habits(logs, has_clock),
        has_clock=has_clock,
        reading_every_min=interval_min,
        gaps_a_day=rounded(len(gaps) * DAY_MIN / (minutes + sum(gaps))),
        gap_min=rounded(min(np.median(gaps) - 1, 60) if gaps else 0),
    )
    if not rates.from_co2:
        notes.append(
            "No steady falls of CO2 were found, so the air exchange is told from the losses to "
            "surfaces only by assuming usual ones. Trust the removal rates instead."
        )
    if meals < AMPLE_MEALS:
        notes.append(
            f"{meals} meals say little of the next one, so their effect on the air is shrunk. "
            f"Record {AMPLE_MEALS} or more for a closer twin."
        )
    if len(sessions := dict.fromkeys(log.session for log in logs if log.session)) > 1:
        notes.append(
            f"The sessions {', '.join(sessions)} are fitted as one. If the stove or the monitor's "
            "place differs between them, fit each from a file of its own."
        )
    names = {log.name for log in logs}
    return FittedUser(
        task="cooking",
        name=person.name,
        fitted_on=Origin(
            recordings=file_names([str(r.path) for r in person.recordings if r.name in names]),
            seconds=minutes * MINUTE_S,
            trials={"cooking": meals},
        ),
        traits=traits_of(logs, rates, quantities, delay_min),
        warnings=tuple(dict.fromkeys(notes)),
        model=_sunk_to_floors(model, logs, traces),
    )


def _check_enough(name: str, logs: Sequence[AirLog]) -> tuple[int, int]:
    """Gives the minutes and the meals."""
    minutes = sum(int(log.has_row.sum()) for log in logs)
    meals = sum(len(log.meals()) for log in logs)
    cooked = sum(int(log.cooking.sum()) for log in logs)
    if minutes < 60 * FEWEST_HOURS:
        raise InputError(
            f"{name}: it is too short to fit, with {minutes / 60:.1f} hours of readings. "
            f"Record at least {FEWEST_HOURS} hours with {FEWEST_MEALS} hot meals; a week "
            "is better."
        )
    if meals < FEWEST_MEALS or cooked < FEWEST_COOKING_MIN:
        raise InputError(
            f"{name}: a fit needs at least {FEWEST_MEALS} hot meals and {FEWEST_COOKING_MIN} "
            f"minutes of cooking, and the labels give {meals} and {cooked}. Record more days."
        )
    if cooked > minutes / 2:
        raise InputError(
            f"{name}: over half of its minutes are labelled 'cooking', so its air without cooking "
            "cannot be fitted. Check the labels, and record whole days."
        )
    return minutes, meals


def _usable_traces(name: str, logs: Sequence[AirLog], notes: list[str]) -> dict[str, list[Trace]]:
    usable: dict[str, list[Trace]] = {}
    for row, quantity in enumerate(QUANTITIES):
        traces = traces_of(logs, quantity, with_heat="temperature" in usable)
        read = readings_of(traces) if traces else np.empty(0)
        if len(read) >= 30 * FEWEST_HOURS and np.ptp(read) > 0:
            usable[quantity] = traces
        elif any(np.isfinite(log.values[row]).any() for log in logs):
            notes.append(
                f"{quantity} is left out: it never changes, or has under {FEWEST_HOURS // 2} "
                "hours of readings."
            )
    if not usable:
        raise InputError(
            f"{name}: no quantity has {FEWEST_HOURS // 2} hours of readings that change, in "
            "recordings of over two hours. Check the monitor, or record for longer."
        )
    return usable


def _together(quantities: Mapping[str, FittedQuantity], series: str, trust: float) -> Correlations:
    """The correlations of one of the quantities' series, drawn towards none."""
    columns = {}
    for name, each in quantities.items():
        minutes = [part.trace.first + np.arange(len(part.sources)) for part in each.parts]
        columns[name] = pd.Series(getattr(each, series), np.concatenate(minutes))
    found = np.nan_to_num(pd.DataFrame(columns).corr().to_numpy())
    np.fill_diagonal(found, 1)
    # Pairs from different minutes need not agree with each other.
    trust = min(trust, 0.9 / (1 - min(np.linalg.eigvalsh(found)[0], 0)))
    shrunk = trust * found + (1 - trust) * np.eye(len(found))
    return tuple(map(tuple, (shrunk.round(2) + 0.0).tolist()))


def _sunk_to_floors(
    model: HomeModel, logs: Sequence[AirLog], traces: Mapping[str, Sequence[Trace]]
) -> HomeModel:
    """A background below the floor cannot be seen. It is set to give as many readings there."""
    floors = {
        name: each.sensor.floor
        for name, each in model.quantities.items()
        if each.sensor.floor is not None and name != "humidity"
    }
    if not floors:
        return model
    again = list(logs) * int(np.ceil(10 * DAY_MIN / sum(map(len, logs))))
    made = np.hstack(
        [unrounded_readings(model, log, Gains(), SEED.child(n)) for n, log in enumerate(again)]
    )
    quantities = dict(model.quantities)
    for name, floor in floors.items():
        own, share = quantities[name], np.mean(readings_of(traces[name]) == floor)
        above = np.quantile(made[QUANTITIES.index(name)], share) - floor - own.sensor.step / 2
        level = rounded(own.background.level - above, 4)
        background = own.background.model_copy(update={"level": level})
        quantities[name] = own.model_copy(update={"background": background})
    return model.model_copy(update={"quantities": quantities})
