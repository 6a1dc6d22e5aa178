"""The summary, the tables and the report, all made from the stored records alone."""

import json
from dataclasses import dataclass
from typing import Any

from eval.results.bundle import BUNDLE_FILE, BundleWriter
from eval.results.diaries import write_diary
from eval.results.evidence import evidence_lines
from eval.results.files import replacing, write_csv
from eval.results.folder import RunFolder
from eval.results.records import STACK_CAUSES, EpisodeRecord, RunSettings
from eval.results.summary import Tally
from eval.results.sweeps import sweep_margins
from reports.tables import columns_of, markdown, run_tables
from scenarios.registry import find_scenario

REPORT_FILE = "report.html"


@dataclass(frozen=True)
class Published:
    summary: dict[str, Any]
    rows: list[dict[str, Any]]
    """One for each episode, as in ``episodes.csv``."""
    errors: list[str]
    """A line on the first fault of each stack that had one."""


def publish(folder: RunFolder) -> Published:
    from reports.run_page import RunPage

    run = folder.settings
    tally, rows = Tally(run), []
    scenarios = {group.extends: _described(group.extends) for group in run.groups}
    page = RunPage(run.model_dump(), scenarios, evidence_lines(run))
    errors: dict[int, str] = {}
    with BundleWriter(folder.path / BUNDLE_FILE, run) as bundle:
        for record in folder.records():
            if record.error is not None:
                errors.setdefault(record.group, _error_line(run, record))
            tally.add(record)
            rows.append(_row(run, record))
            page.add(vars(record) | {"id": record.id, "person": run.person(record.user)})
            bundle.add(record)
            write_diary(folder.path, record)
    summary = tally.summary()
    with replacing(folder.path / "summary.json") as file:
        json.dump(summary, file, indent=2)
    write_csv(folder.path / "episodes.csv", columns_of(rows), rows)
    people = [tally.people(group) for group in range(len(run.groups))]
    (folder.path / "tables").mkdir(exist_ok=True)
    for name, table in run_tables(summary, people).items():
        write_csv(folder.path / "tables" / f"{name}.csv", columns_of(table), table)
        with replacing(folder.path / "tables" / f"{name}.md") as file:
            file.write(markdown(table))
    with replacing(folder.path / REPORT_FILE) as file:
        file.write(page.render(summary, people, sweep_margins(run.groups, people)))
    return Published(summary, rows, list(errors.values()))


def _error_line(run: RunSettings, record: EpisodeRecord) -> str:
    lines = (record.error or "").strip().splitlines() or [""]
    gist = lines[-1] if lines[0].startswith("In ") else lines[0]
    stack = run.groups[record.group].stack
    return f"'{stack}' failed in episode {record.id}: {gist} (The report has the details.)"


def _row(run: RunSettings, record: EpisodeRecord) -> dict[str, Any]:
    group = run.groups[record.group]
    return {
        "id": record.id,
        "scenario": group.scenario,
        "scenario_version": group.scenario_version,
        "stack": group.stack,
        "decoder": group.decoder,
        **{f"params.{key}": value for key, value in group.params.items()},
        "user": record.user,
        "person": run.person(record.user),
        "episode": record.episode,
        "success": record.success,
        "cause": record.cause,
        "simulated_s": round(record.timing.simulated_s, 3),
        **record.measurements,
        **{f"user.{name}": value for name, value in record.traits.items()},
    }


def _described(name: str) -> dict[str, Any]:
    scenario = find_scenario(name)
    return {
        "summary": scenario.summary,
        "success": scenario.success,
        "causes": {**scenario.causes, **STACK_CAUSES},
        "metrics": [
            {
                "name": each.name,
                "label": each.label,
                "meaning": each.meaning,
                "is_share": each.is_share,
            }
            for each in scenario.metrics
        ],
    }
