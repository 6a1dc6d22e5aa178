"""The errors that reach a user, from every package above this one."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """Input that the user can mend. The message names the file or key, the cause and the mend."""


class HarnessError(RuntimeError):
    """A fault of twinloop or of the machine, not of the input or the stack."""


@contextmanager
def about_file(path: Path) -> Iterator[None]:
    """Names the file in an `InputError` from code that knows only its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a mistyped name: it offers the nearest known one, or else lists them."""
    names = list(known)
    nearest = get_close_matches(name, names, n=1)
    mend = f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(names)}."
    return InputError(f"Unknown {kind} '{name}'. {mend}")
