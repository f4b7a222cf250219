import numpy as np
import pytest

from benchmarks.papers import _contests, _figures
from benchmarks.papers.__main__ import main
from benchmarks.papers._ablations import ABLATIONS
from benchmarks.papers._runs import Case, Run
from benchmarks.papers._scores import Scores

BEAM = Case("I-beam", 10, 200, measures=("hv",))


def test_the_data_file_resumes_and_gives_each_seed_its_own_run(tmp_path, monkeypatch):
    path, run = tmp_path / "scores.csv", Run(BEAM, "nsga2")
    expected = [run(seed)["hv"] for seed in (1, 2)]
    for seeds in (1, 2):
        score = Scores(path)
        score.last_seed = seeds
        assert score(run) == pytest.approx(expected[:seeds], rel=1e-5)
    monkeypatch.setattr(Run, "__call__", None)
    score = Scores(path)
    score.last_seed = 2
    assert len(score(run)) == 2


def test_each_ablation_searches_in_a_way_of_its_own():
    volumes = {Run(BEAM, name)(1)["hv"] for name in ("cic-moead", *ABLATIONS)}
    assert len(volumes) == 4
    assert min(volumes) > 20


def test_a_miss_is_marked_and_counted_and_a_run_not_made_is_neither():
    cells = [_figures.judged(value, 1.0) for value in (0.5, 2.0, np.inf, np.nan)]
    assert cells == ["0.500", "**2.00**", "**none feasible**", ""]
    assert _figures.judged(0.5, 1.0, maximize=True) == "**0.5000**"
    assert _figures.with_rows_met([("Paper", "Ours"), *(("1", cell) for cell in cells)])[-1] == ["Rows met", "1 of 3"]


def test_a_win_is_the_larger_hypervolume_or_the_smaller_igd():
    low, high, by_igd = np.arange(1, 5), np.arange(5, 9), Case("MW1", 10, 200)
    assert [_contests.outcome(high, low, case) for case in (BEAM, by_igd)] == [1, -1]
    assert _contests.outcome(high, low + 2.5, BEAM) == 0
    assert [_contests.outcome([it], [1], BEAM) for it in (1.02, 1.005, 0)] == [1, 0, -1]
    pairs = (1, 2), (1, 1.05), (np.inf, np.inf), (np.inf, 9)
    assert [_contests.outcome([ours], [theirs], by_igd) for ours, theirs in pairs] == [1, 0, 0, -1]


def test_the_tables_are_printed_from_the_kept_file(capsys):
    main(["moead-acdp", "pps-m2m", "ctaea-3"])
    printed = capsys.readouterr().out
    assert "figure: none" not in printed
    assert all(f" of {rows} |" in printed for rows in (29, 28, 11))
