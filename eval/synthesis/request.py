"""What ``twinloop synth`` asks of a task's module, and what it gets back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from scenarios.parameters import fields_of
from sensors_sim.errors import InputError, unknown_name
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import Annotation, Stream
from sensors_sim.seeds import Seed
from sensors_sim.settings import Settings, validated

_Model = TypeVar("_Model", bound=Settings)


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of ``twinloop synth``."""

    task: str
    out: Path
    user: FittedUser[Any] | None = None
    like: Path | None = None
    layout: Path | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    device: str | None = None
    minutes: float | None = None
    day: int = 0
    seed: int = 0
    settings: Mapping[str, Any] = field(default_factory=dict)
    overwrite: bool = False

    @property
    def person(self) -> Seed:
        """That of the first user of a run with the same seed."""
        return Seed(self.seed).child("user", 0)

    @property
    def sitting(self) -> Seed:
        return self.person.child("synth", self.task, self.day)

    def length(self, usual: float, least: float, most: float) -> float:
        """``--minutes``, checked against these limits."""
        minutes = usual if self.minutes is None else self.minutes
        if not least <= minutes <= most:
            raise InputError(f"--minutes must be from {least:g} to {most:g}, not {minutes}.")
        return minutes

    def parsed(self, model: type[_Model]) -> _Model:
        """The model's defaults, changed by ``--set``."""
        fields = fields_of(model)
        nested: dict[str, Any] = {}
        for key, value in self.settings.items():
            if key not in fields:
                raise unknown_name(f"parameter of synth {self.task}", key, fields)
            if isinstance(value, bool) and fields[key].annotation is not bool:
                raise InputError(f"--set: {key} is no switch, so it cannot be {value}.")
            *groups, name = key.split(".")
            level = nested
            for group in groups:
                level = level.setdefault(group, {})
            level[name] = value
        return validated(model, nested, "--set")


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulated:
    """A recording that is ready to be written."""

    streams: Sequence[Stream]
    """On one clock, in standard units. FIF and EDF hold one stream, of EEG or EMG."""
    annotations: Sequence[Annotation]
    traits: Mapping[str, Any]
    """Of the person, as plain data."""
    start: datetime | None = None
    """The local time at 0 s, for a slow log whose rows carry dates."""
    warnings: Sequence[str] = ()
