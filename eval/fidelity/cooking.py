"""``fidelity cooking``: a twin of a home's earlier logs, against its last."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from agents.estimators import TooFewTrialsError
from eval.fidelity.cooking_air import likeness_of, responses_of, separation_of
from eval.fidelity.cooking_detectors import DETECTORS
from eval.fidelity.findings import Findings, Prediction
from eval.fidelity.playing import play
from eval.fidelity.study import Study, fitting_only, if_comparable
from eval.fitting.cooking import fit_logs
from eval.offline.homes import Home, as_seen, folds_of
from eval.offline.minutes import f1_by_minute
from scenarios.tasks.cooking import CookingSettings
from sensors_sim.air.logs import AirLog
from sensors_sim.air.quantities import DAY_MIN, MINUTE_S, QUANTITIES
from sensors_sim.errors import InputError
from sensors_sim.fitted.air.model import HomeModel
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.air import air_logs
from sensors_sim.seeds import Seed
from twin.household.fitted import live_as_fitted
from twin.household.home import HouseholdSettings

TRAININGS = 3
TESTS = 3  # for each training
DIARIES = 2
MOST_DRAWS = 20  # of twin's days, until they hold the cooking that the real ones are known to hold
LOOP_FIGURES = {
    "meals_logged": "Hot meals logged",
    "f1_instance": "F1 by instance",
    "f1_prompt": "F1 within 10 minutes",
}

Scores = dict[str, float]


def examine(person: RecordedPerson, seed: Seed) -> Findings:
    warnings: list[str] = []
    (fold,) = folds_of([Home(person.name, air_logs(person, warnings))], "last", 1)
    earlier, last = fold.train, [log for _, log in fold.test]
    if not any(log.cooking.any() for log in last):
        raise InputError(
            f"{person.name}: nothing is cooked in its last recording, so there is no F1 to "
            "predict. Record more days, or leave this home out."
        )
    with fitting_only("the earlier part"):
        user = fit_logs(person, earlier, warnings)
    shared = [name for name in user.model.quantities if any(name in x.quantities() for x in last)]
    if not shared:
        raise InputError(
            f"{person.name}: its last recording has none of the earlier ones' quantities. Record "
            "both with one monitor, or leave this home out."
        )
    real = scores_of(earlier, [last])
    twin = twin_scores(user.model, earlier, last, seed)
    before = earlier_scores(earlier)
    sides = {
        "real": last,
        "earlier": earlier,
        "twin": twin_logs(user.model, last, 1, seed.child("air")),
    }
    notes = [*user.warnings, *_changes(earlier, last)]
    likeness = if_comparable(
        person.name, lambda: likeness_of(sides, shared, seed.child("likeness")), notes
    )
    return Findings(
        name=person.name,
        decoders=_predictions(real, twin, before),
        closed_loop=_closed_loop(person, user, earlier, last, seed),
        likeness=likeness,
        responses=responses_of(sides, shared),
        response_patterns=[separation_of(sides, shared)],
        traits=user.traits,
        warnings=notes,
        user=user,
    )


def scores_of(train: Sequence[AirLog], tests: Sequence[Sequence[AirLog]]) -> Scores:
    """Each detector's F1, as the mean over the tests. The readings come as late as in ``score``."""
    train, *tests = ([as_seen(log, CookingSettings()) for log in each] for each in (train, *tests))
    scores = {}
    for name, learn in DETECTORS.items():
        detector = learn(train)
        scores[name] = fmean(f1_by_minute(test, list(map(detector, test))) for test in tests)
    return scores


def twin_scores(
    model: HomeModel, earlier: Sequence[AirLog], last: Sequence[AirLog], seed: Seed
) -> Scores:
    """Of ``last``, only the length, the clock and which quantities it has are used."""
    turns = []
    for turn in range(TRAININGS):
        tests = [twin_logs(model, last, 1, seed.child("test", turn, each)) for each in range(TESTS)]
        turns.append(scores_of(twin_logs(model, earlier, 0, seed.child("training", turn)), tests))
    return _mean(turns)


def earlier_scores(earlier: Sequence[AirLog]) -> Scores:
    """Each half of the earlier logs, after learning from the other."""
    firsts, seconds = zip(*(log.cut(0.5) for log in earlier), strict=True)
    halves = [[log for log in half if len(log)] for half in (firsts, seconds)]
    turns = []
    for train, test in (halves, halves[::-1]):
        if train and any(log.cooking.any() for log in test):
            with suppress(TooFewTrialsError):
                turns.append(scores_of(train, [test]))
    return _mean(turns)


def twin_logs(model: HomeModel, logs: Sequence[AirLog], day: int, seed: Seed) -> list[AirLog]:
    """With the lengths, clocks and quantities of these, and with some cooking."""
    for draw in range(MOST_DRAWS):
        made = []
        for number, log in enumerate(logs):
            first = int((log.time_of_day or 0) // MINUTE_S)
            end, own_seed = first + len(log), seed.child(draw, number)
            own = live_as_fitted(model, HouseholdSettings(), day, end, own_seed).between(first, end)
            has = np.isin(QUANTITIES, log.quantities())[:, None]
            made.append(replace(own, values=np.where(has, own.values, np.nan)))
        if sum((log.cooking & log.has_row).sum() for log in made) >= (1 if day else 20):
            return made
    raise InputError(
        f"{logs[0].name}: its twin hardly ever cooks in so short a time. Record whole days."
    )


def _closed_loop(
    person: RecordedPerson,
    user: FittedUser[Any],
    earlier: Sequence[AirLog],
    last: Sequence[AirLog],
    seed: Seed,
) -> list[Prediction]:
    calibration_days, days = (round(sum(map(len, each)) / DAY_MIN) for each in (earlier, last))
    lengths = {"calibration_days": min(max(calibration_days, 2), 28), "days": min(max(days, 1), 28)}
    fitted = {log.name for log in earlier} - {log.name for log in last}
    before = replace(person, recordings=tuple(r for r in person.recordings if r.name in fitted))
    real = _diaries(person, [seed], {})
    twin = _diaries(user, [seed.child("diary", turn) for turn in range(DIARIES)], lengths)
    return _predictions(real, twin, _diaries(before, [seed], {}) if fitted else {})


def _diaries(
    who: RecordedPerson | FittedUser[Any], seeds: Sequence[Seed], settings: dict[str, int]
) -> Scores:
    """Empty if there is too little cooking to calibrate or to score."""
    turns = []
    for seed in seeds:
        with suppress(InputError, TooFewTrialsError):
            (found,) = play("cooking-diary", who, seed, 1, settings=settings)
            if found["hot_meals"]:
                found["meals_logged"] = found["hot_meals_logged"] / found["hot_meals"]
                turns.append({label: found[name] for name, label in LOOP_FIGURES.items()})
    return _mean(turns)


def _mean(turns: Sequence[Scores]) -> Scores:
    return {name: fmean(each[name] for each in turns) for name in (turns[0] if turns else ())}


def _predictions(real: Scores, twin: Scores, earlier: Scores) -> list[Prediction]:
    return [
        Prediction(name=name, real=real[name], twin=twin[name], earlier=earlier.get(name))
        for name in real
        if name in twin
    ]


def _changes(earlier: Sequence[AirLog], last: Sequence[AirLog]) -> list[str]:
    before, after = (", ".join(sorted({log.session for log in each})) for each in (earlier, last))
    if before == after:
        return []
    return [
        f"The twin was fitted to {before} and is tested on {after}. It knows nothing of what "
        "changed between them, such as the stove."
    ]


STUDY = Study(
    examine=examine,
    method=(
        "Each home is divided as by score cooking --split last, and its twin is fitted to the "
        "earlier part. Real: a detector learns from that part and is scored on the last, by F1 "
        f"over the minutes. Twin: it learns from as many simulated days, {TRAININGS} times, and "
        f"is scored on {TESTS} later stretches each time. Real against real: it learns from one "
        "half of the earlier part and is scored on the other, both ways. Signals are compared in "
        "stretches of an hour, with the last part as the held-out signal."
    ),
    loop_method=(
        "cooking-diary with the default stack. Real: replay, calibrated on the earlier "
        f"recordings. Twin: {DIARIES} calibrations and episodes of the same lengths. Real against "
        "real: replay of the earlier recordings alone. In all three the dishes are made up, and "
        "somebody is always in the kitchen."
    ),
)
