"""Each gesture's spectra and its channels' correlations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eval.fitting.emg.factors import matrix_power, principal_axes
from eval.fitting.emg.measures import Measured
from sensors_sim.fitted.emg.bands import COMPONENTS, Array, band_edges, band_masks, frame_hertz

_KNOTS, _WARP = 56, 1.6  # they lie closer at low frequencies
_SHAPES = 6
_LARGEST_ARMBAND = 16  # above this, all bands share one coupling, to keep the file small
_ARMBAND_FACTORS, _GRID_FACTORS = 5, 8

Groups = Sequence[Sequence[Measured]]
"""For each label, its holds."""


def spectral_parts(
    groups: Groups, means: Array, sfreq: float
) -> tuple[dict[str, Any], Array, Array]:
    """The model's spectral keys, levels (labels, channels) and weights (labels, shapes, channels).

    The spectra are bent until their bands have ``means``, shaped (labels, 3, channels).
    """
    hertz = frame_hertz(sfreq)
    places = np.linspace(0, 1, _KNOTS) ** _WARP * (hertz.size - 2)
    knots = hertz[1 + np.unique(places.round().astype(int))]
    basis = np.array([np.interp(hertz, knots, row) for row in np.eye(knots.size)])
    weights = basis * (hertz > 0)
    power = np.array([np.mean([each.spectrum for each in own], axis=0) for own in groups])
    decibels = 10 * np.log10(power @ weights.T / weights.sum(axis=1))
    masks, edges = band_masks(hertz, sfreq), band_edges(sfreq)
    bending = np.array([np.interp(knots, (edges[1:] + edges[:-1]) / 2, row) for row in np.eye(3)])
    wanted = (COMPONENTS @ means).swapaxes(1, 2)
    for _ in range(4):
        decibels += (wanted - 10 * np.log10(10 ** (decibels @ basis / 10) @ masks.T)) @ bending
    levels = 10 * np.log10((10 ** (wanted / 10)).sum(axis=2))
    rows = decibels.reshape(-1, knots.size)
    rows = rows - rows.mean(axis=1, keepdims=True)
    usual = rows.mean(axis=0)
    shapes = np.linalg.svd(rows - usual, full_matrices=False)[2][:_SHAPES]
    shapes *= np.sign(shapes[np.arange(len(shapes)), np.abs(shapes).argmax(axis=1)])[:, None]
    spectra = ((rows - usual) @ shapes.T).reshape(*levels.shape, -1).swapaxes(1, 2)
    keys = {
        "hertz": knots.round(2).tolist(),
        "spectrum_db": (usual.round(1) + 0.0).tolist(),
        "shapes": (shapes.round(3) + 0.0).tolist(),
    }
    return keys, levels, spectra


def couplings(groups: Groups, rest: int) -> Array:
    """Loadings shaped (labels, bands, factors, channels), shrunk as the levels are."""
    holds = [np.array([each.coupling for each in own]) for own in groups]
    channels = holds[0].shape[-1]
    factors, digits = min(_ARMBAND_FACTORS, max(channels - 1, 1)), 2
    if channels > _LARGEST_ARMBAND:
        holds = [
            np.array([each.window_coupling.mean(axis=0)[None] for each in own]) for own in groups
        ]
        factors, digits = _GRID_FACTORS, 3
    means = np.array([each.mean(axis=0) for each in holds])
    active = np.arange(len(groups)) != rest
    if active.sum() > 1 and channels > 1:
        centre = means[active].mean(axis=0)
        chance = [each.var(axis=0, ddof=1).mean() / len(each) for each in holds if len(each) > 1]
        kept = 1 - np.mean(chance) / max(means[active].var(axis=0, ddof=1).mean(), 1e-12)
        means[active] = centre + np.sqrt(max(kept, 0)) * (means[active] - centre)
    loadings = [[principal_axes(band, factors) for band in own] for own in means]
    return np.asarray(np.round(loadings, digits) + 0.0)


def coupling_variances(groups: Groups) -> tuple[float, float]:
    """Of the correlation of two whitened channels: between holds, and between their windows."""
    between, within = [], []
    for own in groups:
        usual = np.vstack([each.window_coupling for each in own]).mean(axis=0)
        if len(usual) < 2:
            return 0.0, 0.0
        whitening, upper = matrix_power(usual, -0.5), np.triu_indices(len(usual), 1)
        pairs = [(whitening @ each.window_coupling @ whitening)[:, *upper] for each in own]
        windows = np.array([each.var(axis=0, ddof=1).mean() for each in pairs])
        within += windows.tolist()
        if len(own) > 1:
            holds = np.var([each.mean(axis=0) for each in pairs], axis=0, ddof=1).mean()
            between.append(holds - np.mean(windows / [len(each) for each in pairs]))
    return float(np.mean(between or [0])), float(np.mean(within))
