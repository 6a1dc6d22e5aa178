"""From measured holds to a forearm's model.

Two drafts are played and measured as the person was. The first has no variation, and shows what
the measures give by chance. The second has it all, and shows how variation blurs spectra, tails
and correlations. Both are taken off.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eval.fitting.emg import coupling, spectra, variation
from eval.fitting.emg.days import day_spreads
from eval.fitting.emg.layers import Layers, label_means, repetitions
from eval.fitting.emg.measures import Groups, Measured
from eval.fitting.emg.rehearsal import no_variation, rehearsed
from eval.fitting.emg.variation import as_spread, covariance_of
from sensors_sim.fitted.emg.bands import BANDS, COURSE_S, Array
from sensors_sim.fitted.emg.model import MOST_BURSTS, MOST_SPREAD_DB, GestureModel, Variation

_KURTOSIS_A_BURST = 1.5  # the first guess
_OWN_TAILS = 0.7  # the weight of a channel's kurtosis in one gesture, against its mean
_REST_BELOW_DB = 3.0  # where none was recorded: under each channel's weakest gesture


@dataclass(frozen=True, kw_only=True, eq=False)
class _Draft:
    """Each array's first axis is the labels'."""

    means: Array
    log_spectra: Array
    log_couplings: Array
    bursts: Array
    spreads: Array
    courses: Array
    variation: Variation


def fit_forearm(
    holds: Sequence[Measured], layers: Layers, names: Sequence[str], known: Mapping[str, Any]
) -> GestureModel:
    """``known`` holds the keys of the model that describe the device, the marks and rest."""
    groups = [[each for each in holds if each.label == name] for name in names]
    sfreq, channels = known["sfreq"], len(known["channels"])
    rest = names.index(known["rest"]) if known["rest_recorded"] else -1
    levels = np.vstack([each.components[:, 0] for each in holds])
    quietest, loudest = np.quantile(levels, [0.01, 0.999], axis=0).round(1).tolist()
    known = {**known, "quietest_db": quietest, "loudest_db": loudest}
    windows = int(np.median([len(each.times) for each in holds]))

    kurtosis, active = _kurtosis(groups), np.arange(len(names)) != rest
    kurtosis[active] += (1 - _OWN_TAILS) * (kurtosis[active].mean(axis=0) - kurtosis[active])
    couplings = coupling.log_couplings(groups)
    draft = _Draft(
        means=label_means(layers),
        log_spectra=spectra.log_spectra(groups, sfreq),
        log_couplings=coupling.shrunk_couplings(couplings, rest),
        bursts=kurtosis / _KURTOSIS_A_BURST,
        spreads=np.ones_like(kurtosis),
        courses=np.zeros_like(layers.courses),
        variation=no_variation(channels),
    )
    steady = rehearsed(_model(draft, names, known), windows)
    draft = _varied(draft, groups, layers, steady, rest, sfreq)

    lively = rehearsed(_model(draft, names, known), windows)
    blur = (spectra.log_spectra(lively, sfreq) - draft.log_spectra).mean(axis=(0, 1))
    mixed = coupling.blur_of(couplings, coupling.log_couplings(lively))
    tails = _kurtosis(lively).mean()
    draft = replace(
        draft,
        log_spectra=draft.log_spectra - blur,
        log_couplings=draft.log_couplings - mixed,
        bursts=draft.bursts * (np.clip(kurtosis.mean() / tails, 0.3, 3) if tails > 0.1 else 1),
    )
    return _model(draft, names, known)


def _varied(
    draft: _Draft, groups: Groups, layers: Layers, steady: Groups, rest: int, sfreq: float
) -> _Draft:
    rows = np.array([[each.components for each in own] for own in steady])
    bias = rows.mean(axis=(1, 2)) - draft.means.reshape(len(rows), BANDS, -1)
    chance = (rows - rows.mean(axis=2, keepdims=True)).reshape(-1, draft.means.shape[1])
    noise = chance.T @ chance / (len(chance) * (1 - 1 / rows.shape[2]))
    wander, flutter, in_mean = variation.within_holds(layers, noise)
    residuals, freedom = repetitions(layers)
    seen = residuals.T @ residuals / freedom
    repetition = as_spread(seen - in_mean, np.sqrt(np.diag(seen + in_mean)), freedom)
    between = covariance_of(repetition) + in_mean
    scale, windows = np.sqrt(np.diag(noise)), sum(map(len, layers.residuals))
    of_holds, of_windows = coupling.coupling_variances(groups)
    of_windows -= coupling.coupling_variances(steady)[1]
    sway = spectra.sway_variances(groups, sfreq) - spectra.sway_variances(steady, sfreq)
    gestures = [own for number, own in enumerate(groups) if number != rest]
    varying = Variation(
        repetition=repetition,
        wander=as_spread(wander, scale, windows // 4),
        flutter=as_spread(flutter, scale, windows),
        sway_db=np.sqrt(sway.clip(0, MOST_SPREAD_DB**2)).round(1).tolist(),
        coupling_course=coupling.coupling_course(gestures).round(2).tolist(),
        coupling_repetition=round(float(np.sqrt(np.clip(of_holds, 0, 1))), 3),
        coupling_flutter=round(float(np.sqrt(np.clip(of_windows, 0, 1))), 3),
        **variation.unsteadiness(layers, noise),
        **day_spreads(layers, between),
    )
    means = variation.shrunk_means(layers, rest, between)
    return replace(
        draft,
        means=means - bias.mean(axis=2).repeat(bias.shape[2], axis=1),
        spreads=variation.spreads(layers, noise),
        courses=layers.courses,
        variation=varying,
    )


def _kurtosis(groups: Groups) -> Array:
    return np.array([np.mean([each.kurtosis for each in own], axis=0) for own in groups])


def _model(draft: _Draft, names: Sequence[str], known: Mapping[str, Any]) -> GestureModel:
    means = draft.means.reshape(len(names), BANDS, -1)
    keys, levels, weights = spectra.spectral_parts(draft.log_spectra, means, known["sfreq"])
    fields = {
        "levels_db": levels.round(1),
        "spectra": weights.round(1),
        **coupling.coupling_fields(draft.log_couplings),
        "bursts": draft.bursts.clip(0, MOST_BURSTS).round(1),
        "spread": draft.spreads.clip(0, 10).round(1),
        "course_db": draft.courses.round(1),
    }
    patterns = {
        name: {key: (values[number] + 0.0).tolist() for key, values in fields.items()}
        for number, name in enumerate(names)
    }
    if not known["rest_recorded"]:
        patterns[known["rest"]] = patterns[names[int(levels.mean(axis=1).argmin())]] | {
            "levels_db": (levels.min(axis=0) - _REST_BELOW_DB).round(1).tolist(),
            "course_db": [0.0] * len(COURSE_S),
        }
    return GestureModel(**known, **keys, variation=draft.variation, patterns=patterns)
