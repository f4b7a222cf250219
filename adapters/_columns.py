"""Picks the columns of a price list, of limits or of attributes out of a CSV or xlsx file."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from asktell._errors import AskTellError, show
from asktell.tables._cells import CellReader, is_blank, marks_shown
from asktell.tables._numbers import POINT
from asktell.tables._read import read_table

_UNITS = {"mm": "mm", "cm": "cm", "m": "m", "metre": "m", "meter": "m", "km": "km", "inch": "in", "inches": "in"}
_UNITS |= {"ft": "ft", "foot": "ft", "feet": "ft", "psi": "psi", "kpa": "kPa", "bar": "bar"}
_ENDINGS = ("", "id", "mm", "in", "m", "ft", "psi", "per m", "per ft")


class Column(NamedTuple):
    name: str
    words: tuple[str, ...]
    """Its heading holds one of these."""
    unit: str | None = None
    required: bool = True
    is_text: bool = False


def read_columns(path: Path, columns: list[Column]) -> list[tuple[str, list[Any]]]:
    """For each row, its place as a message names it, and its values in those columns that the file has."""
    spellings = [f"{word} {end}".strip() for end in _ENDINGS for column in columns for word in column.words]
    table = read_table(path, list(dict.fromkeys([column.name for column in columns] + spellings)))
    headings = ["" if is_blank(cell) else str(cell) for cell in table.header.cells]
    found = [(place, column) for column in columns if (place := _place(path, headings, column)) is not None]
    if len({place for place, _ in found}) < len(found):
        raise AskTellError(f"{path} needs the separate columns {show([c.name for c in columns if c.required])}.")
    numbers = [cells[i] for _, cells in table.rows for i, column in found if i < len(cells) and not column.is_text]
    reader = CellReader(marks=marks_shown(numbers) or frozenset({POINT} if table.separator == "," else ()))
    rows = []
    for number, cells in table.rows:
        where = f"{path}, row {number}"
        if table.separator and not all(map(is_blank, cells[len(headings) :])):
            raise AskTellError(f"{where} has more values than there are headings. Write numbers with a decimal point.")
        values = []
        for place, column in found:
            if place >= len(cells) or is_blank(cells[place]):
                raise AskTellError(f"{where} has no {column.name}. Fill it in, or remove the row.")
            try:
                values.append(reader.text(cells[place]) if column.is_text else reader.number(cells[place]))
            except AskTellError as error:
                raise AskTellError(f"{where}, column {headings[place]!r}: {error}") from None
        rows.append((where, values))
    return rows


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower())


def _place(path: Path, headings: list[str], column: Column) -> int | None:
    for word in column.words:
        places = [i for i, heading in enumerate(headings) if set(_words(word)) <= set(_words(heading))]
        places = [i for i in places if _words(headings[i]) == _words(word)] or places
        if len(places) > 1:
            raise AskTellError(f"{path} has both {headings[places[0]]!r} and {headings[places[1]]!r}. Keep one.")
        if places:
            _check_unit(path, headings[places[0]], column.unit)
            return places[0]
    if column.required:
        raise AskTellError(f"{path} needs a column {column.name!r}, but has {show(headings)}. Rename or add one.")
    return None


def _check_unit(path: Path, heading: str, unit: str | None) -> None:
    words = _words(heading)
    named = [_UNITS[word] for word in words if word in _UNITS] or ["in"] * (words[-1] == "in")
    if unit and named and named[-1] != unit:
        raise AskTellError(
            f"{path}: the column {heading!r} is in {named[-1]}, but the network file is in {unit}. Convert the column."
        )
