"""Objectives and constraints as one list, which is the order of the columns of `Y = [F, G]`."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell.problem._constraints import AtLeast, AtMost, Between, EqualTo, PassFail
from asktell.problem._problem import Problem


class Limits(NamedTuple):
    """The range that a value must lie in."""

    low: float = -math.inf
    high: float = math.inf

    @property
    def any(self) -> bool:
        return math.isfinite(self.low) or math.isfinite(self.high)

    def margin(self, values: Any) -> Floats:
        """The room to the nearer limit, in the value's own units: below 0 where one is broken, NaN with no limit."""
        room: Floats = np.minimum(values - self.low, self.high - values)
        return room if self.any else np.full(np.shape(values), np.nan)

    def within(self, other: "Limits") -> "Limits":
        return Limits(max(self.low, other.low), min(self.high, other.high))

    def nearer(self, value: float) -> float:
        return self.low if math.isinf(self.high) or value - self.low < self.high - value else self.high


class Output(NamedTuple):
    name: str
    is_check: bool
    is_formula: bool
    limits: Limits


def outputs_of(problem: Problem, further: Mapping[str, Limits] | None = None) -> list[Output]:
    """`further` limits, by name, hold as well as the problem's own."""
    further = further or {}
    formulas = set(problem._formulas.names)
    declared: dict[str, object] = {**problem._outputs.aims, **problem.constraints}
    return [
        Output(name, isinstance(kind, PassFail), name in formulas, limits_of(kind).within(further.get(name, Limits())))
        for name, kind in declared.items()
    ]


def limits_of(kind: object) -> Limits:
    if isinstance(kind, AtMost):
        return Limits(high=kind.value)
    if isinstance(kind, AtLeast):
        return Limits(low=kind.value)
    if isinstance(kind, EqualTo):
        return Limits(kind.value - kind.tol, kind.value + kind.tol)
    if isinstance(kind, Between):
        return Limits(kind.low, kind.high)
    low, high = getattr(kind, "at_least", None), getattr(kind, "at_most", None)
    return Limits(-math.inf if low is None else low, math.inf if high is None else high)
