"""A gesture's course and its pattern, real and simulated."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from eval.fidelity.findings import Curves, Pattern
from eval.fidelity.gesture_decoders import windows_of
from eval.fitting.estimates import rounded
from eval.offline.sittings import Sitting
from sensors_sim.fitted.emg.bands import WINDOW_S, Array
from sensors_sim.fitted.emg.model import GestureModel


def _levels(sittings: Sequence[Sitting], label: str) -> list[Array]:
    """For each hold of the label, dB shaped (windows, channels)."""
    holds = (
        windows_of([replace(each, trials=(trial,))])[0]
        for each in sittings
        for trial in each.trials
        if trial.label == label
    )
    return [20 * np.log10(each.std(axis=2) + 1e-3) for each in holds if len(each)]


def course_of(label: str, sides: Mapping[str, Sequence[Sitting]]) -> Curves:
    holds = {name: _levels(side, label) for name, side in sides.items()}
    count = min(int(np.median([len(each) for each in own])) for own in holds.values())
    return Curves(
        title=label,
        x_label="Time in the hold (s)",
        y_label="RMS, mean of channels (dB)",
        x=rounded((np.arange(count) + 0.5) * WINDOW_S),
        **{
            name: rounded(np.mean([e[:count].mean(axis=1) for e in own if len(e) >= count], axis=0))
            for name, own in holds.items()
        },
    )


def pattern_of(label: str, sides: Mapping[str, Sequence[Sitting]], model: GestureModel) -> Pattern:
    means = {name: np.vstack(_levels(side, label)).mean(axis=0) for name, side in sides.items()}
    values = {name: rounded(each) for name, each in means.items()}
    return Pattern(title=label, unit="dB", channels=list(model.channels), **values)
