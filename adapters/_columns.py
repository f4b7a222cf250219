"""Picks the columns of a price list, of limits or of attributes out of a CSV or xlsx file."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from asktell._errors import AskTellError, show
from asktell.sheets._cells import CellReader, is_blank, marks_shown
from asktell.sheets._reading import read_table
from asktell.sheets._table import Table
from asktell.tables._numbers import POINT

_UNITS = {"mm": "mm", "cm": "cm", "m": "m", "metre": "m", "meter": "m", "km": "km", "inch": "in", "inches": "in"}
_UNITS |= {"ft": "ft", "foot": "ft", "feet": "ft", "psi": "psi", "kpa": "kPa", "bar": "bar"}
_UNITS |= {"metres": "m", "meters": "m", "lm": "m", "mps": "m", "mwc": "m", "mh": "m", "lf": "ft", "fps": "ft"}
_UNITS |= {"yd": "yd", "yard": "yd", "mile": "mi", "mpa": "MPa", "bars": "bar", "barg": "bar", "psig": "psi"}
_UNITS |= {"millimetre": "mm", "millimeter": "mm", "millimetres": "mm", "millimeters": "mm"}
_UNITS |= {"mft": "millifeet", "millifeet": "millifeet"}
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
    table = find_table(path, columns)
    headings = headings_of(table)
    found = [(place, column) for column in columns if (place := place_of(path, headings, column)) is not None]
    return read_rows(path, table, found)


def find_table(path: Path, columns: list[Column]) -> Table:
    spellings = [f"{word} {end}".strip() for end in _ENDINGS for column in columns for word in column.words]
    return read_table(path, list(dict.fromkeys([column.name for column in columns] + spellings)))


def headings_of(table: Table) -> list[str]:
    return ["" if is_blank(cell) else str(cell) for cell in table.header.cells]


def read_rows(path: Path, table: Table, found: list[tuple[int, Column]]) -> list[tuple[str, list[Any]]]:
    """As `read_columns`, for columns whose places are known."""
    headings = headings_of(table)
    if len({place for place, _ in found}) < len(found):
        raise AskTellError(f"{path} needs the separate columns {show([c.name for _, c in found])}.")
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
    text = re.sub(r"\b([IO])\.D\b", r"\1D", text)
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower())


def mentions(heading: str, *phrases: str) -> bool:
    return any(set(_words(phrase)) <= set(_words(heading)) for phrase in phrases)


def unit_of(heading: str) -> str | None:
    words = _words(heading)
    if named := [_UNITS[word] for word in words if word in _UNITS]:
        return named[-1]
    return "in" if words[-1:] == ["in"] or heading.rstrip(")] ").endswith(('"', "\u2033")) else None


def place_of(path: Path, headings: list[str], column: Column) -> int | None:
    for word in column.words:
        places = [i for i, heading in enumerate(headings) if mentions(heading, word)]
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
    if unit and (named := unit_of(heading)) not in (None, unit):
        raise AskTellError(
            f"{path}: the column {heading!r} is in {named}, but the network file is in {unit}. Convert the column."
        )
    if unit and (per := re.search(r"(?:per|/)[ _]*(?!1[ _]*[a-z])\d[\d.,]*[ _]*(?:m|ft|f[eo])", heading, re.I)):
        raise AskTellError(f"{path}: the column {heading!r} is {per[0]!r}, but must be per {unit}. Convert the column.")
