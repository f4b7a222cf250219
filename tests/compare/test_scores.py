import io
import math

import numpy as np
import pytest

from asktell.compare import _plots as plots
from asktell.compare._scores import Contest, Run, quartiles, thinned
from asktell.compare._standings import Standings

LINE = np.array([[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]])
MINIMISED = {"a": "min", "b": "min"}


def run(F):
    return Run(F, np.array([10, 20]), [F[:1], F])


def behind(*distances):
    """A run for each distance behind the line; None finds nothing."""
    return [run(LINE[:0] if distance is None else LINE + distance) for distance in distances]


@pytest.fixture
def contests():
    base, nothing = behind(0.1, 0.2, 0.3, 0.4, 0.5), behind(*[None] * 5)
    first = {"base": base, "new": behind(0, 0.01, 0.02, 0.03, 0.04), "poor": nothing}
    second = {"base": base, "new": behind(0.1, 0.2, 0.3, 0.4, None), "poor": behind(0.6, 0.7, 0.8, 0.9, 1)}
    return [Contest("one", MINIMISED, first, LINE), Contest("a|<b>*", MINIMISED, second, LINE)]


def test_the_table_marks_and_ranks(contests):
    table = Standings(contests, "igd+")
    assert table.markdown().splitlines()[2:8] == [
        "| Problem | base | new | poor |",
        "|---|---|---|---|",
        "| one | 0.4243 (0.28) | **0.02828 (0.028) +** | 0 of 5 feasible - |",
        "| a\\|&lt;b>\\* | **0.4243 (0.28)** | **0.4243 (0.28), 4 of 5 feasible =** | 1.131 (0.28) - |",
        "| + / - / = |  | 1 / 0 / 1 | 0 / 2 / 0 |",
        "| Mean rank | 1.75 | **1.25** | 3.00 |",
    ]
    assert table.cells[0][1].p_value == pytest.approx(2 / 252)


def test_a_higher_hypervolume_is_better(contests):
    row = Standings(contests, "hypervolume").cells[0]
    assert [(cell.rank, cell.verdict) for cell in row] == [(2, ""), (1, "better"), (3, "worse")]


def test_too_few_seeds_get_no_marks():
    table = Standings([Contest("one", MINIMISED, {"a": behind(0, 0, 0), "b": behind(1, 1, 1)}, LINE)], "igd")
    assert (table.cells[0][1].verdict, table.p_value) == ("", None)
    assert "at least 4 seeds" in table.markdown()


@pytest.mark.parametrize("indicator", ["igd", "igd+", "hypervolume"])
def test_without_a_true_front_units_and_signs_do_not_matter(indicator):
    units = np.array([1e9, -1e-3])
    plain = Contest("p", MINIMISED, {"x": behind(0, 0.05)}, LINE)
    runs = [run((LINE + distance + 7) * units) for distance in (0, 0.05)]
    other = Contest("p", {"a": "min", "b": "max"}, {"x": runs})
    assert other.scores(indicator)["x"] == pytest.approx(plain.scores(indicator)["x"])
    assert plain.score(LINE, "hypervolume") == pytest.approx(0.46)


def test_one_objective_is_scaled_by_the_range_of_the_runs():
    contest = Contest("p", {"gain": "max"}, {"x": [run(np.array([[value]])) for value in (10.0, 8.0, 6.0)]})
    assert contest.scores("igd+")["x"].tolist() == [0, 0.5, 1]


def test_quartiles_take_infinite_scores():
    assert quartiles(np.array([1.0, 2, 3, 5])) == (1.75, 2.5, 3.5)
    assert quartiles(np.array([1.0, 2, math.inf, math.inf])) == (1.75, math.inf, math.inf)


def test_a_huge_front_is_thinned_evenly_in_any_units():
    x = np.linspace(0, 1, 20_000) ** 2
    kept = np.sort(thinned(np.column_stack([1e12 + x, 1e-9 * (1 - x)]))[:, 1]) * 1e9
    assert (len(kept), kept[0], kept[-1]) == (1000, 0, 1)
    assert np.diff(kept).max() < 0.0025


def test_the_plots_show_the_median_run_and_the_median_score(contests):
    contest = contests[0]
    panels = plots.fronts_figure(contest, contest.scores("igd+")).axes
    assert [panel.get_title() for panel in panels] == ["base", "new", "poor: nothing feasible"]
    assert [line.get_xydata().tolist() for line in panels[0].lines] == [LINE.tolist(), (LINE + 0.3).tolist()]
    curve = plots.convergence_figure(contest, "igd+").axes[0].lines[0]
    assert curve.get_xydata()[-1] == pytest.approx([20, 0.3 * math.sqrt(2)])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("m", "points"), [(1, 1), (2, 0), (3, 5), (6, 300)])
def test_any_front_and_any_name_can_be_drawn(m, points):
    F = np.random.default_rng(0).dirichlet(np.ones(m), points)
    objectives = {f"$\\cost {i}$": "min" for i in range(m)}
    contest = Contest("$x^$", objectives, {"_a": [run(F)], "b": [run(F[:0])]})
    pictures = io.BytesIO(), io.BytesIO()
    plots.write_plots(contest, "igd", contest.scores("igd"), *pictures)
    assert all(picture.getvalue().startswith(b"\x89PNG") for picture in pictures)
