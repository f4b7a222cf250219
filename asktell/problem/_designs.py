"""Designs in their three forms: the user's `params`, rows of `X` in the user's units, and the unit box `U`.

In `X`, a variable that is inactive has its lowest value, so that each design has one row.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

import numpy as np

from asktell import _checks
from asktell._arrays import Bools, Floats
from asktell._errors import AskTellError, show, suggest
from asktell.problem._axes import Axes
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable, identity, is_indexed
from asktell.problem.expressions._scope import Scope


class Designs(Axes):
    """Converts and checks the designs of one problem, a matrix at a time.

    `thresholds` are pairs of a column and a value that rules name. `from_unit` hits them exactly, so that a design at
    the edge of `cure <= 120` has 120, and not 120.00000000000001.
    """

    def __init__(
        self,
        variables: Mapping[str, Variable],
        scope: Scope | None = None,
        thresholds: Iterable[tuple[int, float]] = (),
    ) -> None:
        super().__init__(list(variables.values()))
        self.names = list(variables)
        self._scope = scope or Scope(variables, {})
        self.conditional = bool(self._scope.conditions)
        self._listed = self._scope.listed
        self._indexed: Bools = np.array([is_indexed(variable) for variable in self._variables])
        self._whole: Bools = self._indexed | [isinstance(variable, Integer) for variable in self._variables]
        self._any_whole = bool(self._whole.any())
        self._last = np.array([len(self._listed.get(column, ())) - 1 for column in range(len(self.names))])
        self._readers = [_reader(v, self._listed.get(column)) for column, v in enumerate(self._variables)]
        pairs = [(c, value) for c, value in thresholds if self.continuous[c] and self.low[c] <= value <= self.high[c]]
        self._edge_columns = np.array([column for column, _ in pairs], np.int64)
        self._edges = np.array([value for _, value in pairs])
        reach = np.maximum(np.abs(self.low), np.abs(self.high))[self._edge_columns]
        self._edge_slack = np.where(self.log[self._edge_columns], 1e-13 * self._edges, 1e-15 * reach)

    def from_unit(self, U: Floats, given: Floats | None = None) -> Floats:
        """`given` is one row of `X`, or one for each design, whose values are kept exactly. It is NaN elsewhere."""
        return self.canonical(self.decoded(U, given))

    def decoded(self, U: Floats, given: Floats | None = None) -> Floats:
        """As `from_unit`, but inactive variables keep their values."""
        X = self.scaled(U)
        if len(self._edges):
            rows, edges = np.nonzero(np.abs(X[:, self._edge_columns] - self._edges) <= self._edge_slack)
            X[rows, self._edge_columns[edges]] = self._edges[edges]
        return X if given is None else np.where(np.isnan(given), X, given)

    def active(self, X: Floats) -> Bools:
        """For each design, which variables exist in it."""
        active = np.ones(X.shape, bool)
        if self.conditional:
            V = self._scope.values(X)
            with np.errstate(all="ignore"):
                for column, condition in self._scope.conditions.items():
                    active[:, column] = condition(V)
        return active

    def canonical(self, X: Floats) -> Floats:
        return np.where(self.active(X), X, self.low) if self.conditional else X

    def foreign(self, X: Floats) -> Bools:
        """Which designs have a listed value that a revision of the problem has removed."""
        found: Bools = np.any(self._indexed & (self.high < X), axis=1)
        return found

    def checked(self, X: Floats, partial: bool = False) -> Floats:
        """A canonical copy of `X`. Refuses impossible values, but not ones out of bounds or between steps.

        A value may be NaN where its variable is inactive. If `partial`, any may be, and stays so.
        """
        gaps = None
        if not np.isfinite(X).all():
            gaps = np.isnan(X)
            if np.isinf(X).any():
                self._refuse(X, np.isinf(X))
        exact, between = self.tidied(X)
        if self._any_whole:
            wrong = (self._whole & between) | (self._indexed & ((exact < 0) | (exact > self._last)))
            if wrong.any():
                self._refuse(X, wrong)
        if partial:
            return exact
        if gaps is not None:
            exact = np.where(gaps, self.low, exact)
            if (needed := gaps & self.active(exact)).any():
                # Whether a conditional variable is needed can be told only once those that it depends on are known.
                later = self._scope.conditions
                order = [*(column for column in range(len(self.names)) if column not in later), *later]
                self._refuse(X, needed & (np.arange(len(order)) == next(c for c in order if needed[:, c].any())))
        return self.canonical(exact)

    def changed(self, suggested: Floats, changes: Floats) -> Floats:
        """The designs really built: `changes`, and the suggested values where those are NaN."""
        kept = np.where(self.active(suggested), suggested, np.nan)
        return self.checked(np.where(np.isnan(changes), kept, changes))

    def _refuse(self, X: Floats, wrong: Bools) -> NoReturn:
        row, column = np.argwhere(wrong)[0]
        variable = self._variables[column]
        where = f" in row {row}" if len(X) > 1 else ""
        if variable.when is not None and np.isnan(X[row, column]):
            raise AskTellError(f"{self.names[column]!r} needs a value{where}, since {variable.when} holds.")
        if is_indexed(variable):
            allowed = f"in an array it is its position in {show(variable)}, from 0 to {self.levels[column] - 1}"
        else:
            allowed = f"it must be a {'whole' if isinstance(variable, Integer) else 'finite'} number"
        raise AskTellError(f"{self.names[column]!r} cannot be {X[row, column]}{where}: {allowed}.")

    def to_params(self, x: Floats) -> dict[str, Any]:
        params = {name: read(value) for name, read, value in zip(self.names, self._readers, x.tolist(), strict=True)}
        if self.conditional:
            params.update((self.names[column], None) for column in np.flatnonzero(~self.active(x[None])[0]))
        return params

    def from_params(self, params: Mapping[str, Any], partial: bool = False) -> list[float]:
        """One row of `X`, not yet `checked`. It is NaN for a conditional variable left out, or for any if `partial`."""
        if not isinstance(params, Mapping):
            raise AskTellError(f"A design's params are a dict by name, such as trial.params, not {show(params)}.")
        if unknown := params.keys() - set(self.names):
            name = min(unknown, key=str)
            raise AskTellError(f"There is no variable {show(name)}. {suggest(name, self.names)}")
        if len(params) < len(self.names) and not partial:
            missing = [
                n for n, v in zip(self.names, self._variables, strict=True) if n not in params and v.when is None
            ]
            if missing:
                raise AskTellError(f"The design has no value for {show(missing)}. Give every variable.")
        return [self.number(c, params[name]) if name in params else math.nan for c, name in enumerate(self.names)]

    def read_given(self, params: Mapping[str, Any]) -> Floats:
        """One row of `X` with these values, and NaN for the other variables."""
        row: Floats = self.checked(np.array([self.from_params(params, partial=True)]), partial=True)[0]
        for name, value in zip(self.names, row.tolist(), strict=True):
            if name in params and math.isnan(value):
                raise AskTellError(f"{name!r} cannot be {show(params[name])}. Give it a value, or leave it out.")
        return row

    def value(self, column: int, number: float) -> Any:
        """What a number in `X` stands for."""
        return self._readers[column](float(number))

    def number(self, column: int, value: object) -> float:
        """The reverse of `value`."""
        name, variable = self.names[column], self._variables[column]
        listed = self._listed.get(column)
        if listed is not None and isinstance(variable, Ordinal | Choice):
            position = variable._position(value)
            if position is not None:
                return position
            for position in range(len(variable.values), len(listed)):
                if isinstance(value, str | int | float | None) and identity(value) == identity(listed[position]):
                    return position
        if variable.when is not None and (value is None or (isinstance(value, float) and math.isnan(value))):
            return math.nan
        if listed is None:
            return _checks.number(value, f"The variable {name!r}")
        allowed = list(listed[: self.levels[column]])
        raise AskTellError(f"{name!r} cannot be {show(value)}: it must be one of {show(allowed)}.")


def _reader(variable: Variable, listed: tuple[Any, ...] | None) -> Callable[[float], Any]:
    if listed is not None:
        return lambda position: listed[round(position)]
    if isinstance(variable, Real):
        return float
    if isinstance(variable, Integer):
        return lambda value: round(value) if value.is_integer() else value  # it may have been a Real before a revision
    by_number = {float(value): value for value in variable.values}
    return lambda value: by_number.get(value, value)
