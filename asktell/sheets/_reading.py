"""Finds the table in a CSV or xlsx file, as people save them."""

import csv
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from asktell import _limits
from asktell._errors import AskTellError, show
from asktell._files import read_bytes, text_of
from asktell.sheets._cells import Formula
from asktell.sheets._table import Headings, Row, SomeHeadings, Table, numbered, oversized

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\n"])"?[,;\t ]*\n', re.IGNORECASE)
_LINE = re.compile(r".*\n|.+")
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(
    path: Path,
    names: Collection[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    among_others: bool = False,
) -> Table:
    """The table whose header has the most of `names`. The kind of file is told by its content."""
    data = read_bytes(path, _limits.SHEET_BYTES, "a sheet")
    return table_in(data, str(path), names, sheet=sheet, encoding=encoding, among_others=among_others)


def table_in(
    data: bytes,
    path: str,
    names: Collection[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    among_others: bool = False,
) -> Table:
    """`path` names the file in messages. With `among_others`, `names` are only a few of its headings."""
    headings = SomeHeadings(names) if among_others else Headings(names)
    try:
        if data.startswith(_OLD_OFFICE):
            raise AskTellError("It is an old .xls file or has a password. Save it as .xlsx, without a password.")
        if data.startswith(_ZIP):
            from asktell.sheets.xlsx._reading import read_xlsx  # openpyxl is slow to import

            table = read_xlsx(data, headings, sheet)
        else:
            _check_counts(data)
            table = _read_csv(_decoded(data, encoding), headings)
    except AskTellError as error:
        raise AskTellError(f"Cannot read {path}: {error}") from error.__cause__
    if table is None:
        such = f" such as {show(list(names))}" if names else ""
        raise AskTellError(f"{path} has no row of headings{such}. Add one above the values.")
    return table


def _check_counts(data: bytes) -> None:
    """Before the text is split, which takes many times its size in memory."""
    lines, cells = (max(data.count(mark) for mark in marks) for marks in (b"\r\n", _SEPARATORS.encode()))
    if lines > 2 * _limits.BATCH_ROWS or cells > _limits.SHEET_CELLS:
        raise oversized()


def _decoded(data: bytes, encoding: str | None) -> str:
    try:
        text = text_of(data if encoding is None else data.decode(encoding).encode())
    except (LookupError, ValueError) as error:
        raise AskTellError(f"It cannot be decoded as {encoding!r} ({error}). Check --encoding.") from None
    if "\0" in text:
        raise AskTellError("It is neither text nor a workbook. Save it as .xlsx or .csv.")
    return text


def _read_csv(text: str, headings: Headings) -> Table | None:
    separators = _SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        separators, text = declared[1] + separators, text[declared.end() :]
    found = {mark: headings.best_row(numbered(_records(text, mark, strict=False))) for mark in separators}
    separator = max(found, key=lambda mark: found[mark][0])
    score, header = found[separator]
    if not score or header is None:
        return None
    if text.count("\n") > _limits.BATCH_ROWS or text.count(separator) + text.count("\n") > _limits.SHEET_CELLS:
        below = (row.number > header.number for row in numbered(_records(text, separator, strict=False)))
        if sum(below) > _limits.BATCH_ROWS:  # counted first, since keeping the rows costs far more
            raise oversized()
    rows = numbered(_records(text, separator, strict=True, lenient_rows=header.number))
    return Table(header, [Row(n, [*map(_value, cells)]) for n, cells in rows if n > header.number], separator)


def _records(text: str, separator: str, *, strict: bool, lenient_rows: int = 0) -> Iterator[list[str]]:
    lines, number = (line[0] for line in _LINE.finditer(text)), 0
    lenient, careful = (
        csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=checks) for checks in (False, strict)
    )
    try:
        # Only strict reading notices a quote that is never closed, which would swallow the rows below it.
        while (record := next(lenient if number < lenient_rows else careful, None)) is not None:
            number += 1
            yield record
    except csv.Error as error:
        if strict:
            raise AskTellError(f'Row {number + 1} has a stray quote (") or too long a cell: {error}.') from None


def _value(text: str) -> Any:
    if quoted := re.fullmatch(r'="([^"]*)"', text):  # the usual way to keep Excel from turning 007 into 7
        return quoted[1]
    return Formula(text) if text.startswith("=") else text
