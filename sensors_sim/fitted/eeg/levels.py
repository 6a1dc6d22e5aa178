"""How a twin's sources swell and fade, which gives bursts, noisy spells and heavy tails."""

import numpy as np

from sensors_sim.eeg.frames import Envelope
from sensors_sim.fitted.eeg.ongoing import SCORES, Array, Ongoing
from sensors_sim.seeds import Seed

ARTIFACT_DB = 9.0
"""What a source has beyond this much over its median power in a band counts as artifact."""


class Levels:
    """A Gaussian copula: correlated normal scores, each mapped to its fitted distribution."""

    def __init__(self, ongoing: Ongoing, seed: Seed, artifact_gain: float) -> None:
        rows = [
            (source.levels_db[band], source.slow_shares[band], source.loadings[band])
            for band in range(len(ongoing.sources[0].levels_db))
            for source in ongoing.sources
        ]
        self._decibels, slow, loadings = (np.array(each) for each in zip(*rows, strict=True))
        shared = (loadings**2).sum(axis=1, keepdims=True)
        self._loadings = loadings / np.sqrt(np.maximum(shared, 1))
        self._own = np.sqrt(np.maximum(1 - shared, 0))
        groups = range(sum(loadings.shape))
        self._paces = [
            (np.sqrt(1 - slow)[:, None], Envelope(seed.child("fast"), groups, fast=1, slow=0)),
            (np.sqrt(slow)[:, None], Envelope(seed.child("slow"), groups, fast=0, slow=1)),
        ]
        self._ceiling = 10 ** ((self._decibels[:, [SCORES.index(0)]] + ARTIFACT_DB) / 20)
        self._artifact_gain = artifact_gain

    def __call__(self, frame: int) -> Array:
        """Amplitudes, shaped (bands × sources, knots)."""
        count = len(self._own)
        scores = np.zeros(())
        for weight, envelope in self._paces:
            normal = np.log(envelope(frame)) + 1
            scores = scores + weight * (
                self._own * normal[:count] + self._loadings @ normal[count:]
            )
        amplitudes = self._amplitudes(scores)
        excess = np.maximum(amplitudes - self._ceiling, 0)
        return np.asarray(amplitudes + (self._artifact_gain - 1) * excess)

    def _amplitudes(self, scores: Array) -> Array:
        place = np.interp(scores, SCORES, np.arange(len(SCORES)))
        below = np.minimum(place.astype(int), len(SCORES) - 2)
        low, high = (np.take_along_axis(self._decibels, below + k, axis=1) for k in (0, 1))
        return np.asarray(10 ** ((low + (place - below) * (high - low)) / 20))
