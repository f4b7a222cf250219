"""Models of every kind of problem, and of awkward results."""

import numpy as np
import pytest

import asktell as at

UNIT = at.Real(0, 1)


def ran(problem, evaluate, budget=50, **more):
    study = at.Study(problem, budget=budget, algorithm="random", seed=1, **more)
    study.optimize(evaluate)
    return study


def every_call(study):
    design = study.problem._designs.low
    return [
        lambda: study.predict(design),
        study.importance,
        study.model_quality,
        lambda: study.robustness(design, {}),
    ]


@pytest.mark.parametrize("count", [0, 3])
def test_too_few_results_get_a_sentence(count):
    study = at.Study(at.Problem.box([0, 0], [1, 1]), budget=9, algorithm="random")
    for trial in study.ask(count):
        study.tell(trial, trial.x)
    for call in every_call(study):
        with pytest.raises(at.AskTellError, match=f"at least 5 different designs.* {count} results"):
            call()


def test_only_failures_get_a_sentence():
    problem = at.Problem({"a": UNIT}, {"y": "min"}, {"holds": at.PassFail()})
    study = ran(problem, lambda _: at.Outcome(G=[False], feasible=False), 12)
    for call in every_call(study):
        with pytest.raises(at.AskTellError, match="only failures"):
            call()
    assert not len(study.front(estimated=True))
    with pytest.raises(at.AskTellError, match="no design is feasible yet"):
        study.recommend()


def test_a_constant_output_is_named_and_spoils_no_other(caplog):
    problem = at.Problem({"a": UNIT, "b": UNIT}, {"y": "min", "flat": "max"}, {"holds": at.PassFail()})
    study = ran(problem, lambda p: {"y": p["a"], "flat": 7.5, "holds": True}, 20)
    shares, predicted = study.importance(), study.predict([0.5, 0.5])
    assert shares["flat"] == shares["holds"] == {"a": 0, "b": 0}
    assert shares["y"]["a"] > 0.99
    assert (predicted.F[0, 1], predicted.F_std[0, 1]) == (7.5, 0)
    assert predicted.chance[0] > 0.9
    assert "'flat' was 7.5 in every result" in caplog.text
    assert "'holds' passed in every result" in caplog.text


def test_formulas_are_exact_or_carry_the_spread_of_what_they_read():
    problem = at.Problem(
        {"a": UNIT, "b": UNIT},
        {"cost": at.Minimize(formula="3 * a + 4 * b"), "gloss": at.Target(60)},
        {"double": at.Between(100, 130, formula="2 * gloss"), "thick": at.AtMost(9, formula="viscosity + 1")},
        records=["viscosity"],
    )
    rng = np.random.default_rng(0)
    study = ran(problem, lambda p: {"gloss": 40 + 40 * p["a"] + rng.normal(), "viscosity": 5 * p["b"]})
    predicted = study.predict([[0.5, 0.25], [0.9, 0.25]])
    assert (predicted.F[0, 0], predicted.F_std[0, 0]) == (2.5, 0)
    assert predicted.F[:, 1] == pytest.approx([60, 76], abs=1.5)  # the value, and not its distance from the target
    assert predicted.G[:, 0] == pytest.approx(2 * predicted.F[:, 1])
    assert predicted.G_std[:, 0] == pytest.approx(2 * predicted.F_std[:, 1], rel=0.1)
    assert predicted.G[:, 1] == pytest.approx(2.25, abs=0.05)
    assert predicted.chance == pytest.approx([1, 0], abs=0.01)
    assert study.importance()["cost"] == pytest.approx({"a": 9 / 25, "b": 16 / 25}, abs=0.01)
    quality = study.model_quality()
    assert (quality["cost"], quality["double"]) == (1, pytest.approx(quality["gloss"]))


def test_a_limit_on_an_objective_counts_in_the_chance():
    study = ran(at.Problem({"a": UNIT}, {"y": at.Maximize(at_least=5)}), lambda p: [10 * p["a"]], 15)
    assert study.predict([[0.3], [0.7]]).chance == pytest.approx([0, 1], abs=0.01)


def test_importance_is_over_the_allowed_region():
    problem = at.Problem({"a": UNIT, "b": UNIT, "c": UNIT}, {"y": "min"}, rules=["a <= 0.25", "b + c <= 1.9"])
    study = ran(problem, lambda p: [p["a"] + p["b"]], 30)
    assert study.importance()["y"] == pytest.approx({"a": 1 / 17, "b": 16 / 17, "c": 0}, abs=0.02)
    assert study.predict([[0.1, 0.5, 0.5], [0.6, 0.5, 0.5]]).chance.tolist() == [1, 0]


def test_the_parts_of_a_mixture_give_way_to_each_other():
    problem = at.Problem(dict.fromkeys("abc", UNIT), {"y": "min"}, rules=["a + b + c == 1"])
    study = ran(problem, lambda p: [p["a"]], 25)
    shares = study.importance()["y"]
    assert shares["a"] > 0.5
    assert shares["b"] == pytest.approx(shares["c"], abs=0.07)
    curve = study._insight.profile([0.2, 0.3, 0.5]).curves["a"]
    assert curve.allowed.all()
    assert curve.prediction.F[:, 0] == pytest.approx(curve.values, abs=0.02)
    assert study.robustness([0.2, 0.3, 0.5], {"a": 0.02}).chance == 1


def test_mixed_and_conditional_variables():
    variables = {
        "fan": at.Choice(["none", "axial"]),
        "rpm": at.Real(500, 3000, when="fan == 'axial'"),
        "fins": at.Integer(1, 1000, log=True),
        "gauge": at.Ordinal([1, 2, 5]),
        "fixed": at.Real(2, 2),
    }
    study = ran(at.Problem(variables, {"heat": "min"}), lambda p: [50 - (p["rpm"] or 0) / 100 - np.log(p["fins"])])
    still = {"fan": "none", "rpm": None, "fins": 100, "gauge": 2, "fixed": 2}
    assert study.predict([still, still | {"fan": "axial", "rpm": 2000}]).F[:, 0] == pytest.approx([45.4, 25.4], abs=0.5)
    shares = study.importance()["heat"]
    assert shares["fan"] > shares["rpm"] > shares["fins"] > 0.01 > shares["gauge"] >= shares["fixed"] == 0
    curves = study._insight.profile(still).curves
    assert (curves["fan"].values, curves["gauge"].values, "rpm" in curves) == (["none", "axial"], [1, 2, 5], False)
    assert curves["fan"].prediction.params[1]["rpm"] == 1750


@pytest.mark.parametrize("failure", ["crash", "verdict", "zeros", "penalty"])
def test_failures_lower_the_chance_and_leave_the_values_alone(failure):
    def evaluate(p):
        if p["a"] < 0.7:
            return [10 + p["a"] + p["b"]]
        if failure == "crash":
            raise RuntimeError("diverged")
        return at.Outcome({"verdict": None, "zeros": [0], "penalty": [1e30]}[failure], feasible=False)

    study = ran(at.Problem({"a": UNIT, "b": UNIT}, {"y": "min"}), evaluate, retries=0)
    predicted = study.predict([[0.6, 0.5], [0.3, 0.5], [0.9, 0.5]])
    assert predicted.F[:2, 0] == pytest.approx([11.1, 10.8], abs=0.02)
    assert predicted.chance[1] > 0.9 > 0.15 > predicted.chance[2]


def test_partial_results_and_results_outside_the_bounds_inform_the_models():
    study = at.Study(at.Problem({"a": UNIT}, {"quick": "min", "slow": "min"}), budget=10, algorithm="random", seed=1)
    for trial in study.ask(10):
        study.tell(trial, {"quick": trial.x[0] ** 2}, partial=True)
    study.tell([[1.5], [2.0]], [[2.25, 1], [4.0, 2]])
    predicted = study.predict([[0.5], [1.75]])
    assert predicted.F[:, 0] == pytest.approx([0.25, 3.06], abs=0.06)
    assert np.isnan(predicted.F[:, 1]).all()
    assert "'slow' is known for 2 designs" in predicted.warnings[0]


def test_the_models_follow_results_retractions_and_revisions():
    study = ran(at.Problem({"a": UNIT}, {"y": "min"}, {"g": at.AtMost(1)}), lambda p: ([p["a"]], [p["a"]]), 10)
    model = study._insight.model()
    assert study._insight.model() is model
    wrong = study.tell([0.5], [9], [0.5])
    assert study.predict([0.5]).F[0, 0] > 0.6
    study.retract(wrong)
    assert study.predict([0.5]).F[0, 0] == pytest.approx(0.5, abs=0.01)
    study.revise(at.Problem({"a": UNIT}, {"y": "min"}, {"g": at.AtMost(0.2)}))
    assert study.predict([0.5]).chance[0] < 0.01


@pytest.mark.parametrize("algorithm", ["auto", "nsga2"])
def test_looking_changes_nothing_in_the_search(algorithm):
    def designs(look):
        study = at.Study(at.Problem.box([0, 0], [1, 1]), budget=14, algorithm=algorithm, seed=1)
        while trial := study.ask():
            study.tell(trial, [trial.x[0], 1 - trial.x[0] + trial.x[1]])
            if look and trial.id == 8:
                study.importance(), study.front(estimated=True), study.mark(study.recommend(), "chosen")
        return study.results().X

    assert np.array_equal(designs(True), designs(False))


def test_designs_are_taken_in_every_form(beam):
    results = beam.results()[:3]
    expected = beam.predict(results.X).F
    for given in (results, results.params, results.to_pandas(), results.X.tolist()):
        assert pytest.approx(expected) == beam.predict(given).F
    for given in (0, results.X[0], results.params[0]):
        assert pytest.approx(expected[:1]) == beam.predict(given).F
    assert beam.predict(results[:0]).F.shape == (0, 2)
    assert list(beam.predict(0).to_pandas())[-4:] == ["stress", "stress_std", "stable", "chance"]


@pytest.mark.parametrize(
    ("tolerances", "message"),
    [
        ({"hieght": 1}, "Did you mean 'height'"),
        ({"paint": 1}, "no number"),
        ({"width": -1}, "cannot be -1"),
        (1, "dict"),
    ],
)
def test_bad_tolerances_are_refused(beam, tolerances, message):
    with pytest.raises(at.AskTellError, match=message):
        beam.robustness(0, tolerances)
