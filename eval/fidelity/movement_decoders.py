"""The decoders that a movement twin is tested with. Each reads something else of the EEG."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from agents.movement import decoders
from agents.movement.montage import positions
from agents.movement.potentials import binned
from agents.movement.scorer import PlacedEstimator, Trials, cut_trials
from agents.ports import Recording
from eval.offline.sittings import Sitting

Array = NDArray[np.float64]

_BAND_HZ, _MU_HZ, _BETA_HZ = (8.0, 30.0), (8.0, 13.0), (13.0, 30.0)
_HOLD_S = (0.5, 3.5)
_SLOW_S = 1.0
_FLOOR = 1e-6  # µV², for a flat channel


def _held(epochs: Array, band: tuple[float, float] = _BAND_HZ) -> Array:
    sections = signal.butter(4, band, "band", fs=decoders.RATE_HZ, output="sos")
    first, stop = (round(each * decoders.RATE_HZ) for each in _HOLD_S)
    return np.asarray(signal.sosfiltfilt(sections, epochs)[..., first:stop])


def _log_powers(epochs: Array) -> Array:
    powers = np.hstack([_held(epochs, band).var(axis=2) for band in (_MU_HZ, _BETA_HZ)])
    return np.asarray(np.log(powers + _FLOOR))


def hand_filters(channels: Sequence[str]) -> Array:
    """The motor channels nearest to C3 and C4, each less its neighbours' mean: (2, channels)."""
    places, filters = positions(channels).T, np.zeros((2, len(channels)))
    for weights, across in zip(filters, (-2, 2), strict=True):
        centre = np.linalg.norm(places - (across, 0), axis=1).argmin()
        around = np.linalg.norm(places - places[centre], axis=1) == 1
        weights[around], weights[centre] = -1 / max(around.sum(), 1), 1
    return filters


def _hand_powers(epochs: Array, channels: Sequence[str]) -> Array:
    return _log_powers(hand_filters(channels) @ epochs)


def _slow(epochs: Array) -> Array:
    first = epochs[..., : round(_SLOW_S * decoders.RATE_HZ)]
    return binned(first - first.mean(axis=1, keepdims=True), decoders.RATE_HZ).reshape(
        len(epochs), -1
    )


def _on(features: Callable[[Array], Array], *steps: Any) -> Any:
    return make_pipeline(FunctionTransformer(features), *steps)


def _lda() -> Any:
    return LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")


DECODERS: dict[str, Callable[[Sequence[str]], Any]] = {
    "CSP + LDA": lambda _: decoders.csp(),
    "default": lambda _: decoders.default(),
    "Tangent space": lambda _: _on(_held, Covariances("oas"), TangentSpace(), LogisticRegression()),
    "Nearest mean covariance": lambda _: _on(_held, Covariances("oas"), MDM("logeuclid")),
    "Laplacian power + LDA": lambda names: _on(partial(_hand_powers, channels=names), _lda()),
    "Channel power + Bayes": lambda _: _on(_log_powers, GaussianNB()),
    "Slow potentials + LDA": lambda _: _on(_slow, _lda()),
}
"""Each is made for the channels of its epochs. The first is the reference."""


def trials_of(sittings: Sequence[Sitting]) -> Trials:
    """As the ``default`` stack cuts them."""
    recordings = [
        Recording(task="movement", samples=each.streams, annotations=each.trials)
        for each in sittings
    ]
    return cut_trials(recordings, decoders.RECIPE)


def accuracies(train: Trials, test: Trials) -> Array:
    """Each decoder's balanced accuracy."""
    found, length = [], train.epochs.shape[2]
    missing = max(length - test.epochs.shape[2], 0)
    epochs = np.pad(test.epochs[..., :length], ((0, 0), (0, 0), (0, missing)), mode="symmetric")
    for make in DECODERS.values():
        decoder = make(train.channels)
        if placed := isinstance(decoder, PlacedEstimator):
            decoder.channels, decoder.preprocessing = train.channels, train.preprocessing
        decoder.fit(train.epochs, train.labels)
        right = decoder.decision_function(epochs) > 0 if placed else decoder.predict(epochs)
        found.append(np.mean([np.mean(right[test.labels == hand] == hand) for hand in (0, 1)]))
    return np.array(found)
