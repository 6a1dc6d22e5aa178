"""What the scenarios and ``synth`` share in taking a twin of somebody's EEG."""

from typing import Any

from scenarios.parameters import fields_of
from sensors_sim.eeg.cognition import CognitionSettings
from sensors_sim.eeg.population import EegUserSettings, MovementSettings
from sensors_sim.fitted.eeg.source import APPLIED
from sensors_sim.fitted.files import check_unset
from sensors_sim.fitted.user import FittedUser

REPLACED = (
    "device",
    "forward",
    *(
        f"user.{key}"
        for model in (EegUserSettings, MovementSettings, CognitionSettings)
        for key in fields_of(model)
        if key not in APPLIED
    ),
)
"""The parameters that a twin's file decides."""


def check_switches(twin: FittedUser[Any], settings: EegUserSettings) -> None:
    """Only a twin of movements has its shifts of gaze apart from the rest of its EEG."""
    if twin.task != "movement" and not settings.artifacts.gaze:
        check_unset(["user.artifacts.gaze"], ["user.artifacts"])
