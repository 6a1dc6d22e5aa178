"""The command line. Commands import what they need when called, so that --help is quick."""

import sys
from typing import Annotated

import typer

from sensors_sim.errors import HarnessError, InputError
from twinloop.cli import (
    bridging,
    characterising,
    checking,
    comparing,
    debugging,
    fidelity,
    fitting,
    inspecting,
    listing,
    running,
    scoring,
    serving,
    synthesising,
    training,
)

app = typer.Typer(
    help="Put a simulated or recorded person in a loop with a stack and a robot; score the task.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("list")(listing.list_command)
app.command("run")(running.run_command)
app.command("report")(running.report_command)
app.command("compare")(comparing.compare_command)
app.command("check")(checking.check_command)
app.command("debug")(debugging.debug_command)
app.command("inspect")(inspecting.inspect_command)
app.command("score")(scoring.score_command)
app.command("characterise")(characterising.characterise_command)
app.command("synth")(synthesising.synth_command)
app.command("fit")(fitting.fit_command)
app.command("fidelity")(fidelity.fidelity_command)
app.command("train-faces")(training.train_faces_command)
app.command("stream")(bridging.stream_command)
app.command("live")(bridging.live_command)
app.command("serve")(serving.serve_command)


def _print_version(asked: bool) -> None:
    if asked:
        from twinloop import __version__

        print(f"twinloop {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exit 0 when done, 1 for an error of the harness or the machine, 2 for bad input."""
    try:
        app(prog_name="twinloop")
    except (InputError, HarnessError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
