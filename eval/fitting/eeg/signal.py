"""The stretches of a person's EEG that a fit can use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from agents.ports import Annotation
from eval.fitting.lost import lost_as_flat
from eval.offline.sittings import Sitting, end_of
from sensors_sim.eeg.head import unplaced
from sensors_sim.errors import InputError
from sensors_sim.recordings.flags import GAP_STEPS, listed

SHORTEST_S = 4.0
_MARGIN_S = 1.0  # kept before and after trials, or as long as a trial lasts
_LONGEST_PAUSE_S = 10.0
_DRIFT_HZ = 0.1
_RATE_TOLERANCE = 0.01
_FLAT = 1e-12  # volts


@dataclass(frozen=True, eq=False)
class Part:
    volts: NDArray[np.float64]
    """Shaped (channels, samples), on an even clock, with no offset or drift."""
    trials: tuple[Annotation, ...]
    """Onsets count from the first sample."""


@dataclass(frozen=True, eq=False)
class Stretches:
    channels: tuple[str, ...]
    sfreq: float
    parts: tuple[Part, ...]

    @property
    def seconds(self) -> float:
        return sum(part.volts.shape[1] for part in self.parts) / self.sfreq


def unbroken(sittings: Sequence[Sitting]) -> Stretches:
    """The signal round the trials, cut at gaps. Start-up transients and breaks are left out."""
    first = sittings[0]
    channels, sfreq = first.signal.info.channels, first.signal.info.sfreq
    for sitting in sittings:
        info = sitting.signal.info
        if set(info.channels) != set(channels) or abs(info.sfreq / sfreq - 1) > _RATE_TOLERANCE:
            raise InputError(
                f"{sitting.name} and {first.name} differ in their EEG channels or rate, and a twin "
                "has one cap. Fit them apart, or choose the channels with --layout."
            )
    parts = (part for each in sittings for part in _parts(each.with_channels(channels)))
    return Stretches(channels, sfreq, tuple(parts))


def signal_warnings(name: str, stretches: Stretches) -> list[str]:
    """What a twin's user should know of its channels. With none alive, it raises `InputError`."""
    spans = np.max([np.ptp(part.volts, axis=1) for part in stretches.parts], axis=0)
    if spans.max() < _FLAT:
        raise InputError(f"{name}: every EEG channel is flat. Check the export and its unit.")
    warnings = []
    if flat := [each for each, span in zip(stretches.channels, spans, strict=True) if span < _FLAT]:
        warnings.append(f"{name}: flat or mostly missing, as in the twin: {listed(flat)}.")
    if unknown := unplaced(stretches.channels):
        warnings.append(
            f"{name}: these channels have no place in the 10-05 system, so the twin's sleep and "
            f"blink commands are not to be trusted there: {listed(unknown)}. Name them in --layout."
        )
    return warnings


def _parts(sitting: Sitting) -> Iterator[Part]:
    times, sfreq = sitting.signal.times, sitting.signal.info.sfreq
    values = lost_as_flat(np.asarray(sitting.signal.values, np.float64))
    usable = np.isfinite(values).all(axis=0) & _near_trials(sitting)
    broken = (np.diff(times) > GAP_STEPS / sfreq) | (np.diff(usable) != 0)
    for start, stop in pairwise([0, *(np.flatnonzero(broken) + 1).tolist(), len(times)]):
        if stop - start < SHORTEST_S * sfreq or not usable[start]:
            continue
        own = times[start:stop]
        trials = [each for each in sitting.trials if own[0] <= each.onset <= own[-1]]
        onsets = np.interp([each.onset for each in trials], own, np.arange(len(own)) / sfreq)
        moved = (replace(t, onset=onset) for t, onset in zip(trials, onsets.tolist(), strict=True))
        yield Part(_without_drift(values[:, start:stop], sfreq), tuple(moved))


def _near_trials(sitting: Sitting) -> NDArray[np.bool_]:
    times = sitting.signal.times
    near = np.full(len(times), not sitting.trials)
    reached = -np.inf
    for trial in sitting.trials:
        margin = max(_MARGIN_S, trial.duration)
        start = reached if trial.onset - reached < _LONGEST_PAUSE_S else trial.onset - margin
        reached = max(end_of(trial) + trial.duration, trial.onset + margin)
        near[slice(*np.searchsorted(times, [start, reached]))] = True
    return near


def _without_drift(volts: NDArray[np.float64], sfreq: float) -> NDArray[np.float64]:
    from scipy.signal import butter, detrend, sosfiltfilt

    sections = butter(2, _DRIFT_HZ, "highpass", fs=sfreq, output="sos")
    level = detrend(volts)
    return np.asarray(sosfiltfilt(sections, level, padtype="even", padlen=level.shape[1] - 1))
