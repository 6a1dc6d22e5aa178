"""The person in bed, with a simulated brain, a fitted one or a replayed one."""

from typing import Any

from agents.ports import Recording
from scenarios.home_fetch.episode import FetchEpisode
from scenarios.home_fetch.menu import build_menu
from scenarios.home_fetch.settings import HomeFetchSettings
from sensors_sim.devices import DEVICES
from sensors_sim.eeg.population import draw_user
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.fitted.eeg.source import fitted_eeg
from sensors_sim.fitted.user import FittedUser
from sensors_sim.replay.flashes import ReplayPerson
from sensors_sim.seeds import Seed
from twin.eeg_sensor import eeg_info
from twin.faults.calibration import with_steady_faults
from twin.p300.calibration import flash_recording, watch_cues


class SimulatedPerson:
    """Calibrates on day 0. Each episode falls on another day."""

    def __init__(self, settings: HomeFetchSettings, seed: Seed) -> None:
        self._settings = settings
        self._seed = seed
        self._user = draw_user(seed.child("brain"), settings.user)

    def traits(self) -> dict[str, float]:
        return self._user.traits()

    def recordings(self) -> tuple[Recording, ...]:
        settings, seed = self._settings, self._seed.child("calibration")
        source = self._eeg(seed, day=0)
        menu = build_menu(settings)
        flashes = watch_cues(source, menu, settings.calibration_s, seed, settings.user)
        times, volts = source.read(settings.calibration_s)
        recording = flash_recording(eeg_info(source.channels, source.sfreq), times, volts, flashes)
        return (as_installed(recording, settings, self._seed),)

    def portraits(self) -> tuple[()]:
        return ()

    def episode(self, number: int) -> FetchEpisode:
        seed = self._seed.child("episode", number)
        return FetchEpisode(self._settings, seed, self._eeg(seed, day=number + 1))

    def _eeg(self, seed: Seed, day: int) -> SimulatedEeg:
        device, forward = DEVICES[self._settings.device], self._settings.forward
        return SimulatedEeg(self._user, device, seed.child("eeg"), day, forward)


class TwinPerson(SimulatedPerson):
    """Their EEG is fitted to a real person's, and day 0 is the day of that recording."""

    def __init__(self, settings: HomeFetchSettings, seed: Seed, twin: FittedUser[Any]) -> None:
        super().__init__(settings, seed)
        self._twin = twin

    def traits(self) -> dict[str, float]:
        return self._twin.trait_values()

    def _eeg(self, seed: Seed, day: int) -> SimulatedEeg:
        brain = self._seed.child("brain")
        return fitted_eeg(self._twin, self._settings.user, brain, seed.child("eeg"), day)


class ReplayedPerson:
    """Reads and chooses as a simulated person does, but their EEG is real."""

    def __init__(self, settings: HomeFetchSettings, seed: Seed, replay: ReplayPerson) -> None:
        self._settings = settings
        self._seed = seed
        self._replay = replay

    def traits(self) -> dict[str, float]:
        return {}

    def recordings(self) -> tuple[Recording, ...]:
        info = eeg_info(self._replay.channels, self._replay.sfreq)
        recording = flash_recording(info, *self._replay.calibration(self._settings.calibration_s))
        return (as_installed(recording, self._settings, self._seed),)

    def portraits(self) -> tuple[()]:
        return ()

    def episode(self, number: int) -> FetchEpisode:
        seed = self._seed.child("episode", number)
        source = self._replay.source(seed.child("eeg"))

        def trials() -> dict[str, Any]:
            available = self._replay.trial_counts()
            return {"trials": {"used": source.trials_used(), "available": available}}

        return FetchEpisode(self._settings, seed, source, trials)


def as_installed(recording: Recording, settings: HomeFetchSettings, person: Seed) -> Recording:
    faults, seed = settings.faults, person.child("calibration", "faults")
    return with_steady_faults(recording, {"eeg": faults.eeg}, faults.markers, seed)


def make_person(
    settings: HomeFetchSettings, seed: Seed, given: ReplayPerson | FittedUser[Any] | None
) -> SimulatedPerson | ReplayedPerson:
    if given is None:
        return SimulatedPerson(settings, seed)
    if isinstance(given, FittedUser):
        return TwinPerson(settings, seed, given)
    return ReplayedPerson(settings, seed, given)
