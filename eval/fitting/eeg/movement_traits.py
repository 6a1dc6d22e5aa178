"""The headline figures of a fitted mover. Values are shrunk; intervals are of the raw measure."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from eval.fitting.eeg.movement_regression import Response
from eval.fitting.eeg.movement_rhythms import CONTRALATERAL, RhythmFit
from eval.fitting.eeg.movement_sizes import Array
from eval.fitting.eeg.movement_waves import left_less_right
from eval.fitting.estimates import Z95, estimate, from_resamples
from sensors_sim.fitted.eeg.movement_parts import Wave
from sensors_sim.fitted.user import Estimate

_PEAKS_S = (0.15, 1.25)  # where a wave's peak is sought
_USUAL_PEAK_S = 0.5
_LEAST_DROP_DB = 0.05
_LONG_HOLD_S = 60.0


def rhythm_traits(fit: RhythmFit) -> dict[str, Estimate]:
    """Of the hand areas, as means over both hemispheres."""

    def figures(effects: Array) -> Array:
        common, rebound, lateral, lateral_rebound = np.moveaxis(effects[..., fit.hand_areas], -3, 0)
        opposite, own = (
            -fit.depth * (common - side * CONTRALATERAL * lateral).mean(axis=(-2, -1))
            for side in (1, -1)
        )
        overshoot = (rebound - CONTRALATERAL * lateral_rebound)[..., -1, :].mean(axis=-1)
        return np.array(
            [
                np.maximum(1 - 10 ** (-opposite / 10), 0),
                np.clip((opposite - own) / np.maximum(opposite, _LEAST_DROP_DB), 0, 1),
                np.maximum(10 ** (overshoot / 20) - 1, 0),
            ]
        )

    reaction, error = 1e3 * fit.timing.reaction_s, 1e3 * Z95 * fit.reaction_error
    estimates = map(from_resamples, figures(fit.effects), figures(fit.resampled))
    return {
        "reaction_ms": estimate(reaction, reaction - error, reaction + error),
        **dict(zip(("rhythm_drop", "laterality", "beta_rebound"), estimates, strict=True)),
    }


def wave_traits(
    responses: Sequence[Response], waves: Sequence[Wave], channels: Sequence[str]
) -> dict[str, Estimate]:
    """Depths after the cue, as recorded. A trait whose channels were not worn is left out."""
    at_cz = np.array([name.casefold() == "cz" for name in channels], float)
    across = left_less_right(channels, "hands")
    wanted = {"readiness_uv": ("common", at_cz), "lateral_readiness_uv": ("lateral", across)}
    if left_less_right(channels, "eyes").any():
        wanted["gaze_uv"] = ("gaze", across)
    by_side = {each.lateral: each for each in responses if each.follows == "cue"}
    traits = {}
    for name, (kind, weights) in wanted.items():
        response = by_side.get(kind != "common")
        if response is None or not weights.any():
            continue
        lags = response.lags
        depths = {each: np.zeros(len(lags)) for each in ("common", "lateral", "gaze")}
        for wave in (each for each in waves if each.follows == "cue"):
            depths[wave.kind] -= 1e6 * (weights @ wave.pattern) * wave.volts(lags, _LONG_HOLD_S)
        own = depths[kind] * ((_PEAKS_S[0] < lags) & (lags < _PEAKS_S[1]))
        reading = np.zeros(len(lags))
        reading[own.argmax() if own.max() > 0 else np.abs(lags - _USUAL_PEAK_S).argmin()] = 1
        if kind == "lateral" and own.min() < 0:
            reading[own.argmin()] -= 1  # a high-pass turns most of a ramp into the swing after it
        others = (depths["lateral"] + depths["gaze"] - depths[kind]) * response.lateral
        measured = (-weights @ response.epochs - others) @ reading
        margin = stats.t.ppf(0.975, len(measured) - 1) * stats.sem(measured)
        low, high = np.maximum(measured.mean() + np.array([-margin, margin]), 0)
        traits[name] = estimate(max(float(own @ reading), 0.0), low, high)
    return traits
