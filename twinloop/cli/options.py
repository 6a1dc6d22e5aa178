"""Options that several commands share, and the reading of their values."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from sensors_sim.errors import InputError

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, to stdout.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=V",
        help="Set a parameter, or an option of the stack as stack.KEY=V. May be repeated.",
    ),
]
Decoder = Annotated[
    str | None,
    typer.Option(
        metavar="X",
        help="The classifier inside the built-in stack: a name, file.py:NAME or module:NAME.",
    ),
]
Host = Annotated[
    str,
    typer.Option(metavar="ADDRESS", help="Where to listen. Whoever reaches it needs no password."),
]
Jobs = Annotated[int, typer.Option(metavar="N", help="Worker processes.")]
LayoutFile = Annotated[
    Path | None,
    typer.Option(
        "--layout", metavar="FILE", help="YAML with what a recording does not say itself."
    ),
]
LabelNames = Annotated[
    str | None,
    typer.Option("--labels", metavar="A=B,...", help="Rename labels, such as T1=left,T2=right."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]

LOOPBACK = "127.0.0.1"
WORDS = {"true": True, "false": False, "null": None}


def parse_value(text: str) -> Any:
    """A number, true, false, null, a JSON list or quoted string, or else the text itself."""
    text = text.strip()
    if text.lower() in WORDS:
        return WORDS[text.lower()]
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return float(text)
    with suppress(ValueError):
        if text.startswith(("[", '"')):
            return json.loads(text)
    return text


def parse_settings(texts: Sequence[str] | None) -> dict[str, Any]:
    """A later value of a key replaces an earlier one."""
    pairs = (_split(text, "--set", "KEY=VALUE") for text in texts or ())
    return {key: parse_value(value) for key, value in pairs}


def parse_sweeps(texts: Sequence[str] | None) -> dict[str, list[Any]]:
    sweeps: dict[str, list[Any]] = {}
    for key, values in (_split(text, "--sweep", "KEY=V1,V2") for text in texts or ()):
        sweeps.setdefault(key, []).extend(map(parse_value, values.split(",")))
    return sweeps


def parse_pairs(texts: Sequence[str] | None, flag: str, form: str) -> dict[str, str]:
    return {key: value.strip() for key, value in (_split(text, flag, form) for text in texts or ())}


def parse_labels(text: str | None) -> dict[str, str]:
    names: dict[str, str] = {}
    for pair in text.split(",") if text else ():
        old, new = _split(pair, "--labels", "OLD=NEW,OLD=NEW")
        if names.setdefault(old, new.strip()) != new.strip():
            raise InputError(f"--labels gives '{old}' two names. Keep one.")
    return names


def _split(text: str, flag: str, form: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not key.strip() or not value.strip():
        raise InputError(f"{flag} '{text}' lacks a key or a value. Write {flag} {form}.")
    return key.strip(), value
