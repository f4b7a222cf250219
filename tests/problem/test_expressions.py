import math

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import asktell as at

VARIABLES = {
    "a": at.Integer(-3, 3),
    "b": at.Real(-3, 3, step=0.5),
    "bolts": at.Choice([8, 2, 4]),
    "hot": at.Choice([True, False]),
    "fan": at.Choice(["none", "axial", "radial"]),
    "spare": at.Choice(["radial", "none"]),
    "grade": at.Ordinal(["low", "mid", "high"]),
    "coat": at.Choice([None, 0.5, 2]),
    "rpm": at.Real(500, 3000, when="fan != 'none'"),
    "top": at.Real(1, 9, when="rpm < 1000"),
    "wall height": at.Real(0, 9),
    "yield": at.Real(0, 9),
    "\u00b5": at.Real(0, 9),
}
DESIGN = dict(zip(VARIABLES, [2, 0.5, 4, True, "none", "radial", "mid", None, None, None, 3, 5, 7], strict=True))


def row(problem, changes):
    return problem._designs.checked(np.array([problem._designs.from_params(DESIGN | changes)]))


def value(formula, **changes):
    problem = at.Problem(VARIABLES, {"f": at.Minimize(formula=formula)})
    return problem._formulas.computed(row(problem, changes), np.full((1, 1), np.nan), np.empty((1, 0)))[0].item()


def holds(rule, **changes):
    problem = at.Problem._from_stored(at.Problem(VARIABLES, {"f": "min"}).to_dict() | {"rules": [rule]})
    X = row(problem, changes)
    assert problem._rules.met(X)[0] == (problem._rules.broken(X)[0, 0] == 0)
    return problem._rules.met(X)[0]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-a ** 2 + 7 % a - -b / 4", -2.875),
        ("`wall height` * yield + `yield` + \u00b5", 27),
        ("sqrt(bolts) + log10(1e3) + log(exp(2)) + abs(-1) + cos(pi) + sin(0) + tan(0)", 7),
        ("min(a, b, 9) + max([a, bolts])", 4.5),
        ("count(a > 0, b > 1, hot, fan == 'none') + 10 * hot", 13),
        ("1 if fan == 'axial' else 2 if grade >= 'mid' else 3", 2),
        ("  a +\n b", 2.5),
        ("(10 + 0.01 * rpm) * a", 20),
        ("min(rpm, 7) + max(rpm, top)", 7),
        ("1 / (a - 2) if a != 2 else 5", 5),
        ("".join(f"{i} if bolts == {i} else " for i in range(90, 0, -1)) + "0", 4),
        ("+".join(["a"] * 900), 1800),
    ],
    ids=lambda given: str(given)[:30],
)
def test_a_formula_has_the_value_that_it_reads_as(formula, expected):
    assert value(formula) == pytest.approx(expected)


@pytest.mark.parametrize(
    "formula", ["1 / (a - 2)", "1 / (1 / (a - 2))", "sqrt(-a)", "log(a - 2)", "(-a) ** b", "exp(999 * a)", "2 * coat"]
)
def test_a_formula_without_a_value_is_nan_and_breaks_a_rule_either_way(formula):
    assert math.isnan(value(formula))
    for rule in ("{} <= 1", "{} > 1", "{} != 1", "not {} == 1", "not {} < 1"):
        assert not holds(rule.format(formula))
    assert holds(f"a == 2 or {formula} < 1")


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("fan in ['none', 'axial'] and bolts not in (2, 8)", True),
        ("fan == spare", False),
        ("fan != spare and 'low' < grade < 'high'", True),
        ("spare == ('radial' if hot else 'none')", True),
        ("coat == None and rpm == None and hot == True", True),
        ("0.1 * a + 0.1 <= 0.3", True),
        ("0.1 * a + 0.1 > 0.3", False),
        ("(a > 0) + (b > 0) <= 1", False),
        ("rpm >= 1000", True),
        ("not rpm < 1000", True),
        ("rpm - a >= 1000", True),
        ("rpm * a + 5 >= 1000", True),
        ("a + b + rpm == 2.5", True),
        ("a + b + rpm == 3", False),
        ("count(rpm > 0, a > 0) == 1", True),
        ("max(rpm, a) <= 1", False),
        ("a < 0 or (fan != 'none' and rpm > 1000)", False),
    ],
)
def test_a_rule_holds_as_it_reads_and_an_inactive_variable_does_not_break_it(rule, expected):
    assert holds(rule) == expected


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("", "empty"),
        ("a + b", "condition is needed"),
        ("a = 1", "=="),
        ("a ^ 2 < 1", r"\*\*"),
        ("a < 1 & b < 1", "Write and"),
        ("a < 1 AND b < 1", "Did you mean 'and'"),
        ("2a < 1", r"write \*"),
        ("a < 0,5", "point"),
        ("a < 1 # or not", "no meaning"),
        ("bolt < 3", "Did you mean 'bolts'"),
        ("wall height < 3", "`wall height`"),
        ("fan == 'axail'", "Did you mean 'axial'"),
        ("fan < 'axial'", "no order"),
        ("fan + 1 < 2", "is text"),
        ("a == 'two'", "not a number"),
        ("f < 1", "is an output"),
        ("sqrt(a, b) < 1", "one value"),
        ("a / 0 < 1", "divides by zero"),
        ("a.real < 1", "no meaning"),
        ("[a][0] < 1", "misplaced"),
        ("open('x') < 1", "no function 'open'"),
        ("a < 9 ** 9 ** 9", "limit of 100"),
        ("a < (9 ** 99) ** 99", "too large"),
        ("a < " + "9" * 5000, "too large|cannot be read"),
        ("a < 1" + " " * 10_000, "limit is 10,000"),
        ("abs(" * 110 + "a" + ")" * 110 + " < 1", "nested"),
        ("(" * 300 + "a" + ")" * 300 + " < 1", "nested"),
        ("-" * 9000 + "a < 1", "nested|too many parts"),
        ("count(hot, " * 15 + "a > 0" + ") == 1" * 15, "operations"),
    ],
    ids=lambda given: given[:20],
)
def test_a_bad_rule_is_refused_with_its_cause(rule, cause):
    with pytest.raises(at.AskTellError, match=f"(?s)rule.*({cause})"):
        at.Problem(VARIABLES, {"f": "min"}, rules=[rule])


def joined(form, *parts):
    return st.tuples(*parts).map(lambda filled: form.format(*filled))


NUMBERS = st.recursive(
    st.sampled_from(["a", "b", "bolts", "hot", "1", "2", "0.5"]),
    lambda inner: st.one_of(
        joined("({} {} {})", inner, st.sampled_from("+-*%"), inner),
        joined("{}({}, {})", st.sampled_from(["min", "max"]), inner, inner),
        joined("abs(-{} / 4) ** 2", inner),
        joined("({} if {} < {} else {})", inner, inner, inner, inner),
    ),
    max_leaves=6,
)
TESTS = st.sampled_from(["<", "<=", "==", "!=", ">", ">="])
CONDITIONS = st.recursive(
    joined("{} {} {}", NUMBERS, TESTS, NUMBERS) | st.sampled_from(["hot", "a in [1, 2]", "-1 < a <= b"]),
    lambda inner: st.one_of(
        joined("({} {} {})", inner, st.sampled_from(["and", "or"]), inner),
        joined("(not {})", inner),
        joined("({} if {} else {})", inner, inner, inner),
        joined("count({}, {}, {}) {} {}", inner, inner, inner, TESTS, st.integers(-1, 4)),
    ),
    max_leaves=5,
)
VALUES = st.fixed_dictionaries(
    {
        "a": st.integers(-3, 3),
        "b": st.sampled_from([-1.5, 0, 2]),
        "bolts": st.sampled_from([2, 8]),
        "hot": st.booleans(),
    }
)


def by_python(text, values):
    """The texts are those made above."""
    try:
        return eval(text, {"count": lambda *tests: sum(tests)}, values)
    except ZeroDivisionError:
        assume(False)


@settings(max_examples=100)
@given(NUMBERS, CONDITIONS, VALUES)
def test_expressions_mean_what_they_mean_in_python(number, condition, values):
    try:
        ours = value(number, **values), holds(condition, **values)
    except at.AskTellError as error:
        assume("divides by zero" not in str(error))
        raise
    assert ours == (pytest.approx(float(by_python(number, values))), by_python(condition, values))


WORDS = "a fan rpm coat grade pi 'none' None True 1 0 1e400"
SIGNS = "( ) [ ] { } , + - * ** / // % < == != in not and or if else min( count( `"


@settings(max_examples=150)
@given(st.text(max_size=12) | st.lists(st.sampled_from(WORDS.split() + SIGNS.split()), max_size=7).map(" ".join))
@example("min(*a)")
@example("{**a}")
@example("pi == None")
@example("a(1)")
@example("(a)(1)")
def test_any_text_is_either_read_or_refused_clearly(text):
    for read in (value, holds):
        try:
            assert isinstance(read(text), float | np.bool_)
        except at.AskTellError as error:
            assert str(error).startswith(("In the", "A rule", "formula"))
