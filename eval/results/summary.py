"""From episodes to the figures of ``summary.json``."""

import hashlib
import json
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from eval.results.intervals import Interval, bootstrap_interval, mean_interval, rate_interval
from eval.results.records import FORMAT, EpisodeRecord, RunSettings, Timing
from scenarios.base import Measurements, Metric
from scenarios.registry import find_scenario


@dataclass
class _PersonTally:
    traits: dict[str, float] = field(default_factory=dict)
    failures: Counter[str] = field(default_factory=Counter)
    episodes: list[Measurements] = field(default_factory=list)
    simulated_s: float = 0.0

    @property
    def successes(self) -> int:
        return len(self.episodes) - self.failures.total()


class Tally:
    """Takes a run's records in the order of the plan, and keeps only their few figures."""

    def __init__(self, run: RunSettings) -> None:
        self._run = run
        self._people: list[dict[int, _PersonTally]] = [
            defaultdict(_PersonTally) for _ in run.groups
        ]
        self._steps = [Timing() for _ in run.groups]
        self._timing = {"simulated_s": 0.0, "cpu_s": 0.0, "calibration_cpu_s": 0.0}
        self._digest = hashlib.sha256()

    def add(self, record: EpisodeRecord) -> None:
        person = self._people[record.group][record.user]
        person.traits |= record.traits
        person.episodes.append(record.measurements)
        person.simulated_s += record.timing.simulated_s
        if record.cause is not None:
            person.failures[record.cause] += 1
        outcome = [record.id, record.cause, record.measurements, record.log]
        self._digest.update(json.dumps(outcome, sort_keys=True).encode())
        timing, steps = record.timing, self._steps[record.group]
        self._timing["simulated_s"] += timing.simulated_s
        self._timing["cpu_s"] += timing.cpu_s + timing.calibration_cpu_s
        self._timing["calibration_cpu_s"] += timing.calibration_cpu_s
        if timing.steps:
            steps.steps += timing.steps
            steps.step_mean_s += (
                (timing.step_mean_s - steps.step_mean_s) * timing.steps / steps.steps
            )
            steps.step_p99_s = max(steps.step_p99_s, timing.step_p99_s)

    def summary(self) -> dict[str, Any]:
        steps = [
            {"mean_s": each.step_mean_s, "worst_p99_s": each.step_p99_s} for each in self._steps
        ]
        return {
            "format": FORMAT,
            "digest": self._digest.hexdigest(),
            "groups": [self._group(index) for index in range(len(self._run.groups))],
            "timing": self._timing | {"steps": steps},
        }

    def people(self, group: int) -> list[dict[str, Any]]:
        """Each person's own figures, the worst served first."""
        return [
            {
                "user": user,
                "name": self._run.person(user),
                "traits": person.traits,
                "episodes": len(person.episodes),
                "successes": person.successes,
                "failures": dict(person.failures),
                "metrics": {m.name: m.of(person.episodes) for m in self._metrics(group)},
            }
            for user, person in self._worst_first(group)
        ]

    def _worst_first(self, group: int) -> list[tuple[int, _PersonTally]]:
        """By success, and among equals the slowest first."""

        def service(entry: tuple[int, _PersonTally]) -> tuple[float, float]:
            person = entry[1]
            return person.successes / len(person.episodes), -person.simulated_s / len(
                person.episodes
            )

        return sorted(self._people[group].items(), key=service)

    def _worst_tenth(self, group: int) -> dict[str, Any]:
        everyone = self._worst_first(group)
        worst = [person for _, person in everyone[: math.ceil(len(everyone) / 10)]]
        episodes = sum(len(person.episodes) for person in worst)
        successes = sum(person.successes for person in worst)
        return {"users": len(worst), "success_rate": successes / episodes if episodes else None}

    def _metrics(self, group: int) -> tuple[Metric, ...]:
        return find_scenario(self._run.groups[group].extends).metrics

    def _group(self, index: int) -> dict[str, Any]:
        settings, people = self._run.groups[index], list(self._people[index].values())
        counts = [(person.successes, len(person.episodes)) for person in people]
        success = rate(counts)
        failures = sum((person.failures for person in people), Counter[str]())
        return {
            **settings.model_dump(
                include={"scenario", "scenario_version", "stack", "decoder", "params"}
            ),
            "evidence": self._run.evidence(index),
            "users": len(people),
            "planned": self._run.users * self._run.episodes,
            "episodes": sum(episodes for _, episodes in counts),
            "successes": sum(successes for successes, _ in counts),
            "success_rate": success["mean"],
            "ci95": success["ci95"],
            "interval": "wilson_over_episodes" if len(people) == 1 else "bootstrap_over_people",
            "worst_tenth": self._worst_tenth(index),
            "failures": dict(failures.most_common()),
            "metrics": {
                metric.name: _over_people(metric, people) for metric in self._metrics(index)
            },
        }


def rate(counts: Sequence[tuple[int, int]]) -> dict[str, Any]:
    """The pooled rate and its interval, from each person's (successes, episodes)."""
    if not counts:
        return {"mean": None, "ci95": None}
    mean = sum(hits for hits, _ in counts) / sum(episodes for _, episodes in counts)
    return {"mean": mean, "ci95": list(rate_interval(counts))}


def _over_people(metric: Metric, people: Sequence[_PersonTally]) -> dict[str, Any]:
    if metric.is_share:
        counts = [metric.hits_and_tries(person.episodes) for person in people]
        return rate([(hits, tries) for hits, tries in counts if tries])
    values = [value for each in people if (value := metric.of(each.episodes)) is not None]
    interval: Interval | None
    if len(people) == 1:
        measured = [each for each in people[0].episodes if metric.of([each]) is not None]
        interval = bootstrap_interval(measured, metric.of)
    else:
        interval = mean_interval(values)
    if interval is not None and not metric.signed and min(values) >= 0:
        interval = (max(interval[0], 0.0), interval[1])
    return {"mean": fmean(values) if values else None, "ci95": list(interval) if interval else None}
