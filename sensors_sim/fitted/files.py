"""Fitted users as JSON files."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from pydantic import Field

from sensors_sim.errors import InputError, unknown_name
from sensors_sim.fitted.user import Estimate, FittedUser, Origin
from sensors_sim.settings import Settings, validated
from sensors_sim.yaml_files import LARGEST_BYTES

FORMAT = 1
MODELS = {
    "p300": "sensors_sim.fitted.eeg.flashes:FlashModel",
    "movement": "sensors_sim.fitted.eeg.movement:MovementModel",
    "gesture": "sensors_sim.fitted.emg.model:GestureModel",
    "cooking": "sensors_sim.fitted.air.model:HomeModel",
}
_LINE = 100
_MEND = "Give a file that 'twinloop fit' wrote."


class _File(Settings):
    format: int
    task: str
    name: str = Field(min_length=1)
    fitted_on: Origin
    traits: dict[str, Estimate]
    warnings: tuple[str, ...] = ()
    model: dict[str, Any]


def described(user: FittedUser[Settings]) -> dict[str, Any]:
    """The file's content without the model, as plain data."""
    file = _File(format=FORMAT, **{**vars(user), "model": {}})
    return file.model_dump(mode="json", exclude={"model"})


def user_text(user: FittedUser[Settings]) -> str:
    return _laid_out(described(user) | {"model": user.model.model_dump(mode="json")}) + "\n"


def fingerprint(user: FittedUser[Settings]) -> str:
    """Of what decides their signals: not their name, nor how the file is laid out."""
    content = json.dumps([user.task, user.model.model_dump(mode="json")], sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()


def read_user(path: Path) -> FittedUser[Any]:
    content = _read_json(path)
    if not isinstance(content, dict) or not content.keys() & {"model", "traits"}:
        raise InputError(f"{path}: this JSON is no fitted user. {_MEND}")
    stored = content.get("format", FORMAT)  # its absence is told with the other missing keys
    if type(stored) not in (int, float) or stored < 1:
        raise InputError(f"{path}: format={stored!r:.60} is no format's number. Write {FORMAT}.")
    if stored > FORMAT:
        raise InputError(f"{path} has format {stored}, newer than {FORMAT}. Upgrade twinloop.")
    file = validated(_File, content, str(path))
    if file.task not in MODELS:
        raise InputError(f"{path}: {unknown_name('task', file.task, MODELS)}")
    return FittedUser(
        task=file.task,
        name=file.name,
        fitted_on=file.fitted_on,
        traits=file.traits,
        warnings=file.warnings,
        model=validated(resolve_name(MODELS[file.task]), file.model, f"{path}, in 'model'"),
    )


def check_task(user: FittedUser[Any], task: str, taker: str, mend: str | None = None) -> None:
    """``taker`` is what needs a user of that task. The caller names the file."""
    if user.task != task:
        raise InputError(
            f"it was fitted for {user.task}, and {taker} needs a user fitted for {task}. "
            + (mend or f"Make one with 'twinloop fit {task}'.")
        )


def check_unset(keys: Iterable[str], replaced: Iterable[str]) -> None:
    """Refuses to set what a user's file decides. ``replaced`` holds keys, or groups of them."""
    groups = tuple(f"{name}." for name in replaced)
    for key in keys:
        if f"{key}.".startswith(groups):
            raise InputError(
                f"{key} has no effect on a fitted user, whose file decides it. "
                "Remove it, or leave --user out."
            )


def _laid_out(value: Any, indent: str = "") -> str:
    """Indented, except that a row of numbers, or a short group, stays on one line."""
    flat = json.dumps(value, ensure_ascii=False, allow_nan=False)
    if not isinstance(value, dict | list):
        return flat
    parts = list(value.values()) if isinstance(value, dict) else value
    numbers = isinstance(value, list) and all(isinstance(part, int | float) for part in parts)
    short = len(indent + flat) < _LINE * 0.7 and not any(isinstance(part, dict) for part in parts)
    if numbers or short:
        return flat
    inner = indent + "  "
    lines = [_laid_out(part, inner) for part in parts]
    if isinstance(value, dict):
        lines = [f"{_laid_out(key)}: {line}" for key, line in zip(value, lines, strict=True)]
    return f"{flat[0]}\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}{flat[-1]}"


def _read_json(path: Path) -> Any:
    """From bytes, so that json itself tells UTF-8, UTF-16 and their byte-order marks apart."""

    def each_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise InputError(f"{path}: the key '{key}' is given twice. Keep one.")
        return dict(pairs)

    def refuse(word: str) -> None:
        raise InputError(f"{path}: it holds {word}, which is no number. Mend it, or fit again.")

    if path.is_dir():
        raise InputError(f"{path}: it is a folder. {_MEND} Recordings are fitted first.")
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    start = content[:256].translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()
    if not start:
        raise InputError(f"{path}: it is empty. Copy it again, or fit again.")
    if not start.startswith((b"{", b"[")):
        raise InputError(
            f"{path}: it does not begin with '{{', so it is no fitted user. "
            f"{_MEND} Recordings are fitted first."
        )
    if len(content) > LARGEST_BYTES:
        raise InputError(f"{path}: over 5 MB, too large for a fitted user. {_MEND}")
    try:
        return json.loads(content, object_pairs_hook=each_once, parse_constant=refuse)
    except UnicodeError:
        raise InputError(f"{path}: not UTF-8 text. Save it as UTF-8.") from None
    except json.JSONDecodeError as error:
        if (
            error.doc.count("{") > error.doc.count("}")
            and "\n" not in error.doc[error.pos :].strip()
        ):
            raise InputError(f"{path}: it is cut short. Copy it again, or fit again.") from None
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            "Mend it, or fit again."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):  # nested too deeply, or a number of endless digits
        raise InputError(f"{path}: this JSON is no fitted user. {_MEND}") from None
