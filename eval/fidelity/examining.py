"""``twinloop fidelity``: from people's recordings to a folder of findings."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from eval.batch.request import check_count
from eval.fidelity.findings import Findings
from eval.fidelity.folder import check_folder, write_folder
from eval.fidelity.study import Study
from eval.fidelity.summary import summarised
from eval.fitting.fitting import within_a_twins_ranges
from sensors_sim.errors import InputError, unknown_name
from sensors_sim.fitted.files import MODELS
from sensors_sim.recordings import RecordedPerson, read_layout, read_people
from sensors_sim.seeds import Seed


@dataclass(frozen=True, kw_only=True)
class FidelityRequest:
    """The options of ``twinloop fidelity``."""

    task: str
    people: Sequence[Path]
    out: Path
    layout: Path | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    seed: int = 0
    jobs: int = 1


def examine_people(
    request: FidelityRequest, progress: Callable[[int, int], None]
) -> dict[str, Any]:
    """Write the folder, and return the content of its ``fidelity.json``."""
    if request.task not in MODELS:
        raise unknown_name("task with twins", request.task, MODELS)
    check_count("seed", request.seed, least=0)
    check_count("jobs", request.jobs)
    check_folder(request.out)
    layout = read_layout(request.layout)
    people = [one for path in request.people for one in read_people(path, layout, request.labels)]
    _refuse_copies(people)
    company = Counter(person.path for person in people)
    found: list[Findings] = []
    skipped: list[dict[str, str]] = []
    progress(0, len(people))
    # By their own names, so that company does not change a person's figures.
    seeds = [Seed(request.seed).child("person", person.name) for person in people]
    people = [replace(each, name=name) for each, name in zip(people, _names(people), strict=True)]
    with closing(_outcomes(request, people, seeds)) as outcomes:
        for person, outcome in zip(people, outcomes, strict=True):
            if isinstance(outcome, Findings):
                found.append(outcome)
            elif company[person.path] > 1:
                reason = str(outcome).removeprefix(f"{person.name}: ")
                skipped.append({"name": person.name, "reason": reason})
            elif re.search(rf"(?<!\w){re.escape(person.name)}(?!\w)", str(outcome)):
                raise outcome
            else:
                raise InputError(f"{person.name}: {outcome}")
            progress(len(found) + len(skipped), len(people))
    if not found:
        raise InputError(
            f"None of the {len(people)} people can be studied. "
            f"{skipped[0]['name']}: {skipped[0]['reason']}"
        )
    result = summarised(request.task, _study(request.task), request.seed, found, skipped)
    return write_folder(request.out, result, found)


def _study(task: str) -> Study:
    study: Study = import_module(f"eval.fidelity.{task}").STUDY
    return study


def _outcomes(
    request: FidelityRequest, people: Sequence[RecordedPerson], seeds: Sequence[Seed]
) -> Generator[Findings | InputError, None, None]:
    examine = partial(_examined, request.task)
    jobs = min(request.jobs, len(people))
    if jobs == 1:
        yield from map(examine, people, seeds)
        return
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        yield from pool.map(examine, people, seeds)


def _examined(task: str, person: RecordedPerson, seed: Seed) -> Findings | InputError:
    """On one thread, so that sums come out alike whatever --jobs is."""
    study = _study(task)
    try:
        with threadpool_limits(1), within_a_twins_ranges(person):
            return study.examine(person, seed)
    except InputError as error:
        return error


def _refuse_copies(people: Sequence[RecordedPerson]) -> None:
    """A copy would be tested on what it was fitted to, or make one person count as two."""
    seen: dict[bytes, str] = {}
    for recording in (each for person in people for each in person.recordings):
        digest = hashlib.sha256()
        for stream in recording.streams:
            digest.update(np.ascontiguousarray(stream.data).data)
        if earlier := seen.get(digest.digest()):
            raise InputError(f"{recording.name} holds the same signal as {earlier}. Give it once.")
        seen[digest.digest()] = recording.name


def _names(people: Sequence[RecordedPerson]) -> list[str]:
    """Namesakes are told apart by the folders that they lie in, or else by their places."""
    names = [person.name for person in people]
    if len(set(names)) < len(names):
        names = [f"{person.path.resolve().parent.name}/{person.name}" for person in people]
    if len(set(names)) < len(names):
        names = [f"{person.name} ({place})" for place, person in enumerate(people, 1)]
    return names
