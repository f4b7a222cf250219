"""A table found in a file: its headings, and its rows with their numbers."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from asktell import _limits
from asktell._errors import AskTellError, show, suggest
from asktell.sheets._cells import is_blank
from asktell.tables._text import unguarded

_ROWS_SEARCHED = 100
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\]|\uff08[^\uff08\uff09]*\uff09)$")


class Row(NamedTuple):
    number: int
    """As the spreadsheet shows it, from 1."""
    cells: Sequence[Any]


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]
    """Those below the header that are not empty."""
    separator: str | None = None
    """None unless it is a CSV file."""
    origin: str | None = None
    """The mark of the study that wrote this workbook."""


class Headings:
    """Finds the names that headings stand for, whatever their case and spacing, and with or without a unit."""

    def __init__(self, names: Collection[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str, list[str]] = {}
        for name in names:
            self._loose.setdefault(_key(name), []).append(name)

    def candidates(self, heading: object) -> tuple[list[str], bool]:
        """The names that it may stand for, and whether a unit had to be dropped to find them."""
        text = "" if heading is None else str(heading)
        for form in (text, unguarded(text.strip())):
            if form in self._exact:
                return [form], False
        if names := self._loose.get(_key(text)):
            return names, False
        bare = _UNIT.sub("", text.strip()[: 2 * _limits.NAME_CHARACTERS])
        return [bare] if bare in self._exact else self._loose.get(_key(bare), []), True

    def score(self, row: Row) -> int:
        return len({name for cell in row.cells if not is_blank(cell) for name in self.candidates(cell)[0]})

    def best_row(self, rows: Iterable[Row]) -> tuple[int, Row | None]:
        """The first of the rows near the top that names the most columns, after its score."""
        scored = ((self.score(row), row) for row in islice(rows, _ROWS_SEARCHED))
        return max(scored, key=lambda pair: pair[0], default=(0, None))


class SomeHeadings(Headings):
    """For a table of which only some headings are known, or none: its header is the row with the most words."""

    def score(self, row: Row) -> int:
        if self._exact and not super().score(row):
            return 0
        return len({cell for cell in row.cells if isinstance(cell, str) and any(map(str.isalpha, cell))})


def name_and_unit(heading: str) -> tuple[str, str]:
    name = _UNIT.sub("", heading.strip()[: 2 * _limits.NAME_CHARACTERS])
    return (name, unit_of(heading)) if name else (heading.strip(), "")


def unit_of(heading: object) -> str:
    found = _UNIT.search(str(heading).strip()[: 2 * _limits.NAME_CHARACTERS])
    return found[1][1:-1].strip() if found else ""


def numbered(rows: Iterable[Sequence[Any]]) -> Iterable[Row]:
    """The rows that are not empty, within the limits on size."""
    cells = 0
    for number, row in enumerate(rows, 1):
        cells += len(row)
        if number > 2 * _limits.BATCH_ROWS or len(row) > _limits.SHEET_COLUMNS or cells > _limits.SHEET_CELLS:
            raise oversized()
        if not all(map(is_blank, row)):
            yield Row(number, row)


def oversized() -> AskTellError:
    return AskTellError(
        f"The sheet is over the limit of {_limits.BATCH_ROWS:,} rows, {_limits.SHEET_COLUMNS:,} columns or "
        f"{_limits.SHEET_CELLS:,} cells. Split it into several files."
    )


def named_value(word: str, names: list[str]) -> tuple[str, str]:
    """NAME=VALUE, where either may hold an = too."""
    if "=" not in word:
        raise AskTellError(f"Expected NAME=VALUE without spaces around the =, not {show(word)}.")
    headings = Headings(names)
    for cut in reversed([position for position, letter in enumerate(word[:1000]) if letter == "="]):
        found, _ = headings.candidates(word[:cut])
        if len(found) == 1:
            return found[0], word[cut + 1 :]
    unknown = word.partition("=")[0]
    raise AskTellError(f"There is nothing called {show(unknown)} to set. {suggest(unknown, names)}")


def column_letters(position: int) -> str:
    """A, B, ... for the positions 0, 1, ..."""
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def _key(heading: str) -> str:
    text = unicodedata.normalize("NFC", unguarded(heading.strip())).casefold()
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", text)
