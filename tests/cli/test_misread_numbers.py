"""Numbers that a spreadsheet shows as one thing and holds as another."""

from pathlib import Path

import openpyxl
import pytest

import asktell as at
from tests.support.cli import asktell, fill_in, new_study, refused, stored

WARP = at.Problem({"t": at.Real(2, 8)}, {"mass": "min"}, {"warp": at.AtMost(0.5)})


def save(*rows, formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save("s.xlsx")


@pytest.mark.parametrize("file", ["s.xlsx", "s.csv"])
@pytest.mark.parametrize(("meaning", "warp"), [("number", 0.7), ("share", 0.007)])
def test_a_percentage_is_refused_until_its_meaning_is_given(file, meaning, warp):
    new_study(problem=WARP, asked=0)
    save(["t", "mass", "warp (%)"], [4, 10, 0.007], formats={"C2": "0.0%"})
    Path("s.csv").write_text("t;mass;warp\n4;10;0,7 %\n")
    assert "a share or a number of percent" in refused(f"tell beam.db --file {file}")
    asktell(f"tell beam.db --file {file} --percent {meaning}")
    assert (stored()[0]["G"], stored()[0]["feasible"]) == ({"warp": warp}, warp < 0.5)


@pytest.mark.parametrize("number_format", ['0" %"', "0\\%", "0_%"])
def test_a_percent_sign_that_is_only_a_label_changes_nothing(number_format):
    new_study(problem=WARP, asked=0)
    save(["t", "mass", "warp"], [4, 10, 2], formats={"C2": number_format})
    asktell("tell beam.db --file s.xlsx")
    assert stored()[0]["G"] == {"warp": 2}


def test_a_suggestion_or_a_listed_value_may_be_shown_as_a_percentage():
    problem = at.Problem({"share": at.Real(0, 1), "infill": at.Choice(["20%", "35%"])}, {"mass": "min"})
    (design,) = new_study(problem=problem, asked=1)
    save(["id", "share", "infill", "mass"], [0, design["share"], 0.35, 1], formats={"B2": "0%", "C2": "0%"})
    asktell("tell beam.db --file s.xlsx")
    assert stored()[0]["params"] == design | {"infill": "35%"}


@pytest.mark.parametrize(("decimal", "text"), [("point", "1.1250,-12.3450"), ("comma", "1,1250;-12,3450")])
def test_three_decimals_are_not_written_like_thousands(decimal, text):
    new_study(problem=at.Problem({"gap": at.Real(1, 2)}, {"mass": "min"}), asked=0)
    asktell("tell beam.db gap=1.125 mass=-12.345")
    assert text in asktell(f"export beam.db --decimal {decimal}").out


@pytest.mark.parametrize("high", [2, 20_000])
@pytest.mark.parametrize("lost", [1125, 11250])
def test_a_suggestion_that_has_lost_its_point_is_refused(high, lost):
    with at.Study(at.Problem({"gap": at.Real(1, high, step=0.125)}, {"mass": "min"}), "beam.db", budget=9) as study:
        study.enqueue({"gap": 1.125})
        assert study.ask().params == {"gap": 1.125}
    save(["id", "gap", "mass"], [0, lost, 3])
    assert "1.125 without its decimal point" in refused("tell beam.db --file s.xlsx")
    fill_in("s.xlsx", lambda _: {"gap": f"'{lost}.0"})
    asktell("tell beam.db --file s.xlsx")
    assert stored()[0]["params"] == {"gap": lost}


def test_so_is_an_outside_design_a_thousand_times_too_large():
    new_study(problem=WARP, asked=0)
    save(["t", "mass", "warp"], [2125, 3, 0.1])
    assert "2.125 without its decimal point" in refused("tell beam.db --file s.xlsx")


def test_the_points_that_ask_wrote_do_not_settle_what_was_typed_among_semicolons():
    (design,) = new_study(problem=WARP, asked=1)
    Path("s.csv").write_text(f"id;t;mass;warp\n0;{design['t']};1.200;0\n")
    assert "1.2 or 1200" in refused("tell beam.db --file s.csv")
