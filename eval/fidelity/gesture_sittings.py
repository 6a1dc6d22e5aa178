"""Dividing holds by their repetition, and having a twin repeat them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from agents.ports import Annotation as Trial
from eval.fitting.lost import varies
from eval.offline.sittings import Sitting
from eval.offline.splits import Fold
from sensors_sim.emg.population import EmgUserSettings
from sensors_sim.emg.protocol import SETTLING_S
from sensors_sim.fitted.emg.bands import Array
from sensors_sim.fitted.emg.marks import follow_marks
from sensors_sim.fitted.emg.model import GestureModel
from sensors_sim.fitted.emg.source import FittedEmg
from sensors_sim.recordings import Annotation, RecordedPerson, Recording, Stream
from sensors_sim.seeds import Seed


def with_trials(
    sittings: Sequence[Sitting], wanted: Callable[[Trial], bool]
) -> tuple[Sitting, ...]:
    kept = (replace(each, trials=tuple(filter(wanted, each.trials))) for each in sittings)
    return tuple(each for each in kept if each.trials)


def fewest_holds(sittings: Sequence[Sitting]) -> int:
    """Of any label."""
    return min(Counter(trial.label for each in sittings for trial in each.trials).values())


def by_repetition(sittings: Sequence[Sitting], folds: int) -> list[Fold]:
    """Each label's holds are dealt to the folds in turn."""
    seen: Counter[str] = Counter()
    fold_of = {}
    for trial in (trial for each in sittings for trial in each.trials):
        fold_of[id(trial)] = seen[trial.label] % folds
        seen[trial.label] += 1

    def side(fold: int, held: bool) -> tuple[Sitting, ...]:
        return with_trials(sittings, lambda trial: (fold_of[id(trial)] == fold) == held)

    return [Fold(side(fold, False), side(fold, True)) for fold in range(folds)]


def repeated(
    model: GestureModel, sittings: Sequence[Sitting], seed: Seed, day: int
) -> tuple[Sitting, ...]:
    """The same marks on the same clock, with the twin's EMG."""
    made = []
    for number, sitting in enumerate(sittings):
        own, signal = seed.child("sitting", day, number), sitting.signal
        # The twin starts a little earlier, as a hold may be under way at the first sample.
        times = signal.times - signal.times[0] + SETTLING_S
        marks = _annotations(sitting, SETTLING_S)
        source = FittedEmg(model, EmgUserSettings(), seed, own, day)
        follow_marks(source, model, marks, own)
        rows = np.rint(times * model.sfreq).astype(int)
        values = source.read((rows[-1] + 1) / model.sfreq)[1][:, rows]
        made.append(replace(sitting, signal=replace(signal, values=values)))
    return tuple(made)


def hold_signals(sittings: Sequence[Sitting]) -> list[tuple[str, Array]]:
    """Each hold's label and samples."""
    return [
        (trial.label, each.between(trial.onset, trial.onset + trial.duration).signal.values)
        for each in sittings
        for trial in each.trials
    ]


def live_rows(sittings: Sequence[Sitting]) -> list[int]:
    """Of the channels that are not flat throughout."""
    return np.flatnonzero(np.any([varies(each.signal.values) for each in sittings], 0)).tolist()


def as_person(name: str, fold: Fold) -> RecordedPerson:
    """For replay, which then calibrates on ``train`` and plays ``test``."""
    recordings = []
    for session, side in (("train", fold.train), ("test", fold.test)):
        for sitting in side:
            signal, info = sitting.signal, sitting.signal.info
            stream = Stream(
                kind="emg",
                sfreq=fold.train[0].signal.info.sfreq,
                channels=info.channels,
                unit=info.unit,
                data=signal.values,
                stamps=signal.times - signal.times[0],
            )
            notes = tuple(_annotations(sitting, 0.0))
            recordings.append(
                Recording(
                    path=Path(name),
                    streams=(stream,),
                    annotations=notes,
                    warnings=(),
                    session=session,
                )
            )
    return RecordedPerson(name=name, path=Path(name), recordings=tuple(recordings), warnings=())


def _annotations(sitting: Sitting, start: float) -> list[Annotation]:
    """With the first sample at ``start``."""
    shift = start - float(sitting.signal.times[0])
    return [
        Annotation(onset=trial.onset + shift, duration=trial.duration, label=trial.label)
        for trial in sitting.trials
    ]
