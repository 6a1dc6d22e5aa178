"""A twin's EEG as a stream."""

from dataclasses import replace
from typing import Any

import numpy as np

from sensors_sim.devices import EegDevice, generic_device
from sensors_sim.eeg.blinks import DeliberateBlinks, NaturalBlinks
from sensors_sim.eeg.head import standard_montage, unplaced
from sensors_sim.eeg.population import MICRO, EegUser, EegUserSettings, draw_user
from sensors_sim.eeg.simulated import Parts, SimulatedEeg
from sensors_sim.eeg.sitting import Sitting
from sensors_sim.fitted.eeg.background import FittedBackground
from sensors_sim.fitted.eeg.flashes import FittedFlashes, FlashModel
from sensors_sim.fitted.eeg.hum import FittedHum
from sensors_sim.fitted.eeg.ongoing import Blinks, Ongoing
from sensors_sim.fitted.user import FittedUser
from sensors_sim.seeds import Seed

APPLIED = (
    "response_gain",
    "artifact_gain",
    "day_drift",
    "fatigue",
    "artifacts.blinks",
    "artifacts.gaze",
)
"""The keys of `EegUserSettings` that act on a twin. Its file decides the others."""
_BLINK_TOP_HZ = 30.0
_BLOCK_S = 0.016
_UNROUNDED_BITS = 48  # the fitted spectrum already holds the converter's noise
_FULL_SCALE = 1.0


def fitted_eeg(
    user: FittedUser[Any], settings: EegUserSettings, person: Seed, seed: Seed, day: int
) -> SimulatedEeg:
    """Day 0 is the person as fitted. ``person`` gives their other days, and their sleep."""
    return modelled_eeg(user.model, settings, person, seed, day)


def modelled_eeg(
    model: Any, settings: EegUserSettings, person: Seed, seed: Seed, day: int
) -> SimulatedEeg:
    """As `fitted_eeg`, from a `FlashModel` or a `MovementModel`."""
    blinks = model.ongoing.blinks
    user = replace(
        draw_user(person, settings),
        lapse_share=0.0,
        fatigue=settings.fatigue or 0.0,
        blink_rate=blinks.per_minute / 60 if blinks else 0.0,
        day_drift=settings.day_drift if day else 0.0,
    )
    return _FittedEeg(model, user, seed, day)


def amplifier(channels: tuple[str, ...], sfreq: float, high_pass: float, poles: int) -> EegDevice:
    """It filters only blinks and sleep. All that is fitted has been through the real filter."""
    return replace(
        generic_device(channels, sfreq),
        band=(high_pass, min(_BLINK_TOP_HZ, 0.4 * sfreq)),
        order=2 * poles,
        bits=_UNROUNDED_BITS,
        full_scale=_FULL_SCALE,
        block=max(round(_BLOCK_S * sfreq), 1),
    )


class _FittedEeg(SimulatedEeg):
    def __init__(self, model: Any, user: EegUser, seed: Seed, day: int) -> None:
        self._model = model
        ongoing: Ongoing = model.ongoing
        blinks = ongoing.blinks
        high_pass = (blinks.high_pass_hz, blinks.high_pass_poles) if blinks else (0.5, 2)
        device = amplifier(_with_stand_ins(ongoing.channels), ongoing.sfreq, *high_pass)
        super().__init__(user, device, seed, day)

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self._model.ongoing.channels)

    def _parts(self, sitting: Sitting) -> Parts:
        model, blinks = self._model, self._model.ongoing.blinks
        background = FittedBackground(model.ongoing, sitting)
        parts = Parts(
            recorded=[background],
            deliberate=DeliberateBlinks(sitting.user, sitting.cap, sitting.seed),
        )
        if model.ongoing.hum:
            parts.recorded.append(FittedHum(model.ongoing.hum, sitting))
        if blinks:
            natural = _OwnBlinks(blinks, sitting)
            parts.deliberate.pattern = sitting.user.response_gain * natural.pattern
            blinking = sitting.user.artifact_gain and sitting.user.artifacts.blinks
            parts.artifacts = [natural] if blinking else []
        if isinstance(model, FlashModel):
            parts.flash = FittedFlashes(model, sitting).response
        else:
            from sensors_sim.fitted.eeg.movement import FittedMovements

            parts.movement = FittedMovements(model, sitting, background).answer
        return parts


class _OwnBlinks(NaturalBlinks):
    def __init__(self, blinks: Blinks, sitting: Sitting) -> None:
        super().__init__(sitting, sitting.seed.child("artifacts", "blinks"))
        self._traits = replace(self._traits, duration=blinks.duration_s)
        self.pattern = MICRO * np.array(blinks.pattern_uv)


def _with_stand_ins(channels: tuple[str, ...]) -> tuple[str, ...]:
    """The head model needs a place for every channel, so unknown ones go to the back of it."""
    if not (unknown := unplaced(channels)):
        return channels
    worn = {name.lower() for name in channels}
    places = standard_montage().get_positions()["ch_pos"]
    spare = (n for n in sorted(places, key=lambda n: places[n][1]) if n.lower() not in worn)
    return tuple(next(spare) if name in unknown else name for name in channels)
