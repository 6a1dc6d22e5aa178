"""The baseline file: what a suite gave when somebody last accepted it."""

import platform
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from eval.results.folder import RunFolder
from eval.results.records import FORMAT, RunSettings


class EpisodeOutcome(BaseModel):
    id: str
    cause: str | None
    measurements: dict[str, float]
    log: list[dict[str, Any]]


class GroupOutcome(BaseModel):
    figures: dict[str, float | None]
    """The success rate and each metric's mean."""
    episodes: list[EpisodeOutcome]


class Baseline(BaseModel):
    format: int = FORMAT
    platform: str
    versions: dict[str, str]
    scenario_versions: dict[str, int]
    asked: dict[str, Any]
    """What the suite asks for, free of paths and of the code under test."""
    groups: list[GroupOutcome]

    def text(self) -> str:
        """One line a value, so that a review shows what an update changed."""
        return self.model_dump_json(indent=1) + "\n"


def asked_for(run: RunSettings) -> dict[str, Any]:
    asked: dict[str, Any] = {"seed": run.seed, "users": run.users, "episodes": run.episodes}
    asked["the recordings"] = [replay.fingerprint[:12] for replay in run.replays]
    if run.twins:
        asked["the fitted users"] = [twin.fingerprint[:12] for twin in run.twins]
    asked["the number of groups"] = len(run.groups)
    for index, group in enumerate(run.groups):
        values = {
            "scenario": group.scenario,
            "stack": group.stack,
            "decoder": group.decoder,
            **{
                key: Path(value).name if key in group.sources else value
                for key, value in group.changed.items()
            },
            **{f"stack.{key}": value for key, value in group.stack_options.items()},
        }
        asked |= {f"{key} of group {index}": value for key, value in values.items()}
    return asked


def baseline_of(folder: RunFolder, summary: dict[str, Any]) -> Baseline:
    run = folder.settings
    groups = [
        GroupOutcome(
            figures={"success_rate": group["success_rate"]}
            | {name: each["mean"] for name, each in group["metrics"].items()},
            episodes=[],
        )
        for group in summary["groups"]
    ]
    for record in folder.records():
        groups[record.group].episodes.append(
            EpisodeOutcome(
                id=record.id, cause=record.cause, measurements=record.measurements, log=record.log
            )
        )
    return Baseline(
        platform=f"{platform.system()} {platform.machine()}",
        versions=run.versions,
        scenario_versions={group.extends: group.scenario_version for group in run.groups},
        asked=asked_for(run),
        groups=groups,
    )
