"""Conditional variables, scales, and outputs as people have them."""

import json
import pickle
import tomllib

import numpy as np
import pytest

import asktell as at

NAN = np.nan
X01 = {"x": at.Real(0, 1)}
COATING = at.Problem(
    variables={
        "resin": at.Real(0, 1),
        "cure": at.Real(80, 180, step=5, unit="°C"),
        "cycles": at.Integer(1, 100_000, log=True),
        "fan": at.Choice(["none", "axial"]),
        "rpm": at.Real(500, 3000, when="fan == 'axial'"),
    },
    objectives={
        "strength": at.Maximize(at_least=12, unit="MPa"),
        "cost": at.Minimize(formula="4 * resin + 0.01 * cure"),
        "gloss": at.Target(60),
    },
    constraints={
        "pH": at.Between(6, 8),
        "peel": at.PassFail(),
        "worth": at.AtLeast(1, formula="strength / cost / mass"),
    },
    rules=["cure <= 120 or resin < 0.1"],
    records={"mass": {"unit": "g"}, "batch": {}},
)
AS_TOML = """
rules = ["cure <= 120 or resin < 0.1"]
[variables]
resin = { type = "real", low = 0, high = 1 }
cure = { type = "real", low = 80, high = 180, step = 5, unit = "°C" }
cycles = { type = "integer", low = 1, high = 100000, log = true }
fan = { type = "choice", values = ["none", "axial"] }
rpm = { type = "real", low = 500, high = 3000, when = "fan == 'axial'" }
[objectives]
strength = { goal = "max", at_least = 12, unit = "MPa" }
cost = { goal = "min", formula = "4 * resin + 0.01 * cure" }
gloss = { target = 60 }
[constraints]
pH = { between = [6, 8] }
peel = "pass/fail"
worth = { at_least = 1, formula = "strength / cost / mass" }
[records]
mass = { unit = "g" }
batch = {}
"""


def test_a_problem_is_the_same_in_every_form():
    assert COATING.to_dict() == tomllib.loads(AS_TOML)
    for copy in (at.Problem.from_dict(json.loads(json.dumps(COATING.to_dict()))), pickle.loads(pickle.dumps(COATING))):
        assert copy == COATING
        assert repr(copy) == repr(COATING)
    assert COATING._units == {"cure": "°C", "strength": "MPa", "mass": "g"}
    for change in ({"rules": []}, {"records": ["mass", "batch"]}):
        assert at.Problem.from_dict(COATING.to_dict() | change) != COATING


def test_a_plain_problem_reads_as_it_was_released():
    problem = at.Problem({"n": at.Integer(1, 3)}, {"f": at.Maximize()}, {"g": at.AtMost(1), "h": at.PassFail()})
    assert problem.to_dict() == {
        "variables": {"n": {"type": "integer", "low": 1, "high": 3}},
        "objectives": {"f": "max"},
        "constraints": {"g": {"at_most": 1.0}, "h": "pass/fail"},
    }
    assert repr(problem) == (
        "Problem(variables={'n': Integer(low=1, high=3)}, objectives={'f': 'max'}, "
        "constraints={'g': AtMost(value=1.0), 'h': PassFail()})"
    )


@pytest.mark.parametrize(
    ("declare", "cause"),
    [
        (lambda: at.Integer(0, 9, log=True), "above 0"),
        (lambda: at.Between(8, 6), "wrong way round"),
        (lambda: at.Maximize(at_least=3, at_most=2), "Swap"),
        (lambda: at.Real(0, 1, unit=5), "unit must be text"),
        (lambda: at.Problem(X01, {"f": "min"}, rules="x < 1"), "list of text"),
        (lambda: at.Problem(X01, {"f": "min"}, rules=[lambda x: x < 1]), "must be text"),
        (lambda: at.Problem(X01, {"f": "min"}, rules={"cap": "x > 2"}), r"'cap' \(x > 2\)"),
        (lambda: at.Problem(X01, {"f": "min"}, records="batch"), "list of names"),
        (lambda: at.Problem(X01, {"f": "min"}, records=["x"]), "used twice"),
        (lambda: at.Problem({"x": at.Real(0, 1, when="x > 0")}, {"f": "min"}), "circle"),
        (lambda: at.Problem(X01, {"f": at.Minimize(formula="g")}, {"g": at.AtMost(1, formula="f")}), "circle"),
        (lambda: at.Problem.from_dict(COATING.to_dict() | {"objectives": {"f": {"unit": "m"}}}), "goal"),
        (lambda: at.Problem.from_dict(COATING.to_dict() | {"constraints": {"rules": ["x"]}}), "Move it to the top"),
    ],
)
def test_a_bad_declaration_names_its_cause(declare, cause):
    with pytest.raises(at.AskTellError, match=cause):
        declare()


def test_designs_that_differ_only_in_inactive_variables_are_one():
    blades = at.Choice(["flat", "bent"], when="rpm < 1000")
    problem = at.Problem({"blades": blades, **{name: COATING.variables[name] for name in ("rpm", "fan")}}, {"f": "min"})
    designs = problem._designs
    X = designs.from_unit(np.array([[0.1, 0.1, 0.1], [0.9, 0.7, 0.1], [0.9, 0.1, 0.9], [0.9, 1, 0.9]]))
    params = [designs.to_params(x) for x in X]
    assert [list(each.values()) for each in params] == [[None, None, "none"]] * 2 + [
        ["bent", 750, "axial"],
        [None, 3000, "axial"],
    ]
    np.testing.assert_array_equal(designs.checked(np.array([designs.from_params(each) for each in params])), X)
    np.testing.assert_array_equal(designs.checked(np.array([designs.from_params({"fan": "none"})])), X[:1])
    assert len(set(problem._digest(np.array([X[0], X[1], [1, 900, 0]])))) == 1
    with pytest.raises(at.AskTellError, match="'rpm' needs a value, since fan == 'axial'"):
        designs.changed(X[:1], designs.read_given({"fan": "axial"})[None])
    assert designs.changed(X[2:3], designs.read_given({"rpm": 800})[None]).tolist() == [[1, 800, 1]]


def test_a_log_integer_is_whole_and_even_in_decades():
    designs = at.Problem({"n": at.Integer(1, 100_000, log=True)}, {"f": "min"})._designs
    X = designs.from_unit(np.linspace(0, 1, 5001)[:, None])
    assert (X.min(), X.max(), (X % 1).any()) == (1, 100_000, False)
    assert np.mean((X >= 100) & (X < 1000)) == pytest.approx(np.mean(X >= 10_000), abs=0.002)
    np.testing.assert_array_equal(designs.from_unit(designs.to_unit(X)), X)
    with pytest.raises(at.AskTellError, match="whole number"):
        designs.checked(np.array([[2.5]]))


def test_a_value_built_between_steps_is_kept_and_modelled_where_it_was():
    variables = {"temp": at.Real(20, 80, step=5), "gap": at.Ordinal([0.1, 0.2, 0.5]), "x": at.Real(1, 100, log=True)}
    study = at.Study(at.Problem(variables, {"yield": "max"}), budget=10, seed=1, algorithm="random")
    study.tell(study.ask(), [71.0], actual={"temp": 62, "gap": 0.35, "x": 10})
    assert study.front().params == [{"temp": 62, "gap": 0.35, "x": 10}]
    located = study.problem._designs.locate(np.array([[62, 0.35, 1000], [15, 0.1, 10]]))
    np.testing.assert_allclose(located, [[8.9 / 13, 2 / 3, 1.5], [-0.5 / 13, 1 / 6, 0.5]])


def test_algorithms_see_minimised_objectives_and_a_margin_for_every_limit():
    outputs = COATING._outputs
    F, G = np.array([[15, 2, 57], [9, 2, 64], [NAN, 2, 60]]), np.array([[8, 1, 2], [6, 1, 2], [5, NAN, NAN]])
    assert outputs.minimised(F).tolist() == [[-15, 2, 3], [-9, 2, 4], [np.inf] * 3]
    np.testing.assert_array_equal(outputs.signed(F)[:, [0, 2]], [[-15, -3], [-9, 4], [NAN, 0]])
    np.testing.assert_array_equal(outputs.measured(outputs.signed(F)), F)
    margins = [[0, -1, -1, -0.25], [0, -1, -1, 0.25], [0.125, NAN, NAN, NAN]]
    np.testing.assert_array_equal(outputs.all_margins(F, G), margins)
    assert outputs.below(G).shape[1] == len(COATING._space.pass_fail) == len(COATING._space.tolerances) == 4
    assert outputs.within(F, G).tolist() == [True, False, False]
    assert outputs.complete(F, G).tolist() == [True, True, False]


def test_formulas_wait_for_their_inputs_and_those_of_variables_alone_are_known():
    X = np.array([[0.25, 100, 5, 0, 500]] * 2)
    F, G = COATING._formulas.computed(
        X, np.array([[12, NAN, 60]] * 2), np.array([[7, 1, NAN]] * 2), [{"mass": 3}, None]
    )
    np.testing.assert_array_equal([F[:, 1], G[:, 2]], [[2, 2], [2, NAN]])
    assert (COATING._outputs.told_objectives, COATING._formulas.records) == (["strength", "gloss"], ["mass"])
    known = COATING._space.known
    assert (known.objectives.tolist(), known.margins.any()) == ([False, True, False], False)
    np.testing.assert_array_equal(known(COATING._designs.to_unit(X))[0][0], [NAN, 2, NAN])


def test_records_are_plain_values():
    assert json.dumps(COATING._read_records({"mass": np.int64(3), "batch": "007"})) == '{"mass": 3, "batch": "007"}'
    assert COATING._read_records({"mass": NAN, "batch": None}) == {}
    for told, cause in (({"mass": "3 g"}, "a number"), ({"batch": [1]}, "number or text"), ({"bach": 1}, "'batch'")):
        with pytest.raises(at.AskTellError, match=cause):
            COATING._read_records(told)
