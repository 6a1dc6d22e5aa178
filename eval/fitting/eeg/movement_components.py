"""The spatial components of one band whose power a movement changes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from agents.movement.montage import hand_areas, motor_channels
from eval.fitting.eeg.movement_sizes import Array

HANDS = 2
"""The first components: the hand areas of the left and of the right hemisphere."""

_PEAK_WIDTH, _REACH_WIDTH = 1.0, 1.5  # in steps of the 10-10 grid
_ELSEWHERE = 0.1  # the reach of a hand area into any channel
_PRIOR_TRIALS = 5.0  # the expected place counts as a drop of 1 in so many trials
_CONTRAST = 2.0  # the weight of the other hand's trials against that of rest
_OUTSIDE_MOTOR = 0.6
_RIDGE = 0.3  # keeps the logarithm of a short window's covariance from following its noise


class Components:
    """Whitening symmetrically sharpens each channel and leaves it in its place, so that a prior
    can say where the hand areas are. The components are orthonormal after it."""

    def __init__(self, moving: Array, resting: Array, channels: Sequence[str]) -> None:
        """From each trial's covariances, shaped (trials, channels, channels)."""
        both = np.concatenate([moving, resting])
        powers, axes = linalg.eigh(_robust_mean(both))
        live = powers > 1e-8 * powers[-1]  # a flat channel or an average reference leaves none
        powers, self._live = powers[live], axes[:, live]
        self.whitener = self._live / np.sqrt(powers) @ self._live.T
        self.colourer = self._live * np.sqrt(powers) @ self._live.T
        self._moving, self._resting = (self._logs(each) for each in (moving, resting))
        motor = motor_channels(channels)
        places = [channels.index(name) for name in motor]
        self._peaks, self._reaches = np.zeros((2, HANDS, len(channels)))
        self._peaks[:, places] = hand_areas(motor, _PEAK_WIDTH)
        self._peaks /= np.linalg.norm(self._peaks, axis=1, keepdims=True)
        self._reaches[:, places] = hand_areas(motor, _REACH_WIDTH)
        self._reaches = np.maximum(self._reaches / self._reaches.max(), _ELSEWHERE)
        self._breadth = np.full(len(channels), _OUTSIDE_MOTOR)
        self._breadth[places] = 1

    def directions(self, signs: Array, used: NDArray[np.bool_]) -> Array:
        """Shaped (components, channels): the hand areas, a second pair near them, what else is
        weakest for each hand, and what else for both. A small montage has fewer."""
        right, left = (self._moving[used & (signs == sign)].mean(axis=0) for sign in (1, -1))
        drop = self._resting[used].mean(axis=0) - (left + right) / 2
        hands = [
            np.outer(reach, reach) * (drop + _CONTRAST * sign * (left - right))
            for sign, reach in zip((1, -1), self._reaches, strict=True)
        ]
        first = [
            _strongest(evidence + _PRIOR_TRIALS / used.sum() * np.outer(peak, peak), self._live)
            for evidence, peak in zip(hands, self._peaks, strict=True)
        ]
        outer, _, inner = np.linalg.svd(np.array(first), full_matrices=False)
        found = list(outer @ inner)  # the nearest orthonormal pair
        breadth = np.outer(self._breadth, self._breadth)
        others = [breadth * each for each in (left - right, right - left, drop, drop)]
        for evidence in [*hands, *others][: self._live.shape[1] - HANDS]:
            rest = self._live @ linalg.null_space(np.array(found) @ self._live)
            found.append(_strongest(evidence, rest))
        return np.array(found)

    def _logs(self, covariances: Array) -> Array:
        """Without the power of all channels together, which follows arousal and artifacts."""
        white = self.whitener @ covariances @ self.whitener
        powers, axes = np.linalg.eigh(white)
        typical = np.maximum(powers.mean(axis=1, keepdims=True), 1e-12)
        logs = np.log(np.maximum(powers, 0) / typical + _RIDGE)
        return np.asarray((axes * logs[:, None]) @ axes.swapaxes(1, 2))


def _robust_mean(covariances: Array) -> Array:
    """Every window counts alike, however large an artifact made it."""
    mean = covariances.mean(axis=0)
    for _ in range(3):
        loudness = np.einsum("cd,ncd->n", linalg.pinvh(mean, rtol=1e-8), covariances)
        weights = 1 / np.maximum(loudness, np.median(loudness))
        mean = np.average(covariances, axis=0, weights=weights)
    return np.asarray(mean)


def _strongest(evidence: Array, within: Array) -> Array:
    """The unit vector with most evidence, among the combinations of these columns."""
    return np.asarray(within @ np.linalg.eigh(within.T @ evidence @ within)[1][:, -1])
