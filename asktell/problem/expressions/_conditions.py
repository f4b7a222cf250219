"""Conditions: the parts of an expression that are true or false.

There is no node for `not`. It is pushed down to the comparisons, so a solver only ever has to make some of them true.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from asktell._arrays import Bools
from asktell.problem.expressions._terms import Node, Numbers, Sum, Term


class Condition(Node, ABC):
    @abstractmethod
    def __call__(self, V: Numbers) -> Bools: ...

    @abstractmethod
    def negated(self) -> "Condition":
        """True exactly where this is false."""


@dataclass(frozen=True)
class Rounding:
    """Two sides count as equal if they differ by at most `share` of: the sizes of their addends, plus `floor`."""

    share: float
    floor: float


def compare(excess: Any, slack: Any, strict: Any, equal: Any) -> Bools:
    holds: Bools = np.where(strict, excess < -slack, np.where(equal, np.abs(excess), excess) <= slack)
    return holds


class Comparison(Condition):
    """`excess <= 0`, `excess < 0` or `excess == 0`, by `operator`. It is `undefined` where `excess` has no value."""

    def __init__(self, excess: Sum, operator: str, rounding: Rounding, undefined: bool) -> None:
        super().__init__([excess])
        self.excess, self.operator, self.rounding, self.undefined = excess, operator, rounding, undefined

    def measure(self, V: Numbers) -> tuple[Numbers, Numbers]:
        """The excess, and the size against which its rounding is judged."""
        addends = np.array(self.excess.addends(V))
        return addends.sum(axis=0), np.abs(addends).sum(axis=0) + self.rounding.floor

    def __call__(self, V: Numbers) -> Bools:
        excess, size = self.measure(V.real)
        holds = compare(excess, self.rounding.share * size, self.operator == "<", self.operator == "==")
        return np.where(np.isfinite(excess), holds, self.undefined)

    def negated(self) -> Condition:
        opposite, undefined = Sum.of((-1.0, self.excess)), not self.undefined
        if self.operator == "==":
            return any_of(Comparison(side, "<", self.rounding, undefined) for side in (self.excess, opposite))
        return Comparison(opposite, "<=" if self.operator == "<" else "<", self.rounding, undefined)


class Among(Condition):
    """A listed variable is at one of the `allowed` positions."""

    def __init__(self, column: int, allowed: Bools) -> None:
        super().__init__(columns=[column])
        self.column, self.allowed = column, allowed

    def __call__(self, V: Numbers) -> Bools:
        return self.allowed[V[:, self.column].real.astype(np.int64)]

    def negated(self) -> Condition:
        return Among(self.column, ~self.allowed)


class Quorum(Condition):
    """At least `needed` of the parts hold. That covers `and`, `or` and counting."""

    def __init__(self, needed: int, parts: list[Condition]) -> None:
        super().__init__(parts)
        self.needed, self.parts = needed, parts

    def __call__(self, V: Numbers) -> Bools:
        holds: Bools = sum((part(V) for part in self.parts), np.zeros(len(V), np.int64)) >= self.needed
        return holds

    def negated(self) -> Condition:
        return at_least(len(self.parts) - self.needed + 1, [part.negated() for part in self.parts])


ALWAYS, NEVER = Quorum(0, []), Quorum(1, [])


def at_least(needed: int, parts: Iterable[Condition]) -> Condition:
    parts = list(parts)
    needed -= parts.count(ALWAYS)
    parts = [part for part in parts if part not in (ALWAYS, NEVER)]
    if not 0 < needed <= len(parts):
        return ALWAYS if needed <= 0 else NEVER
    if len(parts) == 1:
        return parts[0]
    if needed == len(parts):
        parts = [inner for part in parts for inner in conjuncts(part)]
        needed = len(parts)
    return Quorum(needed, parts)


def conjuncts(condition: Condition) -> list[Condition]:
    is_and = isinstance(condition, Quorum) and condition.needed == len(condition.parts)
    return condition.parts if is_and and isinstance(condition, Quorum) else [condition]


def all_of(parts: Iterable[Condition]) -> Condition:
    unique = list(dict.fromkeys(parts))
    return at_least(len(unique), unique)


def any_of(parts: Iterable[Condition]) -> Condition:
    return at_least(1, dict.fromkeys(parts))


def either(test: Condition, then: Condition, otherwise: Condition) -> Condition:
    return then if then is otherwise else any_of([all_of([test, then]), all_of([test.negated(), otherwise])])


class Switch(Term):
    """`then if test else otherwise`."""

    def __init__(self, test: Condition, then: Term, otherwise: Term) -> None:
        super().__init__([test, then, otherwise])
        self.test, self.then, self.otherwise = test, then, otherwise

    def __call__(self, V: Numbers) -> Numbers:
        return np.where(self.test(V), self.then(V), self.otherwise(V))


class Indicator(Switch):
    """1 where `test` holds, and 0 elsewhere."""

    def __init__(self, test: Condition) -> None:
        super().__init__(test, Sum(1.0), Sum(0.0))


def comparison(excess: Sum, operator: str, rounding: Rounding, undefined: bool) -> Condition:
    """A `Comparison`, or the `Quorum` that it amounts to if it only counts conditions."""
    tests = [term.test for _, term in excess.others if isinstance(term, Indicator)]
    weights = {weight for weight, _ in excess.others}
    if excess.linear or len(tests) < len(excess.others) or len(weights) > 1 or 0 in weights:
        return Comparison(excess, operator, rounding, undefined)
    totals = np.arange(len(tests) + 1) * (weights.pop() if weights else 0.0)
    slack = rounding.share * (np.abs(totals) + math.fabs(excess.constant))
    counts = np.flatnonzero(compare(totals + excess.constant, slack, operator == "<", operator == "==")).tolist()
    if not counts:
        return NEVER
    return all_of([at_least(counts[0], tests), at_least(counts[-1] + 1, tests).negated()])
