import json

import numpy as np
import pytest

import asktell as at
from asktell.problem._revision import Revision, differences

OLD = at.Problem(
    {"alloy": at.Choice(["a", "b", "c"]), "t": at.Real(0, 10), "lid": at.Real(0, 1)},
    {"mass": "min", "noise": "min"},
    {"stress": at.AtMost(5)},
    records=["life"],
)
NEW = at.Problem(
    {"t": at.Integer(2, 8), "alloy": at.Choice(["c", "a", "d"]), "heat": at.Real(20, 90)},
    {"life": "max", "mass": "min", "cost": at.Minimize(formula="mass * t")},
    {"stress": at.AtMost(7), "leak": at.PassFail()},
    rules=["alloy != 'd' or t > 3"],
    records=["noise", "lid"],
)
X = np.array([[0, 2.5, 0.1], [1, 4, 0.2], [2, 9, 0.3]])


def test_every_change_is_put_in_words():
    assert differences(OLD, OLD) == []
    text = "\n".join(differences(OLD, NEW))
    for sentence in (
        "The variable 'heat' is new: { type = \"real\", low = 20,",
        "The constraint 'stress' changes from at_most = 5 to at_most = 7.",
        "The objective 'noise' becomes a record.",
        "The variables are put in the order 't', 'alloy'.",
        "The rule \"alloy != 'd' or t > 3\" is new.",
    ):
        assert sentence in text
    assert "The variable 'heat' is dropped." in differences(NEW, OLD)


def test_results_are_carried_by_name_and_none_is_lost():
    revision = Revision(OLD, NEW, {"heat": 25})
    F, G = np.array([[1.0, 50], [2, 60], [3, 70]]), np.array([[6.0], [4], [4]])
    carried = revision.results(X, F, G, np.array([False, False, True]), [{"life": 100}, None, {"life": "lost"}])
    problem = at.Problem._from_stored(json.loads(json.dumps(revision.problem._to_stored())))
    assert problem == NEW
    params = [problem._designs.to_params(x) for x in carried.X]
    assert [list(each.values()) for each in params] == [[2.5, "a", 25], [4, "b", 25], [9, "c", 25]]
    assert (problem._outside(carried.X) > 0).tolist() == [False, True, True]
    assert problem._designs.foreign(carried.X).tolist() == [False, True, False]
    np.testing.assert_array_equal(carried.F, [[100, 1, 2.5], [np.nan, 2, 8], [np.nan, 3, 27]])
    np.testing.assert_array_equal(carried.G, [[6, np.nan], [4, np.nan], [4, np.nan]])
    assert carried.rejected.tolist() == [False, True, False]
    assert carried.records[0] == {"noise": 50, "lid": 0.1}
    np.testing.assert_array_equal(Revision(problem, OLD).designs(carried.X, carried.records), X)


def test_a_fill_is_needed_only_where_the_new_variable_exists():
    def with_fins(when):
        return at.Problem(OLD.variables | {"fins": at.Integer(1, 9, when=when)}, OLD.objectives)

    assert Revision(OLD, with_fins("t > 9.5")).designs(X)[:, 3].tolist() == [1, 1, 1]
    assert Revision(OLD, with_fins("t > 3"), {"fins": 4}).designs(X)[:, 3].tolist() == [1, 4, 4]
    with pytest.raises(at.AskTellError, match="no value for 'fins'"):
        Revision(OLD, with_fins("t > 3")).designs(X)


@pytest.mark.parametrize(
    ("variables", "fill", "cause"),
    [
        ({}, {"tt": 1}, "Did you mean 't'"),
        ({}, {"t": 1}, "own values"),
        ({"alloy": at.Real(0, 1)}, None, "not all numbers"),
        ({"t": at.Choice([1, 2])}, None, "Ordinal"),
    ],
)
def test_a_revision_that_would_misread_old_designs_is_refused(variables, fill, cause):
    with pytest.raises(at.AskTellError, match=cause):
        Revision(OLD, at.Problem(OLD.variables | variables, OLD.objectives), fill)
