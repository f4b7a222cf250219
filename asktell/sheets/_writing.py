"""Columns of values as the content of a file for a spreadsheet."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from asktell._errors import AskTellError
from asktell.sheets._form import Form
from asktell.tables._numbers import COMMA
from asktell.tables._text import as_csv

_XLSX_ROWS, _XLSX_COLUMNS = 1_048_575, 16_384


def kind_of(path: Path) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in ("csv", "xlsx"):
        raise AskTellError(f"Cannot tell what kind of file {path} is to be. End its name with .xlsx or .csv.")
    return kind


def check_fits(kind: str, rows: int, columns: int) -> None:
    if kind == "xlsx" and (rows > _XLSX_ROWS or columns > _XLSX_COLUMNS):
        raise AskTellError(
            f"A workbook holds {_XLSX_ROWS:,} rows and {_XLSX_COLUMNS:,} columns, and this needs {rows:,} "
            f"and {columns:,}. Write a .csv file."
        )


def to_bytes(
    columns: Mapping[str, Sequence[Any]], kind: str, *, decimal: str | None = None, form: Form | None = None
) -> bytes:
    """`kind` is "csv" or "xlsx". With a comma for `decimal`, a CSV file has semicolons between its cells."""
    check_fits(kind, max(map(len, columns.values())), len(columns))
    if kind == "xlsx":
        from asktell.sheets.xlsx._writing import to_xlsx  # openpyxl is slow to import

        return to_xlsx(columns, form)
    text = as_csv(columns, decimal_comma=decimal == COMMA)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # without the mark, Excel assumes a code page
