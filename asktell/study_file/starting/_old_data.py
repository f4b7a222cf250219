"""Drafts a study from a table of old results, and tries out how `tell` brings its rows in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from asktell._errors import AskTellError, show, suggest
from asktell.sheets._cells import CellReader, is_blank
from asktell.sheets._entries import Sheet
from asktell.sheets._percent import Percent
from asktell.sheets._reading import read_table
from asktell.sheets._recording import record_sheet
from asktell.sheets._table import Headings, Row, Table
from asktell.study._study import Study
from asktell.study_file.starting._columns import Column, columns_of, has_number
from asktell.study_file.starting._draft import Draft, with_unit
from asktell.study_file.starting._ranges import range_of
from asktell.study_file.starting._roles import Guess, Role, guess_roles
from asktell.tables._columns import Columns
from asktell.views._receipt import faults_in_words

_TOTALS = re.compile(r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|std|stdev):?", re.I)


class Wish(NamedTuple):
    """What the user says of a column, with its part of the study file, such as {"goal": "max"}."""

    heading: str
    role: Role
    spec: dict[str, Any]


class Reading(NamedTuple):
    """What a column was taken for. `reason` is None if the user has said so."""

    heading: str
    name: str
    role: Role
    reason: str | None


@dataclass(frozen=True)
class Import:
    """What `tell` needs for the old rows."""

    rows: int
    aliases: dict[str, str]
    partial: bool
    outside: bool
    percent: bool
    faults: list[str]
    """Why rows are left out."""


class OldData:
    def __init__(
        self, path: Path, wishes: Sequence[Wish], reader: CellReader, sheet: str | None, encoding: str | None
    ) -> None:
        self._path, self._sheet, self._encoding = path, sheet, encoding
        self._reader = replace(reader, percent=Percent.number)
        table = self._find_table([wish.heading for wish in wishes])
        rows = [row for row in table.rows if list(row.cells) != list(table.header.cells)]
        self._totals = {row.number for row in rows if _is_totals(row)}
        rows = [row for row in rows if row.number not in self._totals]
        # A row of units or a footnote would lend its words to the variables.
        rows = [row for row in rows if has_number(row)] or rows
        self._columns = columns_of(table, rows, self._reader)
        given, specs = self._resolve(wishes)
        if not rows:
            raise AskTellError(f"{path} has no rows below its headings, so there is nothing to take ranges from.")
        guesses = guess_roles(self._columns, given, len(rows))
        self.draft, self.readings = Draft(), []
        for column in self._columns:
            role, reason = guesses.get(column.name) or Guess(given[column.name], "")
            self.readings.append(Reading(column.heading, column.name, role, reason or None))
            self._add(column, role, specs.get(column.name, {}), column.name in guesses)
        if not self.draft.variables:
            raise AskTellError(f"No column of {path} looks like something that you set. Name each with --vary.")

    def _find_table(self, named: list[str]) -> Table:
        def find(names: list[str]) -> Table:
            return read_table(self._path, names, sheet=self._sheet, encoding=self._encoding, among_others=True)

        try:
            return find(named)
        except AskTellError as error:
            if not named or "no row of headings" not in str(error):
                raise
        return find([])  # so that the message can name the headings that there are

    def _resolve(self, wishes: Sequence[Wish]) -> tuple[dict[str, Role], dict[str, dict[str, Any]]]:
        names = {column.heading: column.name for column in self._columns}
        names |= {column.name: column.name for column in self._columns}
        roles: dict[str, Role] = {}
        specs: dict[str, dict[str, Any]] = {}
        for heading, role, spec in wishes:
            found = {names[it] for it in Headings(names).candidates(heading)[0]}
            if len(found) != 1:
                raise AskTellError(f"{self._path} has no column {show(heading)}. {suggest(heading, names.values())}")
            name = found.pop()
            keys = [*specs.get(name, ()), *spec]
            both = {roles.get(name, role), role}
            if both - {Role.objective, Role.constraint} and len(both) > 1:
                raise AskTellError(f"{name!r} cannot be both {' and '.join(sorted(both))}. Keep one.")
            if len(set(keys)) < len(keys) or ("pass_fail" in keys and len(keys) > 1):
                raise AskTellError(f"{name!r} is named in two options that do not go together. Keep one.")
            roles[name] = Role.objective if Role.objective in both else role
            specs[name] = specs.get(name, {}) | spec
        if Role.objective not in roles.values():
            raise AskTellError(
                "Say what you want with --maximize NAME or --minimize NAME. "
                f"The columns of {self._path} are: {', '.join(column.name for column in self._columns)}."
            )
        return roles, specs

    def _add(self, column: Column, role: Role, spec: dict[str, Any], is_guess: bool) -> None:
        draft, name = self.draft, column.name
        if role is Role.variable:
            draft.variables[name] = with_unit(_variable(column, is_guess), column.unit)
            draft.remarks[name] = "as tried so far"
        elif role is Role.record:
            draft.records[name] = with_unit({}, column.unit)
        elif role is Role.constraint and (not spec or "pass_fail" in spec):
            draft.constraints[name] = "pass/fail"
        elif role in (Role.objective, Role.constraint):
            if column.cells and not column.numbers:
                raise AskTellError(
                    f"{name!r} holds {show(column.words)}, and no numbers. Write numbers alone, without a unit; "
                    "or, if these are verdicts, name it with --pass-fail."
                )
            (draft.objectives if role is Role.objective else draft.constraints)[name] = with_unit(spec, column.unit)
            if column.numbers:
                draft.remarks[name] = f"{min(column.numbers):g} to {max(column.numbers):g} so far"

    def in_words(self, reading: Reading) -> str:
        if reading.role is Role.variable:
            spec = self.draft.variables[reading.name]
            if "values" in spec:
                return f"variable, one of {len(spec['values'])}"
            step = f" in steps of {spec['step']:g}" if "step" in spec else ""
            return f"variable, {spec['low']:g} to {spec['high']:g}{step}"
        return "pass/fail check" if self.draft.constraints.get(reading.name) == "pass/fail" else str(reading.role)

    def try_import(self) -> Import:
        """Tells the rows to a study in memory, as the command will."""
        problem = self.draft.problem()
        aliases = {it.heading: Columns(problem).note for it in self.readings if it.role is Role.note}
        aliases = {heading: name for heading, name in aliases.items() if heading.lower() != name}
        table = read_table(self._path, [*Columns(problem).all, *aliases], sheet=self._sheet, encoding=self._encoding)

        def attempt(partial: bool) -> tuple[Sheet, list[Any]]:
            sheet = Sheet(table, problem, self._reader, use_ids=False, aliases=aliases, partial=partial)
            with Study(problem, budget=1, algorithm="random") as study:
                return sheet, list(record_sheet(study._ledger, sheet, dry_run=True).faults)

        sheet, faults = attempt(partial=False)
        partial = bool(faults) and (lenient := attempt(partial=True))[1] != faults
        if partial:
            sheet, faults = lenient
        bad = {fault.row for fault in faults}
        if totals := sorted(self._totals & sheet.ids.keys() - bad):
            raise AskTellError(
                f"Row {totals[0]} of {self._path} holds totals, which would pass for a design. Delete it."
            )
        words, rows = [*faults_in_words(faults, sheet)], len(sheet.ids.keys() - bad)
        if sheet.header_row in bad or (faults and not rows):
            raise AskTellError("\n  ".join([f"No row of {self._path} could be stored:", *words]))
        used = [
            it for it, reading in zip(self._columns, self.readings, strict=True) if reading.role is not Role.ignored
        ]
        has_ids = any(Headings([Columns(problem).id]).candidates(it.heading)[0] for it in self._columns)
        percent = any(column.has_percentages for column in used)
        return Import(rows, aliases, partial, has_ids or table.origin is not None, percent, words)


def _variable(column: Column, is_guess: bool) -> dict[str, Any]:
    if not column.cells:
        raise AskTellError(f"{column.name!r} is empty, so it cannot be a variable.")
    if is_guess and (unit := column.unit_in_cells):
        raise AskTellError(
            f"The cells under {show(column.heading)} hold a unit, as in {show(column.words[0])}. Write the numbers "
            f"alone, and ({unit}) in the heading. If these are names and not amounts, add --vary {column.name}."
        )
    if not (column.is_numeric and column.numbers):
        return {"type": "choice", "values": column.words}
    if column.levels == 1:
        return {"type": "real", "low": column.numbers[0], "high": column.numbers[0]}
    return range_of(column.numbers, may_count=not column.unit)


def _is_totals(row: Row) -> bool:
    first = next(cell for cell in row.cells if not is_blank(cell))
    return isinstance(first, str) and bool(_TOTALS.fullmatch(first.strip()))
