"""Each gesture's spectra."""

from typing import Any

import numpy as np

from eval.fitting.emg.measures import Groups
from sensors_sim.fitted.emg.bands import (
    COMPONENTS,
    Array,
    band_edges,
    band_masks,
    frame_hertz,
    part_masks,
)

_KNOTS, _WARP = 48, 1.8  # they lie closer at low frequencies
_NOTCHES_HZ, _NOTCH_HZ = (50, 60), 4.0  # and closest where a device may filter the mains
_SHAPES = 6


def _knots(sfreq: float) -> tuple[Array, Array]:
    """Their frequencies, and what each gives to a frame's, shaped (knots, frequencies)."""
    hertz = frame_hertz(sfreq)
    places = 1 + (np.linspace(0, 1, _KNOTS) ** _WARP * (hertz.size - 2)).round().astype(int)
    notches = np.abs(hertz[:, None] - _NOTCHES_HZ).min(axis=1) < _NOTCH_HZ
    knots = np.union1d(hertz[places], hertz[notches])
    return knots, np.array([np.interp(hertz, knots, row) for row in np.eye(knots.size)])


def log_spectra(groups: Groups, sfreq: float) -> Array:
    """In dB, shaped (labels, channels, knots). A mean of logarithms, so that no jolt decides it."""
    weights = _knots(sfreq)[1]
    weights[:, 0] = 0
    weights /= weights.sum(axis=1, keepdims=True)
    logs = [np.log10([each.spectrum @ weights.T for each in own]).mean(axis=0) for own in groups]
    return np.asarray(10 * np.array(logs))


def sway_variances(groups: Groups, sfreq: float) -> Array:
    """Between holds, in dB² against the lowest band: in all channels alike, and in each."""
    masks = part_masks(frame_hertz(sfreq), sfreq)[:2]
    shared, own = [], []
    for holds in (each for each in groups if len(each) > 1):
        ratios = 10 * np.diff(np.log10([each.spectrum @ masks.T for each in holds]))[..., 0]
        shared.append(ratios.mean(axis=1).var(ddof=1))
        own.append((ratios - ratios.mean(axis=1, keepdims=True)).var(axis=0, ddof=1))
    return np.array([np.mean(shared), np.median(np.mean(own, axis=0))])


def spectral_parts(
    spectra: Array, means: Array, sfreq: float
) -> tuple[dict[str, Any], Array, Array]:
    """The model's spectral keys, levels (labels, channels) and weights (labels, shapes, channels).

    `log_spectra` are bent until their bands have ``means``, shaped (labels, 3, channels).
    """
    hertz, (knots, basis), decibels = frame_hertz(sfreq), _knots(sfreq), spectra.copy()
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
    weights = ((rows - usual) @ shapes.T).reshape(*levels.shape, -1).swapaxes(1, 2)
    keys = {
        "hertz": knots.round(2).tolist(),
        "spectrum_db": (usual.round(1) + 0.0).tolist(),
        "shapes": (shapes.round(3) + 0.0).tolist(),
    }
    return keys, levels, weights
