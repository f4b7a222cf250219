"""DAS-CMaOP1-9 (Fan et al.): the WFG problems with constraints of adjustable difficulty, for many objectives."""

import math
from collections.abc import Sequence

import numpy as np

from asktell import _checks, _limits
from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell.problem._problem import Problem

from . import _positions
from ._base import SuiteProblem, difficulty, objective_count, variable_count
from ._shapes import HALF_PI, beside, squares_to_landmarks
from ._wfg import WFG


class DASCMaOP(SuiteProblem):
    def __init__(
        self,
        number: int,
        *,
        n: int | None = None,
        m: int | None = None,
        k: int | None = None,
        triplet: Sequence[float] = (0.5, 0.5, 0.5),
    ) -> None:
        self._name, self._number = f"DAS-CMaOP{number}", number
        self._m = m = objective_count(m, self._name, 5)
        what = f"The number of position variables k of {self._name} with {m} objectives"
        k = max(10, m - 1) if k is None else _checks.whole(k, what, m - 1, _limits.VARIABLES - 20)
        n = variable_count(n, f"{self._name} with k = {k}", k + 20, fewest=k + 1)
        if number in (2, 3) and (n - k) % 2:
            raise AskTellError(f"{self._name} pairs its distance variables, so n - k must be even, not {n} - {k}.")
        self._eta, self._zeta, gamma = difficulty(triplet, self._name)
        self._wfg = WFG(number, n, m, k)
        self.problem = Problem.box(0.0, self._wfg.upper, m, 2 * m + 1)
        self._phases = np.where(np.arange(m - 1) % 2, 0.0, HALF_PI)  # sines and cosines in turn
        self._band = 10 ** (-2 * self._zeta)
        self._squared_radii = (gamma / 2) ** 2 * np.array([1.0] * m + [m])
        self._front_distances = (0.5, min(0.5 + self._band, 1.0)) if self._zeta else (0.0, 1.0)

    def _split(self, X: Floats) -> tuple[Floats, Floats]:
        return self._wfg.split(X)

    def _outputs(self, P: Floats, d: Floats) -> tuple[Floats, Floats]:
        F = self._wfg.objectives(P, d)
        diversity = self._eta - np.cos(20 * math.pi * P - self._phases) if self._eta else np.zeros(P.shape)
        feasibility = (d - 0.5) * (d - 0.5 - self._band) if self._zeta else np.zeros(d.shape)
        return F, beside(diversity, feasibility, self._squared_radii - squares_to_landmarks(F / self._wfg.scales))

    def _front_positions(self, count: int) -> Floats:
        if self._number in (2, 3):
            # Many of their positions are dominated, and with many objectives no sample is dense enough to tell which.
            raise AskTellError(f"The true front of {self._name} is not known. Compare by hypervolume instead.")
        P = 1.0 - _positions.on_sphere(self._m, count)
        return _positions.into_crests(P, 20, self._eta, self._phases) if self._eta else P
