"""The parameters of prosthesis."""

from typing import Any

from pydantic import Field, field_validator

from sensors_sim.emg.gestures import gesture_set
from sensors_sim.emg.grids import Grid, GridText, parse_grid
from sensors_sim.emg.population import EmgUserSettings
from sensors_sim.fitted.emg.source import APPLIED
from sensors_sim.settings import Settings
from twin.faults.settings import Spell, VoltageFaults
from twin.prosthesis.wearer import WearingHabits

FITTED_KEYS = (
    *("rate_hz", "gestures"),
    *(f"user.{key}" for key in EmgUserSettings.model_fields if key not in APPLIED),
)
"""What the file of a fitted user decides."""


class UserSettings(WearingHabits, EmgUserSettings):
    """The person: their forearm, and how they watch the hand."""


class Faults(Spell):
    """What goes wrong with the amplifier."""

    emg: VoltageFaults = VoltageFaults()


class RecordingSettings(Settings):
    """What a simulated calibration and ``synth gesture`` share."""

    grid: GridText | None = None
    """Such as 16x4, or 8 for an armband; channels row by row. Else 2x8x8, or in replay a guess."""
    rate_hz: float = Field(default=2048.0, ge=200, le=4096)
    """The amplifier's samples a second."""
    gestures: str = "daily"
    """daily (8 gestures), all (the published 65), or names with commas between."""
    prompt_s: float = Field(default=1.5, ge=0.5, le=10)
    """The steady part of each prompted hold in calibration."""

    @field_validator("gestures", mode="before")
    @classmethod
    def _known_gestures(cls, names: Any) -> str:
        text = ",".join(map(str, names)) if isinstance(names, list | tuple) else str(names)
        gesture_set(text)
        return text

    @property
    def simulated_grid(self) -> Grid:
        return parse_grid(self.grid or "2x8x8")


class ProsthesisSettings(RecordingSettings):
    repetitions: int = Field(default=3, ge=1, le=20)
    """Of each gesture, and of rest, in calibration."""
    grips: int = Field(default=6, ge=1, le=200)
    """In an episode's series."""
    form_within_s: float = Field(default=5.0, ge=1, le=60)
    """From a grip's prompt until it must be formed."""
    hold_s: float = Field(default=2.0, ge=0.5, le=60)
    """How long it must then stay. The person contracts for the first half, and relaxes."""
    compute_delay_s: float = Field(default=0.01, ge=0, le=1)
    """From a step of the stack until its commands take effect."""
    user: UserSettings = UserSettings()
    faults: Faults = Faults()
