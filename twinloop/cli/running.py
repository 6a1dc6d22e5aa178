"""``twinloop run`` and ``twinloop report``."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twinloop.cli.options import (
    AsJson,
    Assignments,
    Decoder,
    LabelNames,
    LayoutFile,
    parse_labels,
    parse_settings,
    parse_sweeps,
)
from twinloop.cli.output import print_json, print_table, progress_bar, stdout_kept_clean, warn

if TYPE_CHECKING:
    from eval.results.publish import Published


def run_command(
    scenarios: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO...", help="A name, a YAML file that extends one, or a suite."
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="The run's folder. The same command again resumes it."),
    ],
    users: Annotated[
        int | None, typer.Option(metavar="N", help="Simulated people; 10 if left out.")
    ] = None,
    episodes: Annotated[
        int | None, typer.Option(metavar="N", help="For each user; 3 if left out.")
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(metavar="S", help="Decides the people and the worlds; 0 if left out."),
    ] = None,
    stack: Annotated[
        list[str] | None,
        typer.Option(
            metavar="X",
            help="default, paper, chance, file.py:NAME or module:NAME. May be repeated.",
        ),
    ] = None,
    decoder: Decoder = None,
    assignments: Assignments = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2", help="Run each value. Several sweeps are crossed."),
    ] = None,
    replay: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PERSON",
            help="A real person's recording, or a folder of them, as one user. May be repeated.",
        ),
    ] = None,
    user: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="A twin that 'twinloop fit' wrote, as one user. May be repeated."
        ),
    ] = None,
    layout: LayoutFile = None,
    labels: LabelNames = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes; 1 if left out.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, in place of --jobs."),
    ] = None,
    stack_timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="Wall time after which a step counts as hung; 30 if left out. "
            "Calibration gets ten times this.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Run episodes, score them and write a report."""
    from eval.batch.plan import make_plan
    from eval.batch.request import Flags, make_request
    from eval.batch.runner import run_plan

    flags = Flags(
        users=users,
        episodes=episodes,
        seed=seed,
        stacks=stack or [],
        decoder=decoder,
        settings=parse_settings(assignments),
        sweep=parse_sweeps(sweep),
        replay=replay or [],
        user=user or [],
        layout=layout,
        labels=parse_labels(labels),
        stack_timeout=stack_timeout,
    )
    with stdout_kept_clean():
        plan = make_plan(make_request(scenarios, flags))
        for warning in plan.settings.warnings():
            warn(warning)
        try:
            with progress_bar("episodes") as progress:
                published = run_plan(plan, out, jobs, progress, scheduler, warn)
        except (KeyboardInterrupt, OSError):
            print("Stopped. Finished episodes are kept; the same command resumes.", file=sys.stderr)
            raise
    _print_results(published, out, as_json)


def report_command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run's folder.")],
    as_json: AsJson = False,
) -> None:
    """Rebuild a run's report and summary from its stored episodes."""
    from eval.results.folder import RunFolder
    from eval.results.publish import publish

    run = RunFolder.open(folder)
    with run.reporting():
        published = publish(run)
    _print_results(published, folder, as_json)


def _print_results(published: "Published", folder: Path, as_json: bool) -> None:
    from eval.results.publish import REPORT_FILE
    from reports.wording import failures_text, group_labels, interval_note, share_text

    groups = published.summary["groups"]
    for label, group in zip(group_labels(groups), groups, strict=True):
        if group["episodes"] < group["planned"]:
            warn(f"{label}: only {group['episodes']} of {group['planned']} episodes are finished.")
    for error in published.errors:
        warn(error)
    if as_json:
        print_json(published.summary)
        return
    print_table(
        ("scenario", "stack", "users", "succeeded", "success (95% interval)", "failures"),
        (
            (
                group["scenario"],
                label,
                str(group["users"]),
                f"{group['successes']} of {group['episodes']}",
                share_text(group["success_rate"], group["ci95"]),
                failures_text(group["failures"]),
            )
            for label, group in zip(group_labels(groups, scenario=False), groups, strict=True)
        ),
    )
    print(f"\n{interval_note(groups)}\nReport: {folder / REPORT_FILE}")
