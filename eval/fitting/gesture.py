"""``twinloop fit gesture``: a forearm from marked holds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eval.fitting.emg.device import centred, converter_of
from eval.fitting.emg.forearm import fit_forearm
from eval.fitting.emg.holds import FEWEST_HOLDS, Hold, marked_holds, pauses
from eval.fitting.emg.hum import without_hum
from eval.fitting.emg.layers import layers_of
from eval.fitting.emg.measures import measure
from eval.fitting.emg.onsets import from_onsets
from eval.fitting.emg.traits import traits_of
from eval.fitting.estimates import file_names, origin
from eval.offline.sittings import Sitting, Subject, refuse_copies, subject_of
from eval.offline.splits import Fold
from scenarios.tasks import find_task
from sensors_sim.emg.gestures import REST
from sensors_sim.emg.grids import MOST_CHANNELS
from sensors_sim.errors import InputError
from sensors_sim.fitted.emg.model import FASTEST_HZ, GestureModel, Marking
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import RecordedPerson
from sensors_sim.replay.holds import gesture_named

_QUANTILES = (np.arange(8) + 0.5) / 8
_FLAT_DB = 40.0  # below the median channel
_FEW_HOLDS = 3
_FAR_DAY = 3.0


def fit(person: RecordedPerson) -> FittedUser[GestureModel]:
    warnings: list[str] = []
    subject = subject_of(person, find_task("gesture"), warnings)
    user = fit_sittings(person.name, subject.sittings)
    files = file_names([str(each.path) for each in person.recordings if each.annotations])
    return replace(
        user,
        fitted_on=user.fitted_on.model_copy(update={"recordings": files}),
        warnings=tuple(dict.fromkeys((*warnings, *user.warnings))),
    )


def fit_sittings(name: str, sittings: Sequence[Sitting]) -> FittedUser[GestureModel]:
    warnings: list[str] = []
    sittings = _of_one_device(name, sittings, warnings)
    info = sittings[0].signal.info
    marked = marked_holds(name, sittings, warnings)
    trials = Counter(each.label for each in marked)
    rest = next((label for label in sorted(trials) if gesture_named(label) == REST), None)
    holds = marked if rest else marked + _rests(pauses(sittings, REST), marked)
    rest, converter = rest or REST, converter_of(holds)
    holds, hum = without_hum(centred(holds), info.sfreq)
    holds = from_onsets(holds, rest, info.sfreq)
    lateness = [each.lateness for each in holds if each.label != rest]
    measured = [measure(each, info.sfreq) for each in holds]
    names = sorted({each.label for each in holds})
    recorded = rest in names
    seconds = [each.values.shape[1] / info.sfreq for each in marked]
    known = {
        "channels": info.channels,
        "sfreq": info.sfreq,
        "unit": "uV" if info.unit == "V" else "",
        "hum": hum,
        "marking": Marking(
            hold_s=min(round(float(np.median(seconds)), 1), 3600),
            lateness_s=np.quantile(lateness, _QUANTILES).clip(max=10).round(2).tolist(),
        ),
        "rest": rest,
        "rest_recorded": recorded,
        **converter,
    }
    layers = layers_of(measured, names, rest)
    model = fit_forearm(measured, layers, names, known)
    warnings += _doubts(name, model, trials)
    return FittedUser(
        task="gesture",
        name=name,
        fitted_on=origin([each.name for each in sittings], sum(seconds), trials),
        traits=traits_of(measured, layers, lateness, model),
        warnings=tuple(warnings),
        model=model,
    )


def _of_one_device(name: str, sittings: Sequence[Sitting], warnings: list[str]) -> list[Sitting]:
    sittings = [each for each in sittings if each.trials]
    if not sittings:
        raise InputError(f"{name}: no marked hold lies within the signal. Check the annotations.")
    refuse_copies([Subject(name, tuple(sittings))])
    first = sittings[0].signal.info
    for sitting in sittings:
        info = sitting.signal.info
        if abs(info.sfreq / first.sfreq - 1) > 0.01 or info.unit != first.unit:
            raise InputError(
                f"{sitting.name}: its rate or unit differs from that of {sittings[0].name}. "
                "Fit recordings of one device."
            )
    shared = Fold(tuple(sittings), (sittings[0],)).on_shared_channels().train
    channels = shared[0].signal.info.channels
    if len(channels) > MOST_CHANNELS or first.sfreq > FASTEST_HZ:
        raise InputError(
            f"{name}: a twin has at most {MOST_CHANNELS} channels at {FASTEST_HZ:g} Hz, not "
            f"{len(channels)} at {first.sfreq:g} Hz. Choose fewer with --layout, or resample."
        )
    if any(len(each.signal.info.channels) > len(channels) for each in sittings):
        warnings.append(f"{name}: the montages differ, so only {', '.join(channels)} are fitted.")
    return list(shared)


def _rests(candidates: Sequence[Hold], marked: Sequence[Hold]) -> list[Hold]:
    """Those that are quieter than nearly all marked holds, if there are enough."""

    def size(hold: Hold) -> float:
        return float(np.median(np.diff(hold.values).std(axis=1)))

    limit = 0.8 * np.quantile([size(each) for each in marked], 0.1)
    quiet = [each for each in candidates if size(each) < limit]
    return quiet if len(quiet) >= FEWEST_HOLDS else []


def _doubts(name: str, model: GestureModel, trials: Counter[str]) -> list[str]:
    loudest = np.array(model.loudest_db)
    flat = np.array(model.channels)[loudest < np.median(loudest) - _FLAT_DB].tolist()
    varying = model.variation
    doubts = {
        f"{', '.join(flat)}: flat in the recording, and so in the twin.": bool(flat),
        "no rest was recorded, so the twin's is a guess. Mark some holds as 'rest'.": (
            not model.rest_recorded
        ),
        f"with under {_FEW_HOLDS} holds of a gesture, its variation is poorly known, and the "
        "twin may be far too easy.": (min(trials.values()) < _FEW_HOLDS),
        "the sittings differ so much that the electrodes have probably moved. The twin is their "
        "blend: fit one sitting instead.": np.hypot(varying.day_shared, varying.day_own) > _FAR_DAY,
    }
    return [f"{name}: {text}" for text, holds in doubts.items() if holds]
