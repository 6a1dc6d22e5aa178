"""Sources with patterns and spectra of their own, and the coherence that is left between them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from eval.fitting.eeg.signal import SHORTEST_S
from sensors_sim.fitted.eeg.ongoing import Array, Coherence, band_gains

_OVERLAP = 4  # windows that cover each sample
_INDEPENDENT = 0.52  # the share of so overlapped Hann windows that count as independent
_SEPARATING_EDGES_HZ = (0.5, 4, 8, 13, 20, 30, 45)
_SEPARATING_SPELLS = 12
_LOUDEST = 1.5  # times the median power
_FLATTEST = 1e-6  # of the strongest direction's power; an average reference leaves less
_COHERENCE_HZ = (0.5, 2, 4, 7, 10, 13, 18, 25, 35, 50)
_STEPS_HZ = ((2, 0.25), (14, 0.5), (64, 1), (128, 2), (256, 8))


@dataclass(frozen=True, eq=False)
class Windows:
    """Fourier transforms of overlapping windows, whose mean square is the one-sided density."""

    hertz: Array
    values: NDArray[np.complex128]
    """Shaped (windows, rows, frequencies)."""

    def through(self, matrix: Array) -> "Windows":
        return Windows(self.hertz, matrix @ self.values)

    def calmed(self) -> "Windows":
        """With each row's loud windows turned down, band by band, so that no artifact rules."""
        shares, power = band_gains(self.hertz) ** 2, np.abs(self.values) ** 2
        loudness = power / np.maximum(np.median(power, axis=0), 1e-30) @ shares.T + 1e-30
        excess = np.maximum(loudness / (_LOUDEST * np.median(loudness, axis=0)), 1)
        return Windows(self.hertz, self.values * np.exp(-0.5 * np.log(excess) @ shares))

    def cross(self, chosen: slice | NDArray[np.intp], low: float, high: float) -> Array:
        """The real covariance of these windows in a band."""
        values = self.values[chosen][:, :, (low <= self.hertz) & (self.hertz < high)]
        flat = values.swapaxes(0, 1).reshape(values.shape[1], -1)
        return np.asarray((flat @ flat.conj().T).real / flat.shape[1])


def windows_of(arrays: Sequence[Array], sfreq: float) -> Windows:
    from scipy.signal.windows import hann

    size = int(SHORTEST_S * sfreq)
    taper = hann(size, sym=False)
    taper *= np.sqrt(2 / sfreq / (taper**2).sum())
    pieces = []
    for array in arrays:
        room = array.shape[1] - size
        starts = np.linspace(0, room, round(room * _OVERLAP / size) + 1).astype(int)
        pieces += [np.fft.rfft(array[:, start : start + size] * taper) for start in starts]
    return Windows(np.asarray(np.fft.rfftfreq(size, 1 / sfreq), np.float64), np.array(pieces))


def separate(windows: Windows) -> tuple[Array, Array]:
    """Patterns (channels, sources) with a largest value of 1, and the filters that undo them.

    The sources are as uncorrelated as can be in every band and every spell (Pham, 2001), which
    parts rhythms, eyes and noisy electrodes. The strongest comes first.
    """
    from pyriemann.geometry.ajd import ajd_pham

    whole = windows.cross(slice(None), _SEPARATING_EDGES_HZ[1], _SEPARATING_EDGES_HZ[-1])
    powers, axes = np.linalg.eigh(whole)
    kept = powers > _FLATTEST * powers[-1]
    filters = (axes[:, kept] / np.sqrt(powers[kept])).T
    if len(filters) > 1:
        white, count = windows.through(filters), len(windows.values)
        edges = [edge for edge in _SEPARATING_EDGES_HZ if edge < windows.hertz[-1]]
        spells = np.array_split(np.arange(count), np.clip(count // 8, 1, _SEPARATING_SPELLS))
        matrices = []
        for band in pairwise(edges):
            usual = white.cross(slice(None), *band)
            usual += 1e-6 * np.trace(usual) * np.eye(len(usual))
            matrices += [white.cross(spell, *band) + 0.03 * usual for spell in spells]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # any filters will do; the coherence takes the rest
            filters = ajd_pham(np.array(matrices), eps=1e-4, n_iter_max=15)[0].real @ filters
    patterns = np.linalg.pinv(filters)
    largest = np.take_along_axis(patterns, np.abs(patterns).argmax(axis=0)[None], axis=0)[0]
    patterns, filters = patterns / largest, filters * largest[:, None]
    order = np.argsort(-np.diag(filters @ whole @ filters.T) * (patterns**2).sum(axis=0))
    rounded = patterns[:, order].round(3)
    return rounded, np.linalg.pinv(rounded)


def spectrum_knots(nyquist: float) -> Array:
    """Close where rhythms lie, and ever further apart above."""
    knots = [0.0]
    while knots[-1] < nyquist:
        steps = (step for top, step in _STEPS_HZ if knots[-1] < top)
        knots.append(knots[-1] + next(steps, knots[-1] / 16))
    return np.minimum(knots, nyquist).round(2)


def densities(windows: Windows, knots: Array) -> Array:
    """Each row's mean density round the knots, shaped (rows, knots)."""
    power = (np.abs(windows.values) ** 2).mean(axis=0)
    power = np.maximum(power, 1e-20 * power.max())
    weights = _triangles(windows.hertz, knots)
    # Averaging on a steep slope would overstate it, so only the departures from it are averaged.
    rough = np.log(power) @ weights.T
    slope = np.exp([np.interp(windows.hertz, knots, row) for row in rough])
    return np.asarray(np.exp(rough) * ((power / slope) @ weights.T))


def coherences(windows: Windows) -> list[Coherence]:
    """Shrunk by their own noise, which a spatial filter could otherwise cancel as if it were so."""
    knots = np.array([hertz for hertz in _COHERENCE_HZ if hertz < windows.hertz[-1]])
    power = (np.abs(windows.values) ** 2).mean(axis=0)
    white = windows.values / np.sqrt(np.maximum(power, 1e-20 * power.max()))
    found = []
    for hertz, weights in zip(knots, _triangles(windows.hertz, knots), strict=True):
        near = (weights > 0) & (windows.hertz < 1.4 * knots[-1])
        part = white[:, :, near] * np.sqrt(weights[near] / weights[near].sum())
        each = part @ part.conj().swapaxes(1, 2)
        mean = each.mean(axis=0)
        real, imaginary = (
            value * np.sqrt(np.maximum(1 - noise / np.maximum(value**2, 1e-12), 0))
            for value, noise in (
                (mean.real, each.real.var(axis=0) / (_INDEPENDENT * len(each))),
                (mean.imag, each.imag.var(axis=0) / (_INDEPENDENT * len(each))),
            )
        )
        percent = 100 * (np.triu(real, 1) + np.triu(imaginary, 1).T)
        found.append(Coherence(hertz=hertz, percent=percent.round().astype(int).tolist()))
    return found


def _triangles(hertz: Array, knots: Array) -> Array:
    """Weights, shaped (knots, frequencies), that sum to 1 for each knot."""
    weights = np.array([np.interp(hertz, knots, one) for one in np.eye(len(knots))])
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
