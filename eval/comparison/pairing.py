"""Which groups of two runs are compared, and which of their people are the same."""

from collections import defaultdict
from dataclasses import dataclass

from eval.results.folder import RunFolder
from eval.results.records import GroupSettings, RunSettings
from scenarios.base import Measurements
from sensors_sim.errors import InputError

SUCCESS = "success"

Episodes = dict[str, dict[int, Measurements]]
"""By person and by the episode's number. `SUCCESS` is among the measurements."""


@dataclass(frozen=True)
class Side:
    """One run, with the episodes of each of its groups."""

    folder: RunFolder
    episodes: list[Episodes]


def read_side(folder: RunFolder) -> Side:
    run = folder.settings
    groups: list[Episodes] = [defaultdict(dict) for _ in run.groups]
    for record in folder.records():
        person = run.given[record.user].fingerprint if run.given else f"{run.seed}/{record.user}"
        groups[record.group][person][record.episode] = record.measurements | {
            SUCCESS: record.success
        }
    return Side(folder, groups)


def pair_groups(
    first: RunSettings, second: RunSettings, same_folder: bool
) -> list[tuple[int, int]]:
    """Each group of the second run meets those of the first that are most like it."""
    pairs = []
    for later, group in enumerate(second.groups):
        others = first.groups[:later] if same_folder else first.groups
        likeness = {
            index: _likeness(other, group)
            for index, other in enumerate(others)
            if other.extends == group.extends
        }
        pairs += [
            (index, later) for index, each in likeness.items() if each == max(likeness.values())
        ]
    return pairs


def shared_episodes(
    first: Episodes, second: Episodes
) -> list[tuple[list[Measurements], list[Measurements]]]:
    """For each person in both, the episodes that both have finished."""
    people = []
    for person, own in first.items():
        numbers = [number for number in own if number in second.get(person, {})]
        if numbers:
            people.append(([own[n] for n in numbers], [second[person][n] for n in numbers]))
    return people


def not_paired(first: RunFolder, second: RunFolder) -> InputError:
    one, other = first.settings, second.settings
    if one.twins or other.twins:
        reason = "they have no fitted user in common. Give both the same --user"
    elif one.replays or other.replays:
        reason = "they replay no recording in common. Give both the same --replay"
    elif one.seed != other.seed:
        reason = f"their seeds, {one.seed} and {other.seed}, give other people. Use one --seed"
    else:
        reason = "no episode is finished in both. Resume them"
    return InputError(f"{first.path} and {second.path} cannot be paired: {reason}.")


def _likeness(one: GroupSettings, other: GroupSettings) -> tuple[bool, ...]:
    return (
        one.scenario == other.scenario,
        one.params == other.params,
        one.stack == other.stack,
        one.decoder == other.decoder,
    )
