"""Terms: the parts of an expression that have a number as their value.

Each maps a matrix `V`, with a column for each name, to one value for each row, and to NaN where it has none, as for
1 / 0. Callers silence numpy's warnings. `V` may be complex, which gives exact slopes by the complex-step method.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from asktell._arrays import Floats

Numbers: TypeAlias = NDArray[Any]


class Node:
    def __init__(self, parts: Iterable["Node"] = (), columns: Iterable[int] = ()) -> None:
        parts, own = list(parts), frozenset(columns)
        self.reads: frozenset[int] = own.union(*(part.reads for part in parts))
        """The columns of `V` that the value depends on."""
        self.operations: int = 1 + sum(part.operations for part in parts)


class Term(Node, ABC):
    @abstractmethod
    def __call__(self, V: Numbers) -> Numbers: ...


class Sum(Term):
    """A constant, plus multiples of columns, plus multiples of other terms. A number and a name are sums too."""

    def __init__(
        self, constant: float = 0.0, linear: dict[int, float] | None = None, others: Iterable[tuple[float, Term]] = ()
    ) -> None:
        self.constant, self.linear, self.others = constant, linear or {}, list(others)
        super().__init__((term for _, term in self.others), self.linear)

    @classmethod
    def of(cls, *parts: tuple[float, Term]) -> "Sum":
        """The sum of each factor times its term, with sums inside it multiplied out."""
        constant, others = 0.0, []
        linear: dict[int, float] = {}
        for factor, term in parts:
            if not isinstance(term, Sum):
                others.append((factor, term))
                continue
            constant += factor * term.constant
            for column, weight in term.linear.items():
                linear[column] = linear.get(column, 0.0) + factor * weight
            others += [(factor * weight, other) for weight, other in term.others]
        return cls(constant, {column: weight for column, weight in linear.items() if weight}, others)

    def addends(self, V: Numbers) -> list[Numbers]:
        return [
            *(weight * V[:, column] for column, weight in self.linear.items()),
            *(weight * term(V) for weight, term in self.others),
            np.full(len(V), self.constant),
        ]

    def __call__(self, V: Numbers) -> Numbers:
        return reduce(np.add, self.addends(V))


def constant_of(term: Term) -> float | None:
    return term.constant if isinstance(term, Sum) and not term.linear and not term.others else None


class Lookup(Term):
    """The number at a position in a list that also holds text."""

    def __init__(self, column: int, numbers: Floats) -> None:
        super().__init__(columns=[column])
        self.column, self.numbers = column, numbers

    def __call__(self, V: Numbers) -> Numbers:
        return self.numbers[V[:, self.column].real.astype(np.int64)]


class Call(Term):
    def __init__(self, function: Callable[..., Numbers], arguments: list[Term]) -> None:
        super().__init__(arguments)
        self.function, self.arguments = function, arguments

    def __call__(self, V: Numbers) -> Numbers:
        value = self.function(*(argument(V) for argument in self.arguments))
        return np.where(np.isfinite(value), value, np.nan)


def radicands(term: Term) -> list[Term]:
    """The parts that stand under a root or a logarithm. Where one is negative, `term` has no value."""
    if isinstance(term, Sum):
        return [part for _, other in term.others for part in radicands(other)]
    if not isinstance(term, Call):
        return []
    is_root = term.function is power and (constant_of(term.arguments[1]) or 0) % 1 > 0
    own = term.arguments[:1] if is_root or term.function in (np.sqrt, np.log, np.log10) else []
    return [*own, *(part for argument in term.arguments for part in radicands(argument))]


def power(base: Numbers, exponent: Numbers) -> Numbers:
    return np.where(np.isnan(base + exponent), np.nan, base**exponent)  # numpy has 1 for NaN ** 0


def remainder(a: Numbers, b: Numbers) -> Numbers:
    return a - b * np.floor((a / b).real) if np.iscomplexobj(a + b) else np.mod(a, b)


def _least(*values: Numbers) -> Numbers:
    return reduce(lambda a, b: np.where((a.real <= b.real) | np.isnan(a), a, b), values)


OF_ONE: dict[str, Callable[..., Numbers]] = {
    "abs": lambda value: np.where(value.real < 0, -value, value),
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
}
OF_SEVERAL: dict[str, Callable[..., Numbers]] = {
    "min": _least,
    "max": lambda *values: -_least(*(-value for value in values)),
}
