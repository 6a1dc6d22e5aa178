"""``twinloop synth gesture``: prompted holds under a grid or an armband."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from eval.synthesis.request import Request, Simulated
from scenarios.prosthesis.settings import FITTED_KEYS, RecordingSettings
from scenarios.tasks import find_task
from sensors_sim.emg.gestures import gesture_set
from sensors_sim.emg.population import EmgUserSettings, draw_user
from sensors_sim.emg.protocol import GAP_S, check_size, prompt_round, round_s
from sensors_sim.emg.simulated import EmgSource, SimulatedEmg
from sensors_sim.errors import InputError
from sensors_sim.fitted.emg.marks import end_to_end, follow_marks
from sensors_sim.fitted.emg.model import GestureModel
from sensors_sim.fitted.emg.source import FittedEmg
from sensors_sim.fitted.files import check_unset
from sensors_sim.fitted.user import FittedUser
from sensors_sim.recordings import Annotation, Stream, read_layout, read_people
from sensors_sim.recordings.writing import check_storable, storable_length

USUAL_ROUNDS = 5
USUAL_LONGEST_S = 300.0
MOST_MINUTES = 120.0
_LOWER_MINUTES = "Lower --minutes, and make several files with --day."


class SynthSettings(RecordingSettings):
    user: EmgUserSettings = EmgUserSettings()


def simulate(request: Request) -> Simulated:
    if request.user is not None:
        return _twin(request, request.user)
    for flag, value in (("--like without --user", request.like), ("--device", request.device)):
        if value is not None:
            raise InputError(
                f"synth gesture takes no {flag}. Describe the electrodes with --set grid=16x4 "
                "and --set rate_hz=1000."
            )
    settings = request.parsed(SynthSettings)
    grid, sfreq, hold = settings.simulated_grid, settings.rate_hz, settings.prompt_s
    gestures = gesture_set(settings.gestures)
    seconds = _length(request, one := round_s(gestures, hold))
    check_size(grid.size, sfreq, seconds, _LOWER_MINUTES)
    user = draw_user(request.person.child("arm"), settings.user)
    source = SimulatedEmg(user, grid, sfreq, request.sitting, request.day)
    prompted = [
        note
        for number in range(int(seconds / one) + 1)
        for note in prompt_round(source, gestures, hold, request.sitting, number)
    ]
    notes, warnings = _within(prompted, seconds, one)
    stream = _recorded(request.out, source, grid.channels, sfreq, "V", seconds, notes)
    return Simulated(streams=[stream], annotations=notes, traits=user.traits(), warnings=warnings)


def _twin(request: Request, user: FittedUser[GestureModel]) -> Simulated:
    """Holds are as long, and marked as early, as those that the user was fitted to."""
    check_unset(request.settings, ("grid", *FITTED_KEYS))
    settings, model = request.parsed(SynthSettings), user.model
    if request.like is None:
        hold = settings.prompt_s if "prompt_s" in request.settings else model.marking.hold_s
        labels = list(model.patterns if model.rest_recorded else model.gestures)
        seconds = _length(request, one := len(labels) * (hold + GAP_S))
        rounds = (request.sitting.rng("round", k) for k in range(int(seconds / one) + 1))
        holds = [(labels[at], hold) for rng in rounds for at in rng.permutation(len(labels))]
        notes, warnings = _within(end_to_end(holds), seconds + 1e-6, one)
    elif "prompt_s" in request.settings:
        raise InputError("--like sets the length of the holds, so it conflicts with prompt_s.")
    else:
        notes, seconds, warnings = _copied(request, request.like, model)
    mend = "Give a shorter recording." if request.like else _LOWER_MINUTES
    check_size(len(model.channels), model.sfreq, seconds, mend)
    person = request.person.child("arm")
    source = FittedEmg(model, settings.user, person, request.sitting, request.day)
    follow_marks(source, model, notes, request.sitting)
    unit = model.stream_unit
    stream = _recorded(request.out, source, model.channels, model.sfreq, unit, seconds, notes)
    if not unit and request.out.suffix.lower() != ".csv":
        stream = replace(stream, unit="V", data=1e-6 * stream.data)
        warnings.append("The user's unit is not known, so one of it is stored as one microvolt.")
    traits = user.trait_values()
    return Simulated(streams=[stream], annotations=notes, traits=traits, warnings=warnings)


def _length(request: Request, round_length: float) -> float:
    """In seconds."""
    usual = round_length * np.clip(USUAL_LONGEST_S // round_length, 1, USUAL_ROUNDS) / 60
    return 60 * request.length(usual, 0.1, MOST_MINUTES)


def _within(
    notes: Sequence[Annotation], seconds: float, round_length: float
) -> tuple[list[Annotation], list[str]]:
    """Those that are over in time, and any warning."""
    kept = [note for note in notes if note.onset + note.duration <= seconds]
    if not kept:
        raise InputError(f"{seconds:g} s hold no whole gesture. Raise --minutes.")
    if {note.label for note in kept} == {note.label for note in notes}:
        return kept, []
    minutes = round_length / 60
    return kept, [
        f"Not every gesture is held in so short a time. One round takes {minutes:.2f} minutes."
    ]


def _copied(
    request: Request, like: Path, model: GestureModel
) -> tuple[list[Annotation], float, list[str]]:
    """The marks and the length of a file's first session, whose parts follow one another."""
    if like.is_dir():
        raise InputError(f"{like}: --like takes one recording, not a folder. Name a file in it.")
    task = find_task("gesture")
    people = read_people(like, read_layout(request.layout), request.labels)
    labelled = [part for part in people[0].recordings if task.labelled(part)]
    parts = [part for part in labelled if part.session == labelled[0].session]
    notes: list[Annotation] = []
    unknown, start = set(), 0.0
    for part in parts:
        start += GAP_S if len(parts) > 1 else 0.0
        length = max(float(each.times[-1]) + 1 / each.sfreq for each in part.streams)
        for note in task.labelled(part):
            if note.label not in model.patterns:
                unknown.add(note.label)
            elif note.duration > 0 and 0 <= note.onset < length:
                duration = min(note.duration, length - note.onset)
                notes.append(replace(note, onset=start + note.onset, duration=duration))
        start += length
    if not notes:
        raise InputError(
            f"{like}: it has no hold, with a duration, of the user's {list(model.patterns)}. Say "
            "where they are with --layout, or rename them with --labels."
        )
    warnings = [each for part in parts for each in part.warnings]
    if unknown:
        warnings.append(f"{like}: the user has no {sorted(unknown)}, and rests instead.")
    if len(people) > 1 or len(parts) < len(labelled):
        warnings.append(f"{like} holds several sessions or people. The first is copied.")
    return notes, start, warnings


def _recorded(
    out: Path,
    source: EmgSource,
    channels: tuple[str, ...],
    sfreq: float,
    unit: str,
    seconds: float,
    notes: Sequence[Annotation],
) -> Stream:
    count = storable_length(out, round(seconds * sfreq), sfreq)
    empty = np.broadcast_to(0.0, (len(channels), count))
    stream = Stream(kind="emg", sfreq=sfreq, channels=channels, unit=unit, data=empty)
    check_storable(out, stream, notes)
    return replace(stream, data=source.read(count / sfreq)[1])
