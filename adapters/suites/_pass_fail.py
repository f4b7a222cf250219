"""Problems that report only pass or fail: nine from the EADMM paper, and three of our own."""

import math

import numpy as np

from asktell import _checks
from asktell._arrays import Bools, Floats
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem

from . import _positions
from ._cdtlz import caps, wedge
from ._dtlz import ConstrainedDTLZ
from ._shapes import beside, row_sums

_MOST_COPIES = 30  # each copy of up to two checks takes one bit of the design's digest


class _Checked(ConstrainedDTLZ):
    """Reports whether each constraint is met, then noisy copies of those checks.

    A copy shows a failure as a pass for half of all designs. So the number of failed checks is noisy and feasibility
    is not. The noise comes from the design's digest: the same design always gets the same answer.
    """

    def __init__(self, name: str, base: int, checks: int, n: int | None, m: int | None, copies: int) -> None:
        super().__init__(name, base, n, m)
        columns = checks * (1 + _checks.whole(copies, f"The number of noisy copies of {name}", 0, _MOST_COPIES))
        self._declare(columns)
        box = self.problem
        self.problem = Problem(box.variables, box.objectives, dict.fromkeys(box.constraints, PassFail()))
        self._copied = np.arange(columns) % checks
        self._bits = np.array([0] * checks + [1 << (62 - bit) for bit in range(columns - checks)], dtype=np.int64)

    def _evaluate(self, X: Floats) -> tuple[Floats, Bools]:
        F, G = super()._evaluate(X)
        forgiven = (self.problem._digest(X)[:, None] & self._bits) != 0
        return F, (G < 0).take(self._copied, axis=1) | forgiven


class UC(_Checked):
    """UC1 is feasible only next to the front. UC2 adds a feasible region far from it."""

    def __init__(
        self, kind: int, shape: int, base: int, *, n: int | None = None, m: int | None = None, copies: int = 5
    ) -> None:
        self._kind, self._shape = kind, shape
        super().__init__(f"UC{kind}-C{shape}-DTLZ{base}", base, 2 if (shape, base) == (3, 1) else 1, n, m, copies)
        self._r = 0.05 if self._m == 2 else 0.1

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        if self._base != 1:
            return d - 0.1 if self._shape == 2 else caps(F, self._r)  # a distance of 0.1 is a squared radius of 1.21
        S = row_sums(F)
        G = wedge(F) if self._shape == 1 else S - 0.6
        if self._shape == 3:
            G = beside(G, 0.95 - np.cos(6 * math.pi * P[:, :1]))
        return G if self._kind == 1 else np.minimum(G, 60.0 - S)

    def _front_positions(self, count: int) -> Floats:
        if self._shape == 3 and self._base != 1:
            return _positions.on_caps(self._m, count, self._r)
        P = super()._front_positions(count)
        return beside(_positions.into_crests(P[:, :1], 6, 0.95), P[:, 1:]) if self._shape == 3 else P


# Our own problems: the sum of the objectives at distance 0, and the ranges of that sum which pass.
_LAYERS = {
    "decoy-bands": (0.5, [(0.0, 0.6), (20.0, 22.0), (24.0, 26.0)]),
    "false-front": (0.4, [(0.5, math.inf)]),
    "false-front-strip": (0.4, [(0.5, 0.6)]),
}


class Layers(_Checked):
    """DTLZ1 with feasible layers parallel to the front, which is always the plane where the objectives sum to 0.5."""

    def __init__(self, name: str, *, n: int | None = None, m: int | None = None, copies: int = 5) -> None:
        super().__init__(name, 1, 1, n, m, copies)
        self._plane_sum, layers = _LAYERS[name]
        self._from, self._to = np.array(layers).T
        self._front_distances = (0.5 / self._plane_sum - 1,) * 2

    def _constraints(self, P: Floats, d: Floats, F: Floats) -> Floats:
        S = row_sums(F)
        G: Floats = np.minimum.reduce(np.maximum(self._from - S, S - self._to), axis=1, keepdims=True)
        return G
