"""A column of a table that a program wrote: CSV, or numbers in aligned columns among other text."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from asktell._errors import AskTellError, show

from ._values import Found, looks_like_value

_SEPARATORS = (";", ",", "\t", "|", " ")
_UNIT = re.compile(r"\s+\([^()]*\)|\s*\[[^\[\]]*\]")
_RULE = re.compile(r"[-=+_|:\s]*")
_DECIMAL_COMMA = re.compile(r"[-+]?(0,\d+|\d+,(?!\d{3}$)\d+|\d{4,},\d+)([eE][-+]?\d+)?")

_Lines = list[tuple[int, str]]


class _Layout(NamedTuple):
    start: int
    separator: str
    width: int
    position: int


def by_column(text: str, column: str | int, after: str | None) -> list[Found]:
    """`column` is a heading, or a position from 1. With `after`, only the table below the last line that holds it."""
    lines = list(enumerate(text.split("\n"), 1))
    if after is not None:
        starts = [number for number, line in lines if after in line]
        lines = lines[starts[-1] - isinstance(column, str) :] if starts else []
    lines = [(number, line) for number, line in lines if not _RULE.fullmatch(line)]
    layout = _numbered(lines, column) if isinstance(column, int) else _headed(lines, column)
    if layout is None:
        return []
    found = list(_column(lines[layout.start :], layout, ends_at_text=after is not None))
    cells = [cell for cell, _ in found]
    if layout.separator != "," and any(map(_DECIMAL_COMMA.fullmatch, cells)) and not any("." in cell for cell in cells):
        return [Found(cell.replace(",", "."), line) for cell, line in found]
    return found


def _separator_of(row: str) -> str:
    if "," in row and ";" not in row and re.search(r"\d\s+[-+]?\d", row):  # its commas are decimal marks
        return " "
    return next((mark for mark in _SEPARATORS if mark in row.strip()), " ")


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise AskTellError(f"{show(line)} is not a row of a table: {error}.") from None
    cells = [cell.strip() for cell in cells]
    return cells[line.lstrip().startswith("|") :]


def _has_values(cells: list[str]) -> bool:
    return any(looks_like_value(cell, check=False) or looks_like_value(cell, check=True) for cell in cells)


def _is_row(line: str) -> bool:
    return looks_like_value(line.lstrip("| \t"), check=False)


def _numbered(lines: _Lines, column: int) -> _Layout | None:
    for start, (_, line) in enumerate(lines):
        if _is_row(line):
            width = len(_cells(line, separator := _separator_of(line)))
            if column > width:
                raise AskTellError(f"There is no column {column} in {show(line.strip())}.")
            return _Layout(start, separator, width, column - 1)
    return None


def _headed(lines: _Lines, name: str) -> _Layout | None:
    """A title may hold the name too, so the headings are those with a row of their own width close below."""
    misfit = None
    for row, (_, line) in enumerate(lines):
        if name.casefold() not in line.casefold():
            continue
        bare = line.lstrip("#% ")
        for separator in (mark for mark in _SEPARATORS if mark in bare or mark == " "):
            header = _cells(_UNIT.sub("", bare) if separator == " " else bare, separator)
            if not (positions := _positions(header, name)) or (separator == " " and _has_values(header)):
                continue
            for start, (_, below) in enumerate(lines[row + 1 : row + 4], row + 1):
                if _has_values(cells := _cells(below, separator)):
                    if _fits(cells, len(header)) or _fits(header, len(cells)):
                        if len(positions) > 1:
                            raise AskTellError(f"Several columns are headed {name!r}. Give the column's number.")
                        return _Layout(start, separator, len(cells), positions[0])
                    misfit = f"The headings {show(line.strip())} do not line up with {show(below.strip())}."
                    break
                if _positions(cells, name):
                    break
    if misfit:
        raise AskTellError(f"{misfit} Give the column's number.")
    return None


def _positions(header: list[str], name: str) -> list[int]:
    exact = [position for position, cell in enumerate(header) if cell == name]
    loose = [_UNIT.sub("", cell).strip('"').casefold() for cell in header]
    return exact or [position for position, cell in enumerate(loose) if cell == name.casefold()]


def _fits(cells: list[str], width: int) -> bool:
    return len(cells) >= width and not any(cells[width:])


def _column(lines: _Lines, layout: _Layout, *, ends_at_text: bool) -> Iterator[Found]:
    """Warnings and repeated headings may stand between the rows."""
    starts_with_number = _is_row(lines[0][1])
    for number, line in lines:
        cells = _cells(line, layout.separator)
        is_row = _is_row(line) if starts_with_number else _has_values(cells) and not line.lstrip().startswith("#")
        if not is_row:
            if ends_at_text:
                return
            if 1 < len(cells) == layout.width and cells[0] != "#" and all(_has_values([cell]) for cell in cells[1:]):
                raise AskTellError(
                    f"Line {number} is {show(line.strip())}, which may or may not be a row of the table. "
                    "If the table ends above it, give its heading as after."
                )
        elif _fits(cells, layout.width) and layout.position < len(cells):
            yield Found(cells[layout.position], number)
        else:
            raise AskTellError(f"Line {number} is {show(line.strip())}, but the table has {layout.width} columns.")
