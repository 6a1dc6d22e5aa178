"""Homes' air logs as a stack may see them, and how they are divided for fitting and scoring."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eval.offline.splits import TRAINING_SHARE
from scenarios.tasks.cooking import CookingSettings
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import QUANTITIES
from sensors_sim.errors import InputError
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.air import air_logs


@dataclass(frozen=True, eq=False)
class Home:
    name: str
    logs: list[AirLog]


@dataclass(frozen=True, eq=False)
class HomeFold:
    train: list[AirLog]
    test: list[tuple[Home, AirLog]]


def has(log: AirLog, quantity: str) -> bool:
    return bool(np.isfinite(log.values[QUANTITIES.index(quantity)]).any())


def homes_of(
    people: Sequence[RecordedPerson], settings: CookingSettings, warnings: list[str]
) -> list[Home]:
    homes = []
    seen: dict[bytes, str] = {}
    for person in people:
        logs = [
            log
            for log in air_logs(person, warnings)
            if settings.session in (None, log.session) and all(has(log, q) for q in settings.needs)
        ]
        for log in logs:
            key = hashlib.sha256(log.values.tobytes() + log.cooking.tobytes()).digest()
            if key in seen:
                raise InputError(
                    f"{log.name} holds the same readings as {seen[key]}. Give it once."
                )
            seen[key] = log.name
        if logs:
            homes.append(Home(person.name, [as_seen(log, settings) for log in logs]))
    if not homes:
        sessions = sorted({each.session for person in people for each in person.recordings} - {""})
        raise InputError(
            "No recording is left by --set session and needs. Check them; the sessions are: "
            f"{', '.join(sessions[:10]) or 'none'}."
        )
    if not any(np.isfinite(log.values).any() for home in homes for log in home.logs):
        warnings.append("No air readings are left, so this is the score of the clock alone.")
    return homes


def as_seen(log: AirLog, settings: CookingSettings) -> AirLog:
    """With the readings delayed, and without those that the settings withhold."""
    late = np.pad(log.values, ((0, 0), (settings.sensor_delay_min, 0)), constant_values=np.nan)
    late = late[:, : len(log)]
    needed = np.isfinite(late[[QUANTITIES.index(name) for name in settings.needs]]).all(axis=0)
    late[[QUANTITIES.index(name) for name in settings.without]] = np.nan
    return replace(log, values=late, has_row=log.has_row & needed)


def folds_of(homes: Sequence[Home], split: str, most: int) -> list[HomeFold]:
    if split != "person":
        return [fold for home in homes for fold in _within(home, split)]
    if len(homes) < 2:
        raise InputError("--split person needs at least two homes. Give a path for each.")
    groups = [homes[first::most] for first in range(min(most, len(homes)))]
    return [
        HomeFold(
            [log for home in homes if home not in group for log in home.logs],
            [(home, log) for home in group for log in home.logs],
        )
        for group in groups
    ]


def _within(home: Home, split: str) -> list[HomeFold]:
    sessions: dict[str, list[AirLog]] = {}
    for log in home.logs:
        sessions.setdefault(log.session or log.name, []).append(log)
    held_out = list(sessions.values())
    if split == "last" and len(held_out) == 1:
        *earlier, last = home.logs if len(home.logs) > 1 else home.logs[0].cut(TRAINING_SHARE)
        return [HomeFold(earlier, [(home, last)])]
    if len(held_out) == 1:
        raise InputError(
            f"{home.name}: --split file needs two labelled files or sessions, and there is one. "
            "Give the home's folder, or use --split last to cut the file in time."
        )
    return [
        HomeFold([log for log in home.logs if log not in part], [(home, log) for log in part])
        for part in (held_out[-1:] if split == "last" else held_out)
    ]
