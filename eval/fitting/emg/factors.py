"""A covariance as a few shared factors, and what each variable has by itself."""

import numpy as np

from sensors_sim.fitted.emg.bands import Array

_ROUNDS = 12


def principal_axes(covariance: Array, factors: int) -> Array:
    """Loadings shaped (factors, variables), whose products fit all but the diagonal."""
    reduced, variances = covariance.copy(), np.diag(covariance).clip(0)
    loadings = np.zeros((factors, len(covariance)))
    for _ in range(_ROUNDS):
        values, vectors = np.linalg.eigh(reduced)
        loadings = (vectors * np.sqrt(values.clip(0))).T[::-1][:factors]
        shared = (loadings**2).sum(axis=0)
        loadings = loadings * np.sqrt(np.minimum(variances / (shared + 1e-30), 1))
        np.fill_diagonal(reduced, np.minimum(shared, variances))
    # An eigenvector's sign is the library's choice, and the file should not depend on it.
    largest = loadings[np.arange(len(loadings)), np.abs(loadings).argmax(axis=1)]
    return np.asarray(loadings * np.where(largest < 0, -1, 1)[:, None])


def matrix_power(matrix: Array, power: float) -> Array:
    """Of a covariance. Directions that it hardly has are given a little."""
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(
        (vectors * np.maximum(values, 1e-6 * values[-1] + 1e-12) ** power) @ vectors.T
    )
