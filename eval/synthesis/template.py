"""The shape of the recording to be made: from a device, or copied from a real recording."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scenarios.tasks import Task
from sensors_sim.devices import DEVICES, EegDevice, generic_device
from sensors_sim.eeg.head import unplaced
from sensors_sim.errors import InputError, unknown_name
from sensors_sim.fitted.eeg.ongoing import Ongoing
from sensors_sim.recordings import Annotation, Layout, Recording, Stream, read_people
from sensors_sim.recordings.flags import listed

_SLOWEST_HZ = 8.0
_SIMULATED_HZ = 120.0  # at least, so that beta and the mains hum exist before the filter
_SAME_RATE = 0.005  # two files of one device differ by its clock's error
_TOP_HZ = 40.0
_TOP_SHARE = 0.4  # of the rate


@dataclass(frozen=True, kw_only=True, eq=False)
class Template:
    device: EegDevice
    """Its rate is a whole multiple of ``sfreq``."""
    sfreq: float
    samples: int
    stamps: NDArray[np.float64] | None = None
    """As in `Stream`."""
    trials: tuple[Annotation, ...] | None = None
    """None leaves them to the task."""
    other_annotations: tuple[Annotation, ...] = ()
    warnings: tuple[str, ...] = ()


def from_device(name: str, minutes: float) -> Template:
    if name not in DEVICES:
        raise unknown_name("device", name, DEVICES)
    device = DEVICES[name]
    return Template(device=device, sfreq=device.sfreq, samples=round(60 * minutes * device.sfreq))


def from_twin(twin: Ongoing, minutes: float) -> Template:
    device = generic_device(twin.channels, twin.sfreq)
    return Template(device=device, sfreq=twin.sfreq, samples=round(60 * minutes * twin.sfreq))


def from_recording(
    path: Path, layout: Layout, rename: Mapping[str, str], task: Task, twin: Ongoing | None = None
) -> Template:
    """``twin`` is the fitted EEG that is to fill it, if any."""
    if path.is_dir():
        raise InputError(f"{path}: --like takes one recording, not a folder. Name a file in it.")
    parts = [part for person in read_people(path, layout, rename) for part in person.recordings]
    recording = next((part for part in parts if task.labelled(part)), parts[0])
    warnings = list(recording.warnings)
    if len(parts) > 1:
        warnings.append(f"{path} holds {len(parts)} recordings. {recording.name} is copied.")
    eeg = _first_eeg(recording)
    if twin is None:
        _check_placed(recording, eeg)
    else:
        _check_fitted(recording, eeg, twin)
    times = eeg.times
    stamps = eeg.stamps
    present = ~np.isnan(eeg.data).all(axis=0)
    if not present.all():
        stamps = times = times[present]  # where every channel is missing, there is a gap
    if len(times) < 2:
        raise InputError(f"{recording.name}: its EEG has no samples. Give another recording.")

    end = times[-1] + 1 / eeg.sfreq
    inside = [
        replace(note, duration=min(note.duration, end - note.onset))
        for note in recording.annotations
        if times[0] <= note.onset < end
    ]
    if outside := len(recording.annotations) - len(inside):
        warnings.append(f"{recording.name}: {outside} annotations outside the EEG are left out.")
    trials = task.labelled(replace(recording, annotations=tuple(inside)))
    if not trials and not task.labels:
        raise InputError(f"{recording.name}: it has no labels. Say where they are with --layout.")
    if not trials:
        found = listed(sorted({note.label for note in inside})) or "none"
        renaming = ",".join(f"OLD={label}" for label in task.labels)
        raise InputError(
            f"{recording.name}: it has none of the labels {' and '.join(task.labels)}; its labels "
            f"are: {found}. Rename them with --labels {renaming}."
        )
    places = {(trial.onset, trial.duration) for trial in trials}
    others = (
        note
        for note in inside
        if (note.onset, note.duration) not in places
        or not task.labelled(replace(recording, annotations=(note,)))
    )
    rate = eeg.sfreq * math.ceil(_SIMULATED_HZ / eeg.sfreq)
    return Template(
        device=generic_device(eeg.channels, rate, min(_TOP_HZ, _TOP_SHARE * eeg.sfreq)),
        sfreq=eeg.sfreq,
        samples=len(times),
        stamps=stamps,
        trials=trials,
        other_annotations=tuple(others),
        warnings=tuple(warnings),
    )


def _first_eeg(recording: Recording) -> Stream:
    eeg = next((stream for stream in recording.streams if stream.kind == "eeg"), None)
    if eeg is None:
        kinds = ", ".join(stream.kind for stream in recording.streams)
        raise InputError(
            f"{recording.name}: it holds no EEG, only {kinds}. If those channels are EEG, "
            "give --layout a file that says 'kind: eeg'."
        )
    return eeg


def _check_fitted(recording: Recording, eeg: Stream, twin: Ongoing) -> None:
    known = {name.lower() for name in twin.channels}
    if unknown := [name for name in eeg.channels if name.lower() not in known]:
        raise InputError(
            f"{recording.name}: the twin has no {listed(unknown)}, only {listed(twin.channels)}. "
            "Give --layout a file whose 'channels' key names them alike, or whose 'columns' key "
            "leaves the others out."
        )
    if not math.isclose(eeg.sfreq, twin.sfreq, rel_tol=_SAME_RATE):
        raise InputError(
            f"{recording.name}: it has {eeg.sfreq:g} Hz and the twin {twin.sfreq:g} Hz. A twin "
            "includes its amplifier, so it holds only at that rate. Give a recording of the same "
            "device, or drop --like."
        )


def _check_placed(recording: Recording, eeg: Stream) -> None:
    if unknown := unplaced(eeg.channels):
        raise InputError(
            f"{recording.name}: these channels have no place in the 10-05 system: "
            f"{listed(unknown)}. Give --layout a file whose 'channels' key names each "
            "electrode, such as 'channels: [Fz, Cz, Pz]', or whose 'columns' key leaves them out."
        )
    if eeg.sfreq < _SLOWEST_HZ:
        raise InputError(
            f"{recording.name}: {eeg.sfreq:g} Hz is too slow for EEG, which needs "
            f"{_SLOWEST_HZ:g} Hz. If the rate is wrong, set 'rate' in a --layout file."
        )
