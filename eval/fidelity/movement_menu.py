"""The movement menu alone, in closed loop, with a replayed person or with their twin."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agents.ports import Calibration, Choose, GiveUp, Menu, Recording, Setup
from agents.stacks.movement_menu import BayesianReader
from eval.fidelity.findings import Prediction
from eval.offline.sittings import Sitting
from eval.offline.splits import Fold
from scenarios.care_home.menu import care_menu
from scenarios.care_home.settings import CareSettings
from sensors_sim.eeg.population import EegUserSettings
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.errors import InputError
from sensors_sim.fitted.eeg.source import fitted_eeg
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import Annotation, RecordedPerson, Stream
from sensors_sim.recordings.flags import JOINS
from sensors_sim.replay.movements import ReplayMover, load_mover
from sensors_sim.seeds import Seed
from twin.eeg_sensor import EegSensor, eeg_info
from twin.loop import Loop
from twin.movement.calibration import TRIALS, beep_recording
from twin.movement.mover import ANTICIPATION_S, MovementHabits
from twin.movement.screen import PairScreen

LIMIT_S = 300.0
REQUESTS = 2
"""For each calibration."""
CALIBRATIONS = 2
"""Of a twin. A replay has only one."""
_COMPUTING_S = 0.02
_MENU = care_menu(CareSettings())


class Request(NamedTuple):
    ending: str
    """The choice was ``right``, ``wrong`` or ``none``."""
    seconds: float
    pairs: int
    answerable: int
    """The pairs that had a side for the wish."""


def request(reader: Any, source: Any, menu: Menu, seed: Seed) -> Request:
    """One random wish, with a calibrated reader and an EEG source that answers beeps."""
    paths = list(menu.paths().values())
    path, loop = paths[seed.rng("wish").integers(len(paths))], Loop(LIMIT_S, _COMPUTING_S)
    loop.add_sensor(EegSensor(source))
    habits = MovementHabits()
    screen = PairScreen(
        loop, menu, seed, source, habits, mark=loop.emit, wanted=lambda: path, on_page=lambda: None
    )
    loop.on(Choose, lambda choice: loop.finish("right" if choice.entry == path[-1] else "wrong"))
    setup = Setup(streams=loop.streams, rng=seed.rng("stack"), time_limit=LIMIT_S)
    selection = reader.start(setup, menu, LIMIT_S)
    while loop.ending is None and not isinstance(selection, GiveUp):
        loop.advance(selection.step(loop.observe()))
    ending = loop.ending if loop.ending in ("right", "wrong") else "none"
    return Request(ending, loop.now, screen.pairs, sum(bool(one.get("meant")) for one in loop.log))


def turn(
    person: RecordedPerson, user: FittedUser[Any], fold: Fold, repeats: Sequence[Fold], seed: Seed
) -> dict[str, list[str]]:
    """The requests' endings, by who made them. ``repeats`` are the twin's versions of the fold."""
    mover = _mover(person, (*fold.train, *fold.test))
    endings = {"real": _replayed(mover, seed), "twin": _simulated(user, mover, seed), "earlier": []}
    with suppress(InputError):
        endings["earlier"] = _replayed(_mover(person, fold.train), seed)
    endings["twin replayed"] = [
        ending
        for number, each in enumerate(repeats)
        for ending in _replayed(_mover(person, (*each.train, *each.test)), seed.child(number))
    ]
    return endings


def predictions(turns: Sequence[dict[str, list[str]]]) -> list[Prediction]:
    def share(who: str, ending: str) -> float:
        return fmean(each == ending for one in turns for each in one[who])

    if not turns:
        return []
    return [
        Prediction(
            name=name,
            real=share("real", ending),
            twin=share(twin, ending),
            earlier=share("earlier", ending) if any(one["earlier"] for one in turns) else None,
        )
        for name, twin, ending in (
            ("Right choice", "twin", "right"),
            ("Wrong choice", "twin", "wrong"),
            ("Right choice, twin replayed", "twin replayed", "right"),
        )
    ]


def _mover(person: RecordedPerson, sittings: Sequence[Sitting]) -> ReplayMover:
    """The last sitting, or the last session, is for use."""
    by_name, recordings = {each.name: each for each in person.recordings}, []
    for each in sittings:
        info, original = each.signal.info, by_name[each.name]
        eeg = Stream(
            kind="eeg",
            sfreq=info.sfreq,
            channels=info.channels,
            unit=info.unit,
            data=each.signal.values,
            stamps=each.signal.times,
        )
        notes = [Annotation(onset=t.onset, duration=t.duration, label=t.label) for t in each.trials]
        notes += [note for note in original.annotations if note.label in JOINS]
        recordings.append(replace(original, streams=(eeg,), annotations=tuple(notes)))
    return load_mover(replace(person, recordings=tuple(recordings)), _MENU.beep_interval)


def _replayed(mover: ReplayMover, seed: Seed) -> list[str]:
    recording = beep_recording(eeg_info(mover.channels, mover.sfreq), *mover.calibration(TRIALS))
    return _endings(recording, mover.source, seed.child(0))


def _simulated(user: FittedUser[Any], mover: ReplayMover, seed: Seed) -> list[str]:
    """The twin calibrates on the replay's beeps and holds each movement as long."""
    times, _, beeps = mover.calibration(TRIALS)

    def endings(own: Seed) -> list[str]:
        def sitting(noise: Seed, day: int = 1) -> SimulatedEeg:
            return fitted_eeg(user, EegUserSettings(), noise, noise, day)

        source = sitting(own, day=0)
        for onset, duration, side in beeps:
            source.movement(onset, side, duration, ANTICIPATION_S)
        info = eeg_info(source.channels, source.sfreq)
        recording = beep_recording(info, *source.read(float(times[-1])), beeps)
        return _endings(recording, lambda noise: _Holding(sitting(noise), mover.duration), own)

    return [ending for number in range(CALIBRATIONS) for ending in endings(seed.child(number))]


def _endings(recording: Recording, source: Callable[[Seed], Any], seed: Seed) -> list[str]:
    reader = BayesianReader()
    reader.calibrate(Calibration(recordings=(recording,), rng=seed.rng("fit")))
    seeds = (seed.child("request", number) for number in range(REQUESTS))
    return [request(reader, source(own.child("eeg")), _MENU, own).ending for own in seeds]


class _Holding:
    """Someone who answers each beep with a movement of a set length."""

    def __init__(self, source: SimulatedEeg, duration: float) -> None:
        self._source, self._duration = source, duration
        self.channels, self.sfreq = source.channels, source.sfreq

    def movement(self, onset: float, side: str, duration: float, anticipation: float) -> None:
        self._source.movement(onset, side, self._duration, anticipation)

    def read(self, now: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self._source.read(now)

    def skip(self, now: float) -> None:
        self._source.skip(now)
