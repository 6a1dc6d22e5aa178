"""What the figures of each scenario in a run rest on, for the top of its report."""

from typing import Any

from eval.results.records import GroupSettings, RunSettings
from scenarios.registry import find_scenario

OUTSIDE = "Its default population is checked against real data, but these settings depart from it."


def evidence_lines(run: RunSettings) -> list[dict[str, Any]]:
    """One for each scenario, or two where a sweep takes it from one level to another."""
    alike: dict[str, dict[str, list[GroupSettings]]] = {}
    for index, group in enumerate(run.groups):
        alike.setdefault(group.scenario, {}).setdefault(run.evidence(index), []).append(group)
    return [
        {
            "scenario": name,
            "level": level,
            "swept": _swept(groups) if len(levels) > 1 else [],
            "text": _sentences(run, groups[0]),
        }
        for name, levels in alike.items()
        for level, groups in levels.items()
    ]


def _swept(groups: list[GroupSettings]) -> list[str]:
    points = (", ".join(f"{key}={value}" for key, value in each.params.items()) for each in groups)
    return list(dict.fromkeys(points))


def _sentences(run: RunSettings, group: GroupSettings) -> str:
    scenario = find_scenario(group.extends)
    if run.replays:
        return scenario.replay_evidence
    if run.twins:
        return scenario.twins.evidence if scenario.twins else ""
    if group.changed and not group.population_checked and scenario.checked(scenario.parameters()):
        return f"{OUTSIDE} {scenario.evidence}"
    return scenario.evidence
