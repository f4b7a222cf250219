"""Formulas, targets, ranges, limits on objectives and records, on their way through a study."""

import pytest

import asktell as at

PROBLEM = at.Problem(
    {"resin": at.Real(0, 1), "cure": at.Real(80, 180, step=5)},
    {
        "strength": at.Maximize(at_least=12),
        "cost": at.Minimize(formula="4 * resin + 0.01 * cure"),
        "gloss": at.Target(60),
    },
    {"pH": at.Between(6, 8), "price": at.AtMost(0.5, formula="cost / strength")},
    records=["batch"],
)
DESIGN = {"resin": 0.5, "cure": 100}


def create(place=None, problem=PROBLEM):
    return at.Study(problem, place, budget=30, algorithm="nsga2", seed=1)


def test_formulas_use_the_design_that_was_really_built(place):
    study = create(place)
    study.tell(study.ask(), [15, 58], [7], actual={"resin": 0.5, "cure": 102})
    result = study.results()
    assert (result.F[0].tolist(), result.G[0].tolist()) == ([15, 3.02, 58], [7, 3.02 / 15])
    assert (result.params[0]["cure"], result.feasible[0]) == (102, True)


@pytest.mark.parametrize(
    ("strength", "pH", "resin", "feasible"),
    [(12, 6, 0.5, True), (11.9, 7, 0.5, False), (15, 8.1, 0.5, False), (12, 7, 1.5, False), (0, 7, 0.5, False)],
)
def test_every_kind_of_limit_counts(strength, pH, resin, feasible):
    study = create()
    study.tell(DESIGN | {"resin": resin}, {"strength": strength, "gloss": 60, "pH": pH})
    assert study.results().feasible.tolist() == [feasible]
    assert study.status().feasible == feasible


def test_the_front_goes_by_the_distance_from_a_target_and_shows_the_measured_value():
    study = create(problem=at.Problem({"x": at.Real(0, 1)}, {"gloss": at.Target(60)}))
    study.tell([[0.1], [0.2], [0.3]], [[50], [61], [65]])
    assert study.front().F.tolist() == [[61]]


@pytest.mark.parametrize("told", [([15, 3, 58], [7]), ({"strength": 15, "gloss": 58, "cost": 3, "pH": 7},)])
def test_a_formula_is_not_told(told):
    with pytest.raises(at.AskTellError, match=r"measured objectives are|computed by its formula"):
        create().tell(DESIGN, *told)


def test_a_formula_without_a_value_rejects_the_design():
    study = create(problem=at.Problem({"x": at.Real(0, 1)}, {"a": "min", "b": at.Minimize(formula="1 / a")}))
    study.tell([[0.1], [0.2]], [[0], [2]])
    assert (study.results().feasible.tolist(), study.status().partial) == ([False, True], 0)


@pytest.mark.parametrize("form", [lambda results: results, lambda results: results.to_pandas()])
def test_results_come_back_whole_and_are_judged_afresh(form):
    first = create()
    first.tell(DESIGN, {"strength": 11, "gloss": 58, "pH": 7, "batch": "=A1"})
    first.tell(DESIGN | {"cure": 120}, {"strength": 14, "gloss": 58, "pH": 7}, feasible=False)
    looser = PROBLEM.to_dict()
    looser["objectives"]["strength"] = {"goal": "max", "at_least": 10}
    second = create(problem=at.Problem.from_dict(looser))
    second.tell(form(first.results()))
    assert second.results().F.tolist() == first.results().F.tolist()
    assert (second.results().feasible.tolist(), second.results().records) == ([True, False], {"batch": ["=A1", None]})


def test_a_run_keeps_records_and_warns_once_of_an_output_that_it_drops(caplog):
    study = create(problem=at.Problem({"x": at.Real(0, 1)}, {"drag": "min"}, records=["iterations"]))
    study.optimize(lambda params: {"drag": params["x"], "iterations": 40, "residual": 1e-6})
    assert study.results().to_pandas()["iterations"].tolist() == [40] * 30
    assert caplog.text.count("'residual', which is dropped") == 1


def test_a_problem_of_formulas_alone_needs_no_values():
    study = create(problem=at.Problem({"x": at.Real(0, 1)}, {"f": at.Minimize(formula="2 * x")}))
    study.optimize(lambda params: {})
    assert study.results().F.tolist() == (2 * study.results().X).tolist()
