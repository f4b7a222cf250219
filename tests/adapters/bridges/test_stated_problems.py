"""Rules, conditions, formulas, targets and records across the bridges."""

import pytest

import asktell as at
from asktell.adapters import bridges
from tests.support.needs import ROOT

PROBLEM = at.load_study_file(ROOT / "examples" / "formulation.toml").problem
TODAY = {"resin": 0.6, "filler": 0.2, "solvent": 0.2, "cure": 102.5, "fan": "none", "rpm": None}
MEASURED = {"strength": 15.0, "gloss": 58.0, "pH": 7.0, "peel": True}


def create():
    return at.Study(PROBLEM, budget=20, algorithm="nsga2", seed=1)


def test_results_go_to_optuna_and_come_back():
    study = create()
    study.tell(TODAY, MEASURED | {"batch": "A7"})
    study.tell(TODAY | {"fan": "axial", "rpm": 900}, MEASURED | {"strength": 11.0, "gloss": 63.0})
    study.tell(TODAY | {"cure": 110}, {"gloss": 60}, partial=True)
    copy = bridges.to_optuna(study)
    assert [trial.state.name for trial in copy.trials] == ["COMPLETE", "COMPLETE", "FAIL"]
    assert [(trial.values[2], "rpm" in trial.params) for trial in copy.trials[:2]] == [(2, False), (3, True)]

    bridges.from_optuna(copy, again := create())
    ours, theirs = study.results()[:2], again.results()
    assert (theirs.params, theirs.F.tolist(), theirs.G.tolist()) == (ours.params, ours.F.tolist(), ours.G.tolist())
    assert (theirs.feasible.tolist(), theirs.records) == ([True, False], ours.records)


def test_a_distance_from_optuna_is_not_taken_for_a_measured_value():
    plain = at.Study(at.Problem({"x": at.Real(0, 1)}, {"gloss": "min"}), budget=5)
    plain.tell([0.5], [2])
    aimed = at.Study(at.Problem({"x": at.Real(0, 1)}, {"gloss": at.Target(60)}), budget=5)
    with pytest.raises(at.AskTellError, match="only the distance"):
        bridges.from_optuna(bridges.to_optuna(plain), aimed)


def test_a_generator_keeps_the_rules_and_asks_only_for_what_is_measured():
    generator = bridges.StudyGenerator(PROBLEM, budget=20, algorithm="nsga2", seed=1)
    assert {name: type(it).__name__ for name, it in generator.vocs.objectives.items()} == {
        "strength": "MaximizeObjective"
    }
    points = generator.suggest(6)
    assert all(it["resin"] + it["filler"] + it["solvent"] == pytest.approx(1) and it["rpm"] >= 500 for it in points)
    generator.ingest([point | MEASURED | {"batch": "B"} for point in points])
    results = generator.study.results()
    assert (results.feasible.all(), results.records["batch"]) == (True, ["B"] * 6)
    assert [it["rpm"] is None for it in results.params] == [it["fan"] == "none" for it in points]
