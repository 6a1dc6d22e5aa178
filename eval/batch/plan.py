"""From what a user asks for to a checked plan. Bad input stops here, before any work."""

import hashlib
import json
import platform
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

import agents
from eval.batch.request import Request
from eval.batch.twins import Twins, check_twins, read_twins, twin_settings
from eval.plugins import Plugin, check_builds, find_stacks
from eval.results.records import GroupSettings, PluginOrigin, ReplaySettings, RunSettings
from scenarios.base import Replay, Scenario
from scenarios.parameters import file_keys, flatten, resolve
from scenarios.presets import Preset, split_options
from sensors_sim.errors import InputError
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson, read_layout, read_people
from sensors_sim.settings import Settings

DEFAULT_USERS = 10
PACKAGES = ("twinloop", "numpy", "scipy", "scikit-learn", "torch", "mne", "pybullet", "pyriemann")


@dataclass(frozen=True)
class Group:
    """All that a worker needs to run one group's episodes."""

    settings: GroupSettings
    parameters: Settings
    stack: Plugin
    decoder: Plugin | None
    replays: tuple[Replay, ...]


@dataclass(frozen=True)
class Plan:
    settings: RunSettings
    groups: tuple[Group, ...]
    twins: tuple[FittedUser[Any], ...] = ()


def make_plan(request: Request) -> Plan:
    people, twins = _read_people(request), read_twins(request.user)
    for flag, given in (("--replay", len(people)), ("--user", len(twins))):
        if given and request.users not in (None, given):
            raise InputError(
                f"--users {request.users} does not fit {flag}, which gives {given}. "
                "Leave --users out."
            )
    groups = tuple(
        group for preset in request.presets for group in _groups(preset, request, people, twins)
    )
    _check_distinct(groups)
    replays = _replay_settings(people, groups[0].replays)
    settings = RunSettings(
        seed=request.seed,
        users=len(replays) or len(twins) or request.users or DEFAULT_USERS,
        episodes=request.episodes,
        stack_timeout_s=float(request.stack_timeout),
        groups=[group.settings for group in groups],
        replays=replays,
        twins=twin_settings(twins),
        versions={"python": platform.python_version()} | {name: version(name) for name in PACKAGES},
        working_folder=str(Path.cwd()),
        layout=None if request.layout is None else str(request.layout),
        labels=dict(request.labels),
    )
    return Plan(settings, groups, tuple(twins.values()))


def _read_people(request: Request) -> list[RecordedPerson]:
    layout = read_layout(request.layout)
    return [one for path in request.replay for one in read_people(path, layout, request.labels)]


def _groups(
    preset: Preset, request: Request, people: Sequence[RecordedPerson], twins: Twins
) -> Iterator[Group]:
    scenario = preset.scenario
    stacks = find_stacks(request.stacks, request.decoder, scenario.stacks, scenario.decoders)
    defaults = flatten(scenario.parameters().model_dump(mode="json"))
    for point in product(*request.sweep.values()):
        swept = dict(zip(request.sweep, point, strict=True))
        values, options = split_options(preset.values | flatten(request.settings) | swept)
        parameters = resolve(scenario, values)
        if request.replay:
            _check_replayable(scenario, values)
        if twins:
            check_twins(scenario, parameters, values, twins)
        scenario.check(parameters)
        resolved = flatten(parameters.model_dump(mode="json"))
        replays = tuple(scenario.load_replay(person, parameters) for person in people)
        for stack, used in stacks:
            check_builds(stack, used, options)
            settings = GroupSettings(
                scenario=preset.name,
                extends=scenario.name,
                scenario_version=scenario.version,
                stack=stack.name,
                decoder=used.name if used else None,
                params=_plain(swept),
                parameters=resolved,
                changed={key: value for key, value in resolved.items() if value != defaults[key]},
                stack_options=_plain(options),
                sources=source_hashes(parameters, stack, used),
                plugin_origins={
                    kind: _origin(plugin)
                    for kind, plugin in (("stack", stack), ("decoder", used))
                    if plugin and not plugin.builtin
                },
                population_checked=scenario.checked(parameters),
            )
            yield Group(settings, parameters, stack, used, replays)


def source_hashes(parameters: Settings, stack: Plugin, decoder: Plugin | None) -> dict[str, str]:
    """Of the code and the files that a group's outcomes depend on."""
    resolved = flatten(parameters.model_dump(mode="json"))
    files = {
        key: hashlib.sha256(Path(resolved[key]).read_bytes()).hexdigest()
        for key in file_keys(type(parameters))
        if resolved[key] is not None
    }
    code = {"stack": stack.source_hash(), "decoder": decoder.source_hash() if decoder else ""}
    return {"built-in stacks": _builtin_source_hash(), **code, **files}


def _origin(plugin: Plugin) -> PluginOrigin:
    given = plugin.target
    target = given if isinstance(given, str) else _importable_name(given)
    origin = PluginOrigin(target=target, was_object=not isinstance(given, str))
    name = (target or "").rpartition(":")[0]
    if file := getattr(sys.modules.get(name), "__file__", None):
        depth = name.count(".") + (Path(file).stem == "__init__")
        origin.import_root = str(Path(file).absolute().parents[depth])
    return origin


def _importable_name(factory: object) -> str | None:
    """A closure has none; nor has a script's class, since importing the script would run it."""
    module, name = getattr(factory, "__module__", ""), getattr(factory, "__qualname__", "")
    found: object = None if module == "__main__" else sys.modules.get(module)
    for part in name.split("."):
        found = getattr(found, part, None)
    return f"{module}:{name}" if found is factory else None


def _check_replayable(scenario: Scenario[Any], values: Mapping[str, Any]) -> None:
    for key in values:
        if any(f"{key}.".startswith(f"{simulated}.") for simulated in scenario.only_simulated):
            raise InputError(
                f"{key} shapes simulated signals and cannot change a real recording. "
                "Remove it, or leave --replay out."
            )


def _check_distinct(groups: Sequence[Group]) -> None:
    seen = set()
    for settings in (group.settings for group in groups):
        name = json.dumps([settings.scenario, settings.stack, settings.params])
        if name in seen:
            raise InputError(
                f"'{settings.scenario}' with the stack '{settings.stack}' is asked for twice. "
                "Give each scenario, stack and swept value once, under a name of its own."
            )
        seen.add(name)


def _replay_settings(
    people: Sequence[RecordedPerson], replays: Sequence[Replay]
) -> list[ReplaySettings]:
    names = [person.name for person in people]
    settings: dict[str, ReplaySettings] = {}
    for person, replay in zip(people, replays, strict=True):
        if replay.fingerprint in settings:
            raise InputError(
                f"{person.path} holds the same recordings as {settings[replay.fingerprint].path}, "
                "so one person would count as two. Give each person once."
            )
        settings[replay.fingerprint] = ReplaySettings(
            name=person.name if names.count(person.name) == 1 else f"{person.name} ({person.path})",
            path=str(person.path),
            fingerprint=replay.fingerprint,
            warnings=list(replay.warnings),
            person=person.name,
        )
    return list(settings.values())


def _plain(values: Mapping[str, Any]) -> dict[str, Any]:
    """As it will read back from JSON."""

    def convert(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else str(value)

    plain: dict[str, Any] = json.loads(json.dumps(values, default=convert))
    return plain


@cache
def _builtin_source_hash() -> str:
    """Any stack may reuse parts of ours, so a change to them counts for all."""
    files = sorted(Path(agents.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
