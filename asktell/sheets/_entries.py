"""Reads the rows of a filled-in sheet as results, and collects everything that is wrong with them."""

import difflib
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError
from asktell.ledger._verdicts import has_export_layout, names_constraints
from asktell.ledger.forms._requests import objection
from asktell.ledger.forms._targets import read_designs
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Variable
from asktell.sheets._cells import UNKNOWN, CellReader, Formula, is_blank, is_unmeasured, marks_shown
from asktell.sheets._header import Header
from asktell.sheets._table import Row, Table, column_letters
from asktell.sheets._words import is_boolean, verdict_of
from asktell.tables._columns import Columns
from asktell.tables._numbers import POINT, is_rounding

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
    """The objectives and constraints that were measured, and the records."""
    adds_values: bool = True
    """False if the study already has every one of them for this trial."""
    feasible: bool | None = None
    may_be_computed: bool = False
    """Whether `feasible` is a TRUE or FALSE in what looks like an export."""
    not_evaluated: str | None = None
    note: str | None = None


class Sheet:
    """A table as the results of `problem`. Nothing here raises for a bad row: it is added to `faults`.

    `aliases` are names by heading. With `partial`, rows may have gaps. A sheet `of_designs` needs no results or ids.
    """

    def __init__(
        self,
        table: Table,
        problem: Problem,
        reader: CellReader,
        *,
        use_ids: bool = True,
        blank_formulas: bool = False,
        aliases: Mapping[str, str] | None = None,
        partial: bool = False,
        of_designs: bool = False,
    ) -> None:
        self.columns = Columns(problem)
        self.faults: list[Fault] = []
        self.origin, self.partial, self.header_row = table.origin, partial, table.header.number
        self._table, self._problem = table, problem
        header = Header(table, problem, aliases or {})
        self.faults += [Fault(self.header_row, *fault) for fault in header.faults]
        self.ignored, positions = header.ignored, header.positions
        self._may_be_export = has_export_layout(problem, sorted(positions, key=positions.__getitem__))
        unused = [*self.columns.computed, *([] if use_ids and not of_designs else [self.columns.id])]
        self.positions = {name: position for name, position in positions.items() if name not in unused}
        self._rows = {
            row.number: self._by_name(row, blank_formulas)
            for row in table.rows
            if list(row.cells) != list(table.header.cells) and self._is_in_line(row)
        }
        self._readers = self._column_readers(reader)
        self.unfilled = [number for number, cells in self._rows.items() if not (of_designs or self._reports(cells))]
        remarks = {self.columns.note, *self.columns.records}
        self.has_loose_notes = any(not remarks.isdisjoint(self._rows[number]) for number in self.unfilled)
        self.unfilled_ids: list[int] = []
        for number in self.unfilled:
            cells = self._rows.pop(number)
            with suppress(AskTellError, KeyError):
                self.unfilled_ids.append(reader.id(cells[self.columns.id]))
        self.ids: dict[int, int | None] = {
            number: self._read(number, self.columns.id, CellReader.id) for number in self._rows
        }
        """By row, for those that report something."""

    def entries(self, suggested: _ById, built: _ById, told: _ById) -> list[Entry]:
        """The rows without a fault.

        It takes the params of the trials in `ids` that exist, and the params and values of those with a result.
        """
        entries = [self._entry(number, suggested, built, told) for number in self._rows]
        faulty = {fault.row for fault in self.faults}
        return [entry for entry in entries if entry.row not in faulty]

    def designs(self) -> list[dict[str, Any]]:
        """For a sheet `of_designs`. They are sound if there are no `faults` afterwards."""
        designs = {number: self._design(number, {}, {}) for number in self._rows}
        for number in designs.keys() - {fault.row for fault in self.faults}:
            x = read_designs(self._problem, [designs[number]])
            if self._problem._outside(x)[0] > 0:
                self._fault(number, None, f"It cannot be handed out, since {objection(self._problem, x[0])}.")
        return list(designs.values())

    def place(self, fault: Fault) -> str:
        trial = self.ids.get(fault.row)
        row = f"Row {fault.row}" + ("" if trial is None or fault.column == self.columns.id else f" (id {trial})")
        if fault.column not in self.positions:
            return row
        return f"{row}, column {column_letters(self.positions[fault.column])} ({fault.column})"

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
        is_label = name in self._problem._records and name not in self._problem._formulas.records
        return is_listed or is_label or name in (self.columns.note, self.columns.infeasible_by)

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
        filled |= self.partial and any(name in cells for name in self.columns.records)
        return filled or _reason(cells.get(self.columns.not_evaluated)) is not None

    def _entry(self, number: int, suggested: _ById, built: _ById, told: _ById) -> Entry:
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
        for name in filter(cells.__contains__, columns.records):
            is_number = name in self._problem._formulas.records
            entry.values[name] = self._read(number, name, CellReader.number if is_number else CellReader.record)
        entry.feasible = self._read(number, columns.feasible, CellReader.check)
        if is_boolean(cells.get(columns.feasible)):
            entry.may_be_computed = self._may_be_export
            if names_constraints(cells.get(columns.infeasible_by)):
                entry.feasible = None
        if len(self.faults) == faults_before:
            _fill_gaps(entry, told.get(-1 if trial is None else trial, {}))
            self._check_complete(entry)
        if columns.id not in cells:
            entry.params = self._design(number, {}, {})
        elif trial is not None and trial in suggested:
            entry.params = self._design(number, suggested[trial], built.get(trial, suggested[trial]))
        return entry

    def _design(self, number: int, known: Mapping[str, Any], built: Mapping[str, Any]) -> dict[str, Any]:
        params, cells, faults_before = dict(built), self._rows[number], len(self.faults)
        for name, variable in self._problem.variables.items():
            if name in cells and not (
                variable.when and is_unmeasured(cells[name]) and cells[name] not in _listed(variable)
            ):
                params[name] = self._read(number, name, _reading(variable, known.get(name, UNKNOWN)))
            elif known:
                continue
            elif variable.when:
                params[name] = None
            elif blanks := [it for it in _listed(variable) if is_blank(it) and name in self.positions]:
                params[name] = blanks[0]
            else:
                self._missing(number, name, "A row without an id needs the whole design.")
        if self._problem._designs.conditional and len(self.faults) == faults_before:
            try:
                read_designs(self._problem, [params])
            except AskTellError as error:
                self._fault(number, None, str(error))
        return params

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
        outputs, needed = problem._outputs, [*self.columns.results, *problem._formulas.records]
        if (
            self.partial
            or entry.feasible is False
            or not (entry.adds_values or entry.feasible)
            or values.keys() >= set(needed)
        ):
            return
        F, G = (
            np.array([[values.get(it, np.nan) for it in part]], float)
            for part in (problem.objectives, problem.constraints)
        )
        if np.isinf(F).any() or any(value != value for value in values.values()):
            return
        needed = [name for name in needed if name not in problem.constraints] if outputs.within(F, G)[0] else []
        advice = f"Give it, reject the design with {self.columns.feasible} = no, or add --partial to store the rest."
        for name in (*needed, *(outputs.told_constraints if entry.feasible is None else ())):
            if name not in values:
                self._missing(entry.row, name, advice)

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


def _listed(variable: Variable) -> tuple[Any, ...]:
    return getattr(variable, "values", ())


def _reading(variable: Variable, suggested: Any) -> Callable[[CellReader, Any], Any]:
    def read(reader: CellReader, cell: Any) -> Any:
        value = reader.variable(variable, cell, suggested)
        return _checks.whole(value, "The value") if isinstance(variable, Integer) else value

    return read


def agrees(told: Any, stored: Any) -> bool:
    """A sheet that a spreadsheet has saved again holds its numbers to 15 digits, and may turn text into numbers."""
    return (
        is_rounding(told, stored) if _checks.is_number(told) and _checks.is_number(stored) else str(told) == str(stored)
    )


def _fill_gaps(entry: Entry, stored: Mapping[str, Any]) -> None:
    """A row that agrees with what the study has of its trial adds to that."""
    if stored and all(agrees(value, stored[name]) for name, value in entry.values.items() if name in stored):
        entry.adds_values = not entry.values.keys() <= stored.keys()
        entry.values |= stored


def _reason(cell: Any) -> Any:
    """Why a design was not evaluated: "" for a bare yes, and None if the cell does not say that it was not."""
    word = verdict_of(cell) if isinstance(cell, str) else cell
    if cell is None or word is False or cell in (0, "0"):
        # "failed" in this column can only be about the evaluation.
        return cell if isinstance(cell, str) and cell.strip().lower().startswith("fail") else None
    return "" if word is True else cell
