"""``score cooking``: F1 by minute, of a stack that gets the readings one at a time."""

import copy
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.ports import Calibration, Detect, Setup, Stack, Tick
from eval.offline.detection import Tally
from eval.offline.homes import Home, folds_of, has, homes_of
from scenarios.cooking_diary.signals import AirSensor, recording_of, samples_of
from scenarios.cooking_diary.verdicts import Verdicts
from scenarios.tasks import Task
from sensors_sim.air.logs import AirLog, Minutes
from sensors_sim.air.quantities import DAY_MIN, MINUTE_S
from sensors_sim.errors import InputError
from sensors_sim.recordings import RecordedPerson
from sensors_sim.seeds import Seed
from twin.loop import command_list

BLOCK_MIN = DAY_MIN // 4  # minutes are far from independent, so intervals resample these
RESAMPLES = 2000


@dataclass(frozen=True, eq=False)
class _Scored:
    home: Home
    log: AirLog
    counts: NDArray[np.int64]
    """Shaped (blocks, 3): minutes found, missed and false."""
    n_train: int


def score_homes(
    people: Sequence[RecordedPerson],
    split: str,
    task: Task,
    building: Callable[[str, Seed], AbstractContextManager[Stack]],
    progress: Callable[[int, int], None],
    warnings: list[str],
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Each home's figures, and the keys that this task adds to ``score --json``."""
    settings = task.settings
    homes = homes_of(people, settings, warnings)
    folds = folds_of(homes, split, settings.folds)
    if settings.hindsight_min:
        warnings.append(f"hindsight_min={settings.hindsight_min}: this score is not causal.")
    scored: list[_Scored] = []
    for fold in folds:
        seed = Seed(0).child("fold")
        with building(fold.test[0][0].name, seed) as stack:
            recordings = tuple(recording_of(with_late_rows(log)) for log in fold.train)
            stack.calibrate(Calibration(recordings=recordings, rng=seed.rng("calibration")))
            n_train = sum(int(log.has_row.sum()) for log in fold.train)
            for number, (home, log) in enumerate(fold.test):
                progress(len({each.home for each in scored} - {home}), len(homes))
                rng = seed.rng("sitting", number)
                marked = marked_by(copy.deepcopy(stack), log, settings.hindsight_min, rng)
                scored.append(_Scored(home, log, _counts(log, marked), n_train))
    progress(len(homes), len(homes))
    results = []
    for home in homes:
        own = [each for each in scored if each.home is home]
        if any(each.log.cooking.any() for each in own):
            results.append(_result(own))
        else:
            warnings.append(
                f"{home.name}: nothing is cooked in the part that is scored, so it has no F1 of "
                "its own. Its false alarms count in that of all minutes together."
            )
    if not results:
        raise InputError(f"{warnings[-1].partition(', so')[0]}. Try another --split.")
    return results, {"pooled": _total(scored).f1, "parts": _parts(scored)}


def marked_by(stack: Stack, log: AirLog, hindsight_min: int, rng: np.random.Generator) -> Minutes:
    """Play a log to a calibrated stack, with one step for each minute that has a row."""
    samples = samples_of(with_late_rows(log))
    sensor, verdicts = AirSensor(samples), Verdicts(len(log), hindsight_min)
    stack.reset(Setup(streams={"air": samples.info}, rng=rng, time_limit=len(log) * MINUTE_S))
    for time in samples.times.tolist():
        block = sensor.read(time)
        tick = Tick(time=time, samples={"air": block} if block else {}, events=())
        for command in command_list(stack.step(tick)):
            if isinstance(command, Detect):
                verdicts.add(command, time)
    return verdicts.dated


def with_late_rows(log: AirLog) -> AirLog:
    """A delayed reading may fall on a minute that had no row."""
    return replace(log, has_row=log.has_row | np.isfinite(log.values).any(axis=0))


def f1_by_minute(logs: Sequence[AirLog], marked: Sequence[Minutes]) -> float:
    """Of these logs' minutes together."""
    return Tally(*np.vstack(list(map(_counts, logs, marked))).sum(axis=0).tolist()).f1


def _counts(log: AirLog, marked: Minutes) -> NDArray[np.int64]:
    kinds = np.array([marked & log.cooking, ~marked & log.cooking, marked & ~log.cooking])
    starts = np.arange(0, len(log), BLOCK_MIN)
    return np.add.reduceat((kinds & log.has_row).astype(np.int64), starts, axis=1).T


def _total(scored: Sequence[_Scored]) -> Tally:
    return Tally(*np.vstack([each.counts for each in scored]).sum(axis=0).tolist())


def _result(own: Sequence[_Scored]) -> dict[str, Any]:
    counts, total = np.vstack([each.counts for each in own]), _total(own)
    even = np.full(len(counts), 1 / len(counts))
    found, missed, false = (
        Seed(0).rng("blocks").multinomial(len(counts), even, RESAMPLES) @ counts
    ).T
    resampled = 2 * found / np.maximum(2 * found + missed + false, 1)
    low, high = np.quantile(resampled, (0.025, 0.975)).tolist()
    return {
        "name": own[0].home.name,
        "score": total.f1,
        "ci95": [min(low, total.interval[0]), max(high, total.interval[1])],
        "n_train": round(fmean(each.n_train for each in own)),
        "n_test": sum(int(each.log.has_row.sum()) for each in own),
        "found": total.found,
        "missed": total.missed,
        "false_alarms": total.false,
    }


def _parts(scored: Sequence[_Scored]) -> list[dict[str, Any]]:
    """All minutes together, for each session's name with and without NO2."""
    parts: dict[tuple[str, bool], list[_Scored]] = {}
    for each in scored:
        parts.setdefault((each.log.session, has(each.log, "no2")), []).append(each)
    return [
        {
            "session": session,
            "no2": no2,
            "homes": len({each.home for each in some}),
            "pooled": _total(some).f1,
        }
        for (session, no2), some in sorted(parts.items())
        if any(_total(some))
    ]
