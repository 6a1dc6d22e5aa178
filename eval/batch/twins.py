"""The fitted users of ``run --user``: read once, and checked against each scenario."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from eval.results.records import TwinSettings
from scenarios.base import Scenario
from scenarios.registry import MODULES, find_scenario
from sensors_sim.errors import InputError, about_file
from sensors_sim.fitted.files import check_task, check_unset, described, fingerprint, read_user
from sensors_sim.fitted.user import FittedUser
from sensors_sim.settings import Settings

Twins = Mapping[Path, FittedUser[Any]]


def read_twins(paths: Sequence[Path]) -> Twins:
    twins: dict[Path, FittedUser[Any]] = {}
    seen: dict[str, Path] = {}
    for path in paths:
        twins[path] = read_user(path)
        if (mark := fingerprint(twins[path])) in seen:
            raise InputError(
                f"{path} holds the same user as {seen[mark]}, so one person would count as two. "
                "Give each once, and raise --episodes to see more of them."
            )
        seen[mark] = path
    return twins


def check_twins(
    scenario: Scenario[Any], parameters: Settings, keys: Iterable[str], twins: Twins
) -> None:
    """``keys`` are the parameters that were set or swept."""
    taken = scenario.twins
    if taken is None:
        takers = ", ".join(name for name in MODULES if find_scenario(name).twins)
        raise InputError(
            f"{scenario.name} takes no --user, as 'twinloop fit' has no model of what its "
            f"people do. These scenarios take one: {takers}."
        )
    for path, user in twins.items():
        with about_file(path):
            other = taken.other_tasks.get(user.task)
            check_task(user, taken.task(parameters), scenario.name, other)
    check_unset(keys, taken.replaced)
    for path, user in twins.items():
        with about_file(path):
            taken.check(user, parameters)


def twin_settings(twins: Twins) -> list[TwinSettings]:
    names = [user.name for user in twins.values()]
    return [
        TwinSettings(
            **described(user)
            | {"name": user.name if names.count(user.name) == 1 else f"{user.name} ({path})"},
            path=str(path),
            fingerprint=fingerprint(user),
        )
        for path, user in twins.items()
    ]
