"""A fitted user: a generator's parameters, where they came from, and how sure they are."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from sensors_sim.settings import Settings

Model = TypeVar("Model", bound=Settings, covariant=True)


class Estimate(Settings):
    """A figure and its 95% interval."""

    value: float
    ci95: tuple[float, float]


class Origin(Settings):
    """What the fit saw."""

    recordings: tuple[str, ...]
    """File names, without their folders."""
    seconds: float
    trials: dict[str, int]
    """By label."""


@dataclass(frozen=True, kw_only=True, eq=False)
class FittedUser(Generic[Model]):
    task: str
    name: str
    fitted_on: Origin
    traits: dict[str, Estimate]
    """The headline figures, for people to read. The generator reads `model` alone."""
    warnings: tuple[str, ...] = ()
    model: Model

    def trait_values(self) -> dict[str, float]:
        return {name: estimate.value for name, estimate in self.traits.items()}
