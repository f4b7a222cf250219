"""Columns of values as a workbook."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.packaging.custom import StringProperty
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from asktell.sheets._form import Form
from asktell.sheets._table import column_letters
from asktell.tables._text import looks_like_formula

ORIGIN_PROPERTY = "asktell"

_LONGEST_TEXT = 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SPARE_ROWS = 200
"""Rows below the designs that have the lists to pick from too, for outside results."""
_BOLD = Font(bold=True)
_HEADING = PatternFill("solid", fgColor="DDE3EA")
_TO_FILL_IN = PatternFill("solid", fgColor="FFF6D5")


def to_xlsx(columns: Mapping[str, Sequence[Any]], form: Form | None) -> bytes:
    book: Any = Workbook(write_only=True)
    book.properties.creator = "asktell"
    sheet = book.create_sheet("Designs" if form else "Results")
    sheet.freeze_panes = "B2"
    for position, (name, values) in enumerate(columns.items()):
        letters = column_letters(position)
        widest = max(len(text) for text in (name, *values[:100]) if isinstance(text, str))
        sheet.column_dimensions[letters].width = min(max(widest + 3, 14 if position else 8), 50)
        if form and name in form.lists:
            choices = DataValidation(type="list", formula1=f'"{",".join(form.lists[name])}"', allow_blank=True)
            choices.add(f"{letters}2:{letters}{len(values) + 1 + _SPARE_ROWS}")
            sheet.data_validations.append(choices)
    fills = [_TO_FILL_IN if form and name in form.to_fill_in else None for name in columns]
    sheet.append([_cell(sheet, name, _HEADING) for name in columns])
    for row in zip(*columns.values(), strict=True):
        sheet.append([_cell(sheet, value, fill) for value, fill in zip(row, fills, strict=True)])
    if form:
        _add_guide(book.create_sheet("Guide"), form.guide)
        book.custom_doc_props.append(StringProperty(name=ORIGIN_PROPERTY, value=form.origin))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _add_guide(sheet: Any, guide: Sequence[tuple[str, str]]) -> None:
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 24, 100
    sheet.append([_cell(sheet, text, _HEADING) for text in ("Column", "What goes in it")])
    for row in guide:
        sheet.append([_cell(sheet, text, None) for text in row])


def _cell(sheet: Any, value: Any, fill: PatternFill | None) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        value = None if math.isnan(value) else str(value)
    cell: Any = WriteOnlyCell(sheet)
    if isinstance(value, str):
        cell.value = _NOT_IN_XML.sub(lambda found: repr(found[0])[1:-1], value)[:_LONGEST_TEXT]
        cell.data_type = "s"  # openpyxl takes =... for a formula and #N/A for an error
        if looks_like_formula(value) or value[:1].isdigit():
            cell.number_format = "@"  # so that it stays text when someone edits the cell
    elif isinstance(value, float):
        cell.value = repr(value)  # openpyxl would write 16 digits, and a float needs up to 17
        cell.data_type = "n"
    else:
        cell.value = value
    if fill:
        cell.fill = fill
    if fill is _HEADING:
        cell.font = _BOLD
    return cell
