"""What a study computed under `feasible` is judged afresh, and what the user said stands."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import asktell as at
from tests.support.cli import asktell, fill_in, refused, stored

OLD_EXPORT = """\
id,t,strength,porosity,feasible
0,1.0,26.0,1.5,True
1,2.0,29.0,2.3,False
2,3.0,31.0,1.2,False
3,4.0,33.0,2.9,False
4,5.0,,,False
"""
"""As the first release wrote it under a limit of 2. Trials 2 and 4 were rejected."""


def study_with(limit, path=None, **more):
    problem = at.Problem({"t": at.Real(0, 9)}, {"strength": "max"}, {"porosity": at.AtMost(limit), **more})
    return at.Study(problem, path, budget=9)


def verdicts(db):
    return [row["feasible"] for row in stored(db).values()]


@pytest.fixture
def strict():
    with study_with(2, "strict.db") as study:
        study.tell([[1], [2]], [26, 29], [1.5, 2.3])
        study.tell([[3], [4]], [31, 33], [1.9, 2.2], feasible=False)
        study.tell([5], feasible=False)
        study_with(2.5, "loose.db").close()
        yield study


@pytest.mark.parametrize("way", ["csv", "xlsx", "results", "frame", "to_csv"])
def test_a_loosened_limit_frees_only_the_designs_that_it_had_caught(strict, way):
    if way in ("csv", "xlsx"):
        asktell(f"export strict.db --out all.{way}")
        assert "ignored" not in asktell(f"tell loose.db --file all.{way} --outside").err
    else:
        strict.results().to_csv("all.csv")
        tables = {"results": strict.results(), "frame": strict.results().to_pandas(), "to_csv": pd.read_csv("all.csv")}
        with at.Study.load("loose.db") as loose:
            loose.tell(tables[way])
    assert verdicts("loose.db") == [True, True, False, False, False]


def test_a_verdict_beside_a_broken_limit_is_kept_in_memory_and_through_a_second_study():
    first, second, third = study_with(2), study_with(2.1), study_with(2.5)
    first.tell([1], [26], [2.3], feasible=False)
    first.tell([2], [26], [2.3])
    second.tell(first.results().to_pandas())
    third.tell(second.results())
    assert third.results().feasible.tolist() == [False, True]


@pytest.mark.parametrize(("typed", "feasible"), [(False, True), ("no", False)])
def test_a_corrected_value_is_judged_afresh_unless_the_row_says_no(strict, typed, feasible):
    asktell("export strict.db --out all.xlsx")
    fill_in("all.xlsx", lambda row: {"porosity": 1.3, "feasible": typed} if row["id"] == 1 else {})
    asktell("tell strict.db --file all.xlsx --replace")
    assert "Already known: 5 rows" in asktell("tell strict.db --file all.xlsx").out
    assert [stored("strict.db")[trial]["feasible"] for trial in range(5)] == [True, feasible, False, False, False]


def test_a_corrected_check_is_judged_afresh():
    first, second = (study_with(2, fits=at.PassFail()) for _ in range(2))
    first.tell([1], [26], [1.5, False])
    second.tell(first.results().to_pandas().assign(fits=True))
    assert second.results().feasible.tolist() == [True]


def test_a_correction_in_an_export_without_causes_is_judged_afresh_each_time_that_it_is_sent():
    Path("old.csv").write_text(OLD_EXPORT)
    study_with(2, "strict.db").close()
    asktell("tell strict.db --file old.csv --outside")
    Path("old.csv").write_text(OLD_EXPORT.replace("2.3", "1.8"))
    for _ in range(2):
        asktell("tell strict.db --file old.csv --replace")
        assert [trial for trial, row in sorted(stored("strict.db").items()) if row["feasible"]] == [0, 1]


@pytest.mark.parametrize(("column", "freed"), [("verdict", []), ("computed", [1, 2])])
def test_an_export_without_causes_is_refused_where_it_could_mean_either(column, freed):
    Path("old.csv").write_text(OLD_EXPORT)
    study_with(2.5, "loose.db").close()
    _, line, _hint = refused("tell loose.db --file old.csv --outside").splitlines()
    assert "Row 3, column E (feasible)" in line
    asktell(f"tell loose.db --file old.csv --outside --feasible-column {column}")
    assert verdicts("loose.db") == [trial in (0, *freed) for trial in range(5)]


def test_so_is_a_frame_of_it():
    Path("old.csv").write_text(OLD_EXPORT)
    frame, loose = pd.read_csv("old.csv"), study_with(2.5)
    with pytest.raises(at.AskTellError, match=r"in doubt in rows \[1\]"):
        loose.tell(frame)
    assert loose.status().told == 0
    loose.tell(frame, feasible=frame["feasible"])
    assert loose.status().feasible == 1


def test_a_table_of_ones_own_holds_verdicts():
    Path("own.csv").write_text(OLD_EXPORT.replace("True", "yes").replace("False", "no"))
    study_with(2.5, "loose.db").close()
    asktell("tell loose.db --file own.csv --outside")
    assert verdicts("loose.db") == [True, False, False, False, False]
    first, second = study_with(2), study_with(2)
    first.tell([[1], [2]], [26, 29], [1.5, 1.9])
    second.tell(first.results().to_pandas().assign(feasible=[True, False]))
    assert second.results().feasible.tolist() == [True, False]


def test_an_export_does_not_vouch_for_a_constraint_that_its_study_lacked(strict):
    asktell("export strict.db --out all.xlsx")
    assert next(openpyxl.load_workbook("all.xlsx").active.values)[-2:] == ("feasible", "infeasible_by")
    with study_with(2, "more.db", fits=at.PassFail()) as more, pytest.raises(at.AskTellError, match="'fits'"):
        more.tell(strict.results()[:1].to_pandas())
    assert "did not have ['fits']" in refused("tell more.db --file all.xlsx --outside")
