"""How two problems differ, and how stored designs and results of one read under the other."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._arrays import Bools, Floats
from asktell._errors import AskTellError, show
from asktell.problem._constraints import PassFail
from asktell.problem._notation import contrasted, written
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Variable, identity, is_indexed
from asktell.problem.expressions._scope import as_numbers

_MOST_RETIRED = 1000


def differences(old: Problem, new: Problem) -> list[str]:
    """A sentence for each change."""
    return list(_differences(old, new))


def _declarations(problem: Problem) -> dict[str, tuple[str, Any]]:
    """For each name, what it is and how it is declared."""
    parts = {"variable": problem.variables, "objective": problem.objectives, "constraint": problem.constraints}
    declared = {name: (what, value) for what, part in parts.items() for name, value in part.items()}
    return declared | {
        name: ("record", f"in {unit}" if unit else "with no unit") for name, unit in problem._records.items()
    }


def _differences(old: Problem, new: Problem) -> Iterator[str]:
    before, after = _declarations(old), _declarations(new)
    for name, (what, declared) in after.items():
        is_record = what == "record"
        detail = "" if is_record else f": {written(declared)}"
        if name not in before:
            yield f"The {what} {name!r} is new{detail}."
        elif before[name][0] != what:
            article = "an" if what == "objective" else "a"
            yield f"The {before[name][0]} {name!r} becomes {article} {what}{detail}."
        elif repr(before[name][1]) != repr(declared):
            then, now = (before[name][1], declared) if is_record else contrasted(before[name][1], declared)
            units = {problem._units.get(name) for problem in (old, new)} - {None}
            warning = " Its stored values are not converted." if len(units) > 1 else ""
            yield f"The {what} {name!r} changes from {then} to {now}.{warning}"
    yield from (f"The {what} {name!r} is dropped." for name, (what, _) in before.items() if name not in after)
    for what in ("variable", "objective", "constraint", "record"):
        was, order = (
            [n for n in side if before.get(n, "?")[0] == after.get(n, "?")[0] == what] for side in (before, after)
        )
        if was != order:
            yield f"The {what}s are put in the order {', '.join(map(repr, order))}."
    yield from (f"The rule {text!r} is new." for text in new.rules if text not in old.rules)
    yield from (f"The rule {text!r} is dropped." for text in old.rules if text not in new.rules)


class Carried(NamedTuple):
    X: Floats
    F: Floats
    G: Floats
    rejected: Bools
    """Infeasible for a reason that no measured value explains, so that no new limit can change it."""
    records: list[dict[str, Any]]


class Revision:
    """Carries what was stored under `old` over to `problem`, which is `new` with a memory of removed listed values."""

    def __init__(self, old: Problem, new: Problem, fill: Mapping[str, Any] | None = None) -> None:
        self._old = old
        retired = {name: _retired(old, name, variable) for name, variable in new.variables.items()}
        self.problem = new._remembering({name: values for name, values in retired.items() if values})
        fill = {} if fill is None else fill
        if not isinstance(fill, Mapping):
            raise AskTellError(f"fill is a dict of values by variable, not {show(fill)}.")
        self._fill = self.problem._designs.read_given(fill)
        for name in fill:
            if name in old.variables and old.variables[name].when is None:
                raise AskTellError(f"The old results have their own values of {name!r}. Leave it out of fill.")

    def designs(self, X: Floats, records: Sequence[Mapping[str, Any] | None] | None = None) -> Floats:
        """A new variable takes its values from a record of its name, where there is one, and else from `fill`."""
        old, new = self._old._designs, self.problem._designs
        carried, active = np.tile(self._fill, (len(X), 1)), old.active(X)
        sources = {name: column for column, name in enumerate(old.names)}
        for column, name in enumerate(new.names):
            if name in sources:
                rows = active[:, sources[name]]
                values, places = np.unique(X[rows, sources[name]], return_inverse=True)
                if is_indexed(self._old.variables[name]) or is_indexed(self.problem.variables[name]):
                    values = np.array([new.number(column, old.value(sources[name], value)) for value in values], float)
                carried[rows, column] = values[places]
            else:
                for row, told in enumerate(records or ()):
                    if told and name in told:
                        carried[row, column] = new.read_given({name: told[name]})[column]
        gaps = np.isnan(carried)
        carried = np.where(gaps, new.low, carried)
        for column in np.flatnonzero((gaps & new.active(carried)).any(axis=0)).tolist():
            name = new.names[column]
            raise AskTellError(
                f"The old designs have no value for {name!r}. Say what it was, as fill={{{name!r}: ...}}."
            )
        return new.canonical(carried)

    def results(
        self,
        X: Floats,
        F: Floats,
        G: Floats,
        feasible: Bools,
        records: Sequence[Mapping[str, Any] | None] | None = None,
    ) -> Carried:
        old, new = self._old, self.problem
        told = [dict(row or {}) for row in records or [None] * len(X)]
        measured = dict(zip([*old.objectives, *old.constraints], np.hstack([F, G]).T, strict=True))
        columns = [self._column(name, measured, told) for name in (*new.objectives, *new.constraints)]
        values = np.column_stack(columns)
        kept = [{name: value for name, value in row.items() if name in new.records} for row in told]
        for name in new.records:
            for row, value in enumerate(self._former(name, X, measured)):
                if value is not None and value == value:
                    kept[row][name] = value
        designs = self.designs(X, told)
        split = len(new.objectives)
        new_F, new_G = new._formulas.computed(designs, values[:, :split].copy(), values[:, split:].copy(), kept)
        return Carried(designs, new_F, new_G, ~feasible & old._outputs.within(F, G), kept)

    def _column(self, name: str, measured: Mapping[str, Floats], told: list[dict[str, Any]]) -> Floats:
        """The old values of an output. A check's outcomes are no measurements, nor the other way round."""
        was_check, is_check = (isinstance(p.constraints.get(name), PassFail) for p in (self._old, self.problem))
        if name in measured and was_check == is_check:
            return measured[name]
        return as_numbers(row.get(name) if _checks.is_bool(row.get(name)) == is_check else None for row in told)

    def _former(self, name: str, X: Floats, measured: Mapping[str, Floats]) -> list[Any]:
        """The values of a record that was a variable or another output."""
        if name in self._old.variables:
            return [self._old._designs.to_params(x)[name] for x in X]
        values: list[Any] = measured[name].tolist() if name in measured else []
        if isinstance(self._old.constraints.get(name), PassFail):
            return [None if value != value else bool(value) for value in values]
        return values


def _retired(old: Problem, name: str, variable: Variable) -> tuple[Any, ...]:
    """The values that old designs may have for a listed variable, and that it no longer lists."""
    if name not in old.variables:
        return ()
    former = old.variables[name]
    values = (*getattr(former, "values", ()), *old._retired.get(name, ()))
    advice = "Give the new variable another name, and its old value in fill."
    if not isinstance(variable, Ordinal | Choice) or not is_indexed(variable):
        if not all(map(_checks.is_number, values)):
            raise AskTellError(f"{name!r} had the values {show(list(values))}, which are not all numbers. {advice}")
        return ()
    if isinstance(former, Integer) and former.high - former.low < _MOST_RETIRED:
        values = tuple(range(former.low, former.high + 1))
    elif not isinstance(former, Ordinal | Choice):
        raise AskTellError(
            f"{name!r} was a range of numbers, which a Choice cannot hold. Make it an Ordinal of numbers. Or: {advice}"
        )
    listed = set(map(identity, variable.values))
    return tuple(value for value in values if identity(value) not in listed)
