"""What a user asks of a batch: flags, laid over a suite if one is named."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eval.plugins import Given, Named
from scenarios.parameters import flatten
from scenarios.presets import Preset, find_preset, preset_from, with_paths_from
from scenarios.suites import Suite, is_suite, read_suite
from sensors_sim.errors import InputError

DEFAULT_EPISODES = 3
DEFAULT_STACK_TIMEOUT_S = 30.0


@dataclass(frozen=True, kw_only=True)
class Flags:
    """The arguments of ``twinloop run`` that decide the outcomes. Unset ones are None or empty."""

    users: int | None = None
    episodes: int | None = None
    seed: int | None = None
    stacks: Sequence[Given] = ()
    decoder: Given | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    sweep: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    replay: Sequence[Path] = ()
    user: Sequence[Path] = ()
    layout: Path | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    stack_timeout: float | None = None


@dataclass(frozen=True, kw_only=True)
class Request(Flags):
    """With the defaults filled in, but for the users, whom files may decide."""

    presets: Sequence[Preset]
    episodes: int = DEFAULT_EPISODES
    seed: int = 0
    stacks: Sequence[Given] = ("default",)
    stack_timeout: float = DEFAULT_STACK_TIMEOUT_S


def make_request(scenarios: Sequence[str], flags: Flags) -> Request:
    suites = [text for text in scenarios if is_suite(text)]
    if not scenarios:
        raise InputError("Name at least one scenario. 'twinloop list' shows them.")
    if suites and len(scenarios) > 1:
        raise InputError(f"{suites[0]} is a suite, and runs alone. Add the other scenarios to it.")
    if suites:
        path = Path(suites[0]).expanduser()
        return suite_request(read_suite(path), path, flags)
    return _checked(Request(presets=[find_preset(text) for text in scenarios], **_given(flags)))


def suite_request(suite: Suite, path: Path, flags: Flags) -> Request:
    """A flag replaces the suite's value; ``--set`` and ``--sweep`` do so key by key."""
    folder = path.parent
    presets = [
        find_preset(entry, folder) if isinstance(entry, str) else preset_from(entry, path)
        for entry in suite.scenarios
    ]

    def not_replaced(values: Mapping[str, Any]) -> dict[str, Any]:
        replaced = {*flatten(flags.settings), *flags.sweep}
        kept = {key: value for key, value in flatten(values).items() if key not in replaced}
        for preset in presets:
            kept = with_paths_from(folder, preset.scenario, kept)
        return kept

    own = Flags(
        users=suite.users,
        episodes=suite.episodes,
        seed=suite.seed,
        stacks=[Named(text, folder) for text in suite.stacks],
        decoder=Named(suite.decoder, folder) if suite.decoder else None,
        replay=[folder / each.expanduser() for each in suite.replay],
        user=[folder / each.expanduser() for each in suite.user],
        layout=folder / suite.layout.expanduser() if suite.layout else None,
        labels=suite.labels,
        stack_timeout=suite.stack_timeout,
    )
    merged = _given(own) | _given(flags)
    merged["settings"] = not_replaced(suite.set) | flatten(flags.settings)
    merged["sweep"] = not_replaced(suite.sweep) | dict(flags.sweep)
    return _checked(Request(presets=presets, **merged))


def check_count(name: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise InputError(f"--{name} must be a whole number of at least {least}, not {value!r}.")


def _given(flags: Flags) -> dict[str, Any]:
    return {name: value for name, value in vars(flags).items() if value not in (None, (), [], {})}


def _checked(request: Request) -> Request:
    check_count("episodes", request.episodes)
    check_count("seed", request.seed, least=0)
    if request.users is not None:
        check_count("users", request.users)
    if not 0 < request.stack_timeout < float("inf"):
        raise InputError(f"--stack-timeout must be above 0 seconds, not {request.stack_timeout}.")
    if request.replay and request.user:
        raise InputError(
            "--replay plays real people and --user their twins, and a run has one kind of user. "
            "Make two runs."
        )
    if not request.replay and (request.layout or request.labels):
        raise InputError("--layout and --labels describe recordings. Add --replay, or remove them.")
    for key, values in request.sweep.items():
        if key in flatten(request.settings):
            raise InputError(f"{key} is both set and swept. Keep one of the two.")
        if isinstance(values, str) or not hasattr(values, "__len__") or len(values) == 0:
            raise InputError(f"The sweep of {key} needs a list of values, such as [1, 2].")
    return request
