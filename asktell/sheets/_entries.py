"""Reads the rows of a filled-in sheet as results, and collects everything that is wrong with them."""

import difflib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError, show
from asktell.ledger._verdicts import has_export_layout, names_constraints
from asktell.problem._designs import Designs
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Real
from asktell.sheets._cells import UNKNOWN, CellReader, Formula, is_blank, is_unmeasured, marks_shown
from asktell.sheets._table import Headings, Row, Table, column_letters
from asktell.sheets._words import is_boolean, verdict_of
from asktell.tables._columns import Columns
from asktell.tables._numbers import POINT

_ById = Mapping[int, Mapping[str, Any]]


class Fault(NamedTuple):
    row: int
    column: str | None
    message: str


@dataclass
class Entry:
    """A row that reports something."""

    row: int
    id: int | None
    params: dict[str, Any] = field(default_factory=dict)
    """The design really built."""
    values: dict[str, Any] = field(default_factory=dict)
    """The objectives and constraints that were measured."""
    feasible: bool | None = None
    may_be_computed: bool = False
    """Whether `feasible` is a TRUE or FALSE in what looks like an export."""
    not_evaluated: str | None = None
    note: str | None = None


class Sheet:
    """A table as the results of `problem`. Nothing here raises for a bad row: it is added to `faults`."""

    def __init__(
        self,
        table: Table,
        problem: Problem,
        reader: CellReader,
        *,
        use_ids: bool = True,
        blank_formulas: bool = False,
    ) -> None:
        self.columns = Columns(problem)
        self.faults: list[Fault] = []
        self.ignored: list[str] = []
        """The headings that mean nothing to the study, of the columns that hold something."""
        self.origin = table.origin
        self._table, self._problem = table, problem
        positions = self._find_columns()
        self._may_be_export = has_export_layout(problem, sorted(positions, key=positions.__getitem__))
        self.positions = {name: position for name, position in positions.items() if use_ids or name != self.columns.id}
        self._rows = {
            row.number: self._by_name(row, blank_formulas)
            for row in table.rows
            if list(row.cells) != list(table.header.cells) and self._is_in_line(row)
        }
        self._readers = self._column_readers(reader)
        self._grids = {
            name: Designs({name: it}) for name, it in problem.variables.items() if isinstance(it, Real) and it.step
        }
        self.unfilled = [number for number, cells in self._rows.items() if not self._reports(cells)]
        self.has_loose_notes = any(self.columns.note in self._rows[number] for number in self.unfilled)
        for number in self.unfilled:
            del self._rows[number]
        self.ids: dict[int, int | None] = {
            number: self._read(number, self.columns.id, CellReader.id) for number in self._rows
        }
        """By row, for those that report something."""

    def entries(self, suggested: _ById, built: _ById) -> list[Entry]:
        """The rows without a fault, given the params of the trials in `ids` that exist, and of those with a result."""
        entries = [self._entry(number, suggested, built) for number in self._rows]
        faulty = {fault.row for fault in self.faults}
        return [entry for entry in entries if entry.row not in faulty]

    def place(self, fault: Fault) -> str:
        trial = self.ids.get(fault.row)
        row = f"Row {fault.row}" + ("" if trial is None or fault.column == self.columns.id else f" (id {trial})")
        if fault.column not in self.positions:
            return row
        return f"{row}, column {column_letters(self.positions[fault.column])} ({fault.column})"

    def _find_columns(self) -> dict[str, int]:
        headings, header = Headings([*self.columns.all, self.columns.infeasible_by]), self._table.header
        found = [(*headings.candidates(cell), position) for position, cell in enumerate(header.cells)]
        positions: dict[str, int] = {}
        plain = {names[0] for names, had_unit, _ in found if len(names) == 1 and not had_unit}
        for names, had_unit, position in found:
            heading = header.cells[position]
            if not names or (had_unit and names[0] in plain):
                if any(not is_blank(cell) for row in self._table.rows for cell in row.cells[position : position + 1]):
                    self.ignored.append(column_letters(position) if is_blank(heading) else str(heading).strip())
            elif len(names) > 1:
                self._fault(header.number, None, f"The heading {show(heading)} could be any of {show(names)}.")
            elif positions.setdefault(names[0], position) != position:
                self._fault(header.number, names[0], f"Column {column_letters(position)} has this heading too.")
        return positions

    def _by_name(self, row: Row, blank_formulas: bool) -> dict[str, Any]:
        cells = {name: row.cells[position] for name, position in self.positions.items() if position < len(row.cells)}
        return {
            name: cell
            for name, cell in cells.items()
            if not (is_blank(cell) if self._takes_text(name) else is_unmeasured(cell))
            and not (blank_formulas and isinstance(cell, Formula))
        }

    def _takes_text(self, name: str) -> bool:
        is_listed = isinstance(self._problem.variables.get(name), Ordinal | Choice)
        return is_listed or name in (self.columns.note, self.columns.infeasible_by)

    def _is_in_line(self, row: Row) -> bool:
        """Whether a row of a CSV file is free of stray separators, which would shift its values to other columns."""
        width, separator = len(self._table.header.cells), self._table.separator
        if separator is None or len(row.cells) <= width:
            return True
        split = separator == "," and any(
            re.fullmatch(r"-?\d+,\d+", f"{left},{right}") for left, right in pairwise(row.cells[1:])
        )
        if all(map(is_blank, row.cells[width:])) and not (split and len(row.cells) > width + self._padding):
            return True
        cause = "A decimal comma splits a number in two here: write a point" if split else "Give each a heading"
        self._fault(row.number, None, f"It has {len(row.cells)} cells under {width} headings. {cause}.")
        return False

    @cached_property
    def _padding(self) -> int:
        """The separators that every row has at its end."""
        return min(len(row.cells) for row in self._table.rows) - len(self._table.header.cells)

    def _column_readers(self, reader: CellReader) -> dict[str, CellReader]:
        """What 1,200 means is settled by the other numbers of its column, or failing that of the sheet."""
        marks = {
            name: frozenset() if self._takes_text(name) else marks_shown(row.get(name) for row in self._rows.values())
            for name in self.positions
        }
        # Semicolons come from the editions of Excel in which 1.200 is twelve hundred.
        semicolons = self._table.separator == ";"
        # There the variables may still be text with points, as `ask` wrote them, which says nothing about the results.
        typed = [own for name, own in marks.items() if not (semicolons and name in self._problem.variables)]
        overall = frozenset().union(*typed, *(own - {POINT} for own in marks.values()))
        overall = overall or frozenset("" if semicolons else POINT)
        return {name: reader.beside(own or overall) for name, own in marks.items()}

    def _reports(self, cells: Mapping[str, Any]) -> bool:
        filled = any(name in cells for name in (*self.columns.results, self.columns.feasible))
        return filled or _reason(cells.get(self.columns.not_evaluated)) is not None

    def _entry(self, number: int, suggested: _ById, built: _ById) -> Entry:
        columns, cells, trial = self.columns, self._rows[number], self.ids[number]
        entry = Entry(number, trial, note=self._read(number, columns.note, CellReader.text))
        if _reason(cells.get(columns.not_evaluated)) is not None:
            entry.not_evaluated = self._read(number, columns.not_evaluated, lambda it, cell: it.text(_reason(cell)))
            self._check_not_evaluated(number)
            return entry
        faults_before = len(self.faults)
        for name in columns.results:
            if name in cells:
                read = CellReader.check if name in columns.checks else CellReader.number
                entry.values[name] = self._read(number, name, read)
        entry.feasible = self._read(number, columns.feasible, CellReader.check)
        if is_boolean(cells.get(columns.feasible)):
            entry.may_be_computed = self._may_be_export
            if names_constraints(cells.get(columns.infeasible_by)):
                entry.feasible = None
        if len(self.faults) == faults_before:
            self._check_complete(entry)
        if columns.id not in cells:
            entry.params = self._design(number, {}, {})
        elif trial is not None and trial in suggested:
            entry.params = self._design(number, suggested[trial], built.get(trial, suggested[trial]))
        return entry

    def _design(self, number: int, known: Mapping[str, Any], built: Mapping[str, Any]) -> dict[str, Any]:
        params, cells = dict(built), self._rows[number]
        for name, variable in self._problem.variables.items():
            if name in cells:
                params[name] = self._read(number, name, partial(self._variable, name, known.get(name, UNKNOWN)))
            elif known:
                continue
            elif blanks := [it for it in getattr(variable, "values", ()) if is_blank(it) and name in self.positions]:
                params[name] = blanks[0]
            else:
                self._missing(number, name, "A result without an id needs the whole design.")
        return params

    def _variable(self, name: str, suggested: Any, reader: CellReader, cell: Any) -> Any:
        variable = self._problem.variables[name]
        value = reader.variable(variable, cell, suggested)
        if isinstance(variable, Integer):
            return _checks.whole(value, "The value")
        return self._grids[name].checked(np.array([[value]])).item() if name in self._grids else value

    def _check_not_evaluated(self, number: int) -> None:
        columns, cells = self.columns, self._rows[number]
        if given := [name for name in (*columns.results, columns.feasible) if name in cells]:
            message = f"The design cannot both have results ({', '.join(given)}) and not be evaluated. Empty one."
            self._fault(number, columns.not_evaluated, message)
        elif columns.id not in cells:
            self._fault(number, columns.not_evaluated, "This needs the id of the trial.")

    def _check_complete(self, entry: Entry) -> None:
        """The rules of `tell`, so that every gap is reported at once and with its column."""
        problem, values = self._problem, entry.values
        if len(values) == len(self.columns.results) or entry.feasible is False:
            return
        G = np.array([[values.get(name, np.nan) for name in problem.constraints]], np.float64)
        if any(value != value or (name in problem.objectives and np.isinf(value)) for name, value in values.items()):
            return
        needed = [] if (problem._outputs.margins(G) > 0).any() else list(problem.objectives)
        for name in (*needed, *(problem.constraints if entry.feasible is None else ())):
            if name not in values:
                self._missing(entry.row, name, f"Give it, or reject the design with {self.columns.feasible} = no.")

    def _missing(self, number: int, name: str, advice: str) -> None:
        if name in self.positions:
            self._fault(number, name, f"The value is missing. {advice}")
        else:
            hint = "".join(f" Is {it!r} misspelt?" for it in difflib.get_close_matches(name, self.ignored, n=1))
            self._fault(number, name, f"There is no column {name!r}.{hint} {advice}")

    def _read(self, number: int, name: str, read: Callable[[CellReader, Any], Any]) -> Any:
        try:
            return read(self._readers[name], self._rows[number][name]) if name in self._rows[number] else None
        except AskTellError as error:
            self._fault(number, name, str(error))
            return None

    def _fault(self, number: int, name: str | None, message: str) -> None:
        self.faults.append(Fault(number, name, message))


def _reason(cell: Any) -> Any:
    """Why a design was not evaluated: "" for a bare yes, and None if the cell does not say that it was not."""
    word = verdict_of(cell) if isinstance(cell, str) else cell
    if cell is None or word is False or cell in (0, "0"):
        # "failed" in this column can only be about the evaluation.
        return cell if isinstance(cell, str) and cell.strip().lower().startswith("fail") else None
    return "" if word is True else cell
