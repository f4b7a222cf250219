import sqlite3

import numpy as np
import pytest

import asktell as at

VARIABLES = {"x": at.Real(0, 1), "alloy": at.Choice(["a", "b", "c"])}


def problem(variables=VARIABLES, objectives=None, constraints=None, **rest):
    constraints = {"stress": at.AtMost(5)} if constraints is None else constraints
    return at.Problem(variables, objectives or {"mass": "min", "life": "max"}, constraints, **rest)


def create(place=None):
    study = at.Study(problem(), place, budget=60, algorithm="nsga2", seed=1)
    study.tell({"x": 0.1, "alloy": "a"}, [1, 1], [6])
    study.tell({"x": 0.5, "alloy": "b"}, [2, 2], [4], note="kept")
    study.tell({"x": 0.9, "alloy": "c"}, [3, 3], [6], feasible=False)
    return study


def reopened(study, place):
    return study if place is None else at.Study(study.problem, place)


def test_limits_are_judged_anew_but_a_verdict_stands(place):
    study = create(place)
    for limit, feasible in ((7, [True, True, False]), (3, [False] * 3), (7, [True, True, False])):
        study.revise(problem(constraints={"stress": at.AtMost(limit)}))
        study = reopened(study, place)
        assert study.results().feasible.tolist() == feasible
        assert study.status().feasible == len(study.front()) == len(study._ledger.overview().best) == sum(feasible)
    assert [event.kind for event in study.history()] == ["told"] * 3 + ["revised"] * 3
    assert [event.detail["feasible"] for event in study.history()[:3]] == [False, True, False]
    assert study.results().notes == [None, "kept", None]


def test_the_same_problem_again_is_no_event():
    study = create()
    study.revise(problem())
    assert len(study.history()) == 3


def test_results_beyond_new_bounds_or_rules_are_kept_off_the_front(place):
    study = create(place)
    narrower = {"x": at.Real(0, 1), "alloy": at.Choice(["c", "a"])}
    study.revise(problem(narrower, constraints={"stress": at.AtMost(9)}, rules=["x >= 0.2"]))
    study = reopened(study, place)
    assert [it["alloy"] for it in study.results().params] == ["a", "b", "c"]
    assert len(study.front()) == 0
    assert all(it["alloy"] != "b" and it["x"] >= 0.2 for it in study.ask(20).params)
    study.revise(problem(constraints={"stress": at.AtMost(9)}))
    assert study.front().ids.tolist() == [0, 1]


def test_a_new_variable_needs_its_old_value(place):
    study, wider = create(place), problem({"temp": at.Real(10, 90)} | VARIABLES)
    before = study.ask(2)
    study.enqueue({"x": 0.7, "alloy": "c"})
    with pytest.raises(at.AskTellError, match="no value for 'temp'"):
        study.revise(wider)
    assert study.problem == problem()
    study.revise(wider, fill={"temp": 20})
    study.tell(before[0], [4, 4], [1])
    study.tell(before[1:], [[5, 5]], [[1]])
    study = reopened(study, place)
    assert [it["temp"] for it in study.results().params] == [20] * 5
    assert study.ask().params == {"temp": 20, "x": 0.7, "alloy": "c"}
    assert study.tell({"temp": 20, "x": 0.5, "alloy": "b"}, [2, 2], [4]) == 1


def test_a_new_output_makes_results_partial_until_it_is_told(place):
    study = create(place)
    study.revise(problem(constraints={"stress": at.AtMost(5), "sealed": at.PassFail()}))
    study = reopened(study, place)
    assert (study.results().partial.tolist(), len(study.front()), study.status().partial) == ([True, True, False], 0, 2)
    study.tell(1, {"sealed": True})
    assert (study.front().G.tolist(), study.status().partial, study.status().told) == ([[4, True]], 1, 3)


def test_a_pass_does_not_vouch_for_a_stricter_limit():
    study = at.Study(problem(), budget=9, algorithm="random")
    study.tell(study.ask(), [1, 1], feasible=True)
    study.revise(problem(constraints={"stress": at.AtMost(6)}))
    assert study.results().feasible.tolist() == [True]
    study.revise(problem(constraints={"stress": at.AtMost(2)}))
    assert (study.results().feasible.tolist(), study.results().partial.tolist()) == ([False], [True])


def test_what_is_dropped_comes_back_with_its_values(place):
    study = create(place)
    original = study.results()
    study.revise(problem({"x": at.Real(0, 1)}, {"mass": "min"}, {}))
    assert study.results().feasible.tolist() == [True, True, False]
    assert study.history()[0].detail["outputs"] == ["mass", "life", "stress"]
    assert study.history()[0].detail["F"] == [1, 1]
    study.revise(problem())
    again = reopened(study, place).results()
    assert (again.params, again.F.tolist(), again.G.tolist()) == (original.params, original.F.tolist(), [[6], [4], [6]])
    assert again.feasible.tolist() == original.feasible.tolist()


def test_a_formula_is_computed_for_the_old_results(place):
    study = create(place)
    study.revise(problem(objectives={"cost": at.Minimize(formula="10 * mass + x")}, records=["mass"]))
    assert study.results().F[:, 0].tolist() == [10.1, 20.5, 30.9]


def test_what_waits_is_not_handed_out_against_new_rules(place):
    study = create(place)
    abandoned = study.ask(given={"x": 0.95})
    study.tell(abandoned, {"mass": 8}, partial=True)
    study.enqueue([{"x": 0.96, "alloy": "a"}, {"x": 0.3, "alloy": "a"}])
    study.revise(problem(rules=["x <= 0.5"]))
    study.reclaim()
    assert study.ask().params["x"] == 0.3
    assert study.failed().ids.tolist() == [abandoned.id]
    study.tell(abandoned, {"life": 8, "stress": 1})
    assert (study.results().F[3].tolist(), study.status().failed, study.status().partial) == ([8, 8], 0, 0)


def test_an_open_study_follows_a_new_limit_from_elsewhere(tmp_path):
    worker = create(tmp_path / "a.db")
    trial = worker.ask()
    at.Study.load(tmp_path / "a.db").revise(problem(constraints={"stress": at.AtMost(9)}))
    worker.tell(trial, [0, 9], [8])
    assert worker.front().ids.tolist() == [trial.id]
    assert worker.ask() is not None


def test_an_open_study_is_not_misread_after_its_outputs_change_elsewhere(tmp_path):
    worker = create(tmp_path / "a.db")
    first, second = worker.ask(2)
    swapped = problem({"temp": at.Real(0, 9)} | VARIABLES, {"life": "max", "mass": "min"})
    at.Study.load(tmp_path / "a.db").revise(swapped, fill={"temp": 3})
    worker.tell(first, [10, 20], [1])
    worker.tell(second, [30, 40], [1], actual={"alloy": "c"})
    worker.tell({"x": 0.25, "alloy": "a"}, [50, 60], [1])
    results = at.Study.load(tmp_path / "a.db").results()[3:]
    assert results.F.tolist() == [[20, 10], [40, 30], [60, 50]]
    assert (results.params[1]["alloy"], results.params[2]) == ("c", {"temp": 3, "x": 0.25, "alloy": "a"})
    with pytest.raises(at.ConflictError, match="Another program has revised"):
        worker.ask()


def test_opening_with_another_problem_points_to_revise(tmp_path):
    create(tmp_path / "a.db").close()
    with pytest.raises(at.ConflictError, match="revise"):
        at.Study(problem(rules=["x <= 0.5"]), tmp_path / "a.db")


def test_sql_readers_see_the_revised_results(tmp_path):
    study = create(tmp_path / "a.db")
    study.revise(problem(objectives={"life": "max"}, constraints={"stress": at.AtMost(7)}))
    study.close()
    rows = sqlite3.connect(tmp_path / "a.db").execute("SELECT f, feasible FROM results ORDER BY id").fetchall()
    assert rows == [("[1.0]", 1), ("[2.0]", 1), ("[3.0]", 0)]
    assert np.array_equal(at.Study.load(tmp_path / "a.db").results().F, [[1], [2], [3]])
