"""What the amplifier adds to the muscles: offsets, steps and rails."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eval.fitting.emg.holds import Hold
from eval.fitting.estimates import rounded
from sensors_sim.seeds import Seed

_FEWEST_CLIPPED = 5
_FLAT = 1e-3  # of the quiet channels' size


def converter_of(holds: Sequence[Hold]) -> dict[str, Any]:
    """The model's ``step``, ``rails`` and ``offsets``."""
    sample = np.unique(np.concatenate([each.values[:, :200].ravel() for each in holds]))
    step = float(np.diff(sample).min(initial=np.ptp(sample)))
    steps = np.diff(sample) / (step or 1)
    stepped = (
        step > 1e-6 * np.ptp(sample) and np.abs(steps - np.rint(steps))[steps < 20].max() < 0.05
    )
    low, high = min(each.values.min() for each in holds), max(each.values.max() for each in holds)
    live = [each.values[np.ptp(each.values, axis=1) > 0] for each in holds]
    clipped = max(sum(int((each == rail).sum()) for each in live) for rail in (low, high))
    offsets = np.median([each.values.mean(axis=1) for each in holds], axis=0)
    return {
        "step": rounded(step, 6) if stepped else 0.0,
        "rails": rounded([low, high], 6) if clipped >= _FEWEST_CLIPPED else None,
        "offsets": rounded(offsets, 4),
    }


def centred(holds: Sequence[Hold]) -> list[Hold]:
    """Without offsets. Flat channels get a trace of noise, so that they have a level in dB."""
    sizes = np.array([np.diff(each.values).std(axis=1) for each in holds])
    trace, rng = _FLAT * np.quantile(sizes[sizes > 0], 0.1), Seed(0).rng("flat channels")
    cleaned = []
    for hold in holds:
        values = hold.values - hold.values.mean(axis=1, keepdims=True)
        cleaned.append(replace(hold, values=values + trace * rng.standard_normal(values.shape)))
    return cleaned
