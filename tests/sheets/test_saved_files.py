"""Files as people save them give the same entries as a clean one, or a message that names the cause."""

import codecs
import datetime
import io
import re
import zipfile

import openpyxl
import pytest

from asktell import AskTellError, _limits
from asktell.sheets._cells import CellReader
from asktell.sheets._entries import Sheet
from asktell.sheets._reading import read_table
from asktell.tables._columns import Columns
from tests.support.cli import BEAM

SUGGESTED = {trial: {"height": 3.141592653589793, "bolts": 4, "alloy": "Stähl"} for trial in (3, 4)}
ROWS = [
    ["id", "height", "alloy", "mass", "load", "stress", "stable", "note"],
    [3, 3.141592653589793, "Stähl", 2.5, 1200, -0.25, True, "5 € größer"],
    [4, 3.1, "6061", 3.75, 800, 17, False, None],
]
CLEAN = "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in ROWS)
GERMAN = CLEAN.replace(",", ";").replace(".", ",").replace("True", "WAHR").replace("False", "FALSCH")
EXPECTED = [
    (3, SUGGESTED[3], {"mass": 2.5, "load": 1200, "stress": -0.25, "stable": True}, "5 € größer"),
    (4, {"height": 3.1, "bolts": 4, "alloy": "6061"}, {"mass": 3.75, "load": 800, "stress": 17, "stable": False}, None),
]


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        path = tmp_path / "saved"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        sheet = Sheet(read_table(path, Columns(BEAM).all, **options), BEAM, CellReader(has_options=True))
        entries = sheet.entries(SUGGESTED, {}, {})
        if sheet.faults:
            raise AskTellError("\n".join(f"{sheet.place(fault)}: {fault.message}" for fault in sheet.faults))
        return [(entry.id, entry.params, entry.values, entry.note) for entry in entries]

    return read


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def with_mass(cell):
    return workbook(Data=[ROWS[0], [*ROWS[1][:3], cell, *ROWS[1][4:]], ROWS[2]])


def patched(data, pattern, replacement):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(pattern, replacement, old.read(name)))
    return stream.getvalue()


ALIKE = {
    "clean": CLEAN,
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16, big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "a line in Windows-1252 among UTF-8": "Träger\n".encode("cp1252") + CLEAN.encode(),
    "full-width keys": CLEAN.replace("2.5", "\uff12\uff0e\uff15").replace("True", "\uff4f\uff4b"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "sep= line": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "German Excel": GERMAN.encode("cp1252"),
    "thousands with a point": GERMAN.replace("1200", "1.200,0"),
    "thousands with a space": GERMAN.replace("1200", "1\u202f200"),
    "thousands with a comma": CLEAN.replace("1200", '"1,200.0"'),
    "three decimals beside plain ones": GERMAN.replace("2,5", "2,500"),
    "quoted decimal commas": each_line(GERMAN, lambda line: '"' + line.replace(";", '","') + '"'),
    "spaces": CLEAN.replace(",", " , "),
    "a title": 'Week 3; mass, load of the 3" beam\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,,\n"),
    "empty columns": each_line(CLEAN, ",{},,".format),
    "an extra column": each_line(CLEAN, "who,{}".format),
    "reordered": each_line(CLEAN, lambda line: ",".join(reversed(line.split(",")))),
    "other case, and a unit": CLEAN.replace("id,height", "ID,Height").replace("mass", "MASS (kg)"),
    "ids as decimals": CLEAN.replace("\n3,", "\n3.0,").replace("\n4,", "\n4.00,"),
    "ids with decimal commas": GERMAN.replace("\n3;", "\n3,0;"),
    "a rounded design": CLEAN.replace("3.141592653589793", "3.141592654"),
    "scientific": CLEAN.replace("1200", "1.20E+03"),
    "a true minus sign": CLEAN.replace("-", "\u2212"),
    "text kept by a formula": CLEAN.replace("6061", '="6061"'),
    "two files joined": "\n".join(CLEAN.splitlines()[index] for index in (0, 1, 0, 2)),
    "xlsx": workbook(Data=ROWS),
    "xlsx with a title, after another sheet": workbook(Notes=[["mass"], [1]], Data=[["Week 3"], [], *ROWS]),
    "xlsx with a choice that became a number": workbook(Data=[*ROWS[:2], [4.0, 3.1, 6061, *ROWS[2][3:]]]),
    "xlsx with a number as text": with_mass("2,5"),
    "xlsx with a formula": patched(with_mass("=5/2"), rb"</f><v ?/>|</f><v></v>", b"</f><v>2.5</v>"),
}


@pytest.mark.parametrize("kind", ALIKE)
def test_it_reads_like_a_clean_file(read, kind):
    assert read(ALIKE[kind]) == EXPECTED


REFUSED = {
    "1,200": (CLEAN.replace("1200", '"1,200"'), r"Row 2 \(id 3\), column E \(load\): .* 1.2 or 1200.*--decimal"),
    "1.200 among decimal commas": (GERMAN.replace("1200", "1.200"), "1.2 or 1200"),
    "1 for a check": (CLEAN.replace("True", "1"), "column G .*--pass-value"),
    "an unquoted decimal comma": (CLEAN.replace("2.5", "2,5"), "Row 2.*decimal comma"),
    "an open quote": (CLEAN.replace("5 €", '"5 €'), "Row 2 has a stray quote"),
    "a lost decimal point": (CLEAN.replace("3.141592653589793", "3141592653589790"), "without its decimal point"),
    "a heading twice": (CLEAN.replace("note", "Mass"), "Column H has this heading too"),
    "a percentage": (CLEAN.replace("2.5", "2.5%"), "percent"),
    "totals": (CLEAN + "Total,,,6.25,2000,,,", "Row 4, column A .*row of totals"),
    "another code page": (CLEAN.encode("mac-roman"), "--encoding"),
    "no headings": (CLEAN.partition("\n")[2], "no row of headings"),
    "empty": ("", "no row of headings"),
    "a formula without a value": (with_mass("=5/2"), "'=5/2' has no stored value.*--blank-formulas"),
    "a formula's error": (with_mass("#DIV/0!"), "error #DIV/0!"),
    "a date": (with_mass(datetime.date(2026, 5, 2)), "for a date"),
    "two sheets": (workbook(May=ROWS, June=ROWS), "--sheet"),
    "cut off": (workbook(Data=ROWS)[:900], "damaged"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(99), "old .xls"),
    "a picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor a workbook"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_it_is_refused_with_its_cause(read, kind):
    data, cause = REFUSED[kind]
    with pytest.raises(AskTellError, match=cause):
        read(data)


def test_a_named_sheet_and_a_named_code_page(read):
    assert read(workbook(May=ROWS[:2], June=ROWS), sheet="june") == EXPECTED
    assert read(CLEAN.replace("größer", "łódź").encode("cp1250"), encoding="cp1250")[0][3] == "5 € łódź"


@pytest.mark.parametrize(
    ("limit", "value", "data"),
    [
        ("SHEET_BYTES", 100, CLEAN),
        ("SHEET_UNPACKED_BYTES", 30_000, with_mass("0" * 30_000)),
        ("SHEET_CELLS", 20, CLEAN),
        ("SHEET_CELLS", 20, workbook(Data=ROWS)),
    ],
    ids=["file", "unpacked", "cells of csv", "cells of xlsx"],
)
def test_size_limits(read, monkeypatch, limit, value, data):
    monkeypatch.setattr(_limits, limit, value)
    with pytest.raises(AskTellError, match="over the limit"):
        read(data)


@pytest.mark.parametrize("data", [CLEAN, workbook(Data=ROWS)], ids=["csv", "xlsx"])
def test_too_many_rows_are_refused_before_any_is_kept(read, monkeypatch, data):
    monkeypatch.setattr(_limits, "BATCH_ROWS", 1000)
    assert read(data) == EXPECTED
    rows = [ROWS[0], *[ROWS[2][:4]] * 1001]
    with pytest.raises(AskTellError, match="over the limit of 1,000 rows"):
        read("\n".join(",".join(map(str, row)) for row in rows) if data is CLEAN else workbook(Data=rows))


def test_an_oversized_sheet_beside_the_results_does_no_harm(read, monkeypatch):
    monkeypatch.setattr(_limits, "BATCH_ROWS", 1000)
    assert read(workbook(Log=[[0.5]] * 2500, Data=ROWS)) == EXPECTED


def test_formatted_empty_cells_do_not_count(read):
    empty = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (row, row) for row in range(4, 1400))
    assert read(patched(workbook(Data=ROWS), b"</sheetData>", empty + b"</sheetData>")) == EXPECTED


def test_an_empty_cell_keeps_its_place_before_cells_without_an_address(read):
    data = patched(workbook(Data=[["", *row] for row in ROWS]), rb'<c r="[B-I][23]"', b"<c")
    assert read(patched(data, rb'<c r="(A[23])".*?(/>|</c>)', rb'<c r="\1"/>')) == EXPECTED


def test_endless_cell_formats_are_refused(read):
    with pytest.raises(AskTellError, match="over the limit on entries"):
        read(patched(workbook(Data=ROWS), b"</cellXfs>", b"<xf/>" * 500_000 + b"</cellXfs>"))


@pytest.mark.parametrize("end", [b"</sheetData>", b"</styleSheet>"])
def test_a_small_workbook_that_inflates_is_refused(read, end):
    with pytest.raises(AskTellError, match="over the limit of 20 MB"):
        read(patched(workbook(Data=ROWS), end, b" " * 22 * 2**20 + end))
