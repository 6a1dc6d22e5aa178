"""How well a movement twin foresees each recording, when it is fitted to the others."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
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
from eval.fidelity.study import Study
from eval.fitting.estimates import rounded
from eval.fitting.movement import fit_sittings
from eval.offline.sittings import Sitting, Subject, refuse_copies, subject_of
from eval.offline.splits import SPLITS, Fold
from scenarios.tasks import TASKS
from sensors_sim.errors import InputError
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.movements import ReplayMover
from sensors_sim.seeds import Seed

BAND_HZ = (1.0, 40.0)
REPEATS = 3
"""Each twin's decoders learn so many times, and each time are scored on as many recordings."""


def examine(person: RecordedPerson, seed: Seed) -> Findings:
    warnings: list[str] = []
    subject = subject_of(person, TASKS["movement"], warnings)
    refuse_copies([subject])
    folds = _folds(subject)
    users = [fit_sittings(person.name, fold.train) for fold in folds]
    real, twin, earlier = [], [], []
    for number, (fold, user) in enumerate(zip(folds, users, strict=True)):
        try:
            real.append(accuracies(trials_of(fold.train), trials_of(fold.test)))
        except TooFewTrialsError:
            raise InputError(
                f"{person.name}: {fold.test[0].name}, and what is left without it, each need 5 "
                "left and 5 right movements with live EEG. Give longer recordings."
            ) from None
        scores, again = twin_accuracies(user, fold, seed.child("decoders", number))
        twin.append(scores)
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
        closed_loop=_closed_loop(person, users, folds, seed.child("loop"), warnings),
        likeness=_likeness(person.name, (*fold.train, *fold.test), seed.child("like"), warnings),
        responses=[*responses, by_file] if len(folds) > 1 else responses,
        response_patterns=patterns,
        traits=dict(user.traits),
        warnings=[*warnings, *user.warnings],
        user=user,
    )


def twin_accuracies(user: FittedUser[Any], fold: Fold, seed: Seed) -> tuple[Array, list[Sitting]]:
    """Each decoder's mean when the twin goes through the fold's trials, and its test sittings."""

    def recorded(sittings: Sequence[Sitting], repeat: int, day: int) -> list[Sitting]:
        own = seed.child("repeat", repeat)
        return [
            rerecorded(user, each, person=own, seed=own.child(day, number), day=day)
            for number, each in enumerate(sittings)
        ]

    tests = [each for repeat in range(REPEATS) for each in recorded(fold.test, repeat, day=1)]
    asked = trials_of(tests)
    taught = (trials_of(recorded(fold.train, repeat, day=0)) for repeat in range(REPEATS))
    return np.mean([accuracies(each, asked) for each in taught], axis=0), tests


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


def _likeness(name: str, sittings: Sequence[Sitting], seed: Seed, warnings: list[str]) -> Likeness:
    """With a twin of its own, which has not seen the blocks that it is compared with."""
    info, blocks = sittings[0].signal.info, interleaved(sittings)
    try:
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
    except InputError as error:
        warnings.append(f"{name}: too little is left to compare signals, a third held out. {error}")
        return Likeness(differences=[], traces=[], spectra=[], tails=[], patterns=[])


def _closed_loop(
    person: RecordedPerson,
    users: Sequence[FittedUser[Any]],
    folds: Sequence[Fold],
    seed: Seed,
    warnings: list[str],
) -> list[Prediction]:
    by_name = {each.name: each for each in person.recordings}

    def replay_of(sittings: Sequence[Sitting]) -> ReplayMover:
        """Replay uses the last of them."""
        names = dict.fromkeys(each.name for each in sittings)
        return movement_menu.mover_of(replace(person, recordings=tuple(by_name[n] for n in names)))

    real, twin, earlier = [], [], []
    for number, (user, fold) in enumerate(zip(users, folds, strict=True)):
        own = seed.child(number)
        try:
            mover = replay_of((*fold.train, *fold.test))
        except InputError as error:
            warnings.append(f"{person.name}: no closed loop, as they cannot be replayed. {error}")
            return []
        real += movement_menu.replayed(mover, own)
        twin += movement_menu.simulated(user, mover, own)
        # A single file's replay would reach into its held-out end.
        if fold.train[-1].name != fold.test[0].name:
            with suppress(InputError):
                earlier += movement_menu.replayed(replay_of(fold.train), own)
    return [
        Prediction(
            name=name,
            real=real.count(ending) / len(real),
            twin=twin.count(ending) / len(twin),
            earlier=earlier.count(ending) / len(earlier) if earlier else None,
        )
        for name, ending in (("Right choice", "right"), ("Wrong choice", "wrong"))
    ]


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
        "its calibration makes no choice. Earlier: a replay of the other recordings alone."
    ),
)
