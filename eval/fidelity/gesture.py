"""How well a forearm's twin, fitted to the earlier sessions, predicts the last."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from eval.fidelity.discriminator import FEWEST_STRETCHES
from eval.fidelity.findings import Findings, Likeness, Prediction
from eval.fidelity.gesture_decoders import accuracies
from eval.fidelity.gesture_pictures import course_of, pattern_of
from eval.fidelity.gesture_sittings import (
    as_person,
    by_repetition,
    fewest_holds,
    hold_signals,
    live_rows,
    repeated,
    with_trials,
)
from eval.fidelity.likeness import averaged, compare_signals
from eval.fidelity.playing import play
from eval.fidelity.study import Study, fitting_only, if_comparable
from eval.fitting.gesture import fit_sittings
from eval.fitting.lost import lost_as_flat
from eval.offline.sittings import Sitting, Subject, labels_of, refuse_copies, subject_of
from eval.offline.splits import SPLITS, Fold
from scenarios.tasks import find_task
from sensors_sim.errors import InputError
from sensors_sim.fitted.emg.bands import band_edges
from sensors_sim.fitted.emg.model import GestureModel
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed

DRAWS = 3  # of the twin's calibration and later day
EPISODES = 4
LOWEST_HZ = 1.0
STRETCHES_S = (2.0, 1.0, 0.5)
_FEWEST_HOLDS = 3
_MOST_FOLDS = 4
_SHOWN_LABELS = 4


def examine(person: RecordedPerson, seed: Seed) -> Findings:
    warnings: list[str] = []
    fold = held_out_last(person, warnings)
    with fitting_only("the earlier part"):
        user = fit_sittings(person.name, fold.train)
    warnings += user.warnings
    fold = _on_known_labels(person.name, fold, user.model, warnings)
    likeness = if_comparable(
        person.name, lambda: likeness_of(person.name, fold.train, seed, warnings), warnings
    )
    twins = twin_folds(user.model, fold.train, seed)
    inner = earlier_folds(fold.train)
    real, twin, earlier = (accuracies(each, seed) for each in ([fold], twins, inner))
    shares, seconds = _closed_loop(user, fold, inner[-1], seed, warnings)
    sides = {"real": fold.test, "twin": twins[0].test, "earlier": fold.train}
    shown = [label for label in labels_of(fold.test) if label != user.model.rest][:_SHOWN_LABELS]
    return Findings(
        name=person.name,
        decoders=[
            Prediction(name=name, real=real[name], twin=twin[name], earlier=earlier[name])
            for name in real
        ],
        closed_loop=shares,
        loop_seconds=seconds,
        likeness=likeness,
        responses=[course_of(label, sides) for label in shown],
        response_patterns=[pattern_of(label, sides, user.model) for label in shown],
        traits=dict(user.traits),
        warnings=list(dict.fromkeys(warnings)),
        user=user,
    )


def held_out_last(person: RecordedPerson, warnings: list[str]) -> Fold:
    subject = subject_of(person, find_task("gesture"), warnings)
    sittings = [
        replace(each, signal=replace(each.signal, values=lost_as_flat(each.signal.values)))
        for each in subject.sittings
    ]
    subject = Subject(subject.name, with_trials(sittings, lambda _: True))
    if not subject.sittings:
        raise InputError(f"{person.name}: no marked hold lies within the signal.")
    refuse_copies([subject])
    [fold] = SPLITS["last"](subject, [subject])
    rates = [each.signal.info.sfreq for each in subject.sittings]
    if max(rates) > 1.001 * min(rates):
        raise InputError(f"{person.name}: the recordings' rates differ. Resample them to one.")
    return fold.on_shared_channels()


def twin_folds(model: GestureModel, earlier: Sequence[Sitting], seed: Seed) -> list[Fold]:
    """The twin repeats the earlier holds on day 0, and their last session on another day."""
    last = [each for each in earlier if each.session == earlier[-1].session]
    later = last if labels_of(last) == labels_of(earlier) else earlier
    seeds = (seed.child("twin", number) for number in range(DRAWS))
    return [Fold(repeated(model, earlier, own, 0), repeated(model, later, own, 1)) for own in seeds]


def earlier_folds(earlier: Sequence[Sitting]) -> list[Fold]:
    """The last of the earlier sessions if there are several, else each repetition in turn."""
    test = tuple(each for each in earlier if each.session == earlier[-1].session)
    train = tuple(each for each in earlier if each.session != earlier[-1].session)
    if train and labels_of(train) == labels_of(test):
        return [Fold(train, test)]
    return by_repetition(earlier, min(fewest_holds(earlier), _MOST_FOLDS))


def likeness_of(
    name: str, earlier: Sequence[Sitting], seed: Seed, warnings: list[str], top_hz: float = math.inf
) -> Likeness:
    """Twins fitted to some repetitions, against the others, up to ``top_hz`` or the bands' top."""
    info, fewest = earlier[0].signal.info, fewest_holds(earlier)
    if fewest < _FEWEST_HOLDS:
        raise InputError(
            f"{name}: Holding signal out of the fit needs {_FEWEST_HOLDS} holds of each gesture "
            f"before the last session, and one has {fewest}. Record more repetitions."
        )
    folds = by_repetition(earlier, 2 if fewest > 3 else 3)
    stretch = min(_longest_stretch(each.test) for each in folds)
    if stretch < STRETCHES_S[0]:
        warnings.append(
            f"{name}: the holds are short or few, so stretches of {stretch:g} s are compared."
        )
    live = live_rows(earlier)  # a flat channel has no spectrum to compare
    turns = []
    for number, fold in enumerate(folds):
        own, model = seed.child("likeness", number), fit_sittings(name, fold.train).model
        fold = _on_known_labels(name, fold, model, [])
        held, fitted, twin = (
            [values[live] for _, values in sorted(hold_signals(side), key=lambda hold: hold[0])]
            for side in (fold.test, fold.train, repeated(model, fold.test, own, 0))
        )
        turns.append(
            compare_signals(
                held,
                fitted,
                twin,
                sfreq=info.sfreq,
                channels=[info.channels[row] for row in live],
                unit=info.unit,
                band=(LOWEST_HZ, min(float(band_edges(info.sfreq)[-1]), top_hz)),
                stretch_s=stretch,
                seed=own,
            )
        )
    return averaged(turns)


def _longest_stretch(sittings: Sequence[Sitting]) -> float:
    """Of which the holds have enough."""
    lengths = np.array([trial.duration - 0.01 for each in sittings for trial in each.trials])
    enough = (each for each in STRETCHES_S if (lengths // each).sum() >= FEWEST_STRETCHES)
    return next(enough, STRETCHES_S[-1])


def _on_known_labels(name: str, fold: Fold, model: GestureModel, warnings: list[str]) -> Fold:
    known = set(model.patterns) & set(labels_of(fold.train))
    if unknown := sorted(set(labels_of(fold.test)) - known):
        warnings.append(f"{name}: the twin was not fitted to {unknown}, so they are not scored.")
    train, test = (
        with_trials(side, lambda t: t.label in known) for side in (fold.train, fold.test)
    )
    if len(labels_of(test)) < 2:
        raise InputError(
            f"{name}: the last session must hold two or more of the earlier ones' labels. Say "
            "which files make a session with --layout."
        )
    return Fold(train, test)


def _closed_loop(
    user: FittedUser[GestureModel], fold: Fold, inner: Fold, seed: Seed, warnings: list[str]
) -> tuple[list[Prediction], list[Prediction]]:
    model = user.model
    if model.rest not in labels_of(fold.test) or len(labels_of(fold.test)) < 3:
        warnings.append(f"{user.name}: no closed loop, which needs holds of rest and two gestures.")
        return [], []
    calibration = {
        "prompt_s": float(np.clip(model.marking.hold_s, 0.5, 10)),
        "repetitions": min(fewest_holds(fold.train), 20),
    }
    sides = {
        "real": play("prosthesis", as_person(user.name, fold), seed, EPISODES),
        "twin": play("prosthesis", user, seed, EPISODES, settings=calibration),
        "earlier": play("prosthesis", as_person(user.name, inner), seed, EPISODES),
    }
    for episode in (each for side in sides.values() for each in side):
        episode["completion"] = episode["grips_held"] / episode["grips"]
        episode["right"] = 1 - episode["error_rate"]

    def predicted(**names: str) -> list[Prediction]:
        return [
            Prediction(name=name, **{k: fmean(e[key] for e in side) for k, side in sides.items()})
            for key, name in names.items()
        ]

    return (
        predicted(completion="Grips completed", success="Series succeeded", right="Right commands"),
        predicted(form_s="Time a grip"),
    )


STUDY = Study(
    examine=examine,
    method=(
        "The twin is fitted to all sessions but the last. Each decoder learns those sessions and "
        "is scored on every 200 ms of the last one's holds. For the twin it learns the same holds, "
        f"simulated, and is scored on another simulated day, {DRAWS} times over. Real against real "
        "holds out the last of the earlier sessions, or with only one, each repetition in turn. "
        "Signals are compared within the earlier sessions: a twin fitted to some repetitions "
        "against the others, in turn."
    ),
    loop_method=(
        f"{EPISODES} series of prosthesis with the default stack. Replay calibrates on the earlier "
        "sessions and plays the last one's holds. The twin is calibrated on as many holds, and "
        "plays on other days. Real against real is a replay within the earlier sessions."
    ),
)
