"""DAS-CMOP1-9 (Fan et al.): a triplet sets how hard diversity, feasibility and convergence are."""

import math
from collections.abc import Sequence

import numpy as np

from asktell._arrays import Floats
from asktell.problem._problem import Problem

from . import _positions
from ._base import SuiteProblem, difficulty, objective_count, variable_count
from ._shapes import HALF_PI, Ellipses, beside, plane, row_sums, sphere, squares_to_landmarks

_CENTRES = [(0, 1.5), (1, 0.5), (0, 2.5), (1, 1.5), (2, 0.5), (0, 3.5), (1, 2.5), (2, 1.5), (3, 0.5)]
_EQUALITY = 1e-4


class DASCMOP(SuiteProblem):
    def __init__(
        self, number: int, *, n: int | None = None, m: int | None = None, triplet: Sequence[float] = (0.5, 0.5, 0.5)
    ) -> None:
        name, self._number = f"DAS-CMOP{number}", number
        self._m = m = objective_count(m, name, 2 if number <= 6 else 3, fixed=True)
        n = variable_count(n, name, 30, fewest=m + 3)  # with fewer, feasible distances can be out of reach
        eta, self._zeta, gamma = difficulty(triplet, name)
        self.problem = Problem.box(np.zeros(n), 1.0, m, 11 if m == 2 else 7)
        self._b, self._r = 2 * eta - 1, gamma / 2
        self._phases = np.array([HALF_PI, 0.0][: m - 1])  # a sine for the first position, a cosine for the second
        self._frequencies = 0.25 * math.pi * np.arange(m, n + 1) / n
        self._ellipses = Ellipses(self._r, [(p, q, math.sqrt(0.3), math.sqrt(1.2)) for p, q in _CENTRES])
        if self._zeta == 0:
            self._front_distances = (0.0, 1.0)
        elif self._zeta == 1:
            self._front_distances = (0.5 - _EQUALITY, 0.5 + _EQUALITY)
        else:
            self._front_distances = (0.5, 0.5 + min(-math.log(self._zeta), 1.0))

    def _split(self, X: Floats) -> tuple[Floats, Floats]:
        P, rest = X[:, : self._m - 1], X[:, self._m - 1 :]
        if self._number <= 3:
            return P, row_sums(np.square(rest - np.sin(HALF_PI * P)))
        if self._number == 9:
            return P, row_sums(np.square(rest - np.cos(self._frequencies * row_sums(P))))
        z = rest - 0.5
        return P, row_sums(1.0 + z * z - np.cos(20 * math.pi * z))

    def _outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        F = self._shape(P) + d
        diversity = self._b - np.cos(20 * math.pi * P - self._phases)
        convergence = self._ellipses(F) if self._m == 2 else self._r**2 - squares_to_landmarks(F)
        return F, beside(diversity, self._feasibility(d), convergence)

    def _shape(self, P: Floats) -> Floats:
        if self._m == 3:
            return plane(P[:, ::-1]) if self._number == 7 else sphere(P)
        if self._number in (1, 4):
            return beside(P, 1.0 - P * P)
        convex = 1.0 - np.sqrt(P)
        return beside(P, convex if self._number in (2, 5) else convex + 0.5 * np.abs(np.sin(5 * math.pi * P)))

    def _feasibility(self, d: Floats) -> Floats:
        if self._zeta == 0:
            return (d - 1e30) * d
        excess = d - 0.5
        return np.abs(excess) - _EQUALITY if self._zeta == 1 else excess * (excess + math.log(self._zeta))

    def _front_positions(self, count: int) -> Floats:
        if self._m == 2:
            # Problems 3 and 6 have an isolated optimum at each multiple of 0.2.
            P = np.vstack([_positions.on_line(count), np.linspace(0, 1, 6)[:, None]])
        else:
            P = _positions.on_plane(3, count)[:, ::-1] if self._number == 7 else _positions.on_sphere(3, count)
        return _positions.into_crests(P, 20, self._b, self._phases)
