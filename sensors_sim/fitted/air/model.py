"""The parameters of a fitted home. Levels are in each quantity's unit, with water in g/m3."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from sensors_sim.air.quantities import QUANTITIES
from sensors_sim.settings import Settings

SCORES = (-1.5, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0)
"""The normal scores at which the quantiles of a source's strength are given."""
MEMORIES_MIN = (0.3, 2.0, 6.0, 20.0, 60.0, 240.0)
REST_OVER_KITCHEN = 4.0  # in volume; one monitor cannot tell
SLOWEST_READING_MIN = 10
LARGEST = 1e9

State = Literal["night", "day", "before", "cooking", "after"]
STATES: tuple[State, ...] = ("night", "day", "before", "cooking", "after")


def _ascending(values: tuple[float, ...]) -> tuple[float, ...]:
    if list(values) != sorted(values):
        raise ValueError("quantiles must not fall from one to the next")
    return values


def _not_all_zero(values: tuple[float, ...]) -> tuple[float, ...]:
    if not any(values):
        raise ValueError("at least one share must be above 0")
    return values


Level = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Size = Annotated[float, Field(ge=0, le=LARGEST)]
Quantiles = Annotated[
    tuple[Size, ...],
    Field(min_length=len(SCORES), max_length=len(SCORES)),
    AfterValidator(_ascending),
]
Memory = Annotated[
    tuple[Size, ...],
    Field(min_length=len(MEMORIES_MIN), max_length=len(MEMORIES_MIN)),
    AfterValidator(_not_all_zero),
]
"""The shares of a variance that change within each of `MEMORIES_MIN`."""
Hourly = Annotated[
    tuple[Annotated[float, Field(ge=0, le=1440)], ...], Field(min_length=24, max_length=24)
]
Correlations = tuple[tuple[Annotated[float, Field(ge=-1, le=1)], ...], ...]


class Background(Settings):
    """The level to which the air returns."""

    level: Level
    daily: tuple[Level, Level, Level, Level]
    """The cosine and sine of one cycle a day, then of two."""
    wander: Size
    """The deviation around that."""
    wander_min: float = Field(ge=1, le=1e5)


class Sensor(Settings):
    smoothing_min: float = Field(gt=0, le=60)
    noise: dict[State, Size]
    """Its deviation."""
    noise_share: float = Field(ge=0, le=2)
    """More noise, as a share of the level above the background."""
    noise_swell: float = Field(ge=0, le=1.5)
    """The deviation of the logarithm of its size, which comes and goes."""
    noise_colour: tuple[Annotated[float, Field(ge=-0.99, le=0.99)], ...] = Field(max_length=12)
    """Its partial autocorrelations, from 1 minute on."""
    step: Size
    """Of the readings; 0 for none."""
    floor: Level | None = None


class Quantity(Settings):
    loss_per_h: float = Field(ge=0, le=60)
    """To surfaces, beside the air exchange."""
    sources: dict[State, Quantiles]
    """The rise in an hour, if nothing left the kitchen."""
    memory: Memory
    """Of the sources: from wafts to the difference between one meal and the next."""
    draughts: dict[State, tuple[Level, Size]]
    """The mean and deviation of what sources do not explain, mostly the dips of an open window."""
    background: Background
    sensor: Sensor

    @model_validator(mode="after")
    def _every_state(self) -> Self:
        if min(len(self.sources), len(self.draughts), len(self.sensor.noise)) < len(STATES):
            raise ValueError(f"sources, draughts and sensor.noise each need {', '.join(STATES)}")
        return self


class Habits(Settings):
    """When the stove is on. Hourly values hold at the half hour."""

    starts_per_h: Hourly
    """How often a meal begins, while there is none."""
    soon_after: float = Field(ge=0, le=20)
    """The factor on that in the two hours after a meal."""
    meal_min: Hourly
    """The median length, with its pauses."""
    meal_spread: float = Field(ge=0, le=2)
    """The deviation of the length's logarithm."""
    pauses_per_h: float = Field(ge=0, le=30)
    """For each hour that the stove is on."""
    pause_min: float = Field(ge=2, le=10)


class HomeModel(Settings):
    airing_per_h: float = Field(ge=0.01, le=20)
    """The exchange with outdoors."""
    mixing_per_h: float = Field(ge=0, le=40)
    """The exchange with the rest of the home, in kitchen volumes."""
    delay_min: int = Field(ge=0, le=60)
    """From the stove to the monitor."""
    quantities: dict[str, Quantity] = Field(min_length=1)
    sources_together: Correlations
    """Between the quantities, in their order."""
    backgrounds_together: Correlations
    habits: Habits
    has_clock: bool
    """Without one, all hours are alike."""
    reading_every_min: int = Field(ge=1, le=SLOWEST_READING_MIN)
    gaps_a_day: float = Field(ge=0, le=1440)
    gap_min: float = Field(ge=0, le=1440)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not set(self.quantities) <= set(QUANTITIES):
            raise ValueError(f"quantities may only be {', '.join(QUANTITIES)}")
        count = len(self.quantities)
        for name in ("sources_together", "backgrounds_together"):
            rows = getattr(self, name)
            if [len(row) for row in rows] != [count] * count:
                raise ValueError(f"{name} needs a row and a column for each of {count} quantities")
            matrix = np.array(rows)
            is_plain = (matrix == matrix.T).all() and (matrix.diagonal() == 1).all()
            if not is_plain or np.linalg.eigvalsh(matrix)[0] < 1e-6:
                raise ValueError(f"{name} must be a matrix of correlations, and of full rank")
        return self
