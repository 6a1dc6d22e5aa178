"""People whose P300 lies in the bands of Mezzina (2022, figure 3.11). They model no disease."""

from dataclasses import replace
from typing import Literal

from sensors_sim.eeg.population import MICRO, EegUser
from sensors_sim.seeds import Seed
from sensors_sim.settings import Settings

# The bands hold for a wave as it is recorded, and a person's trait is their rested wave before
# the device. The high-pass, targets in quick succession, lapses and drowsiness leave this share.
RECORDED_SHARE = 0.58
# The bands describe responses that the P300 leads, which the population's are not. With the other
# waves at their usual share of so large a P300, even the mild band would be as easy as anyone.
OTHER_WAVES = 0.5

# Microvolts at Pz, and milliseconds. The ends that the bands leave open are assumed.
RANGES = {
    "healthy": ((5.3, 9.0), (290.0, 349.0)),
    "mild": ((1.4, 3.1), (389.0, 450.0)),
    "heavy": ((0.5, 1.4), (400.0, 500.0)),
}


class CognitionSettings(Settings):
    cognition: Literal["unselected", "healthy", "mild", "heavy"] = "unselected"
    """Draw the P300 from the published band for healthy people, or for mild or heavy impairment."""


def with_cognition(user: EegUser, settings: CognitionSettings, seed: Seed) -> EegUser:
    """The same person with a P300 from the band, on their usual day.

    Where the settings also give ``p300_uv`` or ``p300_latency_ms``, that value stays.
    """
    if settings.cognition == "unselected":
        return user
    amplitudes, latencies = RANGES[settings.cognition]
    if getattr(settings, "p300_uv", None) is None:
        recorded = seed.rng("cognition", "amplitude").uniform(*amplitudes)
        user = replace(user.with_other_waves(OTHER_WAVES), p300=recorded / RECORDED_SHARE * MICRO)
    if getattr(settings, "p300_latency_ms", None) is None:
        user = replace(
            user, p300_latency=seed.rng("cognition", "latency").uniform(*latencies) / 1e3
        )
    return user
