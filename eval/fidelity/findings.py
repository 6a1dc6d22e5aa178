"""What a task's study of one person finds. All but the user is plain data."""

from dataclasses import dataclass, field
from typing import Any, Literal

from sensors_sim.fitted.user import FittedUser


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """One figure: as it turned out, and as two methods foresaw it without the test recording."""

    name: str
    """A decoder's, or the label of a closed-loop figure."""
    real: float
    twin: float
    earlier: float | None
    """Real against real: the same figure from the earlier recordings alone. None if too few."""


@dataclass(frozen=True, kw_only=True)
class Curves:
    """One small plot."""

    title: str
    x_label: str
    y_label: str
    x: list[float]
    real: list[float]
    """Of signal that the fit did not see."""
    twin: list[float]
    earlier: list[float] | None = None
    """Of the real signal that the fit saw."""


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """One value a channel, as in `Curves`: a topography where the channels have places."""

    title: str
    unit: str
    channels: list[str]
    real: list[float]
    twin: list[float]
    earlier: list[float] | None = None


@dataclass(frozen=True, kw_only=True)
class Difference:
    """How far the twin, and other real signal, lie from held-out real signal."""

    name: Literal["spectrum_db", "spectrum_worst_db", "discriminator_auc"]
    twin: float
    earlier: float | None


@dataclass(frozen=True, kw_only=True)
class Likeness:
    """Real and simulated signal side by side."""

    differences: list[Difference]
    traces: list[Curves]
    spectra: list[Curves]
    tails: list[Curves]
    patterns: list[Pattern]


@dataclass(frozen=True, kw_only=True)
class Findings:
    name: str
    decoders: list[Prediction]
    """The task's metric for six or more decoders. The first is the task's reference decoder."""
    closed_loop: list[Prediction]
    """Shares from 0 to 1, in replay (``real``) and with the twin. The first is the headline."""
    loop_seconds: list[Prediction] = field(default_factory=list)
    """Times in the closed loop, likewise."""
    likeness: Likeness
    responses: list[Curves]
    response_patterns: list[Pattern]
    traits: dict[str, Any]
    """Of the fitted user, as in their file."""
    warnings: list[str] = field(default_factory=list)
    user: FittedUser[Any] | None = None
    """The twin whose predictions these are, or one of them. It is written to a file of its own."""
