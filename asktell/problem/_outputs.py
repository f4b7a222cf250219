"""Objectives and constraints, between the user's units and the canonical form.

Inside asktell `G` is a float matrix: the measured values, 1 and 0 for passed and failed, and NaN where unknown.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asktell._arrays import Bools, Floats, Ints, every
from asktell.problem._constraints import AtLeast, AtMost, Between, Constraint, EqualTo, PassFail
from asktell.problem._objectives import Objective, Target, aim_of

WORST = 1e30
"""The violation of a design that failed without saying by how much; finite, so that sums of it stay numbers."""


def _tolerance(kind: EqualTo | Between) -> float:
    if isinstance(kind, Between):
        return kind.high / 2 - kind.low / 2
    # With room for rounding, so that 1.1 is within 0.1 of 1.
    return kind.tol + 2 * math.ulp(abs(kind.value) + kind.tol) if kind.tol else 0.0


def _centre(kind: Constraint) -> float:
    if isinstance(kind, PassFail):
        return 0.5
    return kind.low / 2 + kind.high / 2 if isinstance(kind, Between) else kind.value


def _scale(kind: Constraint) -> float:
    """Margins are relative to their limit, so that a stress in pascals does not drown a length in metres."""
    size = max(abs(kind.low), abs(kind.high)) if isinstance(kind, Between) else abs(_centre(kind))
    return (size or 1.0) * (-1.0 if isinstance(kind, AtLeast | PassFail) else 1.0)


class _Limits:
    """Turns measured values into margins, one column for each kind."""

    def __init__(self, kinds: Sequence[Constraint]) -> None:
        self.centres, self._scales = np.array([*map(_centre, kinds)]), np.array([*map(_scale, kinds)])
        self._equalities = np.flatnonzero([isinstance(kind, EqualTo) for kind in kinds])
        self._ranges = np.flatnonzero([isinstance(kind, Between) for kind in kinds])
        self._ends = np.array([(kind.low, kind.high) for kind in kinds if isinstance(kind, Between)]).T
        self._widths = np.array([_tolerance(k) if isinstance(k, EqualTo | Between) else np.nan for k in kinds])
        self.tolerances: Floats = self._widths / self._scales
        self.two_sided = bool(len(self._equalities) or len(self._ranges))
        self._already_margins = all(isinstance(kind, AtMost) and kind.value == 0 for kind in kinds)

    def margins(self, values: Floats) -> Floats:
        if self._already_margins:
            return values
        with np.errstate(over="ignore"):
            excess: Floats = values - self.centres
            if len(self._equalities):
                excess[:, self._equalities] = np.abs(excess[:, self._equalities]) - self._widths[self._equalities]
            if len(self._ranges):  # from the ends, which the centre and the width would miss by a rounding
                ranged = values[:, self._ranges]
                excess[:, self._ranges] = np.maximum(self._ends[0] - ranged, ranged - self._ends[1])
            excess /= self._scales
        return excess


class Outputs:
    """Applies one problem's signs, targets and limits, a matrix at a time."""

    # How many of the last constraints older studies lack, and how many this one lacks: see study/_earlier.py.
    further = unstored = 0

    def __init__(self, objectives: Mapping[str, Objective], constraints: Mapping[str, Constraint]) -> None:
        self.objective_names = list(objectives)
        self.constraint_names = list(constraints)
        self.aims = {name: aim_of(objective) for name, objective in objectives.items()}
        self.senses = {name: aim._sense for name, aim in self.aims.items()}
        self.told_objectives = [name for name, aim in self.aims.items() if aim.formula is None]
        self.told_constraints = [name for name, kind in constraints.items() if getattr(kind, "formula", None) is None]
        self.signs: Floats = np.array([-1.0 if sense == "max" else 1.0 for sense in self.senses.values()])
        self.targets: Bools = np.array([isinstance(aim, Target) for aim in self.aims.values()])
        self._any_target = bool(self.targets.any())
        self._offsets = np.array([aim.value if isinstance(aim, Target) else 0.0 for aim in self.aims.values()])
        kinds = list(constraints.values())
        self.pass_fail: Bools = np.array([isinstance(kind, PassFail) for kind in kinds], dtype=bool)
        self.any_pass_fail = bool(self.pass_fail.any())
        self.any_measured = not self.pass_fail.all()
        limits: list[tuple[int, Constraint]] = [
            (column, kind(value))
            for column, aim in enumerate(self.aims.values())
            for kind, value in ((AtLeast, aim.at_least), (AtMost, aim.at_most))
            if value is not None
        ]
        self.limited: Ints = np.array([column for column, _ in limits], np.int64)
        self.margin_names = [*constraints, *(self.objective_names[column] for column, _ in limits)]
        self._on_constraints, self._on_objectives = _Limits(kinds), _Limits([kind for _, kind in limits])
        self.tolerances: Floats = np.concatenate([self._on_constraints.tolerances, self._on_objectives.tolerances])

    def margins(self, G: Floats) -> Floats:
        """At most 0 where a constraint is met; -1 and 1 for passed and failed; NaN where unknown."""
        return self._on_constraints.margins(G)

    def all_margins(self, F: Floats, G: Floats) -> Floats:
        """Those of the constraints, and then those of the limits on objectives."""
        if not len(self.limited):
            return self.margins(G)
        return np.hstack([self.margins(G), self._on_objectives.margins(F[:, self.limited])])

    def within(self, F: Floats, G: Floats) -> Bools:
        """Whether no value that is known breaks a limit."""
        return every(~(self.all_margins(F, G) > 0))

    def complete(self, F: Floats, G: Floats) -> Bools:
        known: Bools = ~(np.any(np.isnan(F), axis=1) | np.any(np.isnan(G), axis=1))
        return known

    def below(self, G: Floats) -> Bools | None:
        """For each of `all_margins`, whether an equality or a range was missed on the low side. None without any."""
        if not self._on_constraints.two_sided:
            return None
        return np.hstack([self._on_constraints.centres > G, np.zeros((len(G), len(self.limited)), bool)])

    def signed(self, F: Floats) -> Floats:
        """`F` with every objective to be minimised, but a target's miss still with its sign, which keeps it smooth."""
        return F * self.signs - self._offsets if self._any_target else F * self.signs

    def measured(self, signed: Floats) -> Floats:
        """The reverse of `signed`."""
        F: Floats = (signed + self._offsets) * self.signs
        return F

    def with_misses(self, F: Floats) -> Floats:
        """`F` with the distance from each target in place of its value, for tools that know only less and more."""
        return np.where(self.targets, np.abs(self.signed(F)), F)

    def minimised(self, F: Floats) -> Floats:
        """`F` with every objective to be minimised, and all of a row infinite unless all of it is finite."""
        canonical = self.signed(F)
        if self._any_target:
            np.abs(canonical, out=canonical, where=self.targets)
        if np.count_nonzero(finite := np.isfinite(canonical)) < finite.size:
            canonical[~finite.all(axis=1)] = np.inf
        return canonical

    def violation(self, minimised: Floats, margins: Floats, feasible: Bools) -> Floats:
        """The summed violation: 0 for a feasible design and above 0, up to WORST, for any other."""
        total: Floats = np.minimum(np.fmin(np.fmax(margins, 0.0), WORST).sum(axis=1), WORST)
        unexplained = ~feasible & (total == 0)
        if np.count_nonzero(unexplained):
            # A bare verdict counts as one failed check. Beside measured violations it has no size, so it ranks last.
            last = np.isinf(minimised[unexplained, 0]) | self.any_measured | bool(len(self.limited))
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
