"""The models' kernels in numpy, for small studies. Each does its kernel's arithmetic in the same order."""

import numpy as np

from asktell._arrays import Bools, Floats


def distances(A: Floats, B: Floats, weights: Floats, unordered: Bools) -> Floats:
    squares = np.zeros((len(A), len(B)))
    for k, weight in enumerate(weights):
        squares += weight * (B[:, k] != A[:, k, None] if unordered[k] else (B[:, k] - A[:, k, None]) ** 2)
    return np.sqrt(squares)


def add_terms(covariance: Floats, r: Floats, decay: Floats, roots: Floats) -> None:
    rate = (1 + r) * decay
    covariance += rate + r**2 * decay * (1 / 3) + roots**2
    decay[:] = rate * (1 / 3)


def front_reach(front: Floats, slopes: Floats) -> Floats:
    best = np.zeros(slopes.shape[1])
    for point in front:
        best = np.fmax(best, _reach(point, slopes))
    return best


def gains(outcomes: Floats, hopes: Floats, weights: Floats, slopes: Floats, best: Floats) -> Floats:
    result, m = np.zeros(len(outcomes)), outcomes.shape[1]
    for i, hope in enumerate(hopes):
        seen = np.flatnonzero(_reach(hope, slopes) > best)
        stride = 1 + len(seen) // 48
        if len(seen := seen[seen % stride == 0]):
            drawn, held = _reach(slopes[:, seen], outcomes[i]), best[seen, None]
            terms = np.where(drawn > held, stride * weights * (_power(drawn, m) - _power(held, m)), 0.0)
            result[i] = terms.cumsum()[-1]  # sum() would add them in pairs
    return result


def _reach(points: Floats, slopes: Floats) -> Floats:
    """For one point, or for each column of `points`."""
    reach = np.full((*points.shape[1:], slopes.shape[1]), np.inf)
    for values, row in zip(points, slopes, strict=True):
        np.fmin(reach, values[..., None] * row, out=reach)
    return reach


def _power(base: Floats, exponent: int) -> Floats:
    """By squaring, as numba does."""
    result = np.ones_like(base)
    while exponent:
        result, base, exponent = result * base if exponent & 1 else result, base * base, exponent >> 1
    return result
