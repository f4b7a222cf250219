"""The columns of a table of old results: their names and units, and what kind of values they hold."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from asktell._errors import AskTellError, show
from asktell.sheets._cells import CellReader, Formula, folded, is_blank, is_unmeasured, marks_shown
from asktell.sheets._percent import Percentage, before_percent_sign
from asktell.sheets._table import Row, Table, name_and_unit
from asktell.tables._numbers import POINT, readings
from asktell.tables._text import unguarded

_MOSTLY = 0.8
_AMOUNT = re.compile(r"-?\d[\d.,]*\s*([^\d\s.,]{1,8})")
_DATE = re.compile(r"\d{1,4}([./-])\w{1,9}\1\d{2,4}\b.*|\d{1,2}:\d\d.*|.*\b[A-Za-z]{3,9}\.?( \d\d?,)? (19|20)\d\d")


@dataclass(eq=False)
class Column:
    heading: str
    name: str
    unit: str
    cells: dict[int, Any]
    """By row, those that hold a value."""
    reader: CellReader

    @cached_property
    def is_numeric(self) -> bool:
        """A stray word among numbers is a slip in its row."""
        return sum(map(_is_number, self.cells.values())) >= _MOSTLY * len(self.cells) > 0

    @cached_property
    def numbers(self) -> list[float]:
        numbers = []
        for row, cell in self.cells.items():
            try:
                numbers += [self.reader.number(cell)] if _is_number(cell) else []
            except AskTellError as error:
                raise AskTellError(f"Row {row}, under {show(self.heading)}: {error}") from None
        return [number for number in numbers if abs(number) < float("inf")]

    @cached_property
    def words(self) -> list[str]:
        """Each value once, in its commonest spelling."""
        spellings: dict[str, Counter[str]] = {}
        for cell in self.cells.values():
            text = unguarded(str(cell.text if isinstance(cell, Formula) else cell).strip())
            spellings.setdefault(folded(text), Counter())[text] += 1
        return [counts.most_common(1)[0][0] for counts in spellings.values()]

    @property
    def levels(self) -> int:
        return len(set(self.numbers) if self.is_numeric else self.words)

    @property
    def unit_in_cells(self) -> str | None:
        """The unit that follows a number in every cell, as in "60 min"."""
        units = {found[1] if (found := _AMOUNT.fullmatch(word)) else None for word in self.words}
        return units.pop() if len(units) == 1 and not self.is_numeric else None

    @property
    def has_dates(self) -> bool:
        return sum(map(_is_date, self.cells.values())) >= _MOSTLY * len(self.cells) > 0

    @property
    def has_percentages(self) -> bool:
        return self.is_numeric and any(map(_is_percentage, self.cells.values()))


def columns_of(table: Table, rows: list[Row], reader: CellReader) -> list[Column]:
    """Those that have a heading. Each is named so that `tell` finds it by that heading."""
    headings = {at: unguarded(str(cell).strip()) for at, cell in enumerate(table.header.cells) if not is_blank(cell)}
    if twice := [heading for heading, count in Counter(headings.values()).items() if count > 1]:
        raise AskTellError(f"Two columns have the heading {show(twice[0])}. Rename one.")
    cells = {
        at: {row.number: row.cells[at] for row in rows if at < len(row.cells) and not is_unmeasured(row.cells[at])}
        for at in headings
    }
    marks = {at: marks_shown(column.values()) for at, column in cells.items()}
    overall = frozenset().union(*marks.values()) or frozenset("" if table.separator == ";" else POINT)
    split = {at: name_and_unit(heading) for at, heading in headings.items()}
    uses = Counter(_name(name).casefold().replace("_", "") for name, _ in split.values())
    columns = []
    for at, (name, unit) in split.items():
        is_own = uses[_name(name).casefold().replace("_", "")] == 1
        name, unit = (_name(name), unit) if is_own else (headings[at], "")
        column = Column(headings[at], name, unit, cells[at], reader.beside(marks[at] or overall))
        column.unit = unit or ("%" if column.has_percentages else "")
        columns.append(column)
    return columns


def has_number(row: Row) -> bool:
    return any(map(_is_number, row.cells))


def _name(text: str) -> str:
    """Fit for formulas and for NAME=VALUE. A symbol such as pH keeps its case."""
    return re.sub(r"[\s-]+", "_", text.lower() if len(text) > 2 else text)


def _is_percentage(cell: object) -> bool:
    return isinstance(cell, Percentage) or before_percent_sign(cell) is not None


def _is_number(cell: object) -> bool:
    if isinstance(cell, str) and readings(cell.strip().removeprefix("'")):
        return True
    return type(cell) in (int, float) or _is_percentage(cell)


def _is_date(cell: object) -> bool:
    if isinstance(cell, str):
        return bool(_DATE.fullmatch(cell.strip()[:100])) and not readings(cell)
    return isinstance(cell, datetime.date | datetime.time)
