"""Gesture decoders of different kinds, scored as ``score gesture`` scores: on every 200 ms."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.gesture.decoders import lda
from eval.offline.holds import blocks_within, online_estimates
from eval.offline.measures import Answers, balanced_accuracy
from eval.offline.sittings import Sitting, labels_of
from eval.offline.splits import Fold
from scenarios.tasks import find_task
from sensors_sim.fitted.emg.bands import WINDOW_S, Array, band_masks, window_size
from sensors_sim.seeds import Seed

REFERENCE, DEFAULT = "Hudgins, LDA", "default stack"
_AR_ORDER = 4
_MOST_TAUGHT = 2000  # windows
_TINY = 1e-9


def _log_rms(windows: Array) -> Array:
    return np.asarray(np.log(windows.std(axis=2) + _TINY))


def _log_bands(windows: Array, sfreq: float) -> Array:
    masks = band_masks(np.fft.rfftfreq(windows.shape[2], 1 / sfreq).astype(np.float64), sfreq)
    logs: Array = np.log(np.abs(np.fft.rfft(windows)) ** 2 @ masks.T + _TINY)
    return logs.reshape(len(windows), -1)


def _log_covariances(windows: Array) -> Array:
    matrices = windows @ windows.swapaxes(1, 2) / windows.shape[2]
    values, vectors = np.linalg.eigh(matrices)
    logs = np.log(values.clip(0) + 1e-3 * values.mean(axis=1, keepdims=True) + _TINY)
    rows, columns = np.triu_indices(windows.shape[1])
    matrices = (vectors * logs[:, None]) @ vectors.swapaxes(1, 2)
    return np.asarray(matrices[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2)))


def _autoregression(windows: Array) -> Array:
    """Yule and Walker's coefficients, and log RMS."""
    size, lags = windows.shape[2], np.arange(_AR_ORDER + 1)
    products = np.stack([(windows[..., k:] * windows[..., : size - k]).sum(2) for k in lags], 2)
    products[..., 0] += _TINY
    matrices = products[..., np.abs(lags[1:, None] - lags[1:])]
    weights = np.linalg.solve(matrices, products[..., 1:, None])
    return np.hstack([weights.reshape(len(windows), -1), _log_rms(windows)])


def _estimators(sfreq: float) -> dict[str, tuple[Callable[[Array], Array], Any]]:
    """Each one's features, and its classifier."""
    from sklearn.ensemble import ExtraTreesClassifier
    from sklearn.linear_model import LogisticRegression
    from sklearn.naive_bayes import GaussianNB
    from sklearn.neighbors import KNeighborsClassifier, NearestCentroid
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    logistic = make_pipeline(StandardScaler(), LogisticRegression(C=0.1, max_iter=500, tol=1e-3))
    return {
        REFERENCE: (np.asarray, lda()),
        "RMS, naive Bayes": (_log_rms, GaussianNB()),
        "RMS, nearest neighbours": (_log_rms, KNeighborsClassifier(5)),
        "Band power, trees": (
            lambda windows: _log_bands(windows, sfreq),
            ExtraTreesClassifier(40, random_state=0),
        ),
        "Autoregression, SVM": (_autoregression, make_pipeline(StandardScaler(), SVC())),
        "Covariance, nearest mean": (_log_covariances, NearestCentroid()),
        "Covariance, logistic": (_log_covariances, logistic),
    }


def windows_of(sittings: Sequence[Sitting]) -> tuple[Array, NDArray[np.str_]]:
    """Those within holds, shaped (windows, channels, samples) and centred, and their labels."""
    windows, labels = [], []
    for sitting in sittings:
        signal, size = sitting.signal, window_size(sitting.signal.info.sfreq)
        times, gain = signal.times - signal.times[0], 1e6 if signal.info.unit == "V" else 1.0
        for trial in sitting.trials:
            for block in blocks_within(trial.onset - signal.times[0], trial.duration, WINDOW_S):
                first = int(np.searchsorted(times, block * WINDOW_S - 1e-6))
                window = gain * signal.values[:, first : first + size]
                finite = np.isfinite(window).all(axis=1, keepdims=True)
                whole = (
                    window.shape[1] == size and times[first + size - 1] < (block + 1.1) * WINDOW_S
                )
                if whole and finite.mean() > 0.5:
                    windows.append(np.where(finite, window - window.mean(1, keepdims=True), 0))
                    labels.append(trial.label)
    return np.array(windows), np.array(labels)


def accuracies(folds: Sequence[Fold], seed: Seed) -> dict[str, float]:
    """Each decoder's balanced accuracy, over the folds' answers together."""
    answers: dict[str, list[Answers]] = {REFERENCE: [], DEFAULT: []}
    names = labels_of([each for fold in folds for each in (*fold.train, *fold.test)])
    for fold in folds:
        (train, taught), (test, truth) = windows_of(fold.train), windows_of(fold.test)
        kept = slice(None, None, -(-len(train) // _MOST_TAUGHT))
        for name, (features, estimator) in _estimators(fold.train[0].signal.info.sfreq).items():
            with warnings.catch_warnings():
                # Of a flat channel, which the fit has named. Plain centroids do not use the spread.
                warnings.filterwarnings("ignore", "self.within_class_std_dev_", UserWarning)
                estimator.fit(features(train[kept]), taught[kept])
            guesses = estimator.predict(features(test))
            scores = (guesses[:, None] == np.array(names)).astype(np.float64)
            answers.setdefault(name, []).append(Answers(np.searchsorted(names, truth), scores))
        answers[DEFAULT].append(_of_default_stack(fold, names, seed))
    return {name: balanced_accuracy(each) for name, each in answers.items()}


def _of_default_stack(fold: Fold, names: Sequence[str], seed: Seed) -> Answers:
    task = replace(find_task("gesture").configured({}), labels=labels_of(fold.train))
    rows, estimates = online_estimates(task.stacks["default"](), fold, task, seed)
    truth = np.array([names.index(trial.label) for each in fold.test for trial in each.trials])
    scores = np.full((len(rows), len(names)), -np.inf)
    scores[:, [names.index(label) for label in task.labels]] = estimates
    return Answers(truth[rows], scores)
