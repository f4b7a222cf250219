"""What an algorithm knows of a problem."""

import math
from dataclasses import dataclass
from functools import cached_property

from asktell._arrays import Bools, Floats, Ints

WORST = 1e30
"""The violation of a design that failed without saying by how much; finite, so that sums of it stay numbers."""


@dataclass(frozen=True, eq=False)
class Space:
    """The unit box with the kind of each variable, and the number and kind of the outputs.

    A discrete variable with L levels takes the values (k + 0.5) / L for k = 0..L-1.
    """

    levels: Ints
    """For each variable, its number of values, or 0 if it is continuous."""
    unordered: Bools
    """For each variable, whether it is a Choice."""
    n_objectives: int
    pass_fail: Bools
    """For each constraint, whether it reports only pass or fail."""
    tolerances: Floats
    """For each constraint, the tolerance of an equality in the units of its margin, or NaN."""

    @property
    def n_variables(self) -> int:
        return len(self.levels)

    @cached_property
    def size(self) -> int | None:
        """The number of designs, or None if a variable is continuous."""
        return math.prod(self.levels.tolist()) or None
