"""From a request for a simulated recording to the file."""

from collections import Counter
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from eval.destination import check_destination
from eval.synthesis.request import Request, Simulated
from sensors_sim.errors import InputError, about_file, unknown_name
from sensors_sim.fitted.files import MODELS, check_task, read_user
from sensors_sim.recordings.writing import check_ending, write_streams

MODULES = {
    "p300": "eval.synthesis.eeg",
    "movement": "eval.synthesis.eeg",
    "blink": "eval.synthesis.eeg",
    "attention": "eval.synthesis.attention",
    "gesture": "eval.synthesis.gesture",
    "cooking": "eval.synthesis.cooking",
    "valence": "eval.synthesis.emotion",
    "arousal": "eval.synthesis.emotion",
}
"""Each has ``simulate(request) -> Simulated``, which checks its input before it makes a sample."""


def synthesise(request: Request, user_file: Path | None = None) -> dict[str, Any]:
    """Write the recording, and describe it."""
    _check_options(request)
    if user_file is not None:
        request = _with_user(request, user_file)
    if not request.out.is_dir():
        check_ending(request.out)
    inputs = {"the recording of --like": request.like, "the file of --user": user_file}
    check_destination(request.out, "eeg.fif", request.overwrite, inputs)
    made: Simulated = import_module(MODULES[request.task]).simulate(request)
    who = "" if request.user is None else " twin"
    origin = f"simulated {request.task}{who} seed={request.seed} day={request.day}"
    write_streams(request.out, made.streams, made.annotations, origin, made.start)
    return {
        "path": str(request.out),
        "task": request.task,
        "seed": request.seed,
        "day": request.day,
        "kinds": list(dict.fromkeys(stream.kind for stream in made.streams)),
        "sfreq": made.streams[0].sfreq,
        "channels": [name for stream in made.streams for name in stream.channels],
        "n_samples": made.streams[0].data.shape[1],
        "events": dict(sorted(Counter(note.label for note in made.annotations).items())),
        "user": dict(made.traits),
        "twin": request.user and request.user.name,
        "warnings": list(made.warnings),
    }


def _with_user(request: Request, path: Path) -> Request:
    if request.task not in MODELS:
        raise InputError(
            f"synth {request.task} takes no --user, as no user can be fitted for it. "
            f"These tasks take one: {', '.join(MODELS)}."
        )
    if request.device is not None:
        raise InputError(
            "--user has the channels and rate of their own recording, so it conflicts with "
            "--device. Drop one of them."
        )
    user = read_user(path)
    with about_file(path):
        check_task(user, request.task, f"synth {request.task}")
    return replace(request, user=user)


def _check_options(request: Request) -> None:
    if request.task not in MODULES:
        raise unknown_name("task", request.task, MODULES)
    if request.day < 0:
        raise InputError(f"--day must be 0 or more, not {request.day}.")
    if request.like is None:
        for flag, value in (("--layout", request.layout), ("--labels", request.labels)):
            if value:
                raise InputError(f"{flag} describes the recording of --like. Add that, or drop it.")
    else:
        for flag, own in (("--device", request.device), ("--minutes", request.minutes)):
            if own is not None:
                raise InputError(
                    f"--like sets the channels, rate and length, so it conflicts with {flag}. "
                    "Drop one of them."
                )
