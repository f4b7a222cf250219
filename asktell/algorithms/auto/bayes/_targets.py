"""Turns results into what each model is fitted to, setting aside the values that would mislead it."""

from dataclasses import dataclass, replace

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms.auto.bayes._training_data import Evidence

_MOST_MODELS = 16  # of measured constraints, and again of pass/fail ones
_LEAP = 1e3


class Groups:
    """Constraints by the model that they share. Each has its own unless there are very many."""

    def __init__(self, pass_fail: Bools, tolerances: Floats) -> None:
        self._members: list[Ints] = []
        for columns in np.flatnonzero(~pass_fail), np.flatnonzero(pass_fail):
            self._members += np.array_split(columns, min(len(columns), _MOST_MODELS)) if len(columns) else []
        self.first = [int(members[0]) for members in self._members]
        self.pass_fail: Bools = pass_fail[self.first]
        alone = [len(members) == 1 for members in self._members]
        self.tolerances: Floats = np.where(alone, tolerances[self.first], np.nan)

    def __len__(self) -> int:
        return len(self._members)

    def worst(self, margins: Floats) -> Floats:
        """The largest margin in each group; unknown if one is unknown and none of the others is violated."""
        worst = np.empty((len(margins), len(self)))
        for group, members in enumerate(self._members):
            known = np.fmax.reduce(margins[:, members], axis=1)
            worst[:, group] = np.where(known > 0, known, margins[:, members].max(axis=1))
        return worst


@dataclass(frozen=True)
class Targets:
    """One row for each result, with NaN wherever a model is to leave that result out."""

    F: Floats
    margins: Floats
    """A column for each group of constraints, and a last one for failures that none of them explains."""
    pass_fail: Bools
    feasible: Bools
    tolerances: Floats
    """NaN, but for the columns that are equalities."""
    deviations: Floats
    """In those columns, the signed distance from the target. It is smooth where the margin has a crease."""


def targets(evidence: Evidence, groups: Groups) -> Targets:
    F = np.where(np.isfinite(evidence.members.F), evidence.members.F, np.nan)
    margins, feasible = evidence.margins.copy(), evidence.feasible
    for values in F.T:
        centre = np.median(values[evidence.feasible]) if evidence.feasible.any() else 0.0
        # A wildly good value of a feasible design is a discovery. A wildly bad one is a penalty for a failure.
        wild = _wild(values - centre, evidence.feasible) & (~evidence.feasible | (values > centre))
        values[wild], feasible[wild] = np.nan, False
    for values in margins.T:
        values[_wild(values, evidence.feasible)] = np.nan
    # A violation that reads 0 whenever it is met says nothing about the room left, so it serves as a check.
    clipped = ((margins == 0).sum(axis=0) >= 3) & ~(margins < 0).any(axis=0) & np.isnan(groups.tolerances)
    deviations = np.where(evidence.below, -1, 1) * (margins + groups.tolerances)

    complete = ~np.isnan(F).any(axis=1)
    unexplained = ~feasible & ~(margins > 0).any(axis=1)
    # Returning objectives shows that a design did not crash, but not that it would get a good verdict.
    sound = feasible | (complete & ~(unexplained & complete).any())
    rejected = np.select([unexplained, sound], [1.0, -1.0], np.nan)
    pass_fail, tolerances = np.append(groups.pass_fail | clipped, True), np.append(groups.tolerances, np.nan)
    return Targets(F, np.column_stack([margins, rejected]), pass_fail, feasible, tolerances, deviations)


def clueless(aims: Targets) -> Bools:
    """The constraints that every design has broken alike, so that nothing points to where they are met."""
    least = np.fmin.reduce(aims.margins, axis=0)
    alike: Bools = (least > 0) & (least == np.fmax.reduce(aims.margins, axis=0))
    return alike


def waived(aims: Targets, columns: Bools) -> Targets:
    """The same results, as if those constraints did not exist."""
    margins = np.where(columns, np.nan, aims.margins)
    feasible = np.logical_not(np.isnan(aims.F).any(axis=1) | (margins > 0).any(axis=1))
    return replace(aims, margins=margins, feasible=feasible)


def _wild(deviations: Floats, feasible: Bools) -> Bools:
    """The values beyond a thousandfold leap in size: penalties such as 1e30, and the output of a diverged solver."""
    sizes = np.abs(deviations)
    steps = np.unique(sizes[sizes > 0])
    below, above = steps[:-1], steps[1:]
    position = np.arange(len(below))
    # Feasible designs may truly differ that much, so among them only one value, the largest, can be a penalty.
    suspect = (below >= np.fmax.reduce(sizes[feasible], initial=0.0)) | (position == len(below) - 1)
    leaps = below[(above > _LEAP * below) & suspect & (position >= max(2, len(steps) // 10))]
    wild: Bools = sizes > leaps.min(initial=np.inf)
    return wild
