"""Guesses what the columns of old results are for, where the user has not said."""

import re
from collections.abc import Mapping
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

from asktell.sheets._words import verdict_of
from asktell.study_file.starting._columns import Column

OWN_COLUMNS = ("id", "feasible", "infeasible_by", "not_evaluated", "note")

_NOTES = re.compile(r"(comment|remark|note|observation|kommentar|bemerkung|remarque|commentaire)(s|en)?")
_BOOKKEEPING = re.compile(
    r"(run|trial|test|experiment|exp|sample|specimen|batch|lot|serial|row|index|date|day|timestamp|shift|operator"
    r"|technician|name|who|by|replicate|rep|versuch|probe|datum|charge_nr)?_?(id|no\.?|nr\.?|number|#)?"
)
# Not yes and no: under "cracked", yes is the bad one.
_PLAIN_VERDICT = re.compile(r"pass(ed)?|fail(ed)?|n?ok|not ok|n?\.? ?i\.? ?o\.?", re.IGNORECASE)
_MOST_CHOICES = 20
_FILLED = 0.8
_ENOUGH_ROWS = 8  # in fewer, values that all differ are no sign of anything


class Role(StrEnum):
    variable = "variable"
    objective = "objective"
    constraint = "constraint"
    record = "record"
    note = "note"
    ignored = "left out"


class Guess(NamedTuple):
    role: Role
    reason: str


def guess_roles(columns: list[Column], given: Mapping[str, Role], rows: int) -> dict[str, Guess]:
    """By name, for the columns that are not `given`. People write the settings first, and then what came of them."""
    guesses = {
        column.name: guess
        for at, column in enumerate(columns)
        if column.name not in given and (guess := _by_itself(column, rows, is_first=at == 0))
    }
    takes_notes = any(column.name == "note" for column in columns)
    for name in [name for name, guess in guesses.items() if guess.role is Role.note and name != "note"]:
        guesses[name], takes_notes = Guess(Role.record, "remarks") if takes_notes else guesses[name], True
    open_ = [column for column in columns if column.name not in given and column.name not in guesses]
    first = next(at for at, it in enumerate(columns) if given.get(it.name) in (Role.objective, Role.constraint))
    before = [column for column in columns[:first] if column in open_]
    # Results may come first, and then all that stands before the named one looks measured.
    after = [column for column in open_ if column not in before]
    is_reversed = rows >= _ENOUGH_ROWS and all(map(_scatters, before)) and not all(map(_scatters, after))
    settings = before
    if (is_reversed or not before) and Role.variable not in given.values():
        settings, before = [it for it in after if not (is_reversed and _scatters(it))], []
    # Settings that come back to a few levels show up the measurements among them, which hardly ever repeat.
    if rows >= _ENOUGH_ROWS and 2 * sum(it.is_numeric and not _scatters(it) for it in settings) >= len(settings):
        while settings and _scatters(settings[-1]):
            guesses[settings[-1].name] = Guess(Role.record, "its values hardly repeat, so it looks measured")
            settings = settings[:-1]
    for column in open_:
        if column in settings:
            guesses[column.name] = Guess(Role.variable, "it is left of the results" if before else "it varies")
        guesses.setdefault(column.name, Guess(Role.record, "it stands among the results"))
    return guesses


def _by_itself(column: Column, rows: int, *, is_first: bool) -> Guess | None:
    name = column.name.lower()
    if name == "note" or _NOTES.fullmatch(name):
        return Guess(Role.note, "remarks")
    if name in OWN_COLUMNS:
        return Guess(Role.ignored, "no trial of the new study" if name == "id" else "`tell` reads it by itself")
    if not column.cells:
        return Guess(Role.ignored, "it is empty")
    if column.has_dates:
        return Guess(Role.record, "dates or times")
    if (_BOOKKEEPING.fullmatch(name) and not column.unit) or (is_first and _counts_rows(column)):
        return Guess(Role.record, "it looks like bookkeeping")
    if sum(map(_is_plain_verdict, column.cells.values())) >= _FILLED * len(column.cells):
        return Guess(Role.constraint, "it holds verdicts")
    if len(column.cells) < _FILLED * rows:
        return Guess(Role.record, "many rows lack it")
    if not column.is_numeric and (column.levels > _MOST_CHOICES or column.levels == len(column.cells) >= _ENOUGH_ROWS):
        return Guess(Role.record, "its text hardly repeats")
    return Guess(Role.record, "it never varies") if column.levels == 1 else None


def _is_plain_verdict(cell: object) -> bool:
    return isinstance(cell, str) and bool(_PLAIN_VERDICT.fullmatch(cell.strip(" ."))) and verdict_of(cell) is not None


def _counts_rows(column: Column) -> bool:
    if column.unit or not column.is_numeric or len(column.numbers) < _ENOUGH_ROWS:
        return False
    return all(after - before == 1 for before, after in pairwise(column.numbers))


def _scatters(column: Column) -> bool:
    return column.is_numeric and column.levels > 0.7 * len(column.numbers)
