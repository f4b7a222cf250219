"""A table of results, in the user's units and signs."""

import logging
import os
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from asktell._arrays import Bools, Floats, Ints
from asktell._errors import AskTellError, import_extra, show
from asktell.ledger import _verdicts
from asktell.ledger._judging import flagged, records_of
from asktell.problem._problem import Problem
from asktell.storage._contract import ResultRows
from asktell.tables._columns import Columns
from asktell.tables._html import Table
from asktell.tables._text import as_text, counted, shown, write_csv
from asktell.tables._values import measurement, setting, shortened

if TYPE_CHECKING:
    import pandas

_log = logging.getLogger("asktell")

_END_ROWS = 10


class Results:
    """One row for each result. It indexes like an array, giving a smaller table.

    `X` holds the designs really built, and `suggested` the ones that were asked. A value that was not measured is NaN
    in `F` and `G`, or None for a pass/fail constraint.
    """

    def __init__(self, problem: Problem, rows: ResultRows, order: Any = slice(None)) -> None:
        self.problem = problem
        self._rows = rows.take(order)
        self.ids: Ints = self._rows.ids
        self.X: Floats = self._rows.X
        self.suggested: Floats = self._rows.suggested.copy() if rows.X is rows.suggested else self._rows.suggested
        self.F: Floats = self._rows.F
        self.feasible: Bools = self._rows.feasible

    @cached_property
    def G(self) -> NDArray[Any]:
        """Float, bool, or object where the kinds of constraint are mixed: ready for `tell`."""
        return self.problem._outputs.as_told(self._rows.G)

    @cached_property
    def params(self) -> list[dict[str, Any]]:
        return [self.problem._designs.to_params(x) for x in self.X]

    @property
    def notes(self) -> list[str | None]:
        return [self._rows.notes.get(trial) for trial in self.ids.tolist()]

    @property
    def records(self) -> dict[str, list[Any]]:
        """A column for each of the problem's records, with None where it was not told."""
        told = records_of(self._rows.details)
        return {name: [row.get(name) for row in told] for name in self.problem.records}

    @cached_property
    def partial(self) -> Bools:
        """Which results still lack values. They are not feasible until a later `tell` completes them."""
        return flagged(self._rows.details, "partial")

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, index: Any) -> "Results":
        if isinstance(index, str | tuple):
            raise AskTellError(f"Results are indexed by row, not by {show(index)}. For columns use to_pandas().")
        return Results(self.problem, self._rows, np.atleast_1d(np.arange(len(self))[index]))

    @property
    def _fails_on_values(self) -> Bools:
        """The designs that are infeasible by their values alone, and so may pass under other limits."""
        return _verdicts.fails_on_values(self.problem, self.F, self._rows.G) & ~self._rows.rejected

    def _columns(self, *, causes: bool = True) -> dict[str, list[Any]]:
        problem = self.problem
        columns: dict[str, list[Any]] = {problem._column("id"): self.ids.tolist()}
        columns |= {name: [params[name] for params in self.params] for name in problem.variables}
        columns |= dict(zip(problem.objectives, self.F.T.tolist(), strict=True))
        columns |= dict(zip(problem.constraints, self.G.T.tolist(), strict=True))
        columns |= self.records
        columns[problem._column("feasible")] = self.feasible.tolist()
        # Where values are lacking, an infeasible row can only be read back as a verdict.
        judged = bool(problem._outputs.margin_names) & ~self.feasible & _verdicts.is_complete(self.F, self._rows.G)
        if causes and (judged | self.partial).any():
            computed = self._fails_on_values | (self.partial & ~self._rows.rejected)
            cells = _verdicts.causes(problem, self.F, self._rows.G, self.feasible, computed)
            columns[problem._column("infeasible_by")] = cells
        if any(notes := self.notes):
            columns[problem._column("note")] = notes
        return columns

    def _records(self) -> Iterator[dict[str, Any]]:
        columns = self._columns()
        return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))

    def to_pandas(self) -> "pandas.DataFrame":
        """A column for the id, each variable, objective, constraint and record, and `feasible`.

        `infeasible_by` follows if a design is partial or fails on its values, and `note` if there are notes.
        """
        pd = import_extra("pandas", "pandas")
        # Left to itself, pandas would turn a choice between 1 and 2.5, or None, into floats.
        mixed = {name: len(set(map(type, values))) > 1 for name, values in self._columns().items()}
        frame: pandas.DataFrame = pd.DataFrame(
            {name: pd.Series(values, dtype=object if mixed[name] else None) for name, values in self._columns().items()}
        )
        frame.attrs[_verdicts.NAMES_CAUSES] = True
        return frame

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the columns of `to_pandas`. Text that a spreadsheet would run as a formula gets a leading `'`."""
        if not isinstance(path, str | os.PathLike):
            raise AskTellError(f"to_csv takes the path of a file, not {show(path)}.")
        write_csv(path, self._columns())

    def _as_told(self, problem: Problem) -> tuple[Any, Any, Any, Any, list[str | None]]:
        """The designs, F, G, verdicts and notes for a study of `problem`, whose bounds and limits may be others."""
        for part in ("variables", "objectives", "constraints"):
            ours, theirs = list(getattr(self.problem, part)), list(getattr(problem, part))
            if set(ours) != set(theirs):
                raise AskTellError(
                    f"These results have the {part} {show(ours)}, but the study has {show(theirs)}. "
                    "Tell their params, F and G yourself, with the names of this study."
                )
        outputs = problem._outputs
        F = self.F[:, [list(self.problem.objectives).index(name) for name in outputs.told_objectives]]
        order = [list(self.problem.constraints).index(name) for name in outputs.told_constraints]
        G = self.G.astype(object)
        G[np.isnan(self._rows.G)] = None
        designs = self.X if repr(self.problem.variables) == repr(problem.variables) else self.params
        passed = self.feasible | self._fails_on_values | flagged(self._rows.details, "passed")
        undecided = self.partial & ~passed & ~self._rows.rejected
        verdicts = np.where(undecided, np.array(None), passed.astype(object)).tolist()
        if lost := [name for name in self.problem.records if name not in problem.records]:
            _log.warning("The study has no records %s, so these are left out.", show(lost))
        records = {name: column for name, column in self.records.items() if name not in lost}
        named = dict(zip(outputs.told_objectives, F.T, strict=True)) | records
        return designs, named if records else F, G[:, order], verdicts, self.notes

    def _table(self, most_of_a_kind: int = 12) -> Table:
        """The id and the objectives, and then up to that many constraints and variables each.

        There is a column of verdicts only if some design is infeasible, and one of notes only if there are any.
        """
        problem = self.problem
        columns = [(problem._column("id"), list(map(str, self.ids.tolist())))]
        if not self.feasible.all():
            verdicts = np.select([self.feasible, self.partial], ["feasible", "partial"], "infeasible").tolist()
            columns.append((problem._column("verdict"), verdicts))
        objectives, constraints = (
            [(name, list(map(measurement, cells))) for name, cells in zip(names, values.T.tolist(), strict=False)]
            for names, values in ((problem.objectives, self.F), (problem.constraints, self.G[:, :most_of_a_kind]))
        )
        variables = [
            (name, [setting(variable, params[name]) for params in self.params])
            for name, variable in list(problem.variables.items())[:most_of_a_kind]
        ]
        columns += objectives + (variables + constraints if self.feasible.any() else constraints + variables)
        records = list(self.records.items())[:most_of_a_kind]
        columns += [(name, [shortened(shown(value)) for value in values]) for name, values in records]
        hidden = sum(
            max(len(part) - most_of_a_kind, 0) for part in (problem.variables, problem.constraints, problem.records)
        )
        if hidden and most_of_a_kind:
            columns.append((f"{hidden:,} more", ["…"] * len(self)))
        if any(self.notes):
            columns.append((problem._column("note"), [shortened(note or "") for note in self.notes]))
        headings, cells = zip(*columns, strict=True)
        return Table(list(map(Columns(problem).heading, headings)), [list(row) for row in zip(*cells, strict=True)])

    def _ends(self) -> "Results":
        return self if len(self) <= 2 * _END_ROWS else self[np.r_[:_END_ROWS, -_END_ROWS:0]]

    def _repr_html_(self) -> str:
        table = self._ends()._table()
        if len(table.rows) < len(self):
            table.rows.insert(_END_ROWS, ["…"] * len(table.headings))
        return f"{table.to_html()}<p>{counted(len(self), 'result')}</p>"

    def __repr__(self) -> str:
        return as_text(self._ends()._columns(causes=False), len(self))
