"""Empty cells and repeat measurements in the tables that `tell` takes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import asktell as at
from tests.support.cli import asktell, stored

OVEN = at.Problem({"temp": at.Real(20, 80)}, {"yield": "max"}, {"ash": at.AtMost(1)})
REPEATS = pd.DataFrame({"temp": 50, "yield": [80, 80, 80, 80, 95], "ash": 0.5})


@pytest.fixture(params=["memory", "file"])
def study(request, tmp_path):
    with at.Study(OVEN, tmp_path / "a.db" if request.param == "file" else None, budget=9, algorithm="random") as study:
        yield study


@pytest.mark.parametrize("column", ["yield", "ash"])
@pytest.mark.parametrize(
    "tell",
    [
        lambda study, table: study.tell(table),
        lambda study, table: study.tell(table[["temp"]], table[["yield", "ash"]]),
        lambda study, table: study.tell(table[["temp"]], table[["yield"]], table[["ash"]]),
        lambda study, table: study.tell(table[["temp"]], table["yield"], {"ash": table["ash"]}),
        lambda study, table: study.tell([50], table.loc[1, ["yield", "ash"]]),
    ],
)
def test_an_empty_cell_does_not_reject_the_design(tell, column):
    study, table = at.Study(OVEN, budget=9), REPEATS.astype(float)
    table.loc[1, column] = np.nan
    with pytest.raises(at.AskTellError, match=f"no value for the .* '{column}'"):
        tell(study, table)
    assert study.status().told == 0


def test_an_empty_cell_is_fine_in_a_row_that_is_infeasible_anyway(study):
    study.tell(pd.DataFrame({"temp": [30, 40], "yield": np.nan, "ash": [np.nan, 2], "feasible": [False, None]}))
    assert study.results().feasible.tolist() == [False, False]


def test_equal_rows_are_all_kept_and_a_table_that_has_grown_adds_only_its_new_rows(study):
    assert study.tell(REPEATS[:2]) == [0, 1]
    assert study.tell(REPEATS) == study.tell(REPEATS) == [0, 1, 2, 3, 4]
    assert study.results().F.mean() == 83


def test_a_row_without_an_id_is_a_further_measurement(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with at.Study(OVEN, "beam.db", budget=9, algorithm="random") as study:
        (temp,) = study.ask().x.tolist()
    Path("s.csv").write_text("id,temp,yield,ash\n" + "".join(f"{trial},{temp},80,0\n" for trial in (0, "", "")))
    for _ in range(2):
        asktell("tell beam.db --file s.csv")
        assert list(stored()) == [0, 1, 2]


def test_one_more_repeat_does_not_read_all_the_earlier_ones(study, monkeypatch):
    study.tell(np.full((200, 1), 50.0), np.arange(200.0)[:, None], np.zeros((200, 1)))
    read, results_of = [], study._ledger.store.results_of
    monkeypatch.setattr(study._ledger.store, "results_of", lambda ids: read.extend(ids) or results_of(ids))
    assert [study.tell([50], [value], [0]) for value in (-1, 150, -1)] == [200, 150, 200]
    assert len(read) < 10


def test_a_design_stays_known_until_its_last_repeat_is_retracted():
    study = at.Study(at.Problem({"n": at.Integer(1, 3)}, {"f": "min"}), budget=9, algorithm="random")
    study.tell([[1], [1], [1], [2], [2]], [5, 6, 7, 5, 6])
    study.retract([0, 3, 4])
    assert study.tell([[1], [1]], [7, 6]) == [2, 1]
    assert sorted(study.ask(3).X[:, 0]) == [2, 3]
