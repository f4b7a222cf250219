"""The transformations and shapes of WFG1-9 (Huband et al.), which give DAS-CMaOP its objectives."""

import math
from itertools import pairwise

import numpy as np

from asktell._arrays import Floats

from ._shapes import HALF_PI, beside, plane, products, row_sums

# Piecewise-linear transformations, as the abscissas and ordinates of their corners.
_SHIFT = np.array([(0, 0.35, 1), (1, 0, 1)])
_FLAT = np.array([(0, 0.75, 0.85, 1), (0, 0.8, 0.8, 1)])
_DECEPTIVE = np.array([(0, 0.349, 0.35, 0.351, 1), (0.05, 1, 0, 1, 0.05)])
_EXPONENT = np.array([(0, 0.5, 1), (0.02, 1, 50)])


class WFG:
    """Problem `number` with `n` variables, of which the first `k` set the position, and `m` objectives."""

    def __init__(self, number: int, n: int, m: int, k: int) -> None:
        self._number, self._k = number, k
        self.upper = 2.0 * np.arange(1, n + 1)
        self.scales = 2.0 * np.arange(1, m + 1)
        self._counts = np.arange(1.0, n)
        reduced = k + (n - k) // 2 if number in (2, 3) else n
        self._starts = np.arange(m) * k // (m - 1)
        self._groups = [slice(*ends) for ends in pairwise([*self._starts, reduced])]
        self._degrees = [k // (m - 1)] * (m - 1) + [n - k]
        self._weights = self.upper if number == 1 else np.ones(reduced)
        self._totals = np.add.reduceat(self._weights, self._starts)

    def split(self, X: Floats) -> tuple[Floats, Floats]:
        """The m - 1 positions and the distance."""
        Y = self._transformed(X / self.upper)
        if self._number in (6, 9):
            T = beside(*(_nonseparable(Y[:, group], A) for group, A in zip(self._groups, self._degrees, strict=True)))
        else:
            T = np.add.reduceat(Y * self._weights, self._starts, axis=1) / self._totals
        T = np.minimum(np.maximum(T, 0.0), 1.0)
        P, d = T[:, :-1], T[:, -1:]
        if self._number == 3:
            P[:, 1:] = 0.5 + d * (P[:, 1:] - 0.5)
        return P, d

    def _transformed(self, Y: Floats) -> Floats:
        number, k = self._number, self._k
        if number == 4:
            return _multimodal(Y, 10)
        if number == 5:
            return _through(Y, _DECEPTIVE)
        if number in (7, 9):
            means_after = (np.cumsum(Y[:, :0:-1], axis=1) / self._counts)[:, ::-1]
            biased = slice(k if number == 7 else len(self._counts))
            Y[:, biased] **= _through(means_after[:, biased], _EXPONENT)
        if number == 8:
            means_before = np.cumsum(Y[:, :-1], axis=1) / self._counts
            Y[:, k:] **= _through(means_before[:, k - 1 :], _EXPONENT)
        if number == 9:
            return beside(_through(Y[:, :k], _DECEPTIVE), _multimodal(Y[:, k:], 95))
        distances = _through(Y[:, k:], _SHIFT)
        if number == 1:
            return beside(Y[:, :k], _through(distances, _FLAT)) ** 0.02
        if number in (2, 3):
            a, b = distances[:, ::2], distances[:, 1::2]
            distances = (a + b + 2.0 * np.abs(a - b)) / 3.0
        return beside(Y[:, :k], distances)

    def objectives(self, P: Floats, d: Floats) -> Floats:
        F: Floats = d + self.scales * self._shape(P)
        return F

    def _shape(self, P: Floats) -> Floats:
        if self._number == 3:
            return plane(P)
        angles = HALF_PI * P
        if self._number >= 4:
            return products(np.sin(angles), np.cos(angles))
        H = products(1.0 - np.cos(angles), 1.0 - np.sin(angles))
        p = P[:, 0]
        if self._number == 1:
            H[:, -1] = 1.0 - p + np.sin(10 * math.pi * p) / (10 * math.pi)
        else:
            H[:, -1] = 1.0 - p * np.square(np.cos(5 * math.pi * p))
        return H


def _through(Y: Floats, corners: Floats) -> Floats:
    values: Floats = np.interp(Y, corners[0], corners[1])
    return values


def _multimodal(Y: Floats, hill: float) -> Floats:
    q = (0.35 - Y) / np.where(Y <= 0.35, 0.7, 1.3)
    values: Floats = (1.0 + np.cos(122 * math.pi * (0.5 - q)) + 4 * hill * q * q) / (hill + 2)
    return values


def _nonseparable(V: Floats, degree: int) -> Floats:
    """Each value, plus its differences to the next `degree` - 1 in a circle."""
    length, half = V.shape[1], math.ceil(degree / 2)
    if degree == length:  # all pairs, for which the sorted values need one pass
        total = row_sums(np.sort(V, axis=1) * np.arange(3 - 2 * length, 2 * length, 4))
    else:
        total = row_sums(V + sum(np.abs(V - np.roll(V, -step, axis=1)) for step in range(1, degree)))
    reduced: Floats = total / (length / degree * half * (1 + 2 * degree - 2 * half))
    return reduced
