"""Finds the table in a workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from openpyxl import load_workbook

from asktell import _limits
from asktell._errors import AskTellError, show, suggest
from asktell.tables._cells import Formula
from asktell.tables._table import Headings, Row, Table, numbered
from asktell.tables._write_xlsx import ORIGIN_PROPERTY

_FORMULA = re.compile(rb"<(\w+:)?f[\s>/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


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
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _limits.SHEET_UNPACKED_BYTES:
                raise AskTellError(
                    f"Unpacked, it is over the limit of {_limits.SHEET_UNPACKED_BYTES / 2**20:g} MB. "
                    "Copy the results to a workbook of their own."
                )
            names = archive.namelist()
            if "content.xml" in names:
                raise AskTellError("It is an OpenDocument file. Save it as .xlsx or .csv.")
            has_formulas = any(_FORMULA.search(archive.read(name)) for name in names if "sheet" in name)
            # Libraries that write formulas store 0 or nothing for them, and ask the spreadsheet to calculate.
            self._zeros_are_stand_ins = any(
                _NEVER_CALCULATED.search(archive.read(name)) for name in names if name.endswith("workbook.xml")
            )
        self._values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        self._formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None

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
        return [row for row in numbered(self._rows(title)) if row.number > header.number]

    def _origin(self) -> str | None:
        properties: Any = getattr(self._values, "custom_doc_props", ())
        return next((str(item.value) for item in properties if item.name == ORIGIN_PROPERTY), None)

    def _rows(self, title: str) -> Iterator[list[Any]]:
        values = _cells(self._values[title])
        if self._formulas is None:
            return ([cell.value for cell in row] for row in values)
        pairs = zip(values, _cells(self._formulas[title]), strict=True)
        return ([*map(self._value, row, formulas)] for row, formulas in pairs)

    def _value(self, cell: Any, source: Any) -> Any:
        # A formula whose value is "" has none stored either, but its type is text.
        missing = cell.data_type == "n" and (cell.value is None or (cell.value == 0 and self._zeros_are_stand_ins))
        if source.data_type == "f" and missing:
            return Formula(str(getattr(source.value, "text", source.value)))
        return cell.value


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs state them wrongly, and rows beyond them would be lost
    return sheet.iter_rows()
