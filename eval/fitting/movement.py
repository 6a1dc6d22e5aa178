"""A twin for the task ``movement``. docs/fitted-movement.md describes the fit."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agents.movement.montage import motor_channels
from eval.fitting.eeg.movement_matching import matched_rhythms
from eval.fitting.eeg.movement_regression import regress
from eval.fitting.eeg.movement_rhythms import at_rest, fit_rhythms
from eval.fitting.eeg.movement_sizes import Array, signs_of
from eval.fitting.eeg.movement_traits import rhythm_traits, wave_traits
from eval.fitting.eeg.movement_waves import shrunk_waves
from eval.fitting.eeg.ongoing import fit_ongoing
from eval.fitting.eeg.signal import Part, Stretches, signal_warnings, unbroken
from eval.fitting.estimates import origin
from eval.offline.sittings import OVERHANG_S, Sitting, end_of, refuse_copies, subject_of
from scenarios.tasks import TASKS
from sensors_sim.errors import InputError
from sensors_sim.fitted.eeg.movement import MovementModel
from sensors_sim.fitted.eeg.movement_parts import Wave
from sensors_sim.fitted.user import Estimate, FittedUser
from sensors_sim.recordings import RecordedPerson

FEWEST_OF_A_HAND = 5
FEWEST_SECONDS = 60.0
_FEW_TRIALS = 30
_LEAST_GLANCE_UV = 1.0
_USUAL_INTERVAL_S = 8.0


def fit(person: RecordedPerson) -> FittedUser[MovementModel]:
    warnings: list[str] = []
    subject = subject_of(person, TASKS["movement"], warnings)
    refuse_copies([subject])
    user = fit_sittings(subject.name, subject.sittings)
    return replace(user, warnings=tuple(dict.fromkeys((*warnings, *user.warnings))))


def fit_sittings(name: str, sittings: Sequence[Sitting]) -> FittedUser[MovementModel]:
    stretches = unbroken(sittings)
    channels, sfreq = stretches.channels, stretches.sfreq
    parts = [_with_whole_trials(part, sfreq) for part in stretches.parts]
    trials = [trial for part in parts for trial in part.trials]
    counts = Counter(trial.label for trial in trials)
    _check_length(name, sittings, counts, stretches.seconds)
    warnings = signal_warnings(name, stretches)
    _check_channels(name, stretches)

    responses = regress(parts, sfreq)
    waves = [wave for response in responses for wave in shrunk_waves(response, channels)]
    rhythms = fit_rhythms(parts, sfreq, channels)
    changed = rhythms.rhythms()
    residues = [
        at_rest(part, sfreq, changed, rhythms.timing) - _evoked(part, sfreq, waves)
        for part in parts
    ]
    ongoing, traits = fit_ongoing(residues, sfreq, channels)
    model = MovementModel(
        ongoing=ongoing,
        waves=tuple(waves),
        rhythms=tuple(matched_rhythms(rhythms, ongoing, trials)),
        timing=rhythms.timing,
    )
    traits = rhythm_traits(rhythms) | wave_traits(responses, waves, channels) | traits
    warnings += [f"{name}: {each}" for each in _cautions(model, traits, len(trials))]
    return FittedUser(
        task="movement",
        name=name,
        fitted_on=origin([each.name for each in sittings], stretches.seconds, counts),
        traits=traits,
        warnings=tuple(warnings),
        model=model,
    )


def _with_whole_trials(part: Part, sfreq: float) -> Part:
    end = part.volts.shape[1] / sfreq + OVERHANG_S
    return replace(part, trials=tuple(each for each in part.trials if end_of(each) <= end))


def _check_length(
    name: str, sittings: Sequence[Sitting], counts: Counter[str], seconds: float
) -> None:
    if min(counts["left"], counts["right"]) >= FEWEST_OF_A_HAND and seconds >= FEWEST_SECONDS:
        return
    intervals = np.concatenate([np.diff([t.onset for t in each.trials]) for each in sittings])
    interval = float(np.median(intervals)) if intervals.size else _USUAL_INTERVAL_S
    lacking = sum(max(FEWEST_OF_A_HAND - counts[hand], 0) for hand in ("left", "right"))
    needed = math.ceil(max(seconds + lacking * interval, FEWEST_SECONDS))
    raise InputError(
        f"{name}: too short to fit. The unbroken EEG holds {counts['left']} left and "
        f"{counts['right']} right movements in {seconds:.0f} s, and a fit needs "
        f"{FEWEST_OF_A_HAND} of each and {FEWEST_SECONDS:.0f} s. At this pace, record at least "
        f"{needed} s with enough of each hand."
    )


def _check_channels(name: str, stretches: Stretches) -> None:
    sizes = np.median([part.volts.std(axis=1) for part in stretches.parts], axis=0)
    live = np.array(stretches.channels)[sizes > 1e-4 * sizes.max()].tolist()
    try:
        motor_channels(live)
    except ValueError as error:
        flat = "" if len(live) == len(sizes) else " Flat channels do not count."
        raise InputError(f"{name}: {error}{flat}") from None


def _evoked(part: Part, sfreq: float, waves: Sequence[Wave]) -> Array:
    times, volts = np.arange(part.volts.shape[1]) / sfreq, np.zeros(part.volts.shape)
    for trial, sign in zip(part.trials, signs_of(part.trials), strict=True):
        for wave in waves:
            span = trial.onset + wave.start_s, trial.onset + trial.duration + wave.end_s
            near = slice(*times.searchsorted(span))
            course = wave.volts(times[near] - trial.onset, trial.duration)
            volts[:, near] += np.outer(wave.pattern, course * sign ** (wave.kind != "common"))
    return volts


def _cautions(model: MovementModel, traits: dict[str, Estimate], trials: int) -> list[str]:
    glance, cautions = traits.get("gaze_uv"), []
    if glance and glance.value > _LEAST_GLANCE_UV:
        cautions.append(
            "the eyes seem to follow the cue to its side (gaze_uv), and so do the twin's. That "
            "flatters a decoder of slow potentials in a menu whose cue has no side. Set "
            "user.artifacts.gaze=false to leave the glance out."
        )
    elif glance is None and any(wave.kind != "common" for wave in model.waves):
        cautions.append(
            "without both F3-F4 (or Fp1-Fp2) and C3-C4, a glance at the cue cannot be told from "
            "the hand's slow potential. If the cue had a side, the twin flatters a menu whose cue "
            "has none."
        )
    if trials < _FEW_TRIALS:
        cautions.append(
            f"{trials} movements show only a strong difference between the hands, so the twin may "
            f"be harder to decode than the person. Record {_FEW_TRIALS} or more."
        )
    return cautions
