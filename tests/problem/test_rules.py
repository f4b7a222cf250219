import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import asktell as at

FRACTION = at.Real(0, 1)


def alike(count, variable=FRACTION):
    return {f"x{i}": variable for i in range(count)}


def total(count):
    return " + ".join(alike(count))


def used(count):
    return f"count({', '.join(f'{name} > 0' for name in alike(count))})"


def ruled(variables, *rules):
    return at.Problem(variables, {"f": "min"}, rules=rules)


def drawn(problem, count, given=None):
    return problem._designs.from_unit(problem._region.draw(count, np.random.default_rng(1), given), given)


def near(a, b):
    return abs(a - b) <= 1e-9 * abs(b)


# Each with the same rules in plain Python, of the values in their order.
CASES = {
    "mixture": (alike(5), [f"{total(5)} == 1"], lambda *x: near(sum(x), 1)),
    "ceiling": (alike(6), [f"{total(6)} <= 0.7"], lambda *x: sum(x) <= 0.7),
    "edge": ({"t": at.Real(80.3, 181.7)}, ["t <= 120.1"], lambda t: t <= 120.1),
    "stepped mixture": (alike(8, at.Real(0, 1, step=0.05)), [f"{total(8)} == 1"], lambda *x: near(sum(x), 1)),
    "log mixture": (alike(4, at.Real(1e-5, 1, log=True)), [f"{total(4)} == 1"], lambda *x: near(sum(x), 1)),
    "few ingredients, none a trace": (
        alike(8),
        [f"{total(8)} == 1", f"{used(8)} <= 3", *(f"{x} == 0 or {x} >= 0.1" for x in alike(8))],
        lambda *x: near(sum(x), 1) and np.count_nonzero(x) <= 3 and all(v == 0 or v >= 0.1 for v in x),
    ),
    "ordering": (alike(8, at.Integer(1, 12)), [" < ".join(alike(8))], lambda *x: list(x) == sorted(set(x))),
    "all different": (
        alike(4, at.Choice(list("abcd"))),
        [f"{a} != {b}" for a, b in itertools.combinations(alike(4), 2)],
        lambda *x: len(set(x)) == 4,
    ),
    "coins": (
        alike(3, at.Integer(0, 50)),
        ["31*x0 + 57*x1 + 83*x2 == 1999"],
        lambda *x: np.dot(x, [31, 57, 83]) == 1999,
    ),
    "flags": (alike(12, at.Choice([True, False])), [f"{total(12)} == 2"], lambda *x: sum(x) == 2),
    "listed numbers": (
        alike(4, at.Ordinal([47, 10, 4.7, 2.2, 1])),
        [f"{total(4)} <= 12", "x0 > x1"],
        lambda *x: sum(x) <= 12 and x[0] > x[1],
    ),
    "tank": (
        {"r": at.Real(0.1, 10, log=True), "h": at.Real(1, 50), "n": at.Integer(1, 100, log=True)},
        ["n * pi * r**2 * h == 330", "n % 2 == 0"],
        lambda r, h, n: near(n * math.pi * r**2 * h, 330) and n % 2 == 0,
    ),
    "narrow domain": (
        alike(5, at.Real(-5, 5)),
        ["sqrt(x0 - 4.9) + log(x1 - 4.9) + (x2 - 4.9)**0.5 + log10(x3 - 4.9) <= x4"],
        lambda a, b, c, d, e: math.sqrt(a - 4.9) + math.log(b - 4.9) + math.sqrt(c - 4.9) + math.log10(d - 4.9) <= e,
    ),
    "far apart scales": (
        {"E": at.Real(1e9, 2e11), "t": at.Real(1e-6, 1e-3), "p": at.Real(1e3, 1e7)},
        ["E * t == 50 * p", "p <= 2e5"],
        lambda E, t, p: near(E * t, 50 * p) and p <= 2e5,
    ),
    "additive": (
        alike(2) | {"kind": at.Choice(["no", "p", "q"]), "c": at.Real(0.05, 0.2, when="kind != 'no'")},
        ["x0 + x1 + c == 1", "not (kind == 'q' and x0 > 0.3)"],
        lambda a, b, kind, c: near(a + b + (c or 0), 1) and not (kind == "q" and a > 0.3),
    ),
}


@pytest.mark.parametrize(("variables", "rules", "allowed"), CASES.values(), ids=CASES)
def test_moved_and_drawn_designs_meet_the_rules(variables, rules, allowed):
    problem, rng = ruled(variables, *rules), np.random.default_rng(0)
    region, designs = problem._space.region, problem._designs
    start = rng.random((30, len(variables)))
    moved, found = region.nearest(start, rng)
    assert found.all()
    assert ((region.violation(start) == 0) == region.meets(start)).all()
    U = np.vstack([moved, region.draw(30, rng)])
    X = designs.from_unit(U)
    assert all(allowed(*designs.to_params(x).values()) for x in X)
    assert not problem._outside(X).any()
    assert not designs.tidied(X)[1].any()
    assert len(np.unique(X[30:], axis=0)) >= 8
    np.testing.assert_array_equal(region.nearest(U, rng)[0], U)


def test_under_linear_rules_the_design_is_the_nearest_one():
    rng = np.random.default_rng(0)
    A, inside = rng.normal(size=(8, 12)).round(2), rng.random(12)
    rows = [" + ".join(f"{weight} * x{i}" for i, weight in enumerate(row)) for row in A]
    rules = [
        f"{row} {'==' if i < 2 else '<='} {end}" for i, (row, end) in enumerate(zip(rows, A @ inside, strict=True))
    ]
    limits = [
        optimize.LinearConstraint(A[:2], A[:2] @ inside, A[:2] @ inside),
        optimize.LinearConstraint(A[2:], ub=A[2:] @ inside),
    ]
    start = rng.random((20, 12)).round()
    for u, ours in zip(start, ruled(alike(12), *rules)._region.nearest(start, rng)[0], strict=True):
        theirs = optimize.minimize(
            lambda x, u=u: (x - u) @ (x - u), inside, bounds=[(0, 1)] * 12, constraints=limits, tol=1e-12
        )
        np.testing.assert_allclose(ours, theirs.x, atol=1e-5)


def test_designs_beyond_a_curved_limit_do_not_all_end_in_one_corner():
    rng = np.random.default_rng(0)
    moved, _ = ruled(alike(10), f"{' * '.join(alike(10))} >= 0.9")._region.nearest(rng.random((20, 10)), rng)
    np.testing.assert_allclose(moved.prod(axis=1), 0.9, atol=0.01)


def test_the_cheaper_branch_is_taken_and_other_variables_are_left_alone():
    region = ruled(alike(3), "x0 <= 0.4 or x1 <= 0.1")._region
    moved, _ = region.nearest(np.array([[0.5, 0.9, 0.3], [0.9, 0.2, 0.7]]), np.random.default_rng(0))
    assert moved.tolist() == [[0.4, 0.9, 0.3], [0.9, 0.1, 0.7]]


@pytest.mark.parametrize(
    ("variables", "rule", "column", "distribution"),
    [
        (alike(10), f"{total(10)} == 1", 0, stats.beta(1, 9)),
        (alike(10), f"{total(10)} <= 1", 9, stats.beta(1, 10)),
        (alike(9), " <= ".join(alike(9)), 2, stats.beta(3, 7)),
        (alike(3, at.Real(-1, 1)), "x0**2 + x1**2 + x2**2 == 1", 2, stats.uniform(-1, 2)),
        (alike(2, at.Real(1e-6, 1, log=True)), "x0 <= x1 <= 1.001 * x0", 0, stats.loguniform(1e-6, 1)),
    ],
    ids=["mixture", "simplex", "ordering", "sphere", "log band"],
)
def test_draws_follow_the_even_distribution(variables, rule, column, distribution):
    assert stats.kstest(drawn(ruled(variables, rule), 600)[:, column], distribution.cdf).statistic < 0.08


def test_every_stepped_recipe_is_about_as_likely():
    X = drawn(ruled(alike(6, at.Real(0, 1, step=0.1)), f"{total(6)} == 1", f"{used(6)} <= 2"), 141 * 30)
    counts = np.unique(X, axis=0, return_counts=True)[1]
    assert len(counts) == 6 + 15 * 9
    assert counts.min() >= 12 and counts.max() <= 55


def test_draws_reach_every_set_of_ingredients_and_every_island():
    X = drawn(ruled(alike(6), f"{total(6)} == 1", f"{used(6)} <= 3"), 600)
    assert len({tuple(x > 0) for x in X if np.count_nonzero(x) == 3}) == 20
    X = drawn(ruled(alike(2), "max(x0, x1) <= 0.01 or min(x0, x1) >= 0.98"), 600)
    assert 0.1 < np.mean(X[:, 0] < 0.5) < 0.3
    assert 0.08 < np.mean(drawn(ruled(alike(1), "x0 == 0 or x0 >= 0.3"), 600) == 0) < 0.25


def test_outcomes_depend_on_the_generator_and_not_on_earlier_calls():
    fresh, worn = (ruled(*[alike(5), f"{total(5)} == 1"]) for _ in range(2))
    drawn(worn, 3, worn._designs.read_given({"x0": 0.5}))
    drawn(worn, 7)
    np.testing.assert_array_equal(drawn(fresh, 5), drawn(worn, 5))


def test_given_values_are_kept_exactly_and_make_their_variable_exist():
    variables = alike(2) | {"x2": at.Real(0, 1, step=0.1), "fan": at.Choice(["none", "axial"])}
    problem = ruled(variables | {"rpm": at.Real(500, 3000, when="fan == 'axial'")}, f"{total(3)} == 1")
    fixed, rng = problem._designs.read_given({"x2": 0.62, "rpm": 900}), np.random.default_rng(0)
    moved, found = problem._region.nearest(rng.random((20, 5)), rng, fixed)
    X = np.vstack([problem._designs.from_unit(moved, fixed), drawn(problem, 20, fixed)])
    assert found.all() and (X[:, 2:] == [0.62, 1, 900]).all()
    np.testing.assert_allclose(X[:, :2].sum(axis=1), 0.38)
    for values, cause in (
        ({"x0": 0.7, "x1": 0.7}, "x0 = 0.7, x1 = 0.7.*x2 == 1"),
        ({"fan": "none", "rpm": 900}, "no 'rpm'"),
    ):
        fixed = problem._designs.read_given(values)
        assert not problem._region.nearest(rng.random((2, 5)), rng, fixed)[1].any()
        with pytest.raises(at.AskTellError, match=cause):
            drawn(problem, 1, fixed)


@pytest.mark.parametrize(
    ("variable", "guilty"),
    [
        (FRACTION, ["x0 + x1 >= 2.5"]),
        (FRACTION, ["x0 < x1", "x1 < x0"]),
        (FRACTION, ["x0 * x1 >= 0.5", "x0 + x1 <= 1"]),
        (FRACTION, ["1 > 2"]),
        (at.Real(0, 1, step=0.3), ["x0 + x1 == 1"]),
        (at.Integer(0, 1), ["x0 != x1", "x1 != x2", "x0 != x2"]),
    ],
)
def test_rules_that_nothing_meets_are_refused_by_name(variable, guilty):
    with pytest.raises(at.AskTellError, match="No design") as refusal:
        ruled(alike(4, variable), "x3 <= 0.9", *guilty, "x3 + x0 <= 2")
    assert all(rule in str(refusal.value) for rule in guilty)
    assert "x3" not in str(refusal.value)


SMALL = st.integers(-3, 3)
COMPARISONS = st.builds(
    "{} * x0 + {} * x1 + {} * x2{} {} {}".format,
    *[SMALL] * 3,
    st.sampled_from(["", " * (x1 > 1)"]),
    st.sampled_from(["<", "<=", "==", "!="]),
    SMALL,
)


@settings(max_examples=25)
@given(st.lists(st.lists(COMPARISONS, min_size=1, max_size=2).map(" or ".join), min_size=1, max_size=4))
def test_rules_are_refused_only_if_no_design_meets_them(rules):
    variables = {"x0": at.Integer(-2, 6), "x1": at.Real(0, 4, step=0.5), "x2": at.Ordinal([-1, 0, 2, 7])}
    unchecked = at.Problem._from_stored(ruled(variables).to_dict() | {"rules": rules})
    every = np.array(list(itertools.product(range(-2, 7), np.arange(0, 4.5, 0.5), [-1, 0, 2, 7])))
    rng = np.random.default_rng(0)
    moved, found = unchecked._region.nearest(rng.random((1, 3)), rng)
    assert (found == unchecked._rules.met(every).any()).all()
    assert (unchecked._rules.met(unchecked._designs.from_unit(moved)) == found).all()


def test_a_told_mixture_may_be_weighed_to_three_digits():
    problem = ruled(alike(3), f"{total(3)} == 1", "x0 <= 0.5", "x1 <= x2")
    X = np.array([[0.333] * 3, [0.167, 0.417, 0.417], [0.33, 0.33, 0.33], [0.501, 0.2, 0.299], [0.333, 0.334, 0.333]])
    assert (problem._outside(X) == 0).tolist() == [True, True, False, False, False]
    assert not problem._rules.met(X).any()
    assert [problem._rules.broken_by(x) for x in X[[0, 3]]] == [[], ["'x0 <= 0.5'"]]
    assert ruled(alike(2, at.Integer(0, 1000)), "x0 + x1 == 1000")._outside(np.array([[500.0, 501]])) > 0


def test_judging_results_of_a_stored_problem_loads_no_solver():
    script = f"""
import sys, numpy, asktell
asktell.Problem._from_stored({ruled(*[CASES["coins"][0], *CASES["coins"][1]]).to_dict()})._outside(numpy.ones((1, 3)))
assert not {{"scipy", "numba"}} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
