"""From measured holds to a forearm's model.

A draft with no variation is played and measured as the person was. That shows what the measures
give by chance and by their bias, which is then taken off.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eval.fitting.emg import variation
from eval.fitting.emg.holds import Hold
from eval.fitting.emg.measures import Measured, measure
from eval.fitting.emg.patterns import coupling_variances, couplings, spectral_parts
from eval.fitting.emg.variation import Layers, as_spread, covariance_of
from sensors_sim.emg.population import EmgUserSettings
from sensors_sim.fitted.emg.bands import BANDS, COURSE_S, Array
from sensors_sim.fitted.emg.model import MOST_BURSTS, GestureModel, Spread, Variation
from sensors_sim.fitted.emg.source import FittedEmg
from sensors_sim.seeds import Seed

_DRAFT_S, _SHORTEST_DRAFT_S = 100.0, 4.0  # in all, and of each label
_KURTOSIS_A_BURST = 1.5  # the draft's guess
_REST_BELOW_DB = 3.0  # where none was recorded: under each channel at its quietest
_OWN_TAILS = 0.7  # the weight of a channel's kurtosis in one gesture, against its mean


def fit_forearm(
    holds: Sequence[Measured], layers: Layers, names: Sequence[str], known: Mapping[str, Any]
) -> GestureModel:
    """``known`` holds the keys of the model that describe the device, the marks and rest."""
    groups = [[each for each in holds if each.label == name] for name in names]
    sfreq, channels = known["sfreq"], len(known["channels"])
    rest = names.index(known["rest"]) if known["rest_recorded"] else -1
    coupling = couplings(groups, rest)
    kurtosis = np.array([np.mean([each.kurtosis for each in own], axis=0) for own in groups])
    active = np.arange(len(names)) != rest
    kurtosis[active] += (1 - _OWN_TAILS) * (kurtosis[active].mean(axis=0) - kurtosis[active])
    levels = np.vstack([each.components[:, 0] for each in holds])
    quietest, loudest = np.quantile(levels, [0.01, 0.999], axis=0).round(1).tolist()

    def model(means: Array, varying: Variation, **each_label: Array) -> GestureModel:
        keys, levels, spectra = spectral_parts(groups, means.reshape(-1, BANDS, channels), sfreq)
        each_label |= {"levels_db": levels.round(1), "spectra": spectra.round(1)}
        each_label |= {"coupling": coupling}
        patterns = {
            name: {key: (values[number] + 0.0).tolist() for key, values in each_label.items()}
            for number, name in enumerate(names)
        }
        if rest < 0:
            weakest = patterns[names[int(levels.mean(axis=1).argmin())]]
            floor = np.minimum(levels.min(axis=0), np.add(quietest, 5)) - _REST_BELOW_DB
            still = {"course_db": [0.0] * len(COURSE_S), "levels_db": floor.round(1).tolist()}
            patterns[known["rest"]] = weakest | still
        limits = {"quietest_db": quietest, "loudest_db": loudest}
        return GestureModel(**known, **keys, **limits, variation=varying, patterns=patterns)

    means = np.array([layers.means[layers.labels == k].mean(axis=0) for k in range(len(names))])
    bursts = (kurtosis / _KURTOSIS_A_BURST).clip(0, MOST_BURSTS)
    ones, level = np.ones_like(bursts), np.zeros_like(layers.courses)
    steady = _played(model(means, _none(channels), bursts=bursts, spread=ones, course_db=level))
    rows = np.array([each.components.reshape(len(each.times), -1) for each in steady])
    chance = (rows - rows.mean(axis=1, keepdims=True)).reshape(-1, rows.shape[2])
    noise = chance.T @ chance / (len(chance) - len(rows))
    bias = (rows.mean(axis=1) - means).reshape(-1, BANDS, channels).mean(axis=2).repeat(channels, 1)
    made = np.mean([each.kurtosis for each in steady])
    bursts *= np.clip(kurtosis.mean() / made, 0.3, 3) if made > 0.1 else 1

    wander, flutter, in_mean = variation.within_holds(layers, noise)
    residuals, freedom = variation.repetitions(layers)
    between = residuals.T @ residuals / freedom
    scale, windows = np.sqrt(np.diag(noise)), sum(map(len, layers.residuals))
    repetition = as_spread(
        between - in_mean, np.sqrt(np.diag(between) + np.diag(in_mean).clip(0)) + 1e-6, freedom
    )
    slow, quick = as_spread(wander, scale, windows // 4), as_spread(flutter, scale, windows)
    between = covariance_of(repetition) + _positive(in_mean)
    of_holds, of_windows = coupling_variances(groups)
    of_windows -= coupling_variances([[each] for each in steady])[1]
    varying = Variation(
        repetition=repetition,
        wander=slow,
        flutter=quick,
        coupling_repetition=round(float(np.sqrt(np.clip(of_holds, 0, 1))), 3),
        coupling_flutter=round(float(np.sqrt(np.clip(of_windows, 0, 1))), 3),
        **variation.unsteadiness(layers, noise),
        **variation.days(layers, between),
    )
    return model(
        variation.shrunk_means(layers, rest, between) - bias,
        varying,
        bursts=bursts.clip(0, MOST_BURSTS).round(1),
        spread=variation.spreads(layers, noise).clip(0, 10).round(1),
        course_db=layers.courses.round(1),
    )


def _positive(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray((vectors * np.maximum(values, 0.1 * np.median(np.abs(values)))) @ vectors.T)


def _none(channels: int) -> Variation:
    still = Spread(shared=((0.0,) * BANDS * channels,), own=(0.0,) * BANDS * channels)
    return Variation(
        repetition=still,
        wander=still,
        flutter=still,
        settling=(0.0,) * len(COURSE_S),
        restlessness=0,
        coupling_repetition=0,
        coupling_flutter=0,
        day_shared=0,
        day_own=0,
    )


def _played(draft: GestureModel) -> list[Measured]:
    """One long hold of each label."""
    labels = draft.patterns if draft.rest_recorded else draft.gestures
    bare = draft.model_copy(update={"unit": "", "step": 0, "rails": None, "hum": None})
    seconds, measured = max(_DRAFT_S / len(labels), _SHORTEST_DRAFT_S), []
    for number, label in enumerate(labels):
        seed = Seed(0).child("draft", number)
        source = FittedEmg(bare, EmgUserSettings(), seed, seed, 0)
        source.intend(0, label)
        source.read(0.2)
        values = source.read(0.2 + seconds)[1] - np.array(draft.offsets)[:, None]
        measured.append(measure(Hold(label=label, session="", values=values), draft.sfreq))
    return measured
