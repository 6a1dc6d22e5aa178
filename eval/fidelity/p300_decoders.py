"""The P300 decoders that a twin must rank, from weak to strong, and their scores on sittings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyriemann.classification import MDM
from pyriemann.estimation import ERPCovariances, XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, RobustScaler
from sklearn.svm import SVC

from agents.estimators import Decoder, binary_scores, fit_estimator
from agents.p300 import decoders
from agents.p300.scorer import FOLDS, STREAM, Trials, cut_trials, stretches
from agents.ports import Recording
from agents.signal.epochs import Preprocessing
from eval.offline.measures import Answers, auc
from eval.offline.sittings import Sitting
from sensors_sim.seeds import Seed

Array = NDArray[np.float64]
Labels = NDArray[np.int64]
Epochs = Mapping[Preprocessing, Trials]

REFERENCE = "shrinkage LDA"
PLAIN = Preprocessing(
    highpass_hz=0.5, highpass_order=4, lowpass_hz=12.0, start=0.0, stop=22 / 32, rate_hz=32.0
)


class _Template:
    """The dot product with the mean difference of targets from non-targets."""

    def fit(self, epochs: Array, labels: Labels) -> None:
        self._difference = epochs[labels == 1].mean(axis=0) - epochs[labels == 0].mean(axis=0)

    def decision_function(self, epochs: Array) -> Array:
        return np.tensordot(epochs, self._difference)


class _BestChannel:
    """Shrinkage LDA on the one channel where it fits the training epochs best."""

    def fit(self, epochs: Array, labels: Labels) -> None:
        live = np.flatnonzero(epochs.std(axis=0).any(axis=1))
        models = {row: decoders.lda().fit(epochs[:, row], labels) for row in live}
        self._row, self._model = max(
            models.items(),
            key=lambda pair: _auc([(labels, pair[1].decision_function(epochs[:, pair[0]]))]),
        )

    def decision_function(self, epochs: Array) -> Array:
        return np.asarray(self._model.decision_function(epochs[:, self._row]))


def _xdawn() -> Any:
    """The built-in ``xdawn``, but quicker."""
    covariances = XdawnCovariances(nfilter=4, estimator=_covariance, xdawn_estimator="oas")
    return make_pipeline(covariances, TangentSpace(), LogisticRegression(max_iter=1000))


def _mdm() -> Any:

    covariances = ERPCovariances(classes=[1], estimator=_covariance)
    return make_pipeline(covariances, MDM(metric="logeuclid"))


def _covariance(signal: Array) -> Array:
    """Chen's oracle approximating shrinkage. scikit-learn's spends most of its time on checks."""
    size, count = signal.shape
    centred = signal - signal.mean(axis=1, keepdims=True)
    plain = centred @ centred.T / count
    level, square = np.trace(plain) / size, np.mean(plain**2)
    spread = (count + 1) * (square - level**2 / size)
    shrinkage = min((square + level**2) / spread, 1.0) if spread > 0 else 1.0
    return np.asarray((1 - shrinkage) * plain + shrinkage * level * np.eye(size))


def _svm() -> Any:

    return _on_samples(SVC(class_weight="balanced"))


def _forest() -> Any:

    return _on_samples(ExtraTreesClassifier(100, min_samples_leaf=5, class_weight="balanced"))


def _on_samples(classifier: Any) -> Any:

    flat = FunctionTransformer(lambda epochs: epochs.reshape(len(epochs), -1))
    return make_pipeline(flat, RobustScaler(), classifier)


DECODERS: dict[str, tuple[Decoder, Preprocessing]] = {
    REFERENCE: (decoders.lda, PLAIN),
    "default stack's": (decoders.default, decoders.PREPROCESSING),
    "xDAWN, tangent space": (_xdawn, PLAIN),
    "ERP covariances, MDM": (_mdm, PLAIN),
    "RBF SVM": (_svm, PLAIN),
    "extra trees": (_forest, PLAIN),
    "best channel": (_BestChannel, PLAIN),
    "template": (_Template, PLAIN),
}


def epochs_of(sittings: Sequence[Sitting], names: Sequence[str]) -> Epochs:
    """As each of these decoders takes them."""
    recordings = [
        Recording(task="p300", samples={STREAM: each.signal}, annotations=each.trials)
        for each in sittings
    ]
    return {kind: cut_trials(recordings, kind) for kind in {DECODERS[name][1] for name in names}}


def tested(name: str, train: Epochs, test: Epochs, seed: Seed) -> float:
    """The AUC on ``test``."""
    decoder, kind = DECODERS[name]
    model = fit_estimator(decoder, train[kind].epochs, train[kind].labels, seed.rng(name))
    return _auc([(test[kind].labels, binary_scores(model, test[kind].epochs))])


def cross_validated(name: str, train: Epochs, seed: Seed) -> float:
    """The AUC within five consecutive stretches, each scored by a fit to the other four."""
    decoder, kind = DECODERS[name]
    epochs, labels = train[kind].epochs, train[kind].labels
    scored = []
    for held in stretches(labels, FOLDS):
        others = np.delete(epochs, held, axis=0), np.delete(labels, held)
        model = fit_estimator(decoder, *others, seed.rng(name))
        scored.append((labels[held], binary_scores(model, epochs[held])))
    return _auc(scored)


def _auc(folds: Sequence[tuple[Labels, Array]]) -> float:
    return auc([Answers(labels, np.c_[np.zeros(len(scores)), scores]) for labels, scores in folds])
