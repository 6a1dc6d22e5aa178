"""How well a P300 twin, fitted to the earlier recordings, foresees the last."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.estimators import TooFewTrialsError
from agents.p300.scorer import Trials
from eval.fidelity import p300_menu
from eval.fidelity.blocks import TURNS, interleaved, unbroken
from eval.fidelity.findings import Curves, Findings, Likeness, Pattern, Prediction
from eval.fidelity.likeness import averaged, compare_signals
from eval.fidelity.p300_decoders import (
    DECODERS,
    PLAIN,
    REFERENCE,
    cross_validated,
    epochs_of,
    tested,
)
from eval.fidelity.rerecording import rerecorded
from eval.fidelity.study import Study, fitting_only, if_comparable
from eval.fitting.estimates import rounded
from eval.fitting.p300 import fit_sittings
from eval.offline.sittings import Sitting, refuse_copies, subject_of
from eval.offline.splits import SPLITS, TRAINING_SHARE, Fold
from scenarios.tasks import TASKS
from sensors_sim.errors import InputError
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed

Array = NDArray[np.float64]

BAND_HZ = (1.0, 40.0)
REPEATS = 8
DAYS = 8  # of each repeat; the other decoders cost far more than the reference, and get one
SHOWN_CHANNELS = 3


def examine(person: RecordedPerson, seed: Seed) -> Findings:
    warnings: list[str] = []
    subject = subject_of(person, TASKS["p300"], warnings)
    refuse_copies([subject])
    fold = SPLITS["last"](subject, [subject])[0].on_shared_channels()
    seen = "earlier recordings" if len(subject.sittings) > 1 else f"first {TRAINING_SHARE:.0%}"
    with fitting_only(f"the {seen}"):
        user = fit_sittings(person.name, fold.train)
    try:
        decoders, waves = _decoders(user, fold, seed.child("decoders"))
    except TooFewTrialsError:
        raise InputError(
            f"{person.name}: the earlier recordings and the last each need 10 targets and 10 "
            "non-targets with live EEG. Give a longer recording."
        ) from None
    shares, seconds = _closed_loop(person, user, fold, seed.child("loop"), warnings)
    responses, patterns = _responses(waves, fold.test[0].signal.info.channels)
    return Findings(
        name=person.name,
        decoders=decoders,
        closed_loop=shares,
        loop_seconds=seconds,
        likeness=if_comparable(
            person.name,
            lambda: _likeness(person.name, fold.train, seed.child("likeness")),
            warnings,
        ),
        responses=responses,
        response_patterns=patterns,
        traits=dict(user.traits),
        warnings=[*warnings, *user.warnings],
        user=user,
    )


def _decoders(
    user: FittedUser[Any], fold: Fold, seed: Seed
) -> tuple[list[Prediction], dict[str, Array]]:
    """Also the difference waves of the real last recording, the twin's, and the earlier ones."""

    def twin(sittings: Sequence[Sitting], repeat: int, day: int) -> list[Sitting]:
        own = seed.child("repeat", repeat)
        return [
            rerecorded(user, each, person=own, seed=own.child(day, number), day=day)
            for number, each in enumerate(sittings)
        ]

    everyone = list(DECODERS)
    train, test = epochs_of(fold.train, everyone), epochs_of(fold.test, everyone)
    first_days: dict[str, list[float]] = {name: [] for name in everyone}
    all_days, twin_waves = [], []
    for repeat in range(REPEATS):
        taught = epochs_of(twin(fold.train, repeat, day=0), everyone)
        for day in range(1, DAYS + 1):
            asked = epochs_of(twin(fold.test, repeat, day), everyone if day == 1 else [REFERENCE])
            twin_waves.append(_difference_wave(asked[PLAIN]))
            all_days.append(tested(REFERENCE, taught, asked, seed))
            for name in everyone if day == 1 else ():
                first_days[name].append(tested(name, taught, asked, seed.child(repeat)))
    # The luck of the first days is common to all decoders, and the reference measures it.
    luck = fmean(first_days[REFERENCE]) - fmean(all_days)
    predictions = [
        Prediction(
            name=name,
            real=tested(name, train, test, seed),
            twin=min(fmean(first_days[name]) - luck, 1.0),
            earlier=cross_validated(name, train, seed),
        )
        for name in everyone
    ]
    waves = {
        "real": _difference_wave(test[PLAIN]),
        "twin": np.mean(twin_waves, axis=0),
        "earlier": _difference_wave(train[PLAIN]),
    }
    return predictions, waves


def _difference_wave(trials: Trials) -> Array:
    """Targets less non-targets, shaped (channels, samples), in microvolts."""
    target = trials.labels == 1
    return np.asarray(trials.epochs[target].mean(axis=0) - trials.epochs[~target].mean(axis=0))


def _responses(
    waves: dict[str, Array], channels: Sequence[str]
) -> tuple[list[Curves], list[Pattern]]:
    """Where and when the earlier recordings show the most."""
    times_ms, earlier = 1000 * PLAIN.offsets, waves["earlier"]
    curves = [
        Curves(
            title=f"{channels[row]}: target less non-target",
            x_label="Time after the flash (ms)",
            y_label="µV",
            x=rounded(times_ms),
            **{name: rounded(wave[row]) for name, wave in waves.items()},
        )
        for row in np.argsort(-earlier.std(axis=1))[:SHOWN_CHANNELS]
    ]
    mean = earlier.mean(axis=0)
    patterns = [
        Pattern(
            title=f"At {times_ms[sample]:.0f} ms",
            unit="µV",
            channels=list(channels),
            **{name: rounded(wave[:, sample]) for name, wave in waves.items()},
        )
        for sample in sorted({int(mean.argmin()), int(mean.argmax())})
    ]
    return curves, patterns


def _likeness(name: str, sittings: Sequence[Sitting], seed: Seed) -> Likeness:
    turns, refusals = [], []
    for turn in range(TURNS):
        try:
            turns.append(_compared(name, sittings, turn, seed.child(turn)))
        except InputError as error:
            refusals.append(error)
    if not turns:
        raise InputError(
            "That needs a second twin, fitted to two thirds of the earlier recordings. "
            f"Of those: {refusals[0]}"
        )
    return averaged(turns)


def _compared(name: str, sittings: Sequence[Sitting], turn: int, seed: Seed) -> Likeness:
    """With a twin of its own, which has not seen the blocks that it is compared with."""
    blocks, info = interleaved(sittings, turn), sittings[0].signal.info
    user = fit_sittings(name, blocks.train)
    twin = [
        rerecorded(user, each, person=seed, seed=seed.child(number), day=0)
        for number, each in enumerate(sittings)
    ]
    return compare_signals(
        unbroken(blocks.test),
        unbroken(blocks.train),
        unbroken(interleaved(twin, turn).test),
        sfreq=info.sfreq,
        channels=info.channels,
        unit=info.unit,
        band=BAND_HZ,
        seed=seed,
    )


def _closed_loop(
    person: RecordedPerson, user: FittedUser[Any], fold: Fold, seed: Seed, warnings: list[str]
) -> tuple[list[Prediction], list[Prediction]]:
    def figures(who: p300_menu.Who) -> list[float]:
        right, seconds = p300_menu.choices(who, seed)
        return [right, *p300_menu.right_cells(who, seed), seconds]

    try:
        real = figures(person)
    except InputError as error:
        warnings.append(f"{person.name}: no closed loop, as they cannot be replayed. {error}")
        return [], []
    earlier: Sequence[float | None]
    try:
        earlier = figures(_earlier_part(person, fold.train))
    except InputError:
        earlier = [None] * len(real)
    cells = (f"Right cell after {runs} run{'s' * (runs > 1)}" for runs in p300_menu.RUNS)
    names = ("Right choice", *cells, "Time in the menu")
    *shares, seconds = (
        Prediction(name=name, real=own, twin=twin, earlier=before)
        for name, own, twin, before in zip(names, real, figures(user), earlier, strict=True)
    )
    return shares, [seconds]


def _earlier_part(person: RecordedPerson, train: Sequence[Sitting]) -> RecordedPerson:
    """With the flashes that the fit saw, and no others."""
    last = {each.name: each.trials[-1].onset for each in train if each.trials}
    recordings = tuple(
        replace(each, annotations=tuple(n for n in each.annotations if n.onset <= last[each.name]))
        for each in person.recordings
        if each.name in last
    )
    return replace(person, recordings=recordings)


STUDY = Study(
    examine=examine,
    method=(
        "The twin is fitted to the earlier recordings; a single file is cut in time. Real: each "
        "decoder learns from the earlier recordings and is scored on the last. Twin: it learns "
        "from the twin's day 0 and is scored on other days, with the same flashes at the same "
        f"times: {REPEATS * DAYS} days for the first decoder, {REPEATS} for the others. Earlier: "
        "cross-validation in five consecutive stretches of the earlier recordings. Signals are "
        "compared from 1 to 40 Hz on every third block of the earlier recordings, with a twin "
        "fitted to the other blocks, for each third in turn. The twin's response is the mean of "
        "all those days, and so smoother than a real one."
    ),
    loop_method=(
        "home-fetch with the default stack, up to the choice: in replay, with the twin, and in a "
        "replay of the earlier recordings alone. The right cell is the one of 12 with the highest "
        "sum of the first decoder's scores, when every row and column has flashed once a run."
    ),
)
