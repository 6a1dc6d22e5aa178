"""The folder that ``twinloop fidelity`` writes."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from agents.cognition.scalp import seen_from_above
from eval.fidelity.findings import Curves, Findings, Pattern
from eval.fidelity.summary import TABLES
from eval.offline.measures import METRIC_NAMES
from eval.results.files import PARTIAL_SUFFIX, check_writable, replacing, write_csv
from scenarios.tasks import TASKS
from sensors_sim.errors import InputError
from sensors_sim.fitted.files import user_text

RESULT, TABLE, REPORT, USERS = "fidelity.json", "fidelity.csv", "report.html", "users"
COLUMNS = ("person", "kind", "name", "real", "twin", "earlier")
_LONGEST_STEM = 60


def check_folder(out: Path) -> None:
    """It must be new, empty, or hold nothing but an earlier result, which will be replaced."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a new or empty folder.")
    if out.is_dir():
        ours = _earlier_files(out)
        users = out / USERS
        held = [*out.iterdir(), *(users.iterdir() if users.is_dir() else ())]
        for path in held:
            name = path.relative_to(out).as_posix().removesuffix(PARTIAL_SUFFIX)
            if name not in ours and not path.name.startswith("."):
                raise InputError(
                    f"{out} holds other files, such as {name}. Give --out a new or empty folder."
                )
    existing = next(each for each in (out, *out.absolute().parents) if each.exists())
    check_writable(existing / RESULT)


def write_folder(out: Path, result: dict[str, Any], found: Sequence[Findings]) -> dict[str, Any]:
    """Returns the result as it was written, with each person's ``user_file``."""
    from reports.fidelity.page import fidelity_page

    check_folder(out)
    for name in _earlier_files(out) - {USERS, RESULT}:
        (out / name).unlink(missing_ok=True)
    people = [
        person | {"user_file": name if findings.user else None}
        for person, findings, name in zip(result["people"], found, _user_files(found), strict=True)
    ]
    result = result | {"people": people}
    (out / USERS).mkdir(parents=True, exist_ok=True)
    with replacing(out / RESULT) as file:  # first, as it tells which files are ours
        file.write(json.dumps(result, indent=2, allow_nan=False) + "\n")
    for person, findings in zip(people, found, strict=True):
        if findings.user:
            with replacing(out / person["user_file"]) as file:
                file.write(user_text(findings.user))
    write_csv(out / TABLE, COLUMNS, _rows(people))
    on_scalp = TASKS[result["task"]].kind == "eeg"
    pictures = [_pictures(each, on_scalp) for each in found]
    with replacing(out / REPORT) as file:
        file.write(fidelity_page(result, METRIC_NAMES[result["metric"]], pictures))
    return result


def _earlier_files(out: Path) -> set[str]:
    """Those that a result in the folder wrote, by their paths from it."""
    try:
        people = json.loads((out / RESULT).read_bytes())["people"]
        named = [person["user_file"] for person in people]
    except (OSError, ValueError, LookupError, TypeError):
        return set()
    present = (f"{USERS}/{path.name}" for path in (out / USERS).glob("*.json"))
    return {RESULT, TABLE, REPORT, USERS, *(name for name in present if name in named)}


def _user_files(found: Sequence[Findings]) -> list[str]:
    """Named after the people, and distinct also where a file system ignores case."""
    stems = [re.sub(r"[^\w-]+", "_", each.name)[:_LONGEST_STEM] for each in found]
    if len({stem.casefold() for stem in stems}) < len(stems):
        stems = [f"{place}-{stem}" for place, stem in enumerate(stems, 1)]
    return [f"{USERS}/{stem}.json" for stem in stems]


def _rows(people: Sequence[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    for person in people:
        for table in TABLES:
            for prediction in person[table]:
                yield {"person": person["name"], "kind": table, **prediction}
        for name, figure in person["figures"].items():
            yield {"person": person["name"], "kind": "figures", "name": name, **figure}


def _pictures(findings: Findings, on_scalp: bool) -> dict[str, Any]:
    likeness = findings.likeness
    curves: dict[str, Sequence[Curves | Pattern]] = {
        "traces": likeness.traces,
        "spectra": likeness.spectra,
        "patterns": likeness.patterns,
        "responses": findings.responses,
        "response_patterns": findings.response_patterns,
        "tails": likeness.tails,
    }
    patterns = (*likeness.patterns, *findings.response_patterns) if on_scalp else ()
    places = {name: seen_from_above(name) for each in patterns for name in each.channels}
    drawn = {key: [asdict(each) for each in plots] for key, plots in curves.items()}
    return drawn | {"places": {name: place for name, place in places.items() if place}}
