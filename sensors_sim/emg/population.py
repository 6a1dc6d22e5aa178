"""Who wears the electrodes. docs/emg.md gives each number's source."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from sensors_sim.emg.anatomy import MUSCLES, muscle_use
from sensors_sim.emg.gestures import GESTURES
from sensors_sim.seeds import Seed
from sensors_sim.settings import Settings

Array = NDArray[np.float64]

FAT_M = 0.006
EFFORT = 0.35  # a prime mover's share of its greatest drive, in a comfortable hold
BRACING = 0.09  # what every muscle adds to any gesture, as a share of that
HABIT = 0.25  # log spread of a person's own way with each muscle, and in each gesture
VARIABILITY = 0.4
SELECTIVITY = 0.5  # between what real armbands and the published network ask for
AMPUTEE_STRENGTH = 0.6
AMPUTEE_BLUR = 0.35  # the share of each pattern that gives way to the mean of all
AMPUTEE_VARIABILITY = 1.25


class EmgUserSettings(Settings):
    response_gain: float = Field(default=1.0, ge=0, le=10)
    """Scales the muscles' signal; 0 leaves none."""
    artifact_gain: float = Field(default=1.0, ge=0, le=10)
    """Scales the mains' hum, the cables' jolts and the noise of bad channels."""
    amputee: bool = False
    """Weaker, less distinct and less repeatable patterns."""
    fatigue: float = Field(default=0.0, ge=0, le=1)
    """How tired the muscles are on the days after calibration. At 1 they conduct 25% slower."""
    shift_mm: float = Field(default=8.0, ge=0, le=40)
    """How far the electrodes lie from their place in calibration, in a direction drawn each day."""
    rotation_mm: float = Field(default=0.0, ge=-150, le=150)
    """How far they are turned round the arm besides, on the days after calibration."""
    bad_channels: float = Field(default=0.02, ge=0, le=1)
    """The share of channels that are dead or noisy, drawn anew each day."""


@dataclass(frozen=True, kw_only=True, eq=False)
class EmgUser:
    """All that the generator knows of a person. Lengths are in metres."""

    seed: Seed
    """Of their motor units, and of each day's electrodes."""
    settings: EmgUserSettings
    girth: float
    fat: float
    velocity: float
    """Of the potentials along fresh fibres, in metres a second."""
    strength: float
    """Scales every motor unit's potential."""
    noise: float
    """Of electrodes and amplifier, in volts RMS."""
    variability: float
    """The log spread of a muscle's drive between repetitions."""
    selectivity: float
    """The log spread, between gestures, of the drive that a motor unit needs."""
    muscles: Array
    """Shaped (muscles, 4): angle from the ulna, depth under the fat, radius, end plates' place."""
    patterns: dict[str, Array]
    """Each gesture's usual drive of each muscle, from 0 to 1."""

    def traits(self) -> dict[str, float]:
        return {
            "strength": self.strength,
            "variability": self.variability,
            "noise_uv": 1e6 * self.noise,
        }


def draw_user(seed: Seed, settings: EmgUserSettings) -> EmgUser:
    def spread(name: str, sigma: float) -> float:
        return float(seed.rng(name).lognormal(0, sigma))

    rng, count = seed.rng("muscles"), len(MUSCLES)
    degrees, depth, radius = np.array(list(MUSCLES.values()), dtype=float).T
    muscles = np.column_stack(
        [
            np.radians(degrees + rng.normal(0, 4, count)),
            1e-3 * depth * rng.lognormal(0, 0.12, count),
            1e-3 * radius,
            rng.normal(0, 0.015, count),
        ]
    )
    own = seed.rng("habits").lognormal(0, HABIT, count) * EFFORT * spread("effort", 0.15)
    patterns = {
        name: own * (muscle_use(parts) + BRACING) * seed.rng(name).lognormal(0, HABIT, count)
        for name, parts in GESTURES.items()
    }
    strength, variability = spread("strength", 0.25), VARIABILITY * spread("variability", 0.2)
    if settings.amputee:
        common = np.mean(list(patterns.values()), axis=0)
        patterns = {name: one + AMPUTEE_BLUR * (common - one) for name, one in patterns.items()}
        strength, variability = strength * AMPUTEE_STRENGTH, variability * AMPUTEE_VARIABILITY
    return EmgUser(
        seed=seed,
        settings=settings,
        girth=0.25 * spread("girth", 0.06),
        fat=FAT_M * spread("fat", 0.3),
        velocity=float(np.clip(4.0 * spread("velocity", 0.06), 3.6, 4.4)),
        strength=strength,
        noise=3.3e-6 * spread("noise", 0.15),
        variability=variability,
        selectivity=SELECTIVITY * (1 - AMPUTEE_BLUR * settings.amputee),
        muscles=muscles,
        patterns=patterns,
    )
