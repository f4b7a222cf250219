"""LIR-CMOP1-14 (Fan et al.): problems with large infeasible regions."""

import math
from collections.abc import Sequence

import numpy as np

from asktell._arrays import Floats
from asktell.problem._problem import Problem

from . import _positions
from ._base import SuiteProblem, objective_count, variable_count
from ._shapes import HALF_PI, ROOT_2, Ellipses, beside, row_sums, sphere

_CONCAVE = {1, 3, 6, 8, 9, 12}
_THREE_ELLIPSES = [(1.2, 1.2, 2, 6), (2.25, 2.25, 2.5, 12), (3.5, 3.5, 2.5, 10)]
_ELLIPSES: dict[int, Sequence[tuple[float, float, float, float]]] = {
    5: [(1.6, 1.6, 2, 4), (2.5, 2.5, 2, 8)],
    6: [(1.8, 1.8, 2, 8), (2.8, 2.8, 2, 8)],
    7: _THREE_ELLIPSES,
    8: _THREE_ELLIPSES,
    9: [(1.4, 1.4, 1.5, 6)],
    10: [(1.1, 1.2, 2, 4)],
    11: [(1.2, 1.2, 1.5, 5)],
    12: [(1.6, 1.6, 1.5, 6)],
}
_WAVE_LEVELS = {9: 2.0, 10: 1.0, 11: 2.1, 12: 2.5}
_SHELLS = [(4.0, 9.0), (3.24, 3.61), (2.56, 3.0625)]  # infeasible ranges of the squared radius


def lircmop(number: int, *, n: int | None = None, m: int | None = None) -> SuiteProblem:
    name = f"LIR-CMOP{number}"
    objective_count(m, name, 2 if number <= 12 else 3, fixed=True)
    family = _Narrow if number <= 4 else _Blocked if number <= 8 else _Wavy if number <= 12 else _Shells
    return family(number, variable_count(n, name, 30, fewest=5))


class _TwoObjectives(SuiteProblem):
    """The odd variables set the distance in the first objective, and the even ones in the second."""

    def __init__(self, number: int, n: int, constraints: int) -> None:
        self.problem = Problem.box(np.zeros(n), np.ones(n), 2, constraints)
        self._number = number
        odd, even = np.arange(3, n + 1, 2), np.arange(2, n + 1, 2)
        j = np.concatenate([odd, even])
        self._columns, self._starts = j - 1, np.array([0, len(odd)])
        self._frequencies = HALF_PI * (np.ones(n - 1) if number <= 4 else j / n)
        self._phases = np.where(j % 2, 0.0, HALF_PI)  # turns the sine into a cosine

    def _split(self, X: Floats) -> tuple[Floats, Floats]:
        x = X[:, :1]
        errors = X.take(self._columns, axis=1) - np.sin(x * self._frequencies + self._phases)
        return x, np.add.reduceat(errors * errors, self._starts, axis=1)

    def _curve(self, x: Floats) -> Floats:
        return beside(x, 1.0 - (x * x if self._number in _CONCAVE else np.sqrt(x)))

    def _front_positions(self, count: int) -> Floats:
        return _positions.on_line(count)


class _Narrow(_TwoObjectives):
    """1-4: only distances from 0.5 to 0.51 are feasible."""

    _front_distances = (0.5, 0.5)

    def __init__(self, number: int, n: int) -> None:
        super().__init__(number, n, 2 if number <= 2 else 3)

    def _outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        G = (d - 0.5) * (d - 0.51)
        return self._curve(P) + d, G if self._number <= 2 else beside(G, 0.5 - np.sin(20 * math.pi * P))

    def _front_positions(self, count: int) -> Floats:
        x = _positions.on_line(count)
        return x if self._number <= 2 else _positions.into_crests(x, 20, 0.5, HALF_PI)


class _Blocked(_TwoObjectives):
    """5-8: ellipses lie before the front, or on it."""

    _front_distances = (0.0, 0.3)

    def __init__(self, number: int, n: int) -> None:
        super().__init__(number, n, len(_ELLIPSES[number]))
        self._ellipses = Ellipses(0.1, _ELLIPSES[number])

    def _outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        F = self._curve(P) + 10.0 * d + 0.7057
        return F, self._ellipses(F)

    def _front_outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        # Rays from the ideal point. Equal distances would miss the ends of the front, where one of them is 0.
        return self._outputs(P, d * self._curve(P))


class _Wavy(_TwoObjectives):
    """9-12: a wave cuts the front into pieces, behind an ellipse."""

    _front_distances = (0.0, 0.3)

    def __init__(self, number: int, n: int) -> None:
        super().__init__(number, n, 2)
        self._ellipses = Ellipses(0.1, _ELLIPSES[number])

    def _outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        F = self._curve(P) * (1.7057 + 17.057 * d)
        f1, f2 = F[:, :1], F[:, 1:]
        wave = _WAVE_LEVELS[self._number] - (f1 + f2) / ROOT_2 + np.sin(4 * math.pi / ROOT_2 * (f1 - f2))
        return F, beside(wave, self._ellipses(F))


class _Shells(SuiteProblem):
    """13-14: three objectives, behind infeasible spherical shells."""

    def __init__(self, number: int, n: int) -> None:
        self._inner, self._outer = np.array(_SHELLS[: number - 11]).T
        self.problem = Problem.box(np.zeros(n), np.ones(n), 3, len(self._inner))
        self._front_distances = (0.0, 0.0) if number == 13 else ((1.75 - 1.7057) / 10,) * 2

    def _split(self, X: Floats) -> tuple[Floats, Floats]:
        return X[:, :2], row_sums(np.square(X[:, 2:] - 0.5))

    def _outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        radius = 1.7057 + 10.0 * d
        R = radius * radius
        return radius * sphere(P), (R - self._outer) * (self._inner - R)

    def _front_positions(self, count: int) -> Floats:
        return _positions.on_sphere(3, count)
