"""What an algorithm knows of a problem."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from asktell._arrays import Bools, Floats, Ints
from asktell.problem._outputs import WORST as WORST  # algorithms import nothing else of a problem

if TYPE_CHECKING:
    from asktell.problem._designs import Designs
    from asktell.problem._formulas import Known
    from asktell.problem.rules._region import Region


@dataclass(frozen=True, eq=False)
class Space:
    """The unit box with the kind of each variable, and the number and kind of the outputs.

    A discrete variable with L levels takes the values (k + 0.5) / L for k = 0..L-1. The constraints are those of the
    problem, and then one for each limit on an objective.
    """

    levels: Ints
    """For each variable, its number of values, or 0 if it is continuous or a whole number on a log scale."""
    unordered: Bools
    """For each variable, whether it is a Choice."""
    n_objectives: int
    pass_fail: Bools
    """For each constraint, whether it reports only pass or fail."""
    tolerances: Floats
    """For each constraint, the tolerance of an equality in the units of its margin, or NaN."""
    targets: Bools
    """For each objective, whether it is the distance from a target."""
    limited: Ints
    """For each limit on an objective, which objective that is."""
    region: "Region | None"
    """The designs that the rules allow, if there are rules."""
    known: "Known | None"
    """The outputs that follow from the variables alone, if there are any."""
    _designs: "Designs"

    @property
    def conditional(self) -> bool:
        return self._designs.conditional

    def active(self, U: Floats) -> Bools:
        """For each design, which variables exist in it."""
        return self._designs.active(self._designs.from_unit(U))

    def canonical(self, U: Floats) -> Floats:
        """The one point that stands for each design: discrete values centred, and inactive ones at their lowest."""
        return self._designs.to_unit(self._designs.from_unit(U))

    @property
    def n_variables(self) -> int:
        return len(self.levels)

    @cached_property
    def size(self) -> int | None:
        """The number of designs before rules and conditions, or None if a variable is continuous."""
        return math.prod(self.levels.tolist()) or None
