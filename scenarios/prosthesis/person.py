"""The wearer, with a simulated forearm, a fitted one or a replayed one."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from agents.ports import Annotation, Recording, Samples
from agents.ports.prosthesis import EmgInfo
from scenarios.prosthesis.episode import Arm, GripEpisode
from scenarios.prosthesis.settings import ProsthesisSettings
from sensors_sim.emg.gestures import REST, gesture_set
from sensors_sim.emg.grids import grid_for
from sensors_sim.emg.population import draw_user
from sensors_sim.emg.protocol import prompt_round, round_s
from sensors_sim.emg.simulated import EmgSource, SimulatedEmg
from sensors_sim.fitted.emg.model import GestureModel
from sensors_sim.fitted.emg.source import FittedEmg
from sensors_sim.fitted.user import FittedUser
from sensors_sim.replay.holds import ReplayArm, ReplayedEmg, hand_gestures
from sensors_sim.seeds import Seed
from twin.faults.calibration import with_steady_faults
from twin.faults.settings import MarkerFaults


class SimulatedPerson:
    """Calibrates on day 0. Each episode falls on another day, with the electrodes put on again."""

    def __init__(
        self,
        settings: ProsthesisSettings,
        seed: Seed,
        arm: Arm,
        traits: dict[str, float],
        emg: Callable[[Seed, int], EmgSource],
    ) -> None:
        """``emg`` gives a sitting, from its seed and its day."""
        self._settings, self._seed, self._arm = settings, seed, arm
        self._traits, self._emg = traits, emg

    def traits(self) -> dict[str, float]:
        return self._traits

    def recordings(self) -> tuple[Recording, ...]:
        settings, seed = self._settings, self._seed.child("calibration")
        source = self._emg(seed.child("emg"), 0)
        gestures, hold = list(self._arm.gestures), settings.prompt_s
        notes = [
            Annotation(**vars(note))
            for number in range(settings.repetitions)
            for note in prompt_round(source, gestures, hold, seed, number, self._arm.rest)
        ]
        times, volts = source.read(settings.repetitions * round_s(gestures, hold))
        samples = Samples(info=self._arm.info, times=times, values=volts)
        return (_as_installed(samples, notes, settings, seed),)

    def portraits(self) -> tuple[()]:
        return ()

    def episode(self, number: int) -> GripEpisode:
        seed = self._seed.child("episode", number)
        source = self._emg(seed.child("emg"), number + 1)
        return GripEpisode(self._settings, seed, self._arm, source, drawn=number == 0)


class ReplayedPerson:
    """Watches and corrects as a simulated person does, but their EMG is real."""

    def __init__(self, settings: ProsthesisSettings, seed: Seed, replay: ReplayArm) -> None:
        self._settings, self._seed, self._replay = settings, seed, replay
        grid = grid_for(settings.grid, len(replay.channels), "the replay")
        info = _info(replay.channels, replay.sfreq, replay.unit, grid)
        self._arm = Arm(info, replay.rest, replay.gestures)

    def traits(self) -> dict[str, float]:
        return {}

    def recordings(self) -> tuple[Recording, ...]:
        """The real holds, end to end."""
        holds, sfreq = self._replay.calibration, self._replay.sfreq
        lengths = np.array([hold.values.shape[1] for hold in holds])
        starts = np.cumsum(lengths) - lengths
        notes = [
            Annotation(onset=start / sfreq, duration=length / sfreq, label=hold.label)
            for hold, start, length in zip(holds, starts.tolist(), lengths.tolist(), strict=True)
        ]
        values = np.hstack([hold.values for hold in holds])
        samples = Samples(
            info=self._arm.info, times=np.arange(lengths.sum()) / sfreq, values=values
        )
        return (_as_installed(samples, notes, self._settings, self._seed.child("calibration")),)

    def portraits(self) -> tuple[()]:
        return ()

    def episode(self, number: int) -> GripEpisode:
        seed = self._seed.child("episode", number)
        source = ReplayedEmg(self._replay, seed.child("emg"))

        def trials() -> dict[str, Any]:
            available = dict(Counter(hold.label for hold in self._replay.use))
            used = {label: sorted(holds) for label, holds in source.used.items()}
            return {"trials": {"used": used, "available": available}}

        return GripEpisode(self._settings, seed, self._arm, source, number == 0, trials)


def _info(
    channels: tuple[str, ...], sfreq: float, unit: str, grid: tuple[int, int, int] | None
) -> EmgInfo:
    plain = None if grid is None else (grid[0], grid[1], grid[2])
    return EmgInfo(name="emg", kind="emg", sfreq=sfreq, channels=channels, unit=unit, grid=plain)


def _as_installed(
    samples: Samples, notes: Iterable[Annotation], settings: ProsthesisSettings, seed: Seed
) -> Recording:
    recording = Recording(task="gesture", samples={"emg": samples}, annotations=tuple(notes))
    faults = {"emg": settings.faults.emg}
    return with_steady_faults(recording, faults, MarkerFaults(), seed.child("faults"))


def _drawn(settings: ProsthesisSettings, seed: Seed) -> SimulatedPerson:
    user, grid = draw_user(seed.child("arm"), settings.user), settings.simulated_grid
    info = _info(grid.channels, settings.rate_hz, "V", grid)
    arm = Arm(info, REST, {name: name for name in gesture_set(settings.gestures)})
    emg = partial(SimulatedEmg, user, grid, settings.rate_hz)
    return SimulatedPerson(settings, seed, arm, user.traits(), emg)


def _twin(
    settings: ProsthesisSettings, seed: Seed, user: FittedUser[GestureModel]
) -> SimulatedPerson:
    model = user.model
    grid = grid_for(settings.grid, len(model.channels), "the twin")
    info = _info(model.channels, model.sfreq, model.stream_unit, grid)
    gestures = hand_gestures([model.rest, *model.gestures])[0]
    arm = Arm(info, model.rest, {label: gestures[label] for label in sorted(model.gestures)})
    emg = partial(FittedEmg, model, settings.user, seed.child("arm"))
    return SimulatedPerson(settings, seed, arm, user.trait_values(), emg)


def make_person(
    settings: ProsthesisSettings, seed: Seed, real: ReplayArm | FittedUser[GestureModel] | None
) -> SimulatedPerson | ReplayedPerson:
    if real is None:
        return _drawn(settings, seed)
    if isinstance(real, FittedUser):
        return _twin(settings, seed, real)
    return ReplayedPerson(settings, seed, real)
