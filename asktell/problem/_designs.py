"""Designs in their three forms: the user's `params`, rows of `X` in the user's units, and the unit box `U`."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NoReturn

import numpy as np

from asktell import _checks
from asktell._arrays import Bools, Floats, Ints
from asktell._errors import AskTellError, show, suggest
from asktell.problem._variables import SINGLE_PRECISION, Choice, Integer, Ordinal, Real, Variable, is_indexed


class Designs:
    """Converts and checks the designs of one problem, a matrix at a time."""

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        self.names = list(variables)
        self._variables = list(variables.values())
        self.low, self.high, self._step, levels = map(np.array, zip(*map(_axis, self._variables), strict=True))
        self.levels: Ints = levels.astype(np.int64)
        self.unordered: Bools = np.array([isinstance(variable, Choice) for variable in self._variables])
        self._discrete = np.flatnonzero(self.levels)
        self._grid = np.flatnonzero(self._step)
        self._indexed: Bools = np.array([is_indexed(variable) for variable in self._variables])
        self._log = np.flatnonzero([isinstance(v, Real) and v.log and v.low < v.high for v in self._variables])
        self._origin, end = self.low.copy(), self.high.copy()
        self._origin[self._log], end[self._log] = np.log(self.low[self._log]), np.log(self.high[self._log])
        self._width = np.where(end > self._origin, end - self._origin, 1.0)
        self._tables = self._group(lambda v: v.values if isinstance(v, Ordinal) and v._numeric else None)
        self._decimals = self._group(_decimals)
        self._readers = [_reader(variable) for variable in self._variables]
        # Single precision cannot tell the values of a range such as 1e9 to 1e9 + 1 apart; those are compared exactly.
        self.rounded: Bools = (self.levels == 0) & (self.high - self.low > 1e-3 * np.maximum(-self.low, self.high))

    def _group(self, key: Callable[[Variable], Any]) -> dict[Any, list[int]]:
        groups: dict[Any, list[int]] = {}
        for column, variable in enumerate(self._variables):
            if (shared := key(variable)) is not None:
                groups.setdefault(shared, []).append(column)
        return groups

    def from_unit(self, U: Floats) -> Floats:
        X: Floats = U * self._width
        X += self._origin
        if len(self._log):
            X[:, self._log] = np.exp(X[:, self._log])
        if len(self._discrete):
            position = np.clip(np.floor(U * self.levels), 0, self.levels - 1)
            self._place_on_grid(X, position[:, self._grid])
            for values, columns in self._tables.items():
                X[:, columns] = np.array(values, float)[position[:, columns].astype(np.int64)]
        np.minimum(np.maximum(X, self.low, out=X), self.high, out=X)
        return X

    def to_unit(self, X: Floats) -> Floats:
        """A design outside the bounds maps to the nearest one inside."""
        X = np.minimum(np.maximum(X, self.low), self.high)
        U: Floats = X - self._origin
        if len(self._log):
            U[:, self._log] = np.log(X[:, self._log]) - self._origin[self._log]
        U /= self._width
        if len(self._log):
            np.clip(U, 0.0, 1.0, out=U)
        if len(self._discrete):
            U[:, self._grid] = self._grid_positions(X)
            for values, columns in self._tables.items():
                U[:, columns] = _nearest(np.array(values, float), X[:, columns])
            U[:, self._discrete] = (U[:, self._discrete] + 0.5) / self.levels[self._discrete]
        return U

    def _grid_positions(self, X: Floats) -> Floats:
        positions: Floats = np.rint((X[:, self._grid] - self.low[self._grid]) / self._step[self._grid])
        return positions

    def _place_on_grid(self, X: Floats, positions: Floats) -> None:
        X[:, self._grid] = self.low[self._grid] + positions * self._step[self._grid]
        for decimals, columns in self._decimals.items():
            X[:, columns] = np.round(X[:, columns], decimals)  # 0.3, not 0.30000000000000004

    def overshoot(self, X: Floats) -> Floats:
        """How far each design lies outside the bounds, in ranges; 0 inside."""
        if not ((self.low > X) | (self.high < X)).any():
            return np.zeros(len(X))
        beyond = np.maximum(np.maximum(self.low - X, X - self.high), 0.0)
        distance: Floats = (beyond / np.where(self.high > self.low, self.high - self.low, 1.0)).sum(axis=1)
        return distance

    def checked(self, X: Floats) -> Floats:
        """A copy of `X` with discrete values made exact. Refuses impossible values, but not ones out of bounds."""
        if not np.isfinite(X).all():
            self._refuse(X, ~np.isfinite(X))
        exact = np.array(X, dtype=np.float64, order="C")
        if len(self._discrete):
            self._place_on_grid(exact, self._grid_positions(X))
            for values, columns in self._tables.items():
                table = np.array(values, float)
                exact[:, columns] = table[_nearest(table, X[:, columns])]
            slack = np.where(self._step > 0, self._step, np.inf)
            slack = np.minimum(SINGLE_PRECISION * np.maximum(np.abs(exact), self._step), slack / 100)
            wrong = (np.abs(exact - X) > slack) | (self._indexed & ((exact < 0) | (exact > self.high)))
            if wrong.any():
                self._refuse(X, wrong)
        return exact

    def _refuse(self, X: Floats, wrong: Bools) -> NoReturn:
        row, column = np.argwhere(wrong)[0]
        variable = self._variables[column]
        if is_indexed(variable):
            allowed = f"in an array it is its position in {show(variable)}, from 0 to {self.levels[column] - 1}"
        elif isinstance(variable, Ordinal):
            allowed = f"it must be one of {show(list(variable.values))}"
        elif isinstance(variable, Integer):
            allowed = "it must be a whole number"
        elif isinstance(variable, Real) and variable.step:
            allowed = f"it must be {variable.low} plus a multiple of {variable.step}"
        else:
            allowed = "it must be a finite number"
        where = f" in row {row}" if len(X) > 1 else ""
        raise AskTellError(f"{self.names[column]!r} cannot be {X[row, column]}{where}: {allowed}.")

    def to_params(self, x: Floats) -> dict[str, Any]:
        return {name: read(value) for name, read, value in zip(self.names, self._readers, x.tolist(), strict=True)}

    def from_params(self, params: Mapping[str, Any]) -> list[float]:
        """One row of `X`, not yet `checked`."""
        if not isinstance(params, Mapping):
            raise AskTellError(f"A design's params are a dict by name, such as trial.params, not {show(params)}.")
        if unknown := params.keys() - set(self.names):
            name = min(unknown, key=str)
            raise AskTellError(f"There is no variable {show(name)}. {suggest(name, self.names)}")
        if missing := [name for name in self.names if name not in params]:
            raise AskTellError(f"The design has no value for {show(missing)}. Give every variable.")
        return [_number(name, v, params[name]) for name, v in zip(self.names, self._variables, strict=True)]


def _axis(variable: Variable) -> tuple[float, float, float, int]:
    """The lowest and highest value in `X`, the even step between values or 0, and the number of values or 0."""
    if isinstance(variable, Integer):
        return float(variable.low), float(variable.high), 1.0, variable.high - variable.low + 1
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


def _nearest(table: Floats, values: Floats) -> Ints:
    order = np.argsort(table)
    ascending = table[order]
    return order[np.searchsorted(ascending[:-1] / 2 + ascending[1:] / 2, values)]


def _reader(variable: Variable) -> Callable[[float], Any]:
    if isinstance(variable, Real):
        return float
    if isinstance(variable, Integer):
        return round
    values = variable.values
    if is_indexed(variable):
        return lambda position: values[round(position)]
    return {float(value): value for value in values}.__getitem__


def _number(name: str, variable: Variable, value: object) -> float:
    if not isinstance(variable, Ordinal | Choice) or not is_indexed(variable):
        return _checks.number(value, f"The variable {name!r}")
    position = variable._position(value)
    if position is None:
        raise AskTellError(f"{name!r} cannot be {show(value)}: it must be one of {show(list(variable.values))}.")
    return position
