"""How far a new sitting lies from those that were fitted."""

import numpy as np

from eval.fitting.emg.factors import matrix_power
from eval.fitting.emg.layers import Layers, repetitions
from sensors_sim.fitted.emg.bands import Array

USUAL_DAY = (0.4, 0.65)
"""`day_shared` and `day_own` if one sitting is known: those of 18 people with a Myo left on."""
_USUAL_WEIGHT = 1.0  # in sittings


def _variances(layers: Layers, between: Array) -> tuple[Array, int]:
    """A sitting's shared and own variance, over a repetition's, and their degrees of freedom."""
    count = len(layers.courses)
    sittings = [
        np.flatnonzero(layers.sessions == session)
        for session in np.unique(layers.sessions)
        if len(set(layers.labels[layers.sessions == session])) == count
    ]
    if len(sittings) < 2:
        return np.zeros(2), 0
    whitening = matrix_power(between, -0.5)
    residuals, freedom = repetitions(layers)
    unit = ((residuals @ whitening) ** 2).sum() / freedom
    cells = [[each[layers.labels[each] == k] for k in range(count)] for each in sittings]
    table = np.array([[layers.means[cell].mean(axis=0) for cell in row] for row in cells])
    table = (table - table.mean(axis=0)) @ whitening
    shared = table.mean(axis=1, keepdims=True)
    apart = ((table - shared) ** 2).sum() / ((len(sittings) - 1) * (count - 1)) / unit
    together = (shared**2).sum() / (len(sittings) - 1) / unit
    chance = np.mean([1 / len(cell) for row in cells for cell in row])
    return np.array([together - apart / count, apart - chance]).clip(0), len(sittings) - 1


def day_spreads(layers: Layers, between: Array) -> dict[str, float]:
    """The model's ``day_shared`` and ``day_own``. The fitted mean is itself off, which adds."""
    variances, freedom = _variances(layers, between)
    usual = np.square(USUAL_DAY) / 2
    pooled = (freedom * variances + _USUAL_WEIGHT * usual) / (freedom + _USUAL_WEIGHT)
    shared, own = np.sqrt(pooled * (1 + 1 / (freedom + 1))).clip(max=20).round(2).tolist()
    return {"day_shared": shared, "day_own": own}
