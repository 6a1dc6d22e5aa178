"""Simulated EEG, in the task's own trials or in those of a real recording."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from pydantic import create_model

from eval.synthesis.protocols import PARTICIPANTS, Performer
from eval.synthesis.request import Request, Simulated
from eval.synthesis.template import Template, from_device, from_recording, from_twin
from scenarios.eeg_twins import REPLACED, check_switches
from scenarios.tasks import TASKS
from sensors_sim.eeg.simulated import SimulatedEeg
from sensors_sim.fitted.eeg.source import fitted_eeg
from sensors_sim.fitted.files import check_unset
from sensors_sim.recordings import Annotation, Stream, read_layout
from sensors_sim.recordings.flags import gaps
from sensors_sim.recordings.writing import check_storable, storable_length
from sensors_sim.settings import Settings

MINUTES = (5.0, 0.5, 240.0)
"""Usual, least and most."""
_LATEST_S = 1.0  # by when any device has delivered a sample


def simulate(request: Request) -> Simulated:
    kind = PARTICIPANTS[request.task]
    user = kind.settings_class(copying=request.like is not None)
    settings = request.parsed(create_model("Synth", __base__=Settings, user=(user, user())))
    brain, own = request.person.child("brain"), dict(settings)["user"]
    participant, twin = kind(brain, own), request.user
    if twin is None:
        return record(request, participant, "nautilus")
    check_unset(request.settings, REPLACED)
    check_switches(twin, own)
    template = _template(request, "")
    source = fitted_eeg(twin, own, brain, request.sitting.child("eeg"), request.day)
    made = _recorded(request, participant, template, source, every=1)
    return replace(made, traits=twin.trait_values())


def record(request: Request, participant: Performer, usual_device: str) -> Simulated:
    """All input is checked before a sample is made."""
    template = _template(request, usual_device)
    device = replace(template.device, block=1, delay=0.0)
    source = SimulatedEeg(participant.user, device, request.sitting.child("eeg"), request.day)
    return _recorded(request, participant, template, source, round(source.sfreq / template.sfreq))


def _recorded(
    request: Request, participant: Performer, template: Template, source: SimulatedEeg, every: int
) -> Simulated:
    """The file gets one in ``every`` of the source's samples."""
    device, sitting = template.device, request.sitting
    shape = (len(device.channels), template.samples)
    eeg = Stream(
        kind="eeg",
        sfreq=template.sfreq,
        channels=device.channels,
        unit="V",
        data=np.empty(shape),
        stamps=template.stamps,
    )
    ticks = _ticks(eeg)
    if template.trials is None:
        trials = participant.perform(source, template.samples / template.sfreq, sitting)
    else:
        trials = list(template.trials)
        participant.repeat(source, _on_even_clock(trials, eeg, ticks, source.sfreq / every))
    annotations = sorted([*trials, *template.other_annotations], key=lambda note: note.onset)
    check_storable(request.out, eeg, annotations)

    _fill(source, ticks * every, eeg)
    return Simulated(
        streams=[eeg],
        annotations=annotations,
        traits=participant.traits(),
        warnings=template.warnings,
    )


def _template(request: Request, usual_device: str) -> Template:
    twin = request.user.model.ongoing if request.user else None
    if request.like is not None:
        layout = read_layout(request.layout)
        template = from_recording(request.like, layout, request.labels, TASKS[request.task], twin)
    elif twin is not None:
        template = from_twin(twin, request.length(*MINUTES))
    else:
        template = from_device(
            usual_device if request.device is None else request.device,
            request.length(*MINUTES),
        )
    samples = storable_length(request.out, template.samples, template.sfreq)
    extra, stamps = samples - template.samples, template.stamps
    if not extra:
        return template
    if stamps is not None:
        stamps = np.r_[stamps, stamps[-1] + np.arange(1, extra + 1) / template.sfreq]
    warning = (
        f"{request.out}: EDF cannot hold {template.samples} samples at {template.sfreq:g} Hz, "
        f"so the simulation runs on to {samples}. FIF and CSV hold any length."
    )
    return replace(template, samples=samples, stamps=stamps, warnings=(*template.warnings, warning))


def _ticks(eeg: Stream) -> NDArray[np.int64]:
    """Each sample's number on an even clock that runs on through gaps."""
    times, after = eeg.times, gaps(eeg)
    steps = np.ones(len(times), np.int64)
    steps[after] = np.rint((times[after] - times[after - 1]) * eeg.sfreq)
    return np.asarray(steps.cumsum() - 1)


def _on_even_clock(
    trials: list[Annotation], eeg: Stream, ticks: NDArray[np.int64], sfreq: float
) -> list[Annotation]:
    onsets = np.interp([trial.onset for trial in trials], eeg.times, ticks) / sfreq
    return [replace(each, onset=time) for each, time in zip(trials, onsets.tolist(), strict=True)]


def _fill(source: SimulatedEeg, wanted: NDArray[np.int64], eeg: Stream) -> None:
    """Fill the stream with the source's samples of these numbers, a stretch at a time."""
    names = [name.lower() for name in source.channels]
    rows = [names.index(name.lower()) for name in eeg.channels]
    minutes = range(0, len(wanted), round(60 * eeg.sfreq))
    for first, stop in pairwise(sorted({*gaps(eeg).tolist(), *minutes, len(wanted)})):
        source.skip(wanted[first] / source.sfreq)
        times, volts = source.read(wanted[stop - 1] / source.sfreq + _LATEST_S)
        numbers = np.rint(times * source.sfreq).astype(np.int64)
        if numbers.size:
            part = slice(*np.searchsorted(wanted, [numbers[0], numbers[-1] + 1]))
            eeg.data[:, part] = volts[np.ix_(rows, wanted[part] - numbers[0])]
