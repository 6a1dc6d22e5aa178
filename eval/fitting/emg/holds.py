"""The holds that a forearm is fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eval.fitting.lost import varies
from eval.offline.sittings import Sitting
from sensors_sim.errors import InputError
from sensors_sim.fitted.emg.bands import WINDOW_S, Array
from sensors_sim.recordings.flags import GAP_STEPS
from sensors_sim.replay.holds import is_bookkeeping

SHORTEST_S = 3 * WINDOW_S
FEWEST_HOLDS = 2
LEAST_S = 3.0  # of each gesture, in all
_ADJOINING_S = 0.3
_BEFORE_MARK_S, _AFTER_MARK_S = 1.0, 1.5  # no rest is looked for this near a mark
_PAUSE_S = 5.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Hold:
    label: str
    session: str
    values: Array
    """Shaped (channels, samples), in microvolts or the device's units. All are finite."""
    after: str | None = None
    """The label of a hold that ends where this one begins."""
    lateness: float = 0.0
    """From the mark until the contraction. Below 0, it had begun before the first sample."""


def marked_holds(name: str, sittings: Sequence[Sitting], warnings: list[str]) -> list[Hold]:
    """The longest unbroken part of each. Labels with too few are left out."""
    holds: list[Hold] = []
    labels: dict[str, None] = {}
    for sitting in sittings:
        ended, label = -np.inf, None
        for trial in sitting.trials:
            if is_bookkeeping(trial.label):
                continue
            labels[trial.label] = None
            after: str | None = label if trial.onset - ended < _ADJOINING_S else None
            hold = _cut(sitting, trial.onset, trial.onset + trial.duration, trial.label)
            holds += [replace(hold, after=after)] if hold else []
            ended, label = trial.onset + trial.duration, trial.label
    if not holds and not any(varies(each.signal.values).any() for each in sittings):
        raise InputError(f"{name}: every EMG channel is flat. Check the export and its unit.")
    sfreq = sittings[0].signal.info.sfreq
    found = {
        label: [each.values.shape[1] / sfreq for each in holds if each.label == label]
        for label in labels
    }
    short = [
        label
        for label, own in found.items()
        if len(own) < FEWEST_HOLDS or sum(own) < LEAST_S - 0.01
    ]
    if short or len(found) < 2:
        need = (
            f"A fit needs at least {FEWEST_HOLDS} holds of each gesture, unbroken for "
            f"{SHORTEST_S:.1f} s or more, and {LEAST_S:g} s of it in all"
        )
        have = ", ".join(f"'{k}' has {len(found[k])} in {sum(found[k]):.1f} s" for k in short[:4])
        if len(found) - len(short) < max(2, len(short)):
            raise InputError(
                f"{name}: the recording is too short. {need}: {LEAST_S * max(len(found), 2):g} s "
                f"of holds for {max(len(found), 2)} labels. {have or 'There are fewer labels'}. "
                "Record more repetitions, and give each annotation its duration."
            )
        warnings.append(f"{name}: {short} are left out. {need}, but {have}.")
    return [each for each in holds if each.label not in short]


def pauses(sittings: Sequence[Sitting], label: str) -> list[Hold]:
    """Stretches far from any mark, in which the person may have rested."""
    found = []
    for sitting in sittings:
        starts = [sitting.signal.times[0] + _BEFORE_MARK_S]
        starts += [each.onset + each.duration + _AFTER_MARK_S for each in sitting.trials]
        stops = [each.onset - _BEFORE_MARK_S for each in sitting.trials]
        for start, stop in zip(np.maximum.accumulate(starts), stops, strict=False):
            if hold := _cut(sitting, start, min(stop, start + _PAUSE_S), label):
                found.append(hold)
    return found


def _cut(sitting: Sitting, start: float, stop: float, label: str) -> Hold | None:
    signal, sfreq = sitting.signal, sitting.signal.info.sfreq
    part = slice(*np.searchsorted(signal.times, [start - 1e-9, stop - 1e-9]))
    values, times = signal.values[:, part], signal.times[part]
    missing = ~np.isfinite(values)
    # A channel that is lost for most of a hold is taken as flat, and spoils no other.
    lost = missing.sum(axis=1) > times.size / 2
    present = np.flatnonzero(~missing[~lost].any(axis=0) & ~lost.all())
    runs = np.split(present, np.flatnonzero(np.diff(times[present]) > GAP_STEPS / sfreq) + 1)
    longest = max(runs, key=len)
    if longest.size < 3 * round(WINDOW_S * sfreq):
        return None
    values = np.where(lost[:, None], 0.0, values[:, longest])
    if not np.ptp(values, axis=1).any():
        return None
    gain = 1e6 if signal.info.unit == "V" else 1.0
    return Hold(label=label, session=sitting.session, values=gain * values)
