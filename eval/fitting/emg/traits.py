"""The figures that describe a fitted forearm, with their intervals."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from eval.fitting.emg.layers import Layers, repetitions
from eval.fitting.emg.measures import Measured
from eval.fitting.estimates import estimate
from sensors_sim.fitted.emg.bands import COMPONENTS, Array, band_masks, frame_hertz
from sensors_sim.fitted.emg.model import GestureModel
from sensors_sim.fitted.user import Estimate


def traits_of(
    holds: Sequence[Measured], layers: Layers, lateness: Sequence[float], model: GestureModel
) -> dict[str, Estimate]:
    """Holds are the cases. For the spread between them, labels are."""
    channels, unit = len(model.channels), "uv" if model.unit else "units"
    active = np.array([each.label != model.rest for each in holds])
    power = [(10 ** (COMPONENTS @ each.components / 10)).sum(axis=1) for each in holds]
    levels = np.array([np.median(np.log(each).mean(axis=0)) / 2 for each in power])
    hertz = frame_hertz(model.sfreq)
    within = band_masks(hertz, model.sfreq).any(axis=0)
    shares = [np.cumsum(each.spectrum.mean(axis=0)[within]) for each in holds]
    medians = np.array([np.interp(0.5, each, hertz[within]) for each in shares])
    residuals, freedom = repetitions(layers)
    squares = (residuals[:, :channels] ** 2).mean(axis=1) * len(residuals) / freedom
    by_label = [squares[layers.labels == k].mean() for k in np.unique(layers.labels)]
    unsteady = [each[:, :channels].var(axis=0, ddof=1).mean() for each in layers.residuals]
    traits = {
        f"activity_{unit}": np.exp(_interval(levels[active])),
        "median_frequency_hz": _interval(medians[active]),
        "kurtosis": 3 + _interval(np.array([each.kurtosis.mean() for each in holds])[active]),
        "repetition_spread_db": np.sqrt(_interval(by_label).clip(0)),
        "hold_spread_db": np.sqrt(_interval(unsteady).clip(0)),
        "lateness_s": _interval(np.clip(lateness, 0, None)).clip(0),
    }
    if model.rest_recorded:
        traits[f"rest_{unit}"] = np.exp(_interval(levels[~active]))
    return {name: estimate(*values) for name, values in traits.items()}


def _interval(cases: ArrayLike) -> Array:
    """The mean, and Student's 95% interval."""
    from scipy.stats import t

    values = np.asarray(cases, np.float64)
    half = t.ppf(0.975, values.size - 1) * values.std(ddof=1) / np.sqrt(values.size)
    return np.asarray(values.mean() + np.array([0, -half, half]))
