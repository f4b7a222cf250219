"""The Matérn 5/2 kernel on mixed variables, and the search for its settings.

A model's `settings` are logarithms: one length scale for each input, then the ratio of noise to signal.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from asktell._arrays import Bools, Floats
from asktell.operators._jit import kernel

_LENGTHS = (np.log(0.03), np.log(100.0))
_LENGTH_SPREAD = 0.8  # of the log-normal prior on each length scale


def default_settings(n_inputs: int, length: float, noise: float) -> Floats:
    """`length` is a share of the diagonal of the box, so that many variables do not make all designs strangers."""
    return np.append(np.full(n_inputs, np.log(length * np.sqrt(n_inputs))), np.log(noise))


@kernel
def distances(A: Floats, B: Floats, weights: Floats, unordered: Bools) -> Floats:
    """Weighted distances from each row of `A` to each of `B`. Two different choices are always 1 apart."""
    columns = np.ascontiguousarray(B.T)
    result = np.zeros((len(A), len(B)))
    for i in range(len(A)):
        row = result[i]
        for k in range(len(weights)):
            value, weight, column = A[i, k], weights[k], columns[k]
            if unordered[k]:
                for j in range(len(row)):
                    row[j] += weight * (column[j] != value)
            else:
                for j in range(len(row)):
                    row[j] += weight * (column[j] - value) ** 2
        for j in range(len(row)):
            row[j] = np.sqrt(row[j])
    return result


def covariance(A: Floats, B: Floats, settings: Floats, unordered: Bools) -> Floats:
    r = distances(A, B, 5 * np.exp(-2 * settings[:-1]), unordered)
    result = r / 3
    result += 1
    result *= r
    result += 1
    result *= np.exp(np.negative(r, out=r), out=r)
    return result


def covariance_slope(A: Floats, B: Floats, weights: Floats, settings: Floats, unordered: Bools) -> Floats:
    """The gradient of `covariance(A, B) @ weights` in each row of `A`. It is 0 for a choice."""
    scales = 5 * np.exp(-2 * settings[:-1])
    r = distances(A, B, scales, unordered)
    pulls = weights * (1 + r) * np.exp(-r) / 3
    slope: Floats = scales * ~unordered * (pulls @ B - pulls.sum(axis=1, keepdims=True) * A)
    return slope


def inverse_root(K: Floats) -> Floats:
    """The lower triangular R for which R.T @ R is the inverse of `K`."""
    jitter = 1e-9
    factor, failed = lapack.dpotrf(K, lower=True)
    while failed and jitter < 1e9:
        factor, failed = lapack.dpotrf(K + jitter * np.eye(len(K)), lower=True)
        jitter *= 10
    root: Floats = lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
    return root


@kernel
def _weighted_gaps(X: Floats, weights: Floats, unordered: Bools) -> Floats:
    total = np.zeros(X.shape[1])
    for i in range(len(X)):
        for j in range(i):
            for k in range(len(total)):
                gap = X[i, k] - X[j, k]
                total[k] += weights[i, j] * (1.0 * (gap != 0) if unordered[k] else gap * gap)
    return total


def likelihood_slope(X: Floats, settings: Floats, unordered: Bools, sensitivity: Floats) -> Floats:
    """The gradient of a log likelihood in the settings, from twice its gradient in the covariance matrix."""
    weights = 5 * np.exp(-2 * settings[:-1])
    r = distances(X, X, weights, unordered)
    lengths = weights * _weighted_gaps(X, sensitivity * (1 + r) * np.exp(-r) / 3, unordered)
    return np.append(lengths, np.trace(sensitivity) * np.exp(settings[-1]) / 2)


def climb(slope: Callable[[Floats], Floats], start: Floats, noise: tuple[float, float], steps: int) -> Floats:
    """The most probable settings near `start`, by Rprop: it needs only signs of gradients, and has a fixed cost."""
    low = np.append(np.full(len(start) - 1, _LENGTHS[0]), np.log(noise[0]))
    high = np.append(np.full(len(start) - 1, _LENGTHS[1]), np.log(noise[1]))
    settings, previous = start, np.zeros(len(start))
    stride = np.append(np.full(len(start) - 1, 0.4), 1.5)
    for _ in range(steps):
        gradient = slope(settings)
        gradient[:-1] -= (settings - start)[:-1] / _LENGTH_SPREAD**2
        direction = np.sign(gradient)
        turn = direction * previous
        stride = np.minimum(stride * np.where(turn > 0, 1.2, np.where(turn < 0, 0.5, 1.0)), 2.0)
        previous = np.where(turn < 0, 0.0, direction)
        settings = np.clip(settings + stride * direction, low, high)
    return settings
