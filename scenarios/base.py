"""What every scenario gives the harness."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Generic, Literal, NoReturn, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from agents.ports import Calibration, Recording, Setup, Stack
from sensors_sim.errors import InputError
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed
from sensors_sim.settings import Settings
from twin.loop import Loop

Parameters = TypeVar("Parameters", bound=Settings)
Measurements = Mapping[str, float]


@dataclass(frozen=True)
class Metric:
    """A figure reported for each person, and as the mean over people."""

    name: str
    label: str
    meaning: str
    better: Literal["higher", "lower"]
    is_share: bool = False
    """Each episode gives 0 or 1, and an episode that gives nothing counts as 0."""
    pooled: Callable[[Sequence[Measurements]], float | None] | None = None
    """A person's figure from their episodes, where it is not the mean of one measurement."""
    counted: tuple[str, str] | None = None
    """For a share of something other than episodes: the measurements of its hits and its tries."""
    signed: bool = False
    """It can be negative, so its interval is not cut off at 0."""

    def hits_and_tries(self, episodes: Sequence[Measurements]) -> tuple[int, int]:
        """Of a share."""
        if self.counted is None:
            return sum(bool(each.get(self.name)) for each in episodes), len(episodes)
        hits, tries = (sum(each.get(name, 0) for each in episodes) for name in self.counted)
        return round(hits), round(tries)

    def of(self, episodes: Sequence[Measurements]) -> float | None:
        """One person's figure; None if no episode of theirs measured it."""
        if self.is_share:
            hits, tries = self.hits_and_tries(episodes)
            return hits / tries if tries else None
        if self.pooled is not None:
            return self.pooled(episodes)
        values = [each[self.name] for each in episodes if self.name in each]
        return fmean(values) if values else None


def share(
    name: str, label: str, meaning: str, better: Literal["higher", "lower"], hits: str, tries: str
) -> Metric:
    """The measurement ``hits`` over the measurement ``tries``."""
    return Metric(name, label, meaning, better, is_share=True, counted=(hits, tries))


@dataclass(frozen=True)
class Outcome:
    """How an episode went. All of it is plain JSON data."""

    cause: str | None
    """Why it failed; None for a success."""
    measurements: dict[str, float]
    view: dict[str, Any] = field(default_factory=dict)
    """What the report draws, by the name of the panel that draws it."""


class Episode(Protocol):
    """One attempt at the task, in a world of its own."""

    @property
    def loop(self) -> Loop: ...

    def setup(self, rng: np.random.Generator) -> Setup:
        """What the stack is told."""

    def outcome(self) -> Outcome:
        """The score, once the loop has ended."""

    def close(self) -> None: ...


class Person(Protocol):
    """A simulated or replayed user."""

    def traits(self) -> dict[str, float]:
        """What sets them apart, for the report."""

    def recordings(self) -> tuple[Recording, ...]:
        """Their calibration."""

    def portraits(self) -> tuple[NDArray[np.uint8], ...]:
        """Frames of their face, where a stack may have to know it."""

    def episode(self, number: int) -> Episode: ...


def calibration_of(person: Person, seed: Seed) -> Calibration:
    """What a stack learns a person from."""
    return Calibration(
        recordings=person.recordings(), rng=seed.rng("stack"), portraits=person.portraits()
    )


class Replay(Protocol):
    """A real person's recordings, read and checked."""

    @property
    def fingerprint(self) -> str: ...

    @property
    def warnings(self) -> tuple[str, ...]: ...


def refusing_replay(message: str) -> Callable[[RecordedPerson, Settings], NoReturn]:
    """A `Scenario.load_replay` that refuses. ``{path}`` in the message names the recording."""

    def refuse(recorded: RecordedPerson, _settings: Settings) -> NoReturn:
        raise InputError(message.format(path=recorded.path))

    return refuse


@dataclass(frozen=True, kw_only=True)
class Twins(Generic[Parameters]):
    """How a scenario takes the fitted users of ``run --user``."""

    task: Callable[[Parameters], str]
    """The task that they must have been fitted for."""
    other_tasks: Mapping[str, str] = field(default_factory=dict)
    """For each task that it takes only with certain parameters, a sentence that names those."""
    replaced: tuple[str, ...]
    """The parameters, or groups of them, that the file decides, and that so cannot be set."""
    check: Callable[[FittedUser[Any], Parameters], None] = lambda _user, _parameters: None
    """Raises `InputError` for one who does not suit the parameters. The caller names the file."""
    evidence: str = ""
    """What of a twin is fitted and what is not, for the top of a report."""


@dataclass(frozen=True, kw_only=True)
class Control:
    """A person's first episode once more, with other parameters, to see what the score rests on."""

    name: str
    label: str
    parameters: Settings
    kept: tuple[str, ...]
    """The measurements that join the episode's own, each as ``MEASUREMENT_NAME``."""
    recalibrate: bool = True
    """Whether a new stack learns the person under these parameters."""


@dataclass(frozen=True, kw_only=True)
class Scenario(Generic[Parameters]):
    """A task, its people and its scoring."""

    name: str
    version: int
    """Raised whenever the outcomes for a given seed and stack change."""
    summary: str
    success: str
    """One sentence."""
    evidence: str
    """How far its simulated people can be trusted, for the top of a report."""
    checked: Callable[[Parameters], bool] = lambda _: False
    """Whether the signal that decides success has been compared with real recordings of the task.

    A match to a published score is no such check.
    """
    replay_evidence: str = ""
    """What of a replayed person is real and what is not, for the same place."""
    parameters: type[Parameters]
    causes: Mapping[str, str]
    """Each cause of failure, with its meaning."""
    metrics: tuple[Metric, ...]
    stacks: Mapping[str, Callable[..., Stack]]
    decoders: Mapping[str, Callable[[], Any]]
    check: Callable[[Parameters], None] = lambda _: None
    """Reads the files that the parameters name, and raises `InputError` for a bad one."""
    load_replay: Callable[[RecordedPerson, Parameters], Replay]
    person: Callable[[Parameters, Seed, Any], Person]
    """From the parameters, the person's seed, and what `load_replay` gave, a twin, or None."""
    twins: Twins[Parameters] | None = None
    calibration_view: Callable[[tuple[Recording, ...]], dict[str, Any]] = lambda _: {}
    """What the report draws of a calibration. It is stored with the person's first episode."""
    only_simulated: tuple[str, ...] = ()
    """The parameters, or groups of them, that mean nothing in replay."""
    controls: Callable[[Parameters], Sequence[Control]] = lambda _: ()
    """The report compares them with the episode itself by the first metric."""
    controls_note: str = ""
    """What the report says beneath that comparison."""
