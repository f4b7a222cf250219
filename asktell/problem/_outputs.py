"""Objectives and constraints, between the user's units and the canonical form.

Inside asktell `G` is a float matrix: the measured values, 1 and 0 for passed and failed, and NaN where unknown.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asktell._arrays import Bools, Floats
from asktell.problem._constraints import AtLeast, AtMost, Constraint, EqualTo, PassFail
from asktell.problem._space import WORST


def _tolerance(kind: EqualTo) -> float:
    """With room for rounding, so that 1.1 is within 0.1 of 1."""
    return kind.tol + 2 * math.ulp(abs(kind.value) + kind.tol) if kind.tol else 0.0


class Outputs:
    """Applies one problem's signs and limits, a matrix at a time."""

    # How many of the last constraints older studies lack, and how many this one lacks: see study/_earlier.py.
    further = unstored = 0

    def __init__(self, objectives: Mapping[str, str], constraints: Mapping[str, Constraint]) -> None:
        self.objective_names = list(objectives)
        self.constraint_names = list(constraints)
        self.signs: Floats = np.array([1.0 if sense == "min" else -1.0 for sense in objectives.values()])
        kinds = list(constraints.values())
        self.pass_fail: Bools = np.array([isinstance(kind, PassFail) for kind in kinds], dtype=bool)
        self.any_pass_fail = bool(self.pass_fail.any())
        self.any_measured = not self.pass_fail.all()
        self._equalities = np.flatnonzero([isinstance(kind, EqualTo) for kind in kinds])
        self._tolerances = np.array([_tolerance(kind) for kind in kinds if isinstance(kind, EqualTo)])
        self._limits = np.array([0.5 if isinstance(kind, PassFail) else kind.value for kind in kinds])
        # Margins are relative to their limit, so that a stress in pascals does not drown a length in metres.
        direction = np.array([-1.0 if isinstance(kind, AtLeast | PassFail) else 1.0 for kind in kinds])
        self._scales = direction * np.where(self._limits == 0, 1.0, np.abs(self._limits))
        self.tolerances: Floats = np.full(len(kinds), np.nan)
        self.tolerances[self._equalities] = self._tolerances / self._scales[self._equalities]
        self._already_margins = all(kind == AtMost(0) for kind in kinds)

    def margins(self, G: Floats) -> Floats:
        """At most 0 where a constraint is met; -1 and 1 for passed and failed; NaN where unknown."""
        if self._already_margins:
            return G
        with np.errstate(over="ignore"):
            excess: Floats = G - self._limits
            if len(self._equalities):
                excess[:, self._equalities] = np.abs(excess[:, self._equalities]) - self._tolerances
            excess /= self._scales
        return excess

    def below(self, G: Floats) -> Bools | None:
        """Whether each value lies under its limit, which the margin of an equality hides. None without equalities."""
        return self._limits > G if len(self._equalities) else None

    def minimised(self, F: Floats) -> Floats:
        """`F` with every objective to be minimised, and all of a row infinite unless all of it is finite."""
        canonical: Floats = F * self.signs
        if not np.isfinite(canonical).all():
            canonical[~np.isfinite(canonical).all(axis=1)] = np.inf
        return canonical

    def violation(self, minimised: Floats, margins: Floats, feasible: Bools) -> Floats:
        """The summed violation: 0 for a feasible design and above 0, up to WORST, for any other."""
        total: Floats = np.minimum(np.fmin(np.fmax(margins, 0.0), WORST).sum(axis=1), WORST)
        unexplained = ~feasible & (total == 0)
        if unexplained.any():
            # A bare verdict counts as one failed check. Beside measured violations it has no size, so it ranks last.
            last = np.isinf(minimised[unexplained, 0]) | self.any_measured
            total[unexplained] = np.where(last, WORST, 1.0)
        return total

    def as_told(self, G: Floats) -> NDArray[Any]:
        """`G` in the form that `tell` takes: float, bool, or object where kinds are mixed or a check is unknown."""
        if not self.any_pass_fail:
            return G
        checks = G[:, self.pass_fail]
        if not self.any_measured and not np.isnan(checks).any():
            return G.astype(bool)
        mixed = G.astype(object)
        mixed[:, self.pass_fail] = np.where(np.isnan(checks), np.array(None), (checks == 1).astype(object))
        return mixed
