"""The size at which a twin's response is as hard to find as the person's was.

A regressed response holds noise, and so is too easy to find; a shrunk one is too hard. Both the
recording and the twin are therefore cross-validated alike, and the size is set where they agree.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eval.fitting.eeg.signal import Part, Stretches
from eval.fitting.estimates import Z95, estimate
from eval.offline.measures import Answers, auc
from sensors_sim.eeg.population import MICRO, EegUserSettings
from sensors_sim.fitted.eeg.flashes import FlashModel
from sensors_sim.fitted.eeg.ongoing import Array
from sensors_sim.fitted.eeg.source import modelled_eeg
from sensors_sim.fitted.user import Estimate
from sensors_sim.seeds import Seed

_BAND_HZ = (0.5, 12.0)
_EPOCH_S = 0.7
_FEATURE_HZ = 32.0
_MOST_CHANNELS = 12
_FOLDS = 5
_SIZES = (0.75, 1.0, 1.4)
_MODEL_DOUBT = 0.2  # of the log of the size
_SIMULATED_TARGETS = 1500
_MOST_REPEATS = 16


@dataclass(frozen=True)
class Match:
    size: float
    """The factor on the model's attended response."""
    auc: Estimate
    """The recording's."""


def match_size(model: FlashModel, stretches: Stretches) -> Match:
    from scipy.special import ndtr, ndtri

    def probit(features: Array) -> float:
        """On this scale the AUC rises about in line with the size."""
        return float(ndtri(np.clip(_cross_validated(features, targets), 1e-4, 1 - 1e-4)))

    parts, sfreq = stretches.parts, stretches.sfreq
    targets = np.array([trial.label == "target" for part in parts for trial in part.trials])
    repeats = min(math.ceil(_SIMULATED_TARGETS / targets.sum()), _MOST_REPEATS)
    simulated = []
    for seed in map(Seed(0).child("matching").child, range(repeats)):
        without, whole = (
            _features(_simulated(model, parts, seed, attending), sfreq)
            for attending in (False, True)
        )
        simulated.append([probit(without + size * (whole - without)) for size in _SIZES])
    real = probit(_features(parts, sfreq))
    error = math.sqrt((1 / targets.sum() + 1 / (~targets).sum()) * (1 + real**2) / 2)
    # Near an AUC of 1, or where lapses cap it, the AUC says little, and the regression decides.
    sizes = np.linspace(0, _SIZES[-1], 150)[1:]
    expected = np.interp(sizes, [0, *_SIZES], [0, *np.mean(simulated, axis=0)])
    misfit = ((expected - real) / error) ** 2 + (np.log(sizes) / _MODEL_DOUBT) ** 2
    # Lapses and noisy spells make recordings differ more than independent flashes would.
    reach = Z95 * max(error, float(np.std(simulated, axis=0).mean()))
    recorded = estimate(ndtr(real), ndtr(real - reach), ndtr(real + reach))
    return Match(float(sizes[misfit.argmin()]), recorded)


def _simulated(model: FlashModel, parts: Sequence[Part], seed: Seed, attending: bool) -> list[Part]:
    """The parts' flashes, one part after another."""
    eeg = modelled_eeg(model, EegUserSettings(), seed, seed, day=0)
    starts = np.cumsum([0, *(part.volts.shape[1] for part in parts)])
    for part, start in zip(parts, starts, strict=False):
        for trial in part.trials:
            eeg.flash(
                start / eeg.sfreq + trial.onset, attended=attending and trial.label == "target"
            )
    volts = np.split(eeg.read(starts[-1] / eeg.sfreq + 1)[1], starts[1:], axis=1)
    return [Part(each, part.trials) for each, part in zip(volts, parts, strict=False)]


def _features(parts: Sequence[Part], sfreq: float) -> Array:
    """Those of the reference decoder, shaped (flashes, features)."""
    from scipy.signal import butter, sosfilt

    sections = butter(4, _BAND_HZ, "bandpass", fs=sfreq, output="sos")
    lags = np.arange(0, round(_EPOCH_S * sfreq), round(sfreq / _FEATURE_HZ))
    rows = np.unique(np.linspace(0, len(parts[0].volts) - 1, _MOST_CHANNELS).round().astype(int))
    features = []
    for part in parts:
        filtered = sosfilt(sections, part.volts[rows] / MICRO)
        starts = np.array([round(trial.onset * sfreq) for trial in part.trials], int)
        epochs = filtered.take(starts[:, None] + lags, axis=1, mode="clip")
        features.append(epochs.swapaxes(0, 1).reshape(len(starts), len(rows) * len(lags)))
    return np.vstack(features)


def _cross_validated(features: Array, targets: NDArray[np.bool_]) -> float:
    """Shrinkage LDA's mean AUC over folds, each a run of targets and a run of others."""
    from sklearn.covariance import ledoit_wolf

    folds = np.zeros(len(targets), int)
    for kind in (targets, ~targets):
        folds[kind] = np.arange(kind.sum()) * _FOLDS // kind.sum()
    scaled, aucs = features / np.maximum(features.std(axis=0), 1e-9), []
    for fold in range(_FOLDS):
        taught, known, tested = (
            scaled[folds != fold],
            targets[folds != fold],
            targets[folds == fold],
        )
        means = np.array([taught[~known].mean(axis=0), taught[known].mean(axis=0)])
        covariance = ledoit_wolf(taught - means[known.astype(int)], assume_centered=True)[0]
        scores = scaled[folds == fold] @ np.linalg.solve(covariance, means[1] - means[0])
        aucs.append(auc([Answers(tested.astype(np.int64), np.c_[np.zeros(len(scores)), scores])]))
    return float(np.mean(aucs))
