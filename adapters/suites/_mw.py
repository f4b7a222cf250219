"""MW1-14 (Ma and Wang). Each function gives F and G from the position and the distance d, which is at least 1."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell.problem._problem import Problem

from . import _positions
from ._base import SuiteProblem, objective_count, variable_count
from ._shapes import HALF_PI, ROOT_2, beside, plane, row_sums, sphere

PI = math.pi
Outputs = tuple[Floats, Floats]


def _mw1(x: Floats, d: Floats) -> Outputs:
    f2 = d - 0.85 * x
    return beside(x, f2), x + f2 - 1.0 - 0.5 * np.sin(2 * PI * ROOT_2 * (f2 - x)) ** 8


def _mw2(x: Floats, d: Floats) -> Outputs:
    f2 = d - x
    return beside(x, f2), d - 1.0 - 0.5 * np.sin(3 * PI * ROOT_2 * (f2 - x)) ** 8


def _mw3(x: Floats, d: Floats) -> Outputs:
    f2 = d - x
    wave = np.square(np.sin(0.75 * PI * ROOT_2 * (f2 - x)))
    return beside(x, f2), beside(d - 1.05 - 0.45 * wave**3, 0.85 - d + 0.3 * wave)


def _mw4(P: Floats, d: Floats) -> Outputs:
    F = d * plane(1.0 - P)
    return F, d - 1.0 - 0.4 * np.sin(2.5 * PI * (2.0 * F[:, -1:] - d)) ** 8


def _mw5(x: Floats, d: Floats) -> Outputs:
    F, t = _arc(x, d, 1.0)
    w = np.sin(6.0 * (HALF_PI - np.abs(2.0 * t - HALF_PI)) ** 3)
    R = d * d
    outer = R - np.square(1.7 - 0.2 * np.sin(2.0 * t))
    return F, beside(outer, np.square(1.0 + 0.5 * w) - R, np.square(1.0 - 0.45 * w) - R)


def _mw6(x: Floats, d: Floats) -> Outputs:
    F, t = _arc(x, d, 1.21)
    return F, row_sums(np.square(F / (1.0 + np.cos(6.0 * t**4) ** 10 * _MW6_STRETCH))) - 1.0


def _mw7(x: Floats, d: Floats) -> Outputs:
    F, t = _arc(x, d, 1.0)
    w = np.sin(4.0 * t) ** 8
    R = d * d
    return F, beside(R - np.square(1.2 + 0.4 * w * w), np.square(1.15 - 0.2 * w) - R)


def _mw8(P: Floats, d: Floats) -> Outputs:
    # The published angle, asin(f_m / |f|), is the first position's.
    return d * sphere(P), d * d - np.square(1.25 - 0.5 * np.square(np.sin(3 * PI * P[:, :1])))


def _mw9(x: Floats, d: Floats) -> Outputs:
    f1, f2 = d * x, d * (1.0 - x**0.6)
    pairs = _MW9(f1, f2), (1.8225 - np.square(f1 + 0.35) - f2) * (1.3225 - np.square(f1 + 0.15) - f2)
    return beside(f1, f2), np.minimum(*pairs)


def _mw10(x: Floats, d: Floats) -> Outputs:
    """`x` is the first variable to the power of n."""
    f1, f2 = d * x, d * (1.0 - x * x)
    return beside(f1, f2), _MW10(f1, f2)


def _mw11(x: Floats, d: Floats) -> Outputs:
    f1, f2 = d * x, d * np.sqrt(np.maximum(2.0 - x * x, 0.0))
    return beside(f1, f2), _MW11(f1, f2)


def _mw12(x: Floats, d: Floats) -> Outputs:
    f1, f2 = d * x, d * (0.85 - 0.8 * x - 0.08 * np.abs(np.sin(3.2 * PI * x)))
    c, k, e = _MW12
    U = c - k * f1 - f2 + 0.08 * np.sin(2 * PI * (f2 / c - f1 / e))
    return beside(f1, f2), U[:, :2] * U[:, 2:] * _OUTSIDE_INSIDE


def _mw13(x: Floats, d: Floats) -> Outputs:
    f1, f2 = d * x, d * (5.0 - np.exp(x) - 0.5 * np.abs(np.sin(3 * PI * x)))
    v = 4.0 - 0.5 * np.sin(3 * PI * f1) - f2
    G = beside((f1 + 0.5 * f1 * f1 - v) * (v - 0.7 * f1), (v + 1.0 - np.exp(f1)) * (v - 0.4 * f1))
    return beside(f1, f2), G


def _mw14(P: Floats, d: Floats) -> Outputs:
    squares = P * P
    wave = 1.5 * np.sin(1.1 * PI * squares)
    last = d * row_sums(6.0 - np.exp(P) - wave) / P.shape[1]
    return beside(P, last), last - row_sums(5.1 - P - 0.5 * squares - wave) / P.shape[1]


def _arc(x: Floats, d: Floats, squared_radius: float) -> Outputs:
    """Objectives on a circle, and their angle."""
    y = np.sqrt(np.maximum(squared_radius - x * x, 0.0))  # rounding makes the difference negative at the upper bound
    return d * beside(x, y), np.arctan2(y, x)


class _Parabolas:
    """Constraints sign * Q(c1, k1) * Q(c2, k2), with Q(c, k) = c - k f1² - f2."""

    def __init__(self, *rows: tuple[float, float, float, float, float]) -> None:
        self._sign, self._c1, self._k1, self._c2, self._k2 = np.array(rows, dtype=np.float64).T

    def __call__(self, f1: Floats, f2: Floats) -> Floats:
        square = f1 * f1
        G: Floats = self._sign * (self._c1 - self._k1 * square - f2) * (self._c2 - self._k2 * square - f2)
        return G


_MW6_STRETCH = np.array([0.15, 0.75])
_MW9 = _Parabolas((1, 1, 0.64, 1, 0.36))
_MW10 = _Parabolas((-1, 2, 4, 2, 8), (1, 2, 2, 2, 16), (1, 1, 1, 1.2, 1.2))
_MW11 = _Parabolas((-1, 3, 1, 3, 2), (1, 3, 0.625, 3, 7), (-1, 1.62, 0.18, 1.125, 0.125), (1, 2.07, 0.23, 0.63, 0.07))
_MW12 = tuple(np.array([(1, 0.625, 1.6), (1, 0.8, 1.5), (1.4, 0.875, 1.6), (1.8, 1.125, 1.6)]).T)
_OUTSIDE_INSIDE = np.array([-1.0, 1.0])


class _Definition(NamedTuple):
    outputs: Callable[[Floats, Floats], Outputs]
    landscape: str
    constraints: int
    upper: float = 1.0


_DEFINITIONS = {
    1: _Definition(_mw1, "biased", 1),
    2: _Definition(_mw2, "multimodal", 1),
    3: _Definition(_mw3, "linked", 2),
    4: _Definition(_mw4, "biased", 1),
    5: _Definition(_mw5, "biased", 3),
    6: _Definition(_mw6, "multimodal", 1, 1.1),
    7: _Definition(_mw7, "linked", 2),
    8: _Definition(_mw8, "multimodal", 1),
    9: _Definition(_mw9, "biased", 1),
    10: _Definition(_mw10, "multimodal", 3),
    11: _Definition(_mw11, "linked", 4, ROOT_2),
    12: _Definition(_mw12, "biased", 2),
    13: _Definition(_mw13, "multimodal", 2, 1.5),
    14: _Definition(_mw14, "linked", 1, 1.5),
}
_SCALABLE = {4, 8, 14}


class MW(SuiteProblem):
    def __init__(self, number: int, *, n: int | None = None, m: int | None = None) -> None:
        name, scalable = f"MW{number}", number in _SCALABLE
        self._number, self._definition = number, _DEFINITIONS[number]
        self._m = m = objective_count(m, name, 3 if scalable else 2, fixed=not scalable)
        self._n = n = variable_count(n, name, m + 12 if scalable else 15, fewest=m + 1)
        self.problem = Problem.box(np.zeros(n), self._definition.upper, m, self._definition.constraints)
        steps = np.arange(m - 1, n) / n
        self._optimum = 0.5 + steps / 2 if self._definition.landscape == "biased" else steps
        self._front_distances = (1.0, 1.0 if scalable else 2.0)

    def _split(self, X: Floats) -> tuple[Floats, Floats]:
        P, rest = X[:, : self._m - 1], X[:, self._m - 1 :]
        if self._definition.landscape == "biased":
            terms = 1.0 - np.exp(-10.0 * np.square(rest ** (self._n - self._m) - self._optimum))
        elif self._definition.landscape == "multimodal":
            z = 1.0 - np.exp(-10.0 * np.square(rest - self._optimum))
            terms = 1.5 + 0.1 / self._n * z * z - 1.5 * np.cos(2 * PI * z)
        else:
            terms = 2.0 * np.square(rest + np.square(X[:, self._m - 2 : -1] - 0.5) - 1.0)
        return P**self._n if self._number == 10 else P, 1.0 + row_sums(terms)

    def _outputs(self, P: Floats, d: Floats) -> Outputs:
        return self._definition.outputs(P, d)

    def _front_outputs(self, P: Floats, d: Floats) -> Outputs:
        F, G = self._outputs(P, d)
        if self._number == 9:  # its two feasible bands taper to nothing, so follow their lower edges
            f1, f2 = F[:, :1], F[:, 1:]
            G = np.minimum(1.0 - 0.64 * f1 * f1, 1.3225 - np.square(f1 + 0.15)) - f2
        return F, G

    def _front_positions(self, count: int) -> Floats:
        if self._number == 4:
            return 1.0 - _positions.on_plane(self._m, count)
        if self._number == 8:
            return _positions.on_sphere(self._m, count)
        x = self._definition.upper * _positions.on_line(count)
        if self._number == 14:
            return self._mw14_positions(x)
        return np.vstack([x, [[1.0]]])  # MW11 has an isolated feasible point at 1

    def _mw14_positions(self, x: Floats) -> Floats:
        """The last objective is a mean over the positions, so each is optimal where no smaller value does better."""
        height = _mw14(x, np.ones_like(x))[0][:, 1]
        optimal = x[height <= np.minimum.accumulate(height), 0]
        # Overshooting both ends puts some of the points on the front's edges.
        draws = np.random.default_rng(0).uniform(-0.05, 1.05, (len(x), self._m - 1))
        positions: Floats = optimal[(np.clip(draws, 0, 1) * (len(optimal) - 1)).astype(np.int64)]
        return positions
