"""How well a movement twin foresees each recording, when it is fitted to the others."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from agents.estimators import TooFewTrialsError
from eval.fidelity import movement_menu
from eval.fidelity.blocks import interleaved, unbroken
from eval.fidelity.findings import Curves, Findings, Likeness, Prediction
from eval.fidelity.likeness import compare_signals
from eval.fidelity.movement_decoders import DECODERS, Array, accuracies, trials_of
from eval.fidelity.movement_pictures import pictures
from eval.fidelity.rerecording import rerecorded
from eval.fidelity.study import Study, fitting_only, if_comparable
from eval.fitting.estimates import rounded
from eval.fitting.movement import fit_sittings
from eval.offline.sittings import Sitting, Subject, refuse_copies, subject_of
from eval.offline.splits import SPLITS, Fold
from scenarios.tasks import TASKS
from sensors_sim.errors import InputError
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed

BAND_HZ = (1.0, 40.0)
REPEATS = 3
"""Each twin's decoders learn so many times, and each time are scored on as many recordings."""


def examine(person: RecordedPerson, seed: Seed) -> Findings:
    warnings: list[str] = []
    subject = subject_of(person, TASKS["movement"], warnings)
    refuse_copies([subject])
    folds = _folds(subject)
    with fitting_only("what is not held out"):
        users = [fit_sittings(person.name, fold.train) for fold in folds]
    real, twin, earlier, turns = [], [], [], []
    for number, (fold, user) in enumerate(zip(folds, users, strict=True)):
        try:
            real.append(accuracies(trials_of(fold.train), trials_of(fold.test)))
        except TooFewTrialsError:
            raise InputError(
                f"{person.name}: {fold.test[0].name}, and what is left without it, each need 5 "
                "left and 5 right movements with live EEG. Give longer recordings."
            ) from None
        own = seed.child("decoders", number)
        repeats = [_repeated(user, fold, own.child("repeat", k)) for k in range(REPEATS)]
        again = [each for repeat in repeats for each in repeat.test]
        asked = trials_of(again)
        twin.append(np.mean([accuracies(trials_of(each.train), asked) for each in repeats], axis=0))
        try:
            turns.append(
                movement_menu.turn(person, user, fold, repeats, seed.child("loop", number))
            )
        except InputError as error:
            warnings.append(f"{person.name}: {fold.test[0].name} cannot be replayed. {error}")
        earlier.append(_among_themselves(person.name, fold.train))
    known = [each for each in earlier if each is not None]
    responses, patterns = pictures({"real": fold.test, "twin": again, "earlier": fold.train})
    by_file = Curves(
        title=f"{next(iter(DECODERS))}, by held-out recording",
        x_label="Recording",
        y_label="Balanced accuracy",
        x=list(range(1, len(folds) + 1)),
        real=rounded([each[0] for each in real]),
        twin=rounded([each[0] for each in twin]),
        earlier=rounded([each[0] for each in known]) if len(known) == len(folds) else None,
    )
    return Findings(
        name=person.name,
        decoders=[
            Prediction(
                name=name,
                real=fmean(each[place] for each in real),
                twin=fmean(each[place] for each in twin),
                earlier=fmean(each[place] for each in known) if known else None,
            )
            for place, name in enumerate(DECODERS)
        ],
        closed_loop=movement_menu.predictions(turns),
        likeness=if_comparable(
            person.name,
            partial(likeness_of, person.name, (*fold.train, *fold.test), seed.child("like")),
            warnings,
        ),
        responses=[*responses, by_file] if len(folds) > 1 else responses,
        response_patterns=patterns,
        traits=dict(user.traits),
        warnings=[*warnings, *user.warnings],
        user=user,
    )


def _repeated(user: FittedUser[Any], fold: Fold, seed: Seed) -> Fold:
    """The twin goes through the fold's trials, and is tested on another day."""
    train, test = (
        tuple(
            rerecorded(user, each, person=seed, seed=seed.child(day, number), day=day)
            for number, each in enumerate(sittings)
        )
        for day, sittings in enumerate((fold.train, fold.test))
    )
    return Fold(train, test)


def _folds(subject: Subject) -> list[Fold]:
    split = "file" if len({each.session for each in subject.sittings}) > 1 else "last"
    return [fold.on_shared_channels() for fold in SPLITS[split](subject, [subject])]


def _among_themselves(name: str, sittings: Sequence[Sitting]) -> Array | None:
    """The same test within these recordings. None if they are too few."""
    folds = _folds(Subject(name, tuple(sittings)))
    try:
        scores = [accuracies(trials_of(fold.train), trials_of(fold.test)) for fold in folds]
    except TooFewTrialsError:
        return None
    return np.asarray(np.mean(scores, axis=0))


def likeness_of(name: str, sittings: Sequence[Sitting], seed: Seed) -> Likeness:
    """With a twin of its own, which has not seen the blocks that it is compared with."""
    info, blocks = sittings[0].signal.info, interleaved(sittings)
    user = fit_sittings(name, blocks.train)
    twin = [
        rerecorded(user, each, person=seed, seed=seed.child(number), day=0)
        for number, each in enumerate(sittings)
    ]
    return compare_signals(
        *map(unbroken, (blocks.test, blocks.train, interleaved(twin).test)),
        sfreq=info.sfreq,
        channels=info.channels,
        unit=info.unit,
        band=BAND_HZ,
        seed=seed,
    )


STUDY = Study(
    examine=examine,
    method=(
        "Each recording is held out in turn, and a twin is fitted to the others; a single file is "
        "cut in time. Figures are means over the turns. Real: each decoder learns from the other "
        "recordings and is scored on the held-out one. Twin: it learns from the twin's day 0 and "
        f"is scored on other days, with the same cues at the same times, in {REPEATS**2} pairings. "
        "Earlier: the same test among the other recordings alone, which leaves fewer trials to "
        "learn from. Signals are compared from 1 to 40 Hz on every third block of all recordings, "
        "with a twin fitted to the other blocks. Responses and traits are those of the last turn."
    ),
    loop_method=(
        f"The care home's movement menu with the default stack, and {movement_menu.LIMIT_S:.0f} s "
        f"to choose. In each turn the replay makes {movement_menu.REQUESTS} requests, and the twin "
        f"as many after each of {movement_menu.CALIBRATIONS} calibrations. The twin calibrates on "
        "as many movements as the replay, and holds each as long. A stack that finds no skill in "
        "its calibration makes no choice. Earlier: a replay of the other recordings alone. A live "
        "twin's last movement rebounds into the next, which a replay leaves out, so the twin's own "
        "recordings are replayed too."
    ),
)
