import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import asktell as at
from tests.support.studies import MIXED

REAL = {"x": at.Real(0, 1)}


@pytest.mark.parametrize(
    ("declare", "cause"),
    [
        (lambda: at.Real(80, 10), "wrong way round"),
        (lambda: at.Integer(5, 2), "wrong way round"),
        (lambda: at.Problem.box([0, 3], [1, 2]), "'x1'.*wrong way round"),
        (lambda: at.Problem.box([0, 0], [1, 1, 1]), "one length"),
        (lambda: at.Problem.box(np.zeros(10**6), 1), "between 1 and 20,000"),
        (lambda: at.Problem.box([0], [1], n_objectives=10**9), "between 1 and 50"),
        (lambda: at.Real(0, np.inf), "finite"),
        (lambda: at.Real("0", 1), "must be a number"),
        (lambda: at.Real(-1e308, 1e308), "too wide"),
        (lambda: at.Real(0, 1, log=True), "above 0"),
        (lambda: at.Real(0, 1, step=2), "step must be"),
        (lambda: at.Real(1, 2, step=0.5, log=True), "not both"),
        (lambda: at.Integer(0, 2.5), "whole number"),
        (lambda: at.Choice([]), "at least one"),
        (lambda: at.Choice("abc"), "list of values"),
        (lambda: at.Choice({"a", "b"}), "list of values"),
        (lambda: at.Choice(["a", "a"]), "twice"),
        (lambda: at.Choice([(1, 2)]), "cannot store"),
        (lambda: at.Ordinal([1, np.nan]), "finite"),
        (lambda: at.Ordinal(range(10**12)), "at most"),
        (lambda: at.AtMost(None), "must be a number"),
        (lambda: at.EqualTo(1, tol=-1), "tol"),
        (lambda: at.Problem({}, {"f": "min"}), "at least one variable"),
        (lambda: at.Problem(REAL, {}), "at least one objective"),
        (lambda: at.Problem({"x": (0, 1)}, {"f": "min"}), "'x'.*Real"),
        (lambda: at.Problem(REAL, ["f"]), "dict by name"),
        (lambda: at.Problem(REAL, {"f": "minimize"}), '"min" or "max"'),
        (lambda: at.Problem(REAL, {"f": "min"}, {"g": at.PassFail}), "PassFail"),
        (lambda: at.Problem(REAL, {"x": "min"}), "used twice"),
        (
            lambda: at.Problem.from_dict({"variables": {"x": {"type": "real", "low": 0, "hihg": 1}}}),
            "Did you mean 'high'",
        ),
        (lambda: at.Problem.from_dict({"variables": {"x": {"type": "real", "low": 0}}}), "'high' is missing"),
        (
            lambda: at.Problem.from_dict(MIXED.to_dict() | {"constraints": {"g": {"atmost": 1}}}),
            "Did you mean 'at_most'",
        ),
    ],
)
def test_a_bad_declaration_names_its_cause(declare, cause):
    with pytest.raises(at.AskTellError, match=cause):
        declare()


def test_a_problem_survives_storage_and_the_trip_to_a_worker():
    problem = at.Problem(MIXED.variables, MIXED.objectives, {"a": at.AtLeast(1), "b": at.EqualTo(2, tol=0.1)})
    for copy in (at.Problem.from_dict(json.loads(json.dumps(problem.to_dict()))), pickle.loads(pickle.dumps(problem))):
        assert copy == problem
        assert repr(copy) == repr(problem)
    assert at.Choice([1]) != at.Choice([True]) != at.Ordinal([True])


VARIABLES = [
    *MIXED.variables.values(),
    at.Real(5, 5),
    at.Real(-1e300, 1e300),
    at.Real(1e-300, 1e300, log=True),
    at.Real(-1, 1, step=0.3),
    at.Real(0, 1, step=1 / 3),
    at.Real(0, 0.7, step=0.1),
    at.Integer(-(10**15), 10**15),
    at.Integer(3, 3),
    at.Ordinal([9, -1.5, 4]),
]


@given(st.lists(st.tuples(st.sampled_from(VARIABLES), st.floats(0, 1)), min_size=1, max_size=6))
def test_any_point_of_the_unit_box_is_a_valid_design_in_every_form(columns):
    designs = at.Problem({f"v{j}": variable for j, (variable, _) in enumerate(columns)}, {"f": "min"})._designs
    X = designs.from_unit(np.array([[u for _, u in columns]]))
    assert designs.overshoot(X) == 0
    np.testing.assert_array_equal(designs.checked(X), X)
    np.testing.assert_array_equal([designs.from_params(designs.to_params(X[0]))], X)
    np.testing.assert_allclose(designs.from_unit(designs.to_unit(X)), X, rtol=1e-9, atol=0)


def test_discrete_values_are_equally_likely_and_log_scales_are_even_in_decades():
    variables = {"n": at.Integer(2, 4), "s": at.Real(0, 0.7, step=0.1), "r": at.Real(1e-4, 1, log=True)}
    U = np.tile((np.arange(2400)[:, None] + 0.5) / 2400, 3)
    n, s, r = at.Problem(variables, {"f": "min"})._designs.from_unit(U).T
    assert np.unique(n, return_counts=True)[1].tolist() == [800] * 3
    assert np.unique(s).tolist() == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert np.mean(r < 1e-2) == 0.5


def test_digests_are_stable_and_tell_designs_apart():
    digest = at.Problem({"a": at.Real(-1, 1), "b": at.Integer(0, 999), "c": at.Integer(0, 999)}, {"f": "min"})._digest
    assert digest(np.array([[0.1, 2, 3]])).tolist() == [-4563108293101160447]  # stored studies hold these
    assert len(set(digest(np.array([[0.1, 2, 3], [np.float32(0.1), 2, 3]])))) == 1
    assert len(set(digest(np.array([[0.0, 2, 3], [-0.0, 2, 3]])))) == 1
    grid = np.stack(np.meshgrid([-0.5, 0.5], np.arange(500.0), np.arange(500.0)), axis=-1).reshape(-1, 3)
    assert len(np.unique(digest(grid))) == len(grid)
