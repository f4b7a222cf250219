"""What the page is sent and what its forms store, checked without a browser."""

import json

import numpy as np
import pytest

import asktell as at
from asktell.views.page import _decide, _explore, _predict, _work
from asktell.views.page._columns import Columns, Filter
from asktell.web.forms import _result, _revision
from asktell.web.forms._fields import Faults
from tests.support.paint import PAINT, measure, paint_study
from tests.support.web import BEAM, DESIGN, beam_study, tell


def study_of(F, **verdicts):
    F = np.array(F, float)
    study = at.Study(at.Problem.box([0], [1], F.shape[1]), budget=1, algorithm="random", seed=1)
    study.tell(np.linspace(0, 1, len(F))[:, None], F, **verdicts)
    return study


def explore(study, x, y, **look):
    return _explore.explore_view(Columns(study._ledger.overview()), _explore.Look(x, y, **look), study.marks())


def decide(study, filters=(), weights=None, estimated=False):
    columns = Columns(study._ledger.overview())
    return _decide.decide_view(columns, study._insight, study.marks(), [], list(filters), weights, estimated)


def save(study, trial, values, **more):
    return _result.save(study._ledger, study._insight, _result.Form(id=trial, values=values, **more))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("m", [1, 2, 50])
def test_odd_results_give_views_that_json_can_hold(m):
    ramp = np.linspace(-1, 1, m)
    for F in ([ramp], [ramp * 0] * 2, [ramp * 1e308, -ramp * 1e308], [ramp * np.nan], [ramp * 5e-324, ramp + 1e300]):
        for feasible in (True, False):
            study = study_of(F, feasible=feasible)
            study.mark(0, "baseline")
            looks = [explore(study, "f0", f"f{m - 1}", axes=["f0"], logarithmic=log) for log in ([], ["f0"])]
            assert looks[0]["table"]["ids"]
            json.dumps([looks, decide(study), _work.work_view(study._ledger, 5)], allow_nan=False)


def test_a_look_does_not_grow_with_the_study_and_keeps_extremes_strays_and_picks():
    random, sizes = np.random.default_rng(1), []
    for count in (3000, 30_000):
        F = random.dirichlet([1, 1], count) * random.choice([1, 1.1], (count, 1))
        F[77] = [0.9, 0.9]
        view = explore(study_of(F), "f0", "f1", axes=["f0", "f1"], picked=[1234], sort="f1", descending=True, page=1)
        sizes.append(len(json.dumps(view)))
        assert {77, 1234, *F.argmin(axis=0), *F.argmax(axis=0)} <= set(view["scatter"]["ids"])
        assert view["table"]["ids"] == [1234, *np.argsort(-F[:, 1])[15:30]]
    assert sizes[1] < 1.3 * sizes[0] < 200_000


def test_repeats_are_one_row_and_a_failed_one_takes_the_design_off_the_front():
    study = beam_study()
    for mass, stable in ((2, True), (4, False)):
        tell(study, DESIGN, mass, 30, stable=stable, note=f"at {mass}")
    table = explore(study, "mass", "stiffness")["table"]
    (row,) = (dict(zip(table["names"], cells, strict=True)) for cells in table["rows"])
    shown = [row[name] for name in ("status", "results", "mass", "stable", "note")]
    assert shown == ["infeasible", "2", "3", "fail", "at 2; at 4"]


def test_filters_and_weights_recommend_what_python_does():
    study = paint_study(30)
    for weights in (None, {"cost": 3, "gloss": 1}):
        for estimated in (False, True):
            wanted = study.recommend(weights, {"cure": at.AtLeast(140)}, estimated=estimated).ids[0]
            assert decide(study, [Filter("cure", low=140)], weights, estimated)["advice"].startswith(
                f"Design {wanted} "
            )
    view = explore(study, "rpm", "cost", filters=[Filter("fan", without=["axial"]), Filter("batch", containing="b1")])
    ids = [trial for trial, params in enumerate(study.results().params) if params["fan"] == "none" and trial // 10 == 1]
    assert sorted(view["table"]["ids"]) == ids
    assert f"Not drawn: {len(ids)} designs" in view["scatter"]["caption"]


def test_an_outlier_does_not_squeeze_a_parallel_axis_and_log_scales_apply_there_too():
    study = study_of([[1, 4], [2, 2], [4, 1], [5, 5], [3, 900]])
    near, whole = (
        explore(study, "f0", "f1", axes=["f0", "f1"], logarithmic=["f0"], near_front=it)["parallel"]["scales"]
        for it in (True, False)
    )
    assert (near[1]["range"], near[1]["ends"], whole[1]["range"]) == ([1, 5], ["1", "≥ 5"], [1, 900])
    assert [scale["log"] for scale in near] == [True, False]


def test_the_table_keeps_decimal_points_in_line():
    study = at.Study(at.Problem({"x": at.Real(0, 1)}, {"y": at.Minimize(at_most=30)}), budget=1)
    study.tell([[3e-6], [0.25], [0.71234567]], [[2.5], [12.34567], [30.00001]])
    rows = explore(study, "x", "y")["table"]["rows"]
    assert [row[2:] for row in rows] == [("2.50", "0.0000"), ("12.35", "0.2500"), ("30.00001", "0.7123")]


@pytest.mark.parametrize("noise", [0, 5])
def test_a_recommendation_that_owes_its_place_to_noise_is_called_lucky(noise):
    study, random = at.Study(at.Problem({"x": at.Real(0, 1)}, {"gain": "max"}), budget=1), np.random.default_rng(0)
    X = random.random((60, 1))
    study.tell(X, 80 - 100 * (X - 0.6) ** 2 + noise * random.normal(size=X.shape))
    sentences = _predict.luck_of(study._ledger.overview(), study._insight, decide(study)["recommended"])
    assert ["may be luck" in it for it in sentences] == [True] * bool(noise)


def test_a_partial_result_is_corrected_only_by_someone_who_saw_it():
    study = paint_study()
    trial = study.ask()
    seen = save(study, 0, {"gloss": "6", "pH": "7"}, note="wet")["row"]["saved"]["event"]
    with pytest.raises(Faults, match="Someone else"):
        save(study, 0, {"gloss": "61"})
    assert "lacks strength, pH, peel" in save(study, 0, {"gloss": "60", "pH": ""}, event=seen)["message"]
    with pytest.raises(Faults, match="Someone else"):
        save(study, 0, {"gloss": "62"}, event=seen)
    study.tell(trial, measure(trial.params) | {"gloss": 60})
    assert (study.results().F[0, 2], study.results().notes, study.status().partial) == (60, [None], 0)


def revised(study, edits, new=(), rules=None):
    shown = _revision.editable(study._ledger.problem)
    lines = [
        it | {"fields": it["fields"] | edits.get(it["name"], {})} for it in shown["lines"] if edits.get(it["name"], 1)
    ]
    form = {"revision": 0, "lines": [*lines, *new], "rules": shown["rules"] if rules is None else rules, "apply": True}
    return _revision.revise(study._ledger, _revision.Revision(**form))


@pytest.mark.parametrize("problem", [BEAM, PAINT, at.Problem.box([1e-9], [1 / 3], 2, 1)])
def test_a_form_left_alone_revises_nothing(problem):
    assert revised(at.Study(problem, budget=1, algorithm="random"), {})["changes"] == []


def test_a_revision_adds_formulas_conditions_and_ordered_values():
    study = paint_study(5)
    new = [
        {"name": "coats", "new": "ordinal", "fields": {"values": "1; 2; 4", "when": "cure > 100", "fill": "2"}},
        {"name": "value", "new": "max", "fields": {"formula": "strength / cost"}},
    ]
    revised(study, {}, new)
    assert study._ledger.problem.variables["coats"] == at.Ordinal([1, 2, 4], when="cure > 100")
    F = study.results().F
    assert F[:, 3] == pytest.approx(F[:, 0] / F[:, 1])


def test_a_revision_changes_adds_and_drops():
    study = paint_study(5)
    new = [
        {"name": "time", "new": "integer", "fields": {"low": "5", "high": "60", "fill": "20", "unit": "min"}},
        {"name": "drip", "new": "limit", "fields": {"at_most": "0,5"}},
    ]
    with pytest.raises(Faults, match="cure: 'hot' is not a number"):
        revised(study, {"cure": {"high": "hot"}})
    edits = {"fan": {"values": "none; axial; radial"}, "pH": {"at_least": ""}, "peel": None}
    revised(study, edits, new, "resin + filler + solvent == 1\ncure >= 90")
    assert study._ledger.problem.variables["time"] == at.Integer(5, 60, unit="min")
    assert study._ledger.problem.variables["fan"] == at.Choice(["none", "axial", "radial"])
    assert study._ledger.problem.constraints == {"pH": at.AtMost(8), "drip": at.AtMost(0.5)}
    assert (study._ledger.problem.rules[1], study.results().params[0]["time"]) == ("cure >= 90", 20)
    with pytest.raises(at.ConflictError, match="Someone else has revised"):
        revised(study, {})
