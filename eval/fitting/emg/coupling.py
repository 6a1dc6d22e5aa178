"""How each gesture's channels are correlated."""

from collections.abc import Callable

import numpy as np

from eval.fitting.emg.factors import matrix_power, principal_axes
from eval.fitting.emg.measures import Groups, course_basis
from sensors_sim.fitted.emg.bands import Array

_LARGEST_ARMBAND = 16  # above this, all bands share one coupling, to keep the file small
_FACTORS = 8
_COURSE_WINDOWS = 10  # the weight of no change


def log_couplings(groups: Groups) -> list[Array]:
    """For each label, logarithms of correlation matrices: (holds, parts, channels, channels)."""
    dense = groups[0][0].kurtosis.size > _LARGEST_ARMBAND
    matrices = (
        [each.window_coupling.mean(axis=0)[None] if dense else each.coupling for each in own]
        for own in groups
    )
    return [_mapped(np.array(own), lambda values: np.log(values.clip(1e-6))) for own in matrices]


def shrunk_couplings(holds: list[Array], rest: int) -> Array:
    """Each label's mean of `log_couplings`, less what repetitions add to the labels' variance."""
    means = np.array([each.mean(axis=0) for each in holds])
    active = np.arange(len(holds)) != rest
    if active.sum() > 1:
        centre = means[active].mean(axis=0)
        chance = np.mean([each.var(axis=0, ddof=1) / len(each) for each in holds], axis=(0, 2, 3))
        kept = 1 - chance / (means[active].var(axis=0, ddof=1).mean(axis=(1, 2)) + 1e-12)
        means[active] = centre + np.sqrt(kept.clip(0))[:, None, None] * (means[active] - centre)
    return means


def blur_of(real: list[Array], made: list[Array]) -> Array:
    """How far the mean of ``made`` `log_couplings` lies from that of the ``real`` ones.

    Only along the real axes: the rest is chance, which would become a bias of every gesture.
    """
    wanted, got = (np.mean([each.mean(axis=0) for each in side], axis=0) for side in (real, made))
    axes = np.linalg.eigh(wanted)[1]
    along = (axes * ((got - wanted) @ axes)).sum(axis=1, keepdims=True)
    return np.asarray((axes * along) @ axes.swapaxes(1, 2))


def coupling_fields(logs: Array) -> dict[str, Array]:
    """Each label's ``correlations`` or ``loadings``, from (labels, parts, channels, channels)."""
    matrices, channels = _mapped(logs, np.exp), logs.shape[-1]
    sizes = np.sqrt(np.diagonal(matrices, axis1=2, axis2=3))
    matrices /= sizes[..., None] * sizes[..., None, :]
    if channels > _LARGEST_ARMBAND:
        return {"loadings": np.round([principal_axes(own[0], _FACTORS) for own in matrices], 3)}
    # Channels that share a reference are so alike that what tells them apart needs more digits.
    digits = 2 if np.linalg.eigvalsh(matrices[:, 1:]).mean(axis=(0, 1))[0] > 0.05 else 4
    return {"correlations": matrices[..., *np.triu_indices(channels, 1)].round(digits)}


def _mapped(matrices: Array, function: Callable[[Array], Array]) -> Array:
    values, axes = np.linalg.eigh(matrices)
    return np.asarray((axes * function(values)[..., None, :]) @ axes.swapaxes(-1, -2))


def coupling_course(groups: Groups) -> Array:
    """By regressing each window's log correlation matrix on that of its gesture's mean."""
    products, squares, times = [], [], []
    for own in groups:
        values, axes = np.linalg.eigh(
            np.vstack([each.window_coupling for each in own]).mean(axis=0)
        )
        logs = np.log(values.clip(1e-6))
        logs -= logs.mean()
        for hold in own:
            seen = np.log((axes * (hold.window_coupling @ axes)).sum(axis=1).clip(1e-6))
            products += (seen @ logs).tolist()
            squares += [logs @ logs] * len(seen)
            times += hold.times[: len(seen)].tolist()
    basis, prior = course_basis(np.array(times)).T, _COURSE_WINDOWS * np.mean(squares) + 1e-9
    usual = (np.sum(products) + prior) / (np.sum(squares) + prior)
    return np.asarray((basis @ products / usual + prior) / (basis @ squares + prior)).clip(0.5, 2)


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
