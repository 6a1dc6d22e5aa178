"""From a run's folder and an episode's id back to the session that played it."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from platform import python_version
from typing import Any

from eval.batch.plan import source_hashes
from eval.batch.session import Session
from eval.plugins import Plugin, find_stacks
from eval.results.folder import RunFolder
from eval.results.records import EpisodeRecord, GroupSettings, RunSettings, episode_id
from scenarios.base import Replay, Scenario
from scenarios.parameters import file_keys, resolve
from scenarios.registry import find_scenario
from sensors_sim.errors import InputError
from sensors_sim.fitted.files import fingerprint, read_user
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import read_layout, read_people
from sensors_sim.settings import Settings


@dataclass(frozen=True)
class Rebuilt:
    run: RunSettings
    session: Session
    """Of the one episode."""
    stored: EpisodeRecord | None
    """None if the batch did not get that far."""
    changes: list[str]
    """What is no longer as it was in the run, as sentences."""


def rebuild(path: Path, episode: str, stack: str | None, decoder: str | None) -> Rebuilt:
    """``stack`` and ``decoder`` say where the plug-ins are now, if they have moved."""
    folder = RunFolder.open(path)
    run = folder.settings
    group, user, number = _place(episode, run)
    settings = run.groups[group]
    scenario = find_scenario(settings.extends)
    files = {
        key: str(_find(run, settings.changed[key], key))
        for key in file_keys(scenario.parameters)
        if settings.changed.get(key) is not None
    }
    parameters = resolve(scenario, settings.changed | files)
    scenario.check(parameters)
    found, used = _plugins(settings, scenario, stack, decoder)
    session = Session(
        group=group,
        user=user,
        episodes=(number,),
        seed=run.seed,
        settings=settings,
        parameters=parameters,
        stack=found,
        decoder=used,
        replay=_replay(run, user, scenario, parameters) if run.replays else None,
        twin=_twin(folder, user) if run.twins else None,
    )
    stored = folder.record(group, user, number)
    return Rebuilt(run, session, stored, list(_changes(run, session, scenario)))


def _place(text: str, run: RunSettings) -> tuple[int, int, int]:
    counts = {"group": len(run.groups), "user": run.users, "episode": run.episodes}
    first, last = episode_id(0, 0, 0), episode_id(*(count - 1 for count in counts.values()))
    valid = f"This run has only {first}." if first == last else f"This run has {first} to {last}."
    numbers = [int(digits) for digits in re.findall(r"[0-9]{1,9}", text)[:3]]
    if len(numbers) < 3:
        raise InputError(f"'{text}' is not an episode's id (group, user, episode). {valid}")
    for number, (name, count) in zip(numbers, counts.items(), strict=True):
        if number >= count:
            raise InputError(f"'{text}' names {name} {number}, which is not there. {valid}")
    if text != episode_id(*numbers):
        raise InputError(f"'{text}' is not an episode's id. Did you mean '{episode_id(*numbers)}'?")
    return numbers[0], numbers[1], numbers[2]


def _find(run: RunSettings, given: str, what: str) -> Path:
    """Where it was or else, as a project may have moved, from the present working folder."""
    was = Path(run.working_folder) / given
    for place in (was, Path(given)):
        if place.exists():
            return place
    raise InputError(f"The run read {what} from {was}, which is gone. Put it back.")


def _replay(run: RunSettings, user: int, scenario: Scenario[Any], parameters: Settings) -> Replay:
    stored = run.replays[user]
    layout = read_layout(_find(run, run.layout, "its layout") if run.layout else None)
    path = _find(run, stored.path, "recordings")
    people = read_people(path, layout, run.labels)
    for person in people:
        if len(people) == 1 or person.name == (stored.person or stored.name):
            return scenario.load_replay(person, parameters)
    raise InputError(f"{path} no longer holds {stored.name}. Put their recordings back.")


def _twin(folder: RunFolder, user: int) -> FittedUser[Any]:
    copy = folder.twin_file(user)
    if not copy.exists():
        raise InputError(f"{copy} is gone. Copy {folder.settings.twins[user].path} to it.")
    return read_user(copy)


def _plugins(
    settings: GroupSettings, scenario: Scenario[Any], stack: str | None, decoder: str | None
) -> tuple[Plugin, Plugin | None]:
    ((found, used),) = find_stacks(
        [stack or _stored_name("stack", settings.stack, settings)],
        decoder or (settings.decoder and _stored_name("decoder", settings.decoder, settings)),
        scenario.stacks,
        scenario.decoders,
    )
    found = replace(found, name=stack or settings.stack)
    return found, used and replace(used, name=decoder or settings.decoder or used.name)


def _stored_name(kind: str, name: str, settings: GroupSettings) -> str:
    """The text that loads the run's plug-in from any working folder."""
    origin = settings.plugin_origins.get(kind)
    if origin is None:
        return name
    mend = f"Say where it is now with --{kind} file.py:NAME."
    if origin.target is None:
        raise InputError(
            f"The {kind} '{name}' was given as a Python object that cannot be imported again "
            f"(from a script, a notebook or inside a function). {mend}"
        )
    if origin.import_root and origin.import_root not in sys.path:
        sys.path.append(origin.import_root)  # last, so that it hides nothing
    file = origin.target.rpartition(":")[0]
    if not file.endswith(".py") or Path(file).is_file():
        return origin.target
    if Path(name.rpartition(":")[0]).is_file():
        return name
    raise InputError(f"The {kind} '{name}' was in {file}, which is gone. {mend}")


def _changes(run: RunSettings, session: Session, scenario: Scenario[Any]) -> Iterator[str]:
    settings = session.settings
    if scenario.version != settings.scenario_version:
        yield (
            f"The model of {scenario.name} has changed since the run, "
            f"from version {settings.scenario_version} to {scenario.version}."
        )
    stack = _as_given(session.stack, "stack", settings)
    decoder = session.decoder and _as_given(session.decoder, "decoder", settings)
    for key, digest in source_hashes(session.parameters, stack, decoder).items():
        origin = settings.plugin_origins.get(key)
        if origin is not None and origin.target is None:
            yield f"The {key} was a Python object, so its source cannot be compared with the run's."
        elif digest != settings.sources.get(key):
            what = f"file of {key}" if key in settings.parameters else f"source of the {key}"
            yield f"The {what} has changed since the run."
    if session.replay and session.replay.fingerprint != run.replays[session.user].fingerprint:
        yield f"The recordings of {run.person(session.user)} have changed since the run."
    if session.twin and fingerprint(session.twin) != run.twins[session.user].fingerprint:
        yield f"The run's copy of {run.person(session.user)} has changed since the run."
    for name, was in run.versions.items():
        if (now := _installed(name)) != was:
            yield f"{name} was {was} in the run, and is now {now}."


def _as_given(plugin: Plugin, kind: str, settings: GroupSettings) -> Plugin:
    """A factory is hashed in another way than its name is."""
    origin = settings.plugin_origins.get(kind)
    return replace(plugin, target=plugin.load()) if origin and origin.was_object else plugin


def _installed(name: str) -> str:
    try:
        return python_version() if name == "python" else version(name)
    except PackageNotFoundError:
        return "missing"
