"""The shapes of fronts and of infeasible regions that recur in the suites."""

import math
from collections.abc import Sequence

import numpy as np

from asktell._arrays import Floats

HALF_PI = math.pi / 2
ROOT_2 = math.sqrt(2)


def row_sums(A: Floats) -> Floats:
    """The sum of each row, as a column."""
    sums: Floats = np.add.reduce(A, axis=1, keepdims=True)
    return sums


def beside(*blocks: Floats) -> Floats:
    return np.concatenate(blocks, axis=1)


def products(a: Floats, b: Floats) -> Floats:
    """h_i = a_1 * ... * a_(m-i) * b_(m-i+1), without b when i = 1."""
    backwards = np.empty((len(a), a.shape[1] + 1))
    backwards[:, 0] = 1.0
    np.multiply.accumulate(a, axis=1, out=backwards[:, 1:])
    backwards[:, :-1] *= b
    return backwards[:, ::-1]


def plane(P: Floats) -> Floats:
    """Points whose coordinates sum to 1."""
    return products(P, 1.0 - P)


def sphere(P: Floats) -> Floats:
    """Points of the unit sphere."""
    angles = P * HALF_PI
    return products(np.cos(angles), np.sin(angles))


def squares_to_landmarks(F: Floats) -> Floats:
    """The squared distance to each unit vector and, last, to the middle of the unit sphere's positive part."""
    return beside(row_sums(F * F) + 1.0 - 2.0 * F, row_sums(np.square(F - F.shape[1] ** -0.5)))


class Ellipses:
    """Infeasible ellipses in the plane of two objectives, turned by 45 degrees: g = level - (u/a)² - (v/b)²."""

    def __init__(self, level: float, ellipses: Sequence[tuple[float, float, float, float]]) -> None:
        """Each ellipse is (p, q, a, b): its centre and its two axes."""
        p, q, a, b = np.array(ellipses, dtype=np.float64).T
        self._level = level
        self._sum, self._difference, self._a, self._b = p + q, q - p, ROOT_2 * a, ROOT_2 * b

    def __call__(self, F: Floats) -> Floats:
        f1, f2 = F[:, :1], F[:, 1:]
        u = (f1 + f2 - self._sum) / self._a
        v = (f2 - f1 - self._difference) / self._b
        G: Floats = self._level - u * u - v * v
        return G
