"""A run's folder: its settings, and one file for each finished episode."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from pydantic import BaseModel

from eval.results.files import NO_ROOM, PARTIAL_SUFFIX, replacing
from eval.results.records import FORMAT, EpisodeRecord, GroupSettings, RunSettings, episode_id
from sensors_sim.errors import InputError
from sensors_sim.fitted.files import user_text
from sensors_sim.fitted.user import FittedUser
from sensors_sim.settings import validated

SETTINGS_FILE = "run.json"
LOCK_FILE = ".lock"
REPORT_LOCK_FILE = ".report.lock"
CLUTTER = (LOCK_FILE, REPORT_LOCK_FILE, SETTINGS_FILE + PARTIAL_SUFFIX, ".DS_Store")

Stored = TypeVar("Stored", bound=BaseModel)


class RunFolder:
    def __init__(self, path: Path, settings: RunSettings) -> None:
        self.path = path
        self.settings = settings
        self._group_keys = [
            json.dumps([_essentials(group), settings.versions], sort_keys=True)
            for group in settings.groups
        ]

    @classmethod
    def open(cls, path: Path) -> "RunFolder":
        if not (path / SETTINGS_FILE).is_file():
            raise InputError(
                f"{path} is not a run's folder, as it has no {SETTINGS_FILE}. "
                "Name the folder that was given to --out."
            )
        return cls(path, read_stored(RunSettings, path / SETTINGS_FILE, "Restore it from a copy."))

    @classmethod
    @contextmanager
    def claim(cls, path: Path, settings: RunSettings) -> Iterator["RunFolder"]:
        """Start a run here, or go on with the same one. Nothing else may write meanwhile."""
        lock = FileLock(path / LOCK_FILE)
        try:
            path.mkdir(parents=True, exist_ok=True)
            names = {entry.name for entry in path.iterdir()}.difference(CLUTTER)
            if names and SETTINGS_FILE not in names:
                raise InputError(f"{path} holds other files. Give --out a new or empty folder.")
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"{path} is in use by another run. Wait, or use another --out."
            ) from None
        except OSError as error:
            if error.errno in NO_ROOM:
                raise
            raise InputError(
                f"Cannot write to {path}: {error.strerror}. Use another --out."
            ) from None
        try:
            if (path / SETTINGS_FILE).exists():
                difference = _difference(cls.open(path).settings, settings)
                if difference:
                    raise InputError(f"{path} holds another run: {difference}. Use another --out.")
            with replacing(path / SETTINGS_FILE) as file:
                file.write(settings.model_dump_json(indent=2))
            (path / "episodes").mkdir(exist_ok=True)
            yield cls(path, settings)
        finally:
            lock.release()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """A report may be made while the run goes on, but two wait for each other."""
        with FileLock(self.path / REPORT_LOCK_FILE):
            yield

    def has(self, group: int, user: int, episode: int) -> bool:
        return self._file(group, user, episode).exists()

    def add(self, record: EpisodeRecord) -> None:
        with replacing(self._file(record.group, record.user, record.episode)) as file:
            file.write(record.model_dump_json())

    def record(self, group: int, user: int, episode: int) -> EpisodeRecord | None:
        """None if the episode is not finished."""
        file, mend = self._file(group, user, episode), "Delete it and run the batch again."
        return read_stored(EpisodeRecord, file, mend) if file.exists() else None

    def records(self) -> Iterator[EpisodeRecord]:
        """The finished episodes, one at a time, in the order of the plan."""
        run = self.settings
        for place in product(range(len(run.groups)), range(run.users), range(run.episodes)):
            if record := self.record(*place):
                yield record

    def twin_file(self, user: int) -> Path:
        """The run's own copy of a fitted user."""
        return self.path / "users" / f"u{user}.json"

    def keep_twins(self, twins: Sequence[FittedUser[Any]]) -> None:
        for user, twin in enumerate(twins):
            self.twin_file(user).parent.mkdir(exist_ok=True)
            with replacing(self.twin_file(user)) as file:
                file.write(user_text(twin))

    def _file(self, group: int, user: int, episode: int) -> Path:
        """Named with a hash of all that affects the episode, so no other can stand in for it."""
        run = self.settings
        person = run.given[user].fingerprint if run.given else None
        key = json.dumps(
            [self._group_keys[group], run.seed, run.stack_timeout_s, person, user, episode]
        )
        digest = hashlib.sha256(key.encode()).hexdigest()[:12]
        return self.path / "episodes" / f"{episode_id(group, user, episode)}.{digest}.json"


def read_stored(model: type[Stored], path: Path, mend: str) -> Stored:
    """A JSON file that twinloop wrote. ``mend`` says what to do if it is damaged."""
    try:
        content = json.loads(path.read_bytes())
        stored_format = content["format"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged or cannot be read. {mend}") from None
    if stored_format != FORMAT:
        raise InputError(
            f"{path} has format {stored_format}, newer than {FORMAT}. Upgrade twinloop."
        )
    return validated(model, content, str(path))


def _essentials(group: GroupSettings) -> dict[str, Any]:
    """What decides a group's outcomes. A file counts by its content, not by its path."""
    return {
        "the scenario": group.scenario,
        "the base scenario": group.extends,
        "the scenario's version": group.scenario_version,
        "the stack": group.stack,
        "the decoder": group.decoder,
        **{key: value for key, value in group.changed.items() if key not in group.sources},
        **{f"stack.{key}": value for key, value in group.stack_options.items()},
        **{f"the content of {key}": value for key, value in group.sources.items()},
    }


def _difference(old: RunSettings, new: RunSettings) -> str | None:
    """Why ``new`` cannot resume or extend ``old``, if so."""
    if len(old.groups) != len(new.groups):
        return (
            f"it has {len(old.groups)} groups of scenario, stack and sweep, not {len(new.groups)}"
        )
    pairs: list[tuple[str, object, object]] = [
        ("--seed", old.seed, new.seed),
        ("--stack-timeout", old.stack_timeout_s, new.stack_timeout_s),
    ]
    for before, after in zip(old.groups, new.groups, strict=True):
        if before.extends == after.extends and before.scenario_version != after.scenario_version:
            return (
                f"the model of {after.extends} has changed since version {before.scenario_version}"
            )
        was, now = _essentials(before), _essentials(after)
        pairs += [(key, was.get(key, "unset"), now.get(key, "unset")) for key in was | now]
    pairs += [
        (f"the version of {name}", old.versions.get(name), new.versions.get(name))
        for name in old.versions | new.versions
    ]
    for name, value, wanted in pairs:
        if value != wanted:
            hashed = name.startswith("the content of")
            return f"{name} has changed" if hashed else f"{name} was {value}, not {wanted}"
    for was_twin, twin in zip(old.twins, new.twins, strict=False):
        if was_twin.path == twin.path and was_twin.fingerprint != twin.fingerprint:
            return f"the user in {twin.path} has changed"
    people = [[person.fingerprint for person in run.given] for run in (old, new)]
    if people[0] != people[1][: old.users]:
        return "its users are other people or other recordings"
    if new.users < old.users or new.episodes < old.episodes:
        return f"it has {old.users} users with {old.episodes} episodes each, and can only grow"
    return None
