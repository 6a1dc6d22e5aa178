"""The resident, with a simulated, fitted or replayed brain. Blink commands are always simulated."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from agents.ports import Recording
from scenarios.base import Episode
from scenarios.care_home.episode import Cast
from scenarios.care_home.menu import care_menu
from scenarios.care_home.settings import CareSettings
from scenarios.home_fetch.person import as_installed
from sensors_sim.devices import DEVICES
from sensors_sim.eeg.blink_overlay import WithBlinks, own_blink_size
from sensors_sim.eeg.cognition import with_cognition
from sensors_sim.eeg.population import draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.fitted.eeg.source import fitted_eeg
from sensors_sim.fitted.user import FittedUser
from sensors_sim.replay.flashes import ReplayPerson
from sensors_sim.replay.movements import ReplayMover
from sensors_sim.replay.playing import ReplayEeg
from sensors_sim.seeds import Seed
from twin.blinks.blinker import Blinker
from twin.blinks.calibration import blink_recording
from twin.eeg_sensor import eeg_info
from twin.home.portraits import portraits
from twin.movement.calibration import beep_recording, movement_recording
from twin.p300.calibration import flash_recording, watch_cues

AnySettings = TypeVar("AnySettings", bound=CareSettings)


class CaredPerson(Generic[AnySettings]):
    """Calibrates on day 0. Each episode falls on another day."""

    def __init__(
        self,
        make_episode: Callable[[AnySettings, Cast], Episode],
        settings: AnySettings,
        seed: Seed,
        given: ReplayPerson | ReplayMover | FittedUser[Any] | None,
    ) -> None:
        self._make_episode = make_episode
        self._settings = settings
        self._seed = seed
        self._twin = given if isinstance(given, FittedUser) else None
        self._replay = None if isinstance(given, FittedUser) else given
        brain = seed.child("brain")
        self._blinker = Blinker(settings.user, brain)
        user = draw_user(brain, settings.user, settings.user)
        self._user = with_cognition(user, settings.user, brain)

    def traits(self) -> dict[str, float]:
        if self._replay is not None:
            return {}
        if self._twin is not None:
            return self._twin.trait_values()
        moves = self._settings.interface == "movement"
        return self._user.movement.traits() if moves else self._user.traits()

    def recordings(self) -> tuple[Recording, ...]:
        return as_installed(self._at_menu(), self._settings, self._seed), self.blink_sitting()

    def blink_sitting(self) -> Recording:
        settings, seed = self._settings, self._seed.child("calibration", "blinks")
        # In replay the blinks go on the calibration's signal, so that use shares no sample with it.
        source = self._eeg(seed, day=0, calibrating=True)
        recording = blink_recording(source, self._blinker, seed, settings.calibration_blinks_s)
        return as_installed(recording, settings, self._seed)

    def portraits(self) -> tuple[NDArray[np.uint8], ...]:
        return portraits(self._settings.home, self._seed)

    def episode(self, number: int) -> Episode:
        seed = self._seed.child("episode", number)
        source, replay = self._eeg(seed, day=number + 1), self._replay

        def trials() -> dict[str, Any]:
            if replay is None:
                return {}
            return {"trials": {"used": source.trials_used(), "available": replay.trial_counts()}}

        cast = Cast(self._seed, number, seed, source, self._blinker, trials)
        return self._make_episode(self._settings, cast)

    @cached_property
    def _own_blink_size(self) -> float:
        replay = self._replay
        assert replay is not None
        return own_blink_size(ReplayEeg(replay.channels, replay.calibration_trials, self._seed))

    def _eeg(self, seed: Seed, day: int, calibrating: bool = False) -> Any:
        if self._replay is not None:
            trials = self._replay.calibration_trials if calibrating else self._replay.use_trials
            source = ReplayEeg(self._replay.channels, trials, seed.child("eeg"))
            return WithBlinks(source, self._seed.child("brain"), day, self._own_blink_size)
        if self._twin is not None:
            brain = self._seed.child("brain")
            return fitted_eeg(self._twin, self._settings.user, brain, seed.child("eeg"), day)
        device, forward = DEVICES[self._settings.device], self._settings.forward
        return SimulatedEeg(self._user, device, seed.child("eeg"), day, forward)

    def _at_menu(self) -> Recording:
        settings, replay, seed = self._settings, self._replay, self._seed.child("calibration")
        if replay is not None:
            info = eeg_info(replay.channels, replay.sfreq)
            if isinstance(replay, ReplayMover):
                return beep_recording(info, *replay.calibration(settings.calibration_movements))
            return flash_recording(info, *replay.calibration(settings.calibration_s))
        source, menu = self._eeg(seed, day=0), care_menu(settings)
        if settings.interface == "movement":
            trials = settings.calibration_movements
            return movement_recording(source, menu, trials, seed, settings.user)
        flashes = watch_cues(source, menu, settings.calibration_s, seed, settings.user)
        times, volts = source.read(settings.calibration_s)
        return flash_recording(eeg_info(source.channels, source.sfreq), times, volts, flashes)
