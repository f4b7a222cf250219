"""The scale of each variable: between rows of `X` in the user's units and the unit box `U`."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.problem._variables import SINGLE_PRECISION, Choice, Integer, Ordinal, Real, Variable, is_indexed


class Axes:
    """Converts designs a matrix at a time, each variable by itself."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._variables = list(variables)
        self.low, self.high, self.step, levels = map(np.array, zip(*map(_axis, self._variables), strict=True))
        self.levels: Ints = levels.astype(np.int64)
        self.unordered: Bools = np.array([isinstance(variable, Choice) for variable in self._variables])
        self.log: Bools = np.array([getattr(v, "log", False) for v in self._variables]) & (self.low < self.high)
        self._log = np.flatnonzero(self.log)
        self._log_whole = np.flatnonzero(self.log & (self.step > 0))
        self._discrete = np.flatnonzero(self.levels)
        self._grid = np.flatnonzero((self.step > 0) & ~self.log)
        self._origin, end = self.low.copy(), self.high.copy()
        half = self.step[self._log] / 2  # each whole number gets all the values that round to it
        self._origin[self._log], end[self._log] = (
            np.log(self.low[self._log] - half),
            np.log(self.high[self._log] + half),
        )
        self._width = np.where(end > self._origin, end - self._origin, 1.0)
        self._tables = self._group(lambda v: v.values if isinstance(v, Ordinal) and v._numeric else None)
        self._decimals = self._group(_decimals)
        self.continuous: Bools = (self.levels == 0) & (self.step == 0)
        self._all_continuous = bool(self.continuous.all())
        # Single precision cannot tell the values of a range such as 1e9 to 1e9 + 1 apart; those are compared exactly.
        self.rounded: Bools = self.continuous & (self.high - self.low > 1e-3 * np.maximum(-self.low, self.high))

    def _group(self, key: Callable[[Variable], Any]) -> dict[Any, list[int]]:
        groups: dict[Any, list[int]] = {}
        for column, variable in enumerate(self._variables):
            if (shared := key(variable)) is not None:
                groups.setdefault(shared, []).append(column)
        return groups

    def scaled(self, U: Floats) -> Floats:
        X: Floats = U * self._width
        X += self._origin
        if len(self._log):
            X[:, self._log] = np.exp(X[:, self._log])
            X[:, self._log_whole] = np.rint(X[:, self._log_whole])
        if len(self._discrete):
            position = np.clip(np.floor(U * self.levels), 0, self.levels - 1)
            self._place_on_grid(X, position[:, self._grid])
            for values, columns in self._tables.items():
                X[:, columns] = np.array(values, float)[position[:, columns].astype(np.int64)]
        np.minimum(np.maximum(X, self.low, out=X), self.high, out=X)
        return X

    def to_unit(self, X: Floats) -> Floats:
        """A design outside the bounds or off the grid maps to the nearest one that could be suggested."""
        X = np.maximum(X, self.low)
        np.minimum(X, self.high, out=X)
        U: Floats = X - self._origin
        if len(self._log):
            U[:, self._log] = np.log(X[:, self._log]) - self._origin[self._log]
        U /= self._width
        if len(self._log):
            np.clip(U, 0.0, 1.0, out=U)
        if len(self._discrete):
            U[:, self._grid] = np.minimum(self._grid_positions(X), self.levels[self._grid] - 1)
            for values, columns in self._tables.items():
                U[:, columns] = nearest(np.array(values, float), X[:, columns])
            U[:, self._discrete] = (U[:, self._discrete] + 0.5) / self.levels[self._discrete]
        return U

    def locate(self, X: Floats) -> Floats:
        """Like `to_unit`, but a design stays where it was measured, be that between steps or beyond the bounds."""
        U = self.to_unit(X)
        offset = X - np.where(self.continuous, np.clip(X, self.low, self.high), self.scaled(U))
        if not offset.any():
            return U
        # Beyond a log scale's reach, at 0 and below, a design lies one range under the low bound.
        ratio = X[:, self._log] / (X - offset)[:, self._log]
        offset[:, self._log] = np.where(ratio > 0, np.log(np.where(ratio > 0, ratio, 1.0)), -self._width[self._log])
        extent = np.where(self.levels > 1, self._width * self.levels / np.maximum(self.levels - 1, 1), self._width)
        extent[self._grid] = (self.step * self.levels)[self._grid]
        located: Floats = U + np.where(self.unordered, 0.0, offset / extent)
        for values, columns in self._tables.items():
            table, order = np.array(values, float), np.argsort(values)
            inside = np.clip(X[:, columns], table.min(), table.max())
            centres = np.interp(inside, table[order], (order + 0.5) / len(table))
            located[:, columns] = centres + np.sign(order[-1] - order[0]) * (X[:, columns] - inside) / extent[columns]
        return located

    def _grid_positions(self, X: Floats) -> Floats:
        positions: Floats = np.rint((X[:, self._grid] - self.low[self._grid]) / self.step[self._grid])
        return positions

    def _place_on_grid(self, X: Floats, positions: Floats) -> None:
        X[:, self._grid] = self.low[self._grid] + positions * self.step[self._grid]
        for decimals, columns in self._decimals.items():
            X[:, columns] = np.round(X[:, columns], decimals)  # 0.3, not 0.30000000000000004

    def tidied(self, X: Floats) -> tuple[Floats, Bools]:
        """A copy of `X` in which values that miss a discrete one by a rounding are exact, and which miss by more."""
        exact = np.array(X, dtype=np.float64, order="C")
        if self._all_continuous:
            return exact, np.zeros(X.shape, bool)
        self._place_on_grid(exact, self._grid_positions(X))
        exact[:, self._log_whole] = np.rint(X[:, self._log_whole])
        for values, columns in self._tables.items():
            table = np.array(values, float)
            exact[:, columns] = table[nearest(table, X[:, columns])]
        slack = np.where(self.step > 0, self.step, np.inf)
        slack = np.minimum(SINGLE_PRECISION * np.maximum(np.abs(exact), self.step), slack / 100)
        between: Bools = np.abs(exact - X) > slack
        np.copyto(exact, X, where=between | np.isnan(X))
        return exact, between

    def overshoot(self, X: Floats) -> Floats:
        """How far each design lies outside the bounds, in ranges; 0 inside."""
        if not (np.count_nonzero(self.low > X) or np.count_nonzero(self.high < X)):
            return np.zeros(len(X))
        beyond = np.maximum(np.maximum(self.low - X, X - self.high), 0.0)
        distance: Floats = (beyond / np.where(self.high > self.low, self.high - self.low, 1.0)).sum(axis=1)
        return distance


def _axis(variable: Variable) -> tuple[float, float, float, int]:
    """The lowest and highest value in `X`, the even step between values or 0, and the number of values or 0."""
    if isinstance(variable, Integer):
        count = variable.high - variable.low + 1
        return float(variable.low), float(variable.high), 1.0, 0 if variable.log and count > 1 else count
    if isinstance(variable, Real):
        if variable.step is None:
            return variable.low, variable.high, 0.0, int(variable.low == variable.high)
        steps = math.floor((variable.high - variable.low) / variable.step + 1e-9)
        return variable.low, variable.high, variable.step, steps + 1
    if is_indexed(variable):
        return 0.0, len(variable.values) - 1.0, 1.0, len(variable.values)
    return float(min(variable.values)), float(max(variable.values)), 0.0, len(variable.values)


def _decimals(variable: Variable) -> int | None:
    """The decimal places that a stepped Real's values are written with, where they are few enough to be exact."""
    if not isinstance(variable, Real) or variable.step is None:
        return None
    places = max(-int(Decimal(repr(value)).as_tuple().exponent) for value in (variable.low, variable.step))
    exact = 0 < places <= 22 and max(abs(variable.low), abs(variable.high)) * 10**places < 1e15
    return places if exact else None


def nearest(table: Floats, values: Floats) -> Ints:
    """For each value, the position of the nearest one in `table`."""
    order = np.argsort(table)
    ascending = table[order]
    return order[np.searchsorted(ascending[:-1] / 2 + ascending[1:] / 2, values)]
