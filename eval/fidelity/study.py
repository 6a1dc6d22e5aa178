"""What each task gives ``twinloop fidelity``, as ``STUDY`` in a module of the task's name."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from eval.fidelity.findings import Findings, Likeness
from sensors_sim.errors import InputError
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed


@dataclass(frozen=True, kw_only=True)
class Study:
    examine: Callable[[RecordedPerson, Seed], Findings]
    """Raises `InputError` for a person who cannot be fitted or tested."""
    method: str
    """For the report: what was fitted, what was held out, and what "earlier" means."""
    loop_method: str
    """The same for the closed loop."""


def if_comparable(name: str, compare: Callable[[], Likeness], warnings: list[str]) -> Likeness:
    """With too little signal to compare, the rest of the study still stands."""
    try:
        return compare()
    except InputError as error:
        reason = str(error).removeprefix(f"{name}: ")
        warnings.append(f"{name}: too little is left to compare signals. {reason}")
        return Likeness(differences=[], traces=[], spectra=[], tails=[], patterns=[])


@contextmanager
def fitting_only(part: str) -> Iterator[None]:
    """Tells why a fit that is refused counts less signal than the person recorded."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} Here the fit sees only {part}; the rest tests it.") from None
