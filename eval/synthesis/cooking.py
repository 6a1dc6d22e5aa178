"""``synth cooking``: a kitchen monitor's log, with the hot meals marked."""

from dataclasses import asdict, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from eval.synthesis.request import Request, Simulated
from sensors_sim.air.logs import AirLog, stretches
from sensors_sim.air.quantities import DAY_MIN, MINUTE_S, UNITS
from sensors_sim.errors import InputError, unknown_name
from sensors_sim.fitted.files import check_unset
from sensors_sim.recordings import Annotation, Stream, read_people
from sensors_sim.recordings.layout import read_layout
from sensors_sim.replay.air import air_log
from sensors_sim.settings import Settings
from twin.household.fitted import REPLACED, live_as_fitted
from twin.household.home import HouseholdSettings, draw_household
from twin.household.weeks import live

DEVICE = "uhoo"
COLUMNS = ("Temperature", "Humidity", "CO2", "VOC", "PM2.5", "NO2")
NEW_YEAR = datetime(2023, 1, 1)


class CookingSynthSettings(Settings):
    user: HouseholdSettings = HouseholdSettings()


def simulate(request: Request) -> Simulated:
    user = request.parsed(CookingSynthSettings).user
    if request.out.suffix.lower() != ".csv":
        raise InputError(f"{request.out}: only CSV holds air readings. Write .csv.")
    if request.device not in (None, DEVICE):
        raise unknown_name("air monitor", str(request.device), [DEVICE])
    warnings: list[str] = []
    like = _template(request, warnings)
    minutes = len(like) if like else round(request.length(14 * DAY_MIN, 60, 366 * DAY_MIN))
    first = int((like.time_of_day or 0) // MINUTE_S) if like else 0
    day, traits = request.day % 3650, dict[str, Any]()
    if request.user:
        check_unset(request.settings, REPLACED)
        model, traits = request.user.model, request.user.trait_values()
        if like:  # whose gaps take the place of the twin's
            model = model.model_copy(update={"reading_every_min": 1, "gaps_a_day": 0.0})
        log = live_as_fitted(model, user, request.day, first + minutes, request.sitting)
    else:
        home = draw_household(request.person, user)
        log, traits = live(home, user, day, first + minutes, request.sitting)[1], asdict(home)
        day += home.day_of_year - 1
    log = log.between(first, first + minutes)
    if like:
        _check_quantities(log, like, warnings)
        values = np.where(np.isnan(like.values), np.nan, log.values)
        log = replace(log, values=values, has_row=like.has_row)
    rows = np.flatnonzero(log.has_row)
    if rows.size < 2:
        raise InputError("The monitor was off for the whole time. Give more --minutes.")
    stamps = (rows - rows[0]) * MINUTE_S
    streams = [
        Stream(
            kind=kind,
            sfreq=1 / MINUTE_S,
            channels=(name,),
            unit=unit,
            data=row[None, rows],
            stamps=stamps,
        )
        for (kind, unit), name, row in zip(UNITS.items(), COLUMNS, log.values, strict=True)
        if np.isfinite(row).any()
    ]
    # A label stands in a row, so a meal that begins in a gap is marked from the gap's end.
    notes = [
        Annotation(
            onset=stamps[start],
            duration=stamps[stop - 1] + MINUTE_S - stamps[start],
            label="cooking",
        )
        for start, stop in stretches(log.cooking[rows])
    ]
    start = NEW_YEAR + timedelta(days=day, minutes=first + int(rows[0]))
    return Simulated(
        streams=streams, annotations=notes, traits=traits, start=start, warnings=warnings
    )


def _check_quantities(made: AirLog, like: AirLog, warnings: list[str]) -> None:
    """A fitted home has only those of its own log."""
    own, wanted = (set(log.quantities()) for log in (made, like))
    if not own & wanted:
        raise InputError(
            f"{like.name}: it has {', '.join(like.quantities())}, and the fitted home only "
            f"{', '.join(made.quantities())}. Give a recording like the fitted one, or drop --like."
        )
    if lacking := sorted(wanted - own):
        warnings.append(f"The fitted home has no {', '.join(lacking)}, so the file has none.")


def _template(request: Request, warnings: list[str]) -> AirLog | None:
    """Its quantities, clock, length and gaps are copied. The meals are the simulated home's."""
    path = request.like
    if path is None:
        return None
    if path.is_dir():
        raise InputError(f"{path}: --like takes one recording, not a folder. Name a file in it.")
    people = read_people(path, read_layout(request.layout), request.labels)
    parts = [part for person in people for part in person.recordings]
    if len(parts) > 1:
        warnings.append(f"{path} holds {len(parts)} recordings. {parts[0].name} is copied.")
    like = air_log(parts[0], warnings)
    if np.isnan(like.values).all():
        raise InputError(f"{like.name}: it has no air readings to copy. Give another recording.")
    return like
