"""What the page, the report and notebooks show, checked without a browser."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import asktell as at
from asktell.analysis import hypervolume
from asktell.analysis._convergence import hypervolume_shares, worth_a_look
from asktell.cli import main
from asktell.ledger import _overview
from asktell.tables import _values
from asktell.views._findings import Findings
from asktell.views._plotly import range_ends
from asktell.views.figures import _measured
from tests.support.studies import assert_same_results
from tests.support.web import MARKUP, beam_study, tell


def study_of(F, **verdicts):
    F = np.array(F, float)
    study = at.Study(at.Problem.box([0], [1], F.shape[1]), budget=1, algorithm="nsga2", seed=1)
    study.tell(np.linspace(0, 1, len(F))[:, None], F, **verdicts)
    return study


def figures_of(study):
    findings = Findings(study._ledger, study._insight)
    return [_measured.front(findings), _measured.progress(findings.overview), _measured.constraints(findings.overview)]


STEP = st.tuples(st.sampled_from(["tell", "tell", "retract", "look"]), st.integers(0, 5), *[st.integers(0, 3)] * 3)


@given(st.lists(STEP, max_size=30))
def test_following_the_log_gives_what_reading_it_afresh_gives(steps):
    study = beam_study()
    study.ask(6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_overview, "_ROWS_AT_ONCE", 2)
        for action, trial, mass, stiffness, stress in [*steps, ("look", 0, 0, 0, 0)]:
            if action == "look":
                seen = study._ledger.overview()
                assert_same_results(seen.results(np.argsort(seen.rows.ids)), study.results())
                assert_same_results(seen.front(), study.front())
                continue
            if trial in study.results().ids:
                study.retract(trial)
            if action == "tell":
                tell(study, trial, mass, stiffness, 14 + stress, note="a note" if stress == 1 else None)


@pytest.mark.parametrize("few", [1, 16])
def test_the_front_that_is_kept_up_is_the_one_found_afresh_through_repeats_and_retractions(few, monkeypatch):
    monkeypatch.setattr(_overview, "_FEW", few)
    study, random = at.Study(at.Problem.box([0], [12], 3, 1), budget=1, algorithm="random"), np.random.default_rng(few)
    for _ in range(200):
        for _ in range(random.integers(1, 4)):
            if len(ids := study.results().ids) > 8 and random.random() < 0.6:
                study.retract(int(random.choice(ids)))
            else:
                study.tell([float(random.integers(13))], random.integers(4, size=3), [random.random() - 0.8])
        seen = study._ledger.overview()
        assert seen.best.tolist() == _overview.Overview(seen.problem, seen.rows).best.tolist()


@pytest.mark.parametrize("m", [2, 3, 5])
def test_the_progress_curve_is_close_to_the_exact_hypervolume(m):
    random = np.random.default_rng(m)
    F = random.dirichlet(np.ones(m), 200) * np.linspace(2, 1, 200)[:, None]
    front, counts = study_of(F).front().F, np.arange(0, 201, 20)
    scaled = (F - front.min(axis=0)) / np.ptp(front, axis=0)
    reference = np.maximum(np.median(scaled, axis=0), 1) + 0.1
    exact = np.array([hypervolume(scaled[:count], reference) for count in counts])
    assert hypervolume_shares(F, front, counts) == pytest.approx(exact / exact[-1], abs=0.03)


def test_the_knee_is_where_the_front_bends_whatever_the_units():
    front = np.array([[0, 10], [1, 6], [2, 1.5], [6, 1], [10, 0]]) * [1e9, 1]
    assert worth_a_look(front, ["a", "b"]) == {0: ["Best a"], 4: ["Best b"], 2: ["Knee"]}
    assert worth_a_look(np.array([[0, 1], [0.8, 0.8], [1, 0]]), ["a", "b"])[1] == ["Most balanced"]
    hollow = np.array([[0, 0.4, 0.9], [0.9, 0, 0.4], [0.4, 0.9, 0], [0.01, 0.01, 1], [0.58, 0.58, 0.58]])
    assert list(worth_a_look(hollow, ["a", "b", "c"]).items())[3:] == [(4, ["Most balanced"])]
    assert worth_a_look(np.array([[3.0, 3.0]]), ["a", "b"]) == {0: ["Best a", "Best b"]}


def test_plot_gives_plotly_figures_in_the_users_units():
    study = beam_study()
    for result in [(1, 10), (2, 20), (3, 5), (0, 99, 20.0), (0, 98, 20.0, False), (math.nan, 1)]:
        tell(study, study.ask(), *result)
    figures = study.plot()
    points = {trace.name: list(zip(trace.x, trace.y, strict=True)) for trace in figures["front"].data}
    assert points.pop("Recommended") == [tuple(study.recommend().F[0])] == [(1, 10)]
    assert points == {"Front": [(1, 10), (2, 20)], "Other feasible": [(3, 5)], "Infeasible": [(0, 99), (0, 98)]}
    labels = {label.text: (label.x, label.y) for label in figures["front"].layout.annotations}
    assert labels == {"<b>Recommended</b>": (1, 10), "Best stiffness": (2, 20)}
    assert figures["constraints"].data[0].x == (2, 1, 1)
    assert figures["constraints"].layout.yaxis.ticktext == ("stress ", "stable ", "(no constraint named) ")
    assert figures["progress"].data[1].y == pytest.approx([1, 1, 1, 3 / 4, 3 / 5, 3 / 6])


def test_an_outlier_is_hidden_until_asked_for_so_that_the_front_keeps_its_shape():
    traces = study_of([[0, 1], [0.4, 0.4], [1, 0], [1.5, 1.5], [0.5, 90]]).plot()["front"].data
    shown = {trace.name: (trace.customdata, trace.visible) for trace in traces}
    assert shown["Far from the front"] == ((4,), "legendonly") and shown["Other feasible"] == ((3,), True)


def test_one_objective_shows_the_best_so_far():
    study = at.Study(at.Problem({"x": at.Real(0, 1)}, {"gain": "max"}), budget=1, algorithm="nsga2")
    study.tell([[0.1], [0.2], [0.3], [0.4]], [[9], [2], [1], [5]], feasible=[False, True, True, True])
    (curve,) = study.plot()["progress"].data
    assert (curve.x, curve.y) == ((2, 3, 4), (2, 2, 5))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("m", [1, 2, 3, 4, 50])
def test_odd_results_give_figures_that_json_can_hold(m):
    ramp = np.linspace(-1, 1, m)
    for F in ([ramp], [ramp * 0] * 2, [ramp * 1e308, -ramp * 1e308], [ramp * np.nan], [ramp * 5e-324, ramp + 1e300]):
        for feasible in (True, False):
            study = study_of(F, feasible=feasible)
            json.dumps(figures_of(study), allow_nan=False)
    assert len(study_of([ramp, -ramp]).plot()["front"].data) >= 1


@pytest.mark.parametrize("m", [2, 4])
def test_what_is_sent_does_not_grow_with_the_study_and_keeps_the_extremes(m):
    random, sizes = np.random.default_rng(1), []
    for count in (3000, 30_000):
        study = study_of(random.dirichlet(np.ones(m), count) * random.choice([1, 1.2], (count, 1)))
        figures, front = figures_of(study), study.front()
        sizes.append(len(json.dumps(figures)))
        assert set(front.ids[front.F.argmin(axis=0)]) <= set(figures[0]["data"][-2]["customdata"])
    assert sizes[1] < 1.3 * sizes[0] < 400_000


def test_a_narrow_range_far_from_zero_is_shown_with_enough_digits():
    assert _values.setting(at.Real(1e9, 1e9 + 1), 1e9 + 0.25) == "1000000000.25"
    assert _values.setting(at.Real(0, 10), math.pi) == "3.14159"
    assert _values.measurement(6123456.7) == "6123457"
    assert range_ends(1000000.1, 1000000.2) == ["1000000.1", "1000000.2"]
    assert range_ends(-6.5e-9, 1.1042) == ["0", "1.1042"]


def test_a_study_and_its_results_display_as_tables_of_text():
    study = beam_study(budget=30, name=MARKUP)
    assert "0 results" in study.results()._repr_html_()
    for trial in study.ask(30):
        tell(study, trial, 1, 1, note=MARKUP)
    table, summary = study.results()._repr_html_(), study._repr_html_()
    assert table.count("<tr>") == 22 and "<td>29</td>" in table and "30 results" in table
    assert "30 of 30" in summary and "at most 16" in summary
    assert all("<img" not in text and "&lt;img" in text for text in (table, summary))


def test_the_report_names_the_designs_worth_a_look_or_else_the_closest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def report():
        assert main(["report", str(tmp_path / "beam.db")]) == 0
        return (tmp_path / "beam.html").read_text(encoding="utf-8").partition("<script>")[0]

    with beam_study(tmp_path / "beam.db") as study:
        assert "There are no results yet" in report()
        tell(study, study.ask(), 1, 1, stress=17)
        text = report()
        assert "The closest designs, all infeasible" in text and "worth a look" not in text
        for result in [(1, 1), (2, 9), (9, 10)]:
            tell(study, study.ask(), *result)
        text = report()
        assert _measured.rejections(study._ledger.overview())["stress"] == 1
    for why, trial in {"Best mass": 1, "Recommended, Knee": 2, "Best stiffness": 3}.items():
        assert f"<td>{trial}<small>{why}</small></td>" in text
    assert "closest" not in text and str(tmp_path) not in text


def test_the_report_never_replaces_the_database(tmp_path, capsys):
    db = tmp_path / "beam.db"
    beam_study(db).close()
    before = db.read_bytes()
    assert main(["report", str(db), "--out", str(db)]) == 2
    assert "left alone" in capsys.readouterr().err and db.read_bytes() == before
