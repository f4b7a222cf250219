"""What `ask --out` and `export` write, and what `tell --file` does with each kind of row."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

import asktell as at
from tests.support.cli import GOOD, asktell, fill_in, history, new_study, refused, stored

HEADER = "id,height,bolts,alloy,mass,load,stress,stable,feasible,not_evaluated,note"
EVERY_KIND = [
    "0,,,,2,30,10,pass,,,fine",
    "1,,,,,,,,,,",
    "2,,,,,,,,,rig broke,",
    "3,,,,,,,,no,,",
    ",4.5,3,Stähl,5,50,12,pass,,,",
]
TELL = "tell beam.db --file sheet.csv"


def write(*rows, header=HEADER):
    Path("sheet.csv").write_text("\n".join([header, *rows]), encoding="utf-8")


def test_a_workbook_has_the_exact_designs_and_lists_to_pick_from():
    new_study(asked=0)
    trials = asktell("ask beam.db -n 3 --out sheet.xlsx --json").json
    sheet = openpyxl.load_workbook("sheet.xlsx").worksheets[0]
    header, *rows = sheet.values
    assert ",".join(header) == HEADER
    assert rows == [(trial["id"], *trial["params"].values(), *[None] * 7) for trial in trials]
    assert [it.formula1 for it in sheet.data_validations.dataValidation if "H4" in it] == ['"pass,fail"']


@pytest.mark.parametrize("decimal", ["point", "comma"])
def test_a_csv_sheet_comes_back_as_it_went(designs, decimal):
    asktell(f"ask beam.db --pending --out sheet.csv --decimal {decimal}")
    mark = ";" if decimal == "comma" else ","
    data = Path("sheet.csv").read_bytes()
    Path("sheet.csv").write_bytes(data.replace(mark.encode() * 7, ",2,30,10,ok,,,".replace(",", mark).encode()))
    asktell(TELL)
    assert [row["params"] for row in stored().values()] == designs


def test_each_kind_of_row():
    designs = new_study(asked=4)
    write(*EVERY_KIND)
    receipt = asktell(f"{TELL} --json").json
    assert (receipt["outside"], receipt["not_evaluated"], receipt["blank"]) == ([4], [2], 1)
    assert {trial: (row["params"], row["feasible"], row["note"]) for trial, row in stored().items()} == {
        0: (designs[0], True, "fine"),
        3: (designs[3], False, None),
        4: ({"height": 4.5, "bolts": 3, "alloy": "Stähl"}, True, None),
    }
    status = asktell("status beam.db --json").json
    assert (status["asked"], status["pending"], status["failed"]) == (4, 1, 1)


def test_a_dry_run_and_a_second_sending_change_nothing():
    new_study(asked=4)
    write(*EVERY_KIND)
    before, rehearsal = history(), asktell(f"{TELL} --dry-run --json").json
    assert "Would store 3 results" in asktell(f"{TELL} --dry-run").out
    assert history() == before
    assert asktell(f"{TELL} --json").json == rehearsal | {"dry_run": False}
    after = history()
    assert "Nothing new" in asktell(TELL).out
    assert history() == after


def test_all_errors_come_at_once_and_nothing_is_stored(designs):
    write(
        "0,,,,2,30,10,pass",
        "1,,2.5,tin,heavy,30,10,maybe",
        "",
        "2,,,,2,,10,pass",
        "9,,,,2,30,10,pass",
        ",3,,6061,2,30,10,pass",
        "0,,,,3,30,10,pass",
    )
    before, message = history(), refused(TELL)
    assert [(it["row"], it["column"]) for it in asktell(f"{TELL} --json", 2).json["errors"]] == [
        *((3, name) for name in ("mass", "stable", "bolts", "alloy")),
        (5, "load"),
        (6, "id"),
        (7, "bolts"),
        (8, None),
    ]
    assert "8 errors, so nothing was stored" in message
    assert "Row 3 (id 1), column E (mass): 'heavy' is not a number" in message
    assert history() == before


def test_a_misspelt_heading_is_one_line_for_all_rows():
    new_study(asked=8)
    write(*(f"{trial},2,30,10,pass" for trial in range(8)), header="id,mas,load,stress,stable")
    _, line = refused(TELL).splitlines()
    assert "Is 'mas' misspelt?" in line
    assert "rows 3 to 9" in line


def test_replace_corrects_a_result(designs):
    asktell(f"tell beam.db 0 {GOOD}")
    write("0,,,,20,30,10,pass")
    assert "(mass = 2)" in refused(TELL)
    assert asktell(f"{TELL} --replace --json").json["replaced"] == [0]
    assert stored()[0]["F"]["mass"] == 20


@pytest.mark.parametrize(("digits", "is_edit"), [(15, False), (10, False), (6, False), (3, True)])
def test_a_spreadsheets_rounding_is_no_edit(designs, digits, is_edit):
    write(f"0,{designs[0]['height']:.{digits}g},,,2,30,10,pass")
    asktell(TELL)
    assert stored()[0]["suggested"] == (designs[0] if is_edit else None)


def test_the_sheet_of_another_study_is_noticed(designs):
    theirs = new_study("other.db", seed=2)
    asktell("ask other.db --pending --out sheet.xlsx")
    fill_in("sheet.xlsx", lambda _: {"feasible": "no"})
    assert "another study" in refused("tell beam.db --file sheet.xlsx")
    asktell("tell beam.db --file sheet.xlsx --outside")
    assert {trial: row["params"] for trial, row in stored().items()} == dict(enumerate(map(pytest.approx, theirs), 3))


@pytest.mark.parametrize("command", ["ask", "export"])
def test_results_that_are_not_stored_are_never_overwritten(designs, command):
    write("0,,,,2,30,10,pass")
    before, typed = history(), Path("sheet.csv").read_bytes()
    assert "--force" in refused(f"{command} beam.db --out sheet.csv")
    assert (history(), Path("sheet.csv").read_bytes()) == (before, typed)
    asktell(TELL)
    asktell(f"{command} beam.db --out sheet.csv")


@pytest.mark.parametrize("command", ["ask --force", "export --force"])
def test_a_database_is_never_overwritten(command):
    new_study("beam.csv")
    assert "is a database" in refused(f"{command} beam.csv --out beam.csv")
    with at.Study.load("beam.csv") as study:
        with pytest.raises(at.AskTellError, match="is a database"):
            study.results().to_csv("beam.csv")
        assert study.status().asked == 3


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_goes_back_into_its_study_and_into_another(designs, kind):
    asktell(f"tell beam.db 0 {GOOD} height=3.1 --note 'a; \"b\"\nc'")
    asktell("tell beam.db 1 --infeasible")
    asktell("tell beam.db 2 mass=inf load=nan stress=0.1234567890123456 stable=fail")
    asktell(f"export beam.db --out all.{kind}")
    assert "Already known: 3 rows" in asktell(f"tell beam.db --file all.{kind}").out
    new_study("other.db", asked=0)
    asktell(f"tell other.db --file all.{kind} --outside")
    assert list(stored("other.db").values()) == [row | {"suggested": None} for row in stored().values()]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_text_never_becomes_a_formula(kind):
    texts = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1+1", " =1+1", "'=1+1", "a;=1+1", "#N/A"]
    new_study(problem=at.Problem({"=name": at.Choice(texts)}, {"@cost": "min"}), asked=len(texts))
    asktell(f"ask beam.db --pending --out form.{kind}")
    for trial in range(len(texts)):
        asktell(f"tell beam.db {trial} @cost=-1 --note==HYPERLINK(1)")
    asktell(f"export beam.db --out all.{kind}")
    for path in (Path(f"form.{kind}"), Path(f"all.{kind}")):
        if kind == "xlsx":
            book = openpyxl.load_workbook(path)
            assert {it.data_type for sheet in book for row in sheet.rows for it in row if it.value in texts} == {"s"}
            assert "f" not in {it.data_type for sheet in book for row in sheet.rows for it in row}
        else:
            cells = {cell for row in csv.reader(io.StringIO(path.read_text())) for cell in row} - {"-1.0"}
            assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
            assert '"a;=1+1"' in path.read_text()
    assert "Already known: 9 rows" in asktell(f"tell beam.db --file all.{kind}").out


@pytest.mark.parametrize(
    ("row", "option", "mass", "feasible"),
    [
        ('"1,200",30,10,pass', "--decimal comma", 1.2, True),
        ('"1,200",30,10,pass', "--decimal point", 1200, True),
        ("2,30,10,1", "--pass-value 1", 2, True),
        ("2,30,10,1", "--pass-value 0", 2, False),
        ("=B1,30,99,pass", "--blank-formulas", None, False),
    ],
)
def test_the_option_that_a_message_names_settles_the_doubt(designs, row, option, mass, feasible):
    write(f"0,{row}", header="id,mass,load,stress,stable")
    assert option.split()[0] in refused(TELL)
    asktell(f"{TELL} {option}")
    assert (stored()[0]["F"]["mass"], stored()[0]["feasible"]) == (mass, feasible)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_sheet_whose_designs_are_pending_is_kept_when_its_name_is_used_again(kind):
    new_study(asked=0)
    line, sheets = f"ask beam.db -n 3 --out round.{kind}", []
    for _ in range(3):
        said = asktell(line).err
        sheets.append(Path(f"round.{kind}").read_bytes())
    assert [Path(f"round.old{number}.{kind}").read_bytes() for number in (1, 2)] == sheets[:2]
    for words in (f"kept as round.old2.{kind}", "ids 3 to 5", f"asktell ask beam.db --pending --out pending.{kind}"):
        assert words in said
    assert "ids 6 to 8" in asktell(f"{line} --force").err
    assert len(list(Path().glob("round.*"))) == 3


def test_a_sheet_that_was_told_is_replaced_without_a_copy():
    new_study(asked=0)
    for _ in range(2):
        assert "pending" not in asktell("ask beam.db -n 2 --out round.xlsx").err
        fill_in("round.xlsx", lambda _: {"feasible": "no"})
        asktell("tell beam.db --file round.xlsx")
    assert len(list(Path().glob("round.*"))) == 1


def test_a_short_round_blames_the_budget_if_that_is_the_cause():
    new_study(asked=3, budget=5)
    said = asktell("ask beam.db -n 4 --same bolts").err
    assert "with those values" not in said
    for words in ("budget of 5", "2 of the 4", "asktell extend beam.db 7", "3 earlier", "--pending"):
        assert words in said
