"""Finds the table in a workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from openpyxl import load_workbook

from asktell._errors import AskTellError, show, suggest
from asktell.sheets._cells import Formula
from asktell.sheets._percent import Percentage
from asktell.sheets._table import Headings, Row, Table, numbered, oversized
from asktell.sheets.xlsx._slimming import slimmed
from asktell.sheets.xlsx._writing import ORIGIN_PROPERTY

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
"""The parts of a number format in which a % does not multiply by 100."""


def read_xlsx(data: bytes, headings: Headings, sheet: str | None) -> Table | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the parts that openpyxl would lose on saving
            return _Workbook(data).table(headings, sheet)
    except AskTellError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise AskTellError(
            f"It is damaged or no xlsx workbook ({type(error).__name__}: {error}). Save it as .xlsx again."
        ) from error


class _Workbook:
    def __init__(self, data: bytes) -> None:
        self._slim = slim = slimmed(data)
        opened = partial(load_workbook, read_only=True, keep_links=False)
        self._values = opened(io.BytesIO(slim.data), data_only=True)
        self._formulas = opened(io.BytesIO(slim.data)) if slim.has_formulas else None

    def table(self, headings: Headings, chosen: str | None) -> Table | None:
        sheets = self._values.worksheets
        if chosen is None:
            titles = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
        elif not (titles := [sheet.title for sheet in sheets if sheet.title.casefold() == chosen.casefold()]):
            raise AskTellError(f"It has no sheet {show(chosen)}. {suggest(chosen, self._values.sheetnames)}")
        found = {title: headings.best_row(numbered(self._rows(title))) for title in titles}
        best = max((score for score, _ in found.values()), default=0)
        tables = {
            title: (header, self._below(title, header))
            for title, (score, header) in found.items()
            if header and (score == best > 0 or score > 1)
        }
        filled = [title for title, (_, rows) in tables.items() if rows] or list(tables)[:1]
        if len(filled) > 1:
            raise AskTellError(f"The sheets {show(filled)} all hold such a table. Choose one with --sheet.")
        return Table(*tables[filled[0]], origin=self._origin()) if filled else None

    def _below(self, title: str, header: Row) -> list[Row]:
        sheet: Any = self._values[title]
        if sheet._worksheet_path in self._slim.oversized:
            raise oversized()
        return [row for row in numbered(self._rows(title)) if row.number > header.number]

    def _origin(self) -> str | None:
        properties: Any = getattr(self._values, "custom_doc_props", ())
        return next((str(item.value) for item in properties if item.name == ORIGIN_PROPERTY), None)

    def _rows(self, title: str) -> Iterator[list[Any]]:
        values = _cells(self._values[title])
        if self._formulas is None:
            return ([*map(_shown, row)] for row in values)
        pairs = zip(values, _cells(self._formulas[title]), strict=True)
        return ([*map(self._value, row, formulas)] for row, formulas in pairs)

    def _value(self, cell: Any, source: Any) -> Any:
        # A formula whose value is "" has none stored either, but its type is text.
        missing = cell.data_type == "n" and (cell.value is None or (cell.value == 0 and self._slim.never_calculated))
        if source.data_type == "f" and missing:
            return Formula(str(getattr(source.value, "text", source.value)))
        return _shown(cell)


def _shown(cell: Any) -> Any:
    if type(cell.value) in (int, float) and _is_percentage(cell.number_format):
        return Percentage(float(cell.value))
    return cell.value


@cache
def _is_percentage(number_format: str) -> bool:
    return "%" in _LITERAL.sub("", number_format)


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs state them wrongly, and rows beyond them would be lost
    return sheet.iter_rows()
