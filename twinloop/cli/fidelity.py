"""``twinloop fidelity``."""

from pathlib import Path
from typing import Annotated

import typer

from twinloop.cli.options import AsJson, Jobs, LabelNames, LayoutFile, parse_labels
from twinloop.cli.output import print_json, print_table, progress_bar, stdout_kept_clean, warn


def fidelity_command(
    task: Annotated[
        str, typer.Argument(metavar="TASK", help="p300, movement, gesture or cooking.")
    ],
    people: Annotated[
        list[Path],
        typer.Argument(metavar="PERSON...", help="A recording, or a folder of one person's."),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For the report, the figures and the twins.")
    ],
    layout: LayoutFile = None,
    labels: LabelNames = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Of the twins' noise and days.")] = 0,
    jobs: Jobs = 1,
    as_json: AsJson = False,
) -> None:
    """Test how well fitted twins foresee their people's held-out recordings."""
    from eval.fidelity.examining import FidelityRequest, examine_people
    from eval.fidelity.folder import REPORT
    from eval.offline.measures import METRIC_NAMES
    from reports.fidelity.tables import people_table, summary_table

    request = FidelityRequest(
        task=task,
        people=people,
        out=out,
        layout=layout,
        labels=parse_labels(labels),
        seed=seed,
        jobs=jobs,
    )
    with stdout_kept_clean(), progress_bar("people") as progress:
        result = examine_people(request, progress)
    for warning in result["warnings"]:
        warn(warning)
    if as_json:
        print_json(result)
        return
    measure = METRIC_NAMES[result["metric"]]
    for table in (people_table(result, measure), summary_table(result, measure)):
        print_table(table.headings, table.rows)
        print(f"{table.note}\n")
    if left_out := len(result["skipped"]):
        print(f"Left out: {left_out} of {left_out + len(result['people'])} people, as warned.")
    print(f"Report: {out / REPORT}")
