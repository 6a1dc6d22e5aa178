"""What the scenarios and ``synth`` share in taking a twin of somebody's EEG."""

from sensors_sim.eeg.cognition import CognitionSettings
from sensors_sim.eeg.population import EegUserSettings, MovementSettings
from sensors_sim.fitted.eeg.source import APPLIED

REPLACED = (
    "device",
    "forward",
    *(
        f"user.{key}"
        for model in (EegUserSettings, MovementSettings, CognitionSettings)
        for key in model.model_fields
        if key not in APPLIED
    ),
)
"""The parameters that a twin's file decides."""
