"""DTLZ1-4 (Deb, Thiele, Laumanns and Zitzler), on which C-DTLZ, DC-DTLZ and the pass/fail problems are built."""

import math
from abc import abstractmethod

import numpy as np

from asktell._arrays import Floats
from asktell.problem._problem import Problem

from . import _positions
from ._base import SuiteProblem, objective_count, variable_count
from ._shapes import plane, row_sums, sphere


class ConstrainedDTLZ(SuiteProblem):
    """The objectives of DTLZ`base`. A subclass defines `_constraints`."""

    _plane_sum = 0.5
    """What the objectives of DTLZ1 sum to at distance 0."""

    def __init__(self, name: str, base: int, n: int | None, m: int | None) -> None:
        self._base = base
        self._m = m = objective_count(m, name, 3)
        # C3-DTLZ4's front lies at distances up to 1, which takes four distance variables.
        self._n = variable_count(n, name, m + (4 if base in (1, 4) else 9), fewest=m + 3 if base == 4 else m)

    def _declare(self, constraints: int) -> None:
        self.problem = Problem.box(np.zeros(self._n), 1.0, self._m, constraints)

    @abstractmethod
    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats: ...

    def _split(self, X: Floats) -> tuple[Floats, Floats]:
        P, z = X[:, : self._m - 1], X[:, self._m - 1 :] - 0.5
        if self._base in (1, 3):
            return P, 100.0 * row_sums(1.0 + z * z - np.cos(20 * math.pi * z))
        return P**100 if self._base == 4 else P, row_sums(z * z)

    def _outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        F = self._plane_sum * (1.0 + d) * plane(P) if self._base == 1 else (1.0 + d) * sphere(P)
        return F, self._constraints(P, d, F)

    def _front_positions(self, count: int) -> Floats:
        return (_positions.on_plane if self._base == 1 else _positions.on_sphere)(self._m, count)
