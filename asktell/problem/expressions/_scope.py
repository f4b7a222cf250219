"""The names that expressions may use, and the matrix `V` of their values."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Floats
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable, is_indexed
from asktell.problem.expressions._conditions import Condition, Rounding
from asktell.problem.expressions._terms import Sum

_SOLVED = 1e-10  # real values come from solvers
_EXACT = 1e-14  # others only suffer from 0.1 + 0.2
_NEAR_ZERO = 1e-5  # of its bounds: below that, a real value's error no longer shrinks with it


class Scope:
    """`V` is `X` and then any outputs, except that a Choice of numbers or flags gives values, not positions."""

    def __init__(self, variables: Mapping[str, Variable], retired: Mapping[str, tuple[Any, ...]]) -> None:
        self.variables = list(variables.values())
        self.columns = {name: column for column, name in enumerate(variables)}
        self.conditions: dict[int, Condition] = {}
        """For each conditional variable, where it is active."""
        self.listed: dict[int, tuple[Any, ...]] = {}
        """For each variable that `X` holds by position, its values, and then those that revisions have removed."""
        self.numbers: dict[int, Floats] = {}
        """For each variable that `X` holds by position and `V` by value, the value at each position."""
        self.labels: dict[int, tuple[Any, ...]] = {}
        """For each variable that `V` holds by position, its values."""
        for column, (name, variable) in enumerate(variables.items()):
            if isinstance(variable, Ordinal | Choice) and is_indexed(variable):
                self.listed[column] = values = (*variable.values, *retired.get(name, ()))
                numbers = as_numbers(values)
                if np.isnan(numbers).any() or len(np.unique(numbers)) < len(numbers):
                    self.labels[column] = values
                else:
                    self.numbers[column] = numbers

    def values(self, X: Floats) -> Floats:
        V = X.copy() if self.numbers else X
        for column, numbers in self.numbers.items():
            V[:, column] = numbers[X[:, column].astype(np.int64)]
        return V

    def with_outputs(self, names: Iterable[str]) -> "Scope":
        wider = copy.copy(self)
        wider.columns = {name: column for column, name in enumerate((*self.columns, *names))}
        return wider

    def widths(self) -> Floats:
        """The range of each variable's numbers, or 1 for text."""
        ends = [as_numbers(v.values if isinstance(v, Ordinal | Choice) else (v.low, v.high)) for v in self.variables]
        return np.nan_to_num([np.ptp(values) for values in ends], nan=1.0)

    def is_continuous(self, column: int) -> bool:
        variable = self.variables[column] if column < len(self.variables) else None
        return variable is None or (isinstance(variable, Real) and variable.step is None)

    def is_flag(self, name: str) -> bool:
        """Whether the name is a condition by itself: an output, which may be a check, or a variable of 0 and 1."""
        if self.columns[name] >= len(self.variables):
            return True
        variable = self.variables[self.columns[name]]
        if isinstance(variable, Ordinal | Choice):
            return set(variable.values) <= {0, 1}
        return isinstance(variable, Integer) and {variable.low, variable.high} <= {0, 1}

    def rounding(self, excess: Sum) -> Rounding:
        floor = 0.0
        for column, weight in excess.linear.items():
            variable = self.variables[column] if column < len(self.variables) else None
            if isinstance(variable, Real | Integer) and not variable.log:
                floor += _NEAR_ZERO * abs(weight) * max(abs(variable.low), abs(variable.high))
        return Rounding(_SOLVED if any(map(self.is_continuous, excess.reads)) else _EXACT, floor)


def as_numbers(values: Iterable[Any]) -> Floats:
    """NaN for text and None."""
    return np.array(
        [value if _checks.is_number(value) or _checks.is_bool(value) else np.nan for value in values], float
    )
