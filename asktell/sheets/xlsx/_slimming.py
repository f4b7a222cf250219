"""Measures a workbook and drops its empty cells before openpyxl, which is slow and keeps much in memory, sees it."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from asktell import _limits
from asktell._errors import AskTellError

_BLOCK = 2**20
_MOST_ELEMENTS = 500_000
"""Excel's own limit of 65,490 cell formats stays under this."""
_MOST_TEXT_ELEMENTS = 3 * _limits.BATCH_ROWS
"""A text takes two."""
_SHEET = re.compile(rb"<(\w+:|)worksheet[\s>]")
_STRINGS = re.compile(rb"<(\w+:|)sst[\s>]")
_NEVER_READ = re.compile(r"/(media|embeddings|pivotCache|externalLinks|model)/|calcChain")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


class Slim(NamedTuple):
    data: bytes
    oversized: set[str]
    """The parts that hold a sheet over the limits. Only their first rows are kept, to look for headings."""
    has_formulas: bool
    never_calculated: bool
    """Libraries that write formulas store 0 or nothing for them, and ask the spreadsheet to calculate."""


def slimmed(data: bytes) -> Slim:
    oversized, has_formulas, never_calculated, stream = set(), False, False, io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        _check_unpacked(sum(part.file_size for part in source.infolist()), _limits.SHEET_UNPACKED_BYTES, "it is")
        if "content.xml" in source.namelist():
            raise AskTellError("It is an OpenDocument file. Save it as .xlsx or .csv.")
        for part in source.infolist():
            with source.open(part) as file:
                start = file.read(4096)
            if _NEVER_READ.search(part.filename):
                target.writestr(part.filename, b"")
            elif root := _SHEET.search(start):
                sheet = _Sheet(root[1])
                with target.open(part.filename, "w") as copy:
                    copy.writelines(sheet.slimmed(_blocks(source, part)))
                has_formulas |= sheet.has_formulas
                oversized |= {part.filename} if sheet.is_oversized else set()
            else:
                content = _whole(source, part, is_texts=bool(_STRINGS.search(start)))
                never_calculated |= part.filename.endswith("workbook.xml") and bool(_NEVER_CALCULATED.search(content))
                target.writestr(part.filename, content)
    return Slim(stream.getvalue(), oversized, has_formulas, never_calculated)


def _whole(archive: zipfile.ZipFile, part: zipfile.ZipInfo, *, is_texts: bool) -> bytes:
    """A part that is no sheet. openpyxl makes an object of each of its elements."""
    most = _limits.SHEET_TEXT_BYTES if is_texts else _limits.SHEET_PART_BYTES
    _check_unpacked(part.file_size, most, f"its part {part.filename} is")
    content = b"".join(_blocks(archive, part))
    if content.count(b"<") - content.count(b"</") > (_MOST_TEXT_ELEMENTS if is_texts else _MOST_ELEMENTS):
        raise AskTellError(
            f"Its part {part.filename} is over the limit on entries. Copy the results to a workbook of their own."
        )
    return content


def _check_unpacked(size: int, most: int, what: str) -> None:
    if size > most:
        raise AskTellError(
            f"Unpacked, {what} over the limit of {most / 2**20:g} MB. Copy the results to a workbook of their own."
        )


def _blocks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    with archive.open(part) as file:
        while block := file.read(_BLOCK):
            yield block


class _Sheet:
    """The XML of one sheet, whose tags start with `prefix`."""

    def __init__(self, prefix: bytes) -> None:
        self.has_formulas = self.is_oversized = False
        self._prefix = prefix
        self._cell, self._row = b"<%bc" % prefix, b"<%brow" % prefix
        self._empty_cell = re.compile(rb"<%bc r=[^>]*+(?:(?<=/)>|></%bc>)" % (prefix, prefix))
        self._empty_row = re.compile(rb"<%brow r=[^>]*+(?:(?<=/)>|></%brow>)" % (prefix, prefix))
        self._unplaced_cell = re.compile(rb"<%bc(?! r=)[\s>/]" % prefix)
        self._formula = re.compile(rb"<%bf[\s>/]" % prefix)

    def slimmed(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        kept, rows, cells = [], 0, 0
        for piece in map(self._without_empty_cells, self._whole_rows(blocks)):
            rows += piece.count(self._row + b" ") + piece.count(self._row + b">")
            cells += piece.count(self._cell + b" ") + piece.count(self._cell + b">")
            self.has_formulas |= bool(self._formula.search(piece))
            kept.append(zlib.compress(piece, 1))
            if rows > _limits.BATCH_ROWS + 1 or cells > _limits.SHEET_CELLS:
                self.is_oversized = True
                return iter([zlib.decompress(kept[0]), b"</%bsheetData></%bworksheet>" % (self._prefix, self._prefix)])
        return map(zlib.decompress, kept)

    def _whole_rows(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        rest = b""
        for block in blocks:
            rest += block
            cut = max(rest.rfind(self._row + b" "), rest.rfind(self._row + b">"), 0)
            if cut:
                yield rest[:cut]
            rest = rest[cut:]
            _check_unpacked(len(rest), _limits.SHEET_PART_BYTES, "one of its rows is")
        yield rest

    def _without_empty_cells(self, piece: bytes) -> bytes:
        if self._unplaced_cell.search(piece):  # a cell without its address would move up to the gap
            return piece
        return self._empty_row.sub(b"", self._empty_cell.sub(b"", piece))
