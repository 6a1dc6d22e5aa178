"""From a person's recordings to the file of their twin."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from eval.destination import check_destination
from eval.results.files import replacing
from scenarios.tasks import TASKS
from sensors_sim.errors import InputError, unknown_name
from sensors_sim.fitted.files import MODELS, described, user_text
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson, read_layout, read_people
from sensors_sim.recordings.formats import ending, first_bytes

MOST_NAMED = 60


@dataclass(frozen=True, kw_only=True)
class FitRequest:
    """The options of ``twinloop fit``."""

    task: str
    path: Path
    out: Path
    person: str | None = None
    layout: Path | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    overwrite: bool = False


def fit_to_file(request: FitRequest) -> dict[str, Any]:
    """Write the user, and describe them."""
    _check_task(request.task)
    _check_out(request)
    people = read_people(request.path, read_layout(request.layout), request.labels)
    person = _chosen(people, request)
    with within_a_twins_ranges(person):
        user: FittedUser[Any] = import_module(f"eval.fitting.{request.task}").fit(person)
    told = (_portable(text, person) for text in (*person.warnings, *user.warnings))
    user = replace(user, warnings=tuple(dict.fromkeys(told)))
    with replacing(request.out) as file:
        file.write(user_text(user))
    return {"path": str(request.out), **described(user)}


@contextmanager
def within_a_twins_ranges(person: RecordedPerson) -> Iterator[None]:
    """Refuses a fit whose numbers no model may hold, as with microvolts that were read as volts."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        if not first["type"].startswith(("less_than", "greater_than")):
            raise
        key = next((part for part in reversed(first["loc"]) if isinstance(part, str)), error.title)
        sizes = (w for each in person.recordings for w in each.warnings if "implausible" in w)
        raise InputError(
            f"{person.name}: the fit gives {key}={first['input']:g}, beyond what a twin can have. "
            + next(sizes, "Check the unit and the rate, and leave bad channels out with --layout.")
        ) from None


def _portable(warning: str, person: RecordedPerson) -> str:
    """Without the folder, which is private, or the leading name, which a run adds itself."""
    for folder in (person.path, person.path.parent):
        warning = re.sub(rf"(?<!\S){re.escape(f'{folder}{os.sep}')}", "", warning)
    return warning.removeprefix(f"{person.name}: ")


def _check_task(task: str) -> None:
    if task in TASKS and task not in MODELS:
        raise InputError(f"No user can be fitted for {task}. Choose from: {', '.join(MODELS)}.")
    if task not in MODELS:
        raise unknown_name("task", task, MODELS)


def _check_out(request: FitRequest) -> None:
    out = request.out
    inputs = {"the recording to fit": request.path, "the layout": request.layout}
    check_destination(out, "user.json", request.overwrite, inputs)
    # An input may also be any file in the person's folder, or one beside a header.
    if out.exists() and ending(out) != ".json" and first_bytes(out, 1) not in (b"", b"{"):
        raise InputError(
            f"{out}: it is no fitted user, and may be a recording, so it is not replaced. "
            f"Write {out.with_suffix('.json')}."
        )


def _chosen(people: list[RecordedPerson], request: FitRequest) -> RecordedPerson:
    by_name = {person.name: person for person in people}
    if request.person is None and len(people) == 1:
        return people[0]
    if request.person in by_name:
        return by_name[request.person]
    names = ", ".join(list(by_name)[:MOST_NAMED]) + (", ..." if len(people) > MOST_NAMED else "")
    if request.person is None:
        raise InputError(
            f"{request.path} holds {len(people)} people, and a twin is of one. "
            f"Choose with --person: {names}."
        )
    mend = "" if request.layout else " Only a --layout tells the people in one path apart."
    raise InputError(f"{request.path} holds no person '{request.person}', only: {names}.{mend}")
