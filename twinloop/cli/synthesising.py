"""``twinloop synth``."""

from pathlib import Path
from typing import Annotated

import typer

from twinloop.cli.options import (
    AsJson,
    LabelNames,
    LayoutFile,
    Overwrite,
    parse_labels,
    parse_settings,
)
from twinloop.cli.output import print_json, stdout_kept_clean, warn


def synth_command(
    task: Annotated[
        str,
        typer.Argument(
            metavar="TASK",
            help="p300, movement, blink, attention, gesture, cooking, valence or arousal.",
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="Its ending picks the format: .fif, .edf, .csv, or .zip for an E4."
        ),
    ],
    user: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A fitted user, in place of one from the population."),
    ] = None,
    like: Annotated[
        Path | None,
        typer.Option(
            metavar="RECORDING", help="Copy this file's channels, rate, length and events."
        ),
    ] = None,
    layout: LayoutFile = None,
    labels: LabelNames = None,
    device: Annotated[
        str | None, typer.Option(metavar="NAME", help="The device; the task's own if left out.")
    ] = None,
    minutes: Annotated[
        float | None, typer.Option(metavar="M", help="The length; the task's own if left out.")
    ] = None,
    day: Annotated[
        int, typer.Option(metavar="N", help="Another day gives the same person another sitting.")
    ] = 0,
    seed: Annotated[
        int, typer.Option(metavar="S", help="Decides the person; with --user, only their noise.")
    ] = 0,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=V", help="Set a trait or a parameter. May be repeated."),
    ] = None,
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Write a labelled recording of a simulated person."""
    from eval.synthesis.making import synthesise
    from eval.synthesis.request import Request

    request = Request(
        task=task,
        out=out,
        like=like,
        layout=layout,
        labels=parse_labels(labels),
        device=device,
        minutes=minutes,
        day=day,
        seed=seed,
        settings=parse_settings(assignments),
        overwrite=overwrite,
    )
    with stdout_kept_clean():
        made = synthesise(request, user)
    for warning in made["warnings"]:
        warn(warning)
    if as_json:
        print_json(made)
        return
    events = ", ".join(f"{count} {label}" for label, count in made["events"].items())
    signal = "air readings" if task == "cooking" else made["kinds"][0].upper()
    content = f"{signal}, {len(made['channels'])} channels at {made['sfreq']:g} Hz"
    if "bvp" in made["kinds"]:
        content = "pulse wave, skin conductance, temperature and motion"
    print(f"Wrote {out}: {made['n_samples'] / made['sfreq']:g} s of simulated {content}; {events}.")
