"""``twinloop fit``."""

from pathlib import Path
from typing import Annotated

import typer

from twinloop.cli.options import AsJson, LabelNames, LayoutFile, Overwrite, parse_labels
from twinloop.cli.output import print_json, print_table, stdout_kept_clean, warn


def fit_command(
    task: Annotated[
        str, typer.Argument(metavar="TASK", help="p300, movement, gesture or cooking.")
    ],
    path: Annotated[
        Path, typer.Argument(metavar="PERSON", help="A recording, or a folder of one person's.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The JSON file, for run --user and synth --user.")
    ],
    layout: LayoutFile = None,
    labels: LabelNames = None,
    person: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whom to fit, if the layout names several.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Fit a simulated user to a real person's recordings."""
    from eval.fitting.fitting import FitRequest, fit_to_file
    from reports.wording import estimate_text, origin_text

    request = FitRequest(
        task=task,
        path=path,
        out=out,
        person=person,
        layout=layout,
        labels=parse_labels(labels),
        overwrite=overwrite,
    )
    with stdout_kept_clean():
        made = fit_to_file(request)
    for warning in made["warnings"]:
        warn(warning)
    if as_json:
        print_json(made)
        return
    print_table(
        ("trait", "estimate (95% interval)"),
        ((name, estimate_text(each)) for name, each in made["traits"].items()),
    )
    origin = origin_text(made["fitted_on"])
    print(f"\nWrote {out}: the {task} twin of {made['name']}, from {origin}.")
