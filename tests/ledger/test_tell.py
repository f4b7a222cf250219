import numpy as np
import pandas as pd
import pytest

import asktell as at
from tests.support.studies import BOX, MIXED, assert_same_results, box, mixed, run

GOOD = {"height": 20.0, "rate": 0.5, "gap": 0.3, "bolts": 4, "pipe": 100, "size": "M", "code": "007"}
MET = {"stress": 10, "stable": True}


@pytest.fixture(params=["memory", "file"])
def create(request, tmp_path):
    def make(problem=MIXED, name="default"):
        storage = None if request.param == "memory" else tmp_path / "a.db"
        return at.Study(problem, storage, budget=40, algorithm="nsga2", seed=1, name=name)

    return make


@pytest.fixture
def study(create):
    with create() as study:
        yield study


@pytest.mark.parametrize(
    "name",
    [
        lambda t: t,
        lambda t: t.id,
        lambda t: np.int32(t.id),
        lambda t: t.x,
        lambda t: tuple(t.x),
        lambda t: t.x.astype(np.float32),
        lambda t: [float(f"{value:.7g}") for value in t.x],
        lambda t: dict(reversed(t.params.items())),
        lambda t: pd.Series(t.params),
    ],
)
def test_every_way_to_name_a_trial_completes_it_once(study, name):
    trial = study.ask(3)[1]
    for _ in range(2):
        assert study.tell(name(trial), {"stiffness": 2, "mass": 1}, MET) == 1
    results = study.results()
    assert (results.X.tolist(), results.F.tolist(), results.G.tolist()) == ([trial.x.tolist()], [[1, 2]], [[10, True]])
    assert study.pending().ids.tolist() == [0, 2]


@pytest.mark.parametrize(
    "name",
    [
        lambda b: {"x": b},
        lambda b: {"x": list(b)},
        lambda b: {"x": b.X},
        lambda b: {"x": b.params},
        lambda b: {"ids": b.ids},
        lambda b: {"x": b.X, "ids": [2, 0]},
    ],
)
def test_every_way_to_name_a_batch(study, name):
    batch = study.ask(3)[[2, 0]]
    assert study.tell(F=[[1, 2], [3, 4]], G=[MET, [17, True]], **name(batch)) == [2, 0]
    assert study.results().feasible.tolist() == [False, True]
    assert study.pending().ids.tolist() == [1]


@pytest.mark.parametrize(
    ("F", "G", "verdict", "feasible"),
    [
        ([1, 2], [16, True], None, True),
        ([1, 2], [16.000001, True], None, False),
        ([1, 2], [1, np.False_], None, False),
        ([1, 2], [-np.inf, True], None, True),
        ([1, 2], True, None, True),
        ([1, 2], False, None, False),
        ([1, 2], [None, True], True, True),
        ([1, 2], [99, None], True, False),
        ([1, 2], MET, False, False),
        ([1, 2], [np.nan, True], True, False),
        ([1, np.inf], MET, True, False),
        ([np.nan, np.nan], None, None, False),
        (None, None, False, False),
        ([1, None], None, False, False),
        (None, [99, True], None, False),
    ],
)
def test_feasibility(study, F, G, verdict, feasible):
    batch = study.ask(2)
    study.tell(batch[0], F, G, feasible=verdict)
    study.tell(batch[1:], [F], [G], feasible=[verdict])
    assert study.results().feasible.tolist() == [feasible] * 2
    assert study.status().feasible == len(study.front()) == 2 * feasible


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"G": None}, "no value for the constraint 'stress', 'stable'"),
        ({"G": [1]}, "lacks.*stable"),
        ({"G": [1, 1]}, "'stable' is pass/fail"),
        ({"G": [1, 0.0]}, "'stable' is pass/fail"),
        ({"G": [True, True]}, "'stress' is measured"),
        ({"G": {"stres": 1, "stable": True}}, "Did you mean 'stress'"),
        ({"G": True, "feasible": False}, "one verdict"),
        ({"G": None, "feasible": 1}, "feasible must be True"),
        ({"F": None}, "no value for the objective 'mass'"),
        ({"F": [1, None], "G": True}, "no value for the objective 'stiffness'"),
        ({"F": [1, 2, 3]}, "one value for each objective"),
        ({"F": [1, "2"]}, "'stiffness' must be a number"),
        ({"F": [True, 2]}, "'mass' must be a number"),
        ({"F": [1, 10**400]}, "does not fit"),
        ({"F": [1, 2j]}, "must be a number"),
        ({"x": 7}, "no trial 7"),
        ({"x": -1}, "no trial -1"),
        ({"x": True}, "x must be a trial"),
        ({"x": "0"}, "x must be a trial"),
        ({"x": None}, "which design"),
        ({"x": [0, 1]}, "ids="),
        ({"x": GOOD | {"bolts": 2.5}}, "'bolts' cannot be 2.5"),
        ({"x": GOOD | {"height": np.nan}}, "'height' cannot be nan"),
        ({"x": GOOD | {"gap": np.inf}}, "'gap' cannot be inf"),
        ({"x": GOOD | {"pipe": "wide"}}, "'pipe' must be a number"),
        ({"x": GOOD | {"code": "7"}}, "'code' cannot be '7'"),
        ({"x": GOOD | {"code": [1]}}, "'code' cannot be"),
        ({"x": GOOD | {"hieght": 1}}, "Did you mean 'height'"),
        ({"x": {"height": 20}}, "no value for"),
        ({"x": [20, 0.5, 0.3, 4, 100, 3, 0]}, "'size' cannot be 3"),
        ({"x": GOOD, "ids": 0}, "actual="),
        ({"actual": GOOD | {"bolts": 2.5}}, "'bolts' cannot be 2.5"),
        ({"note": 5}, "must be text"),
        ({"note": "a\0b"}, "NUL"),
        ({"note": "x" * 10**6}, "limit"),
    ],
)
def test_a_refusal_names_its_cause_and_stores_nothing(study, arguments, cause):
    study.ask(2)
    with pytest.raises(at.AskTellError, match=cause):
        study.tell(**{"x": 0, "F": [1, 2], "G": MET} | arguments)
    assert len(study.history()) == 2


def test_arrays_of_the_wrong_kind_are_refused(create):
    checks = create(at.Problem(BOX.variables, BOX.objectives, {"a": at.PassFail(), "b": at.PassFail()}))
    with pytest.raises(at.AskTellError, match="pass/fail"):
        checks.tell(checks.ask(2), np.ones((2, 2)), np.ones((2, 2)))
    measured = create(BOX, "measured")
    with pytest.raises(at.AskTellError, match="measured"):
        measured.tell(measured.ask(2), np.ones((2, 2)), np.ones((2, 1), bool))
    with pytest.raises(at.AskTellError, match="3 rows for 2 designs"):
        measured.tell(measured.pending(), np.ones((3, 2)), np.array([True, False]))
    measured.tell(measured.pending(), np.ones((2, 2)), np.array([True, False]))
    assert measured.results().feasible.tolist() == [True, False]


def test_a_batch_is_stored_whole_or_not_at_all(study):
    batch = study.ask(3)
    study.tell(batch[2], [1, 2], MET)
    before = study.history()
    with pytest.raises(at.AskTellError, match="row 1"):
        study.tell(batch[:2], [[1, 2], [1, "x"]], [MET] * 2)
    with pytest.raises(at.ConflictError, match=r"retract\(2\)"):
        study.tell(batch, [[1, 2], [1, 2], [1, 3]], [MET] * 3)
    with pytest.raises(at.ConflictError, match="two different results"):
        study.tell(ids=[0, 0], F=[[1, 2], [1, 3]], G=[MET] * 2)
    assert study.history() == before
    assert study.tell(ids=[0, 2, 0], F=[[1, 2]] * 3, G=[MET] * 3) == [0, 2, 0]
    assert study.status().told == 2


def test_a_repeat_measurement_is_a_free_outside_result(study):
    trial = study.ask()
    assert study.tell([trial.x] * 3, [[1, 2], [1, 2.1], [1, 2]], [MET] * 3) == [0, 1, 2]
    assert study.tell(trial.x, [1, 2.1], MET) == 1
    assert study.tell(trial.x, [np.nan, 2.1], MET) == study.tell(trial.x, [-np.nan, 2.1], MET) == 3
    status = study.status()
    assert (status.asked, status.told, status.outside) == (1, 4, 3)
    assert len(study.ask(100)) == 39


def test_a_trial_of_another_study_is_refused(study):
    study.ask()
    with pytest.raises(at.ConflictError, match="another study"):
        study.tell(at.Study(MIXED, budget=5, seed=2, algorithm="nsga2").ask(), [1, 2], MET)


def test_the_design_really_built_is_kept_beside_the_suggestion(study):
    trial = study.ask()
    built = trial.params | {"height": 31.0}
    study.tell(trial, [1, 2], MET, actual=built, note="rounded")
    assert study.tell(trial.x, [1, 2], MET, actual=built) == study.tell(built, [1, 2], MET) == 0
    front = study.front()
    assert (front.params, front.suggested.tolist(), front.notes) == ([built], [trial.x.tolist()], ["rounded"])
    assert study.history()[-1].detail == {
        "F": [1, 2],
        "G": [10, True],
        "feasible": True,
        "actual": built,
        "note": "rounded",
    }
    with pytest.raises(at.ConflictError):
        study.tell(trial, [1, 2], MET)


def test_values_too_close_for_single_precision_stay_apart(create):
    study = create(at.Problem({"t": at.Real(1e9, 1e9 + 1), "n": at.Integer(10**9, 10**9 + 99)}, {"f": "min"}))
    batch = study.ask(40)
    assert study.tell(batch.X[::-1], np.arange(40.0)) == list(range(39, -1, -1))


def test_tell_changes_no_array_and_keeps_none(create):
    study = create(BOX)
    X = study.ask(12).X
    arrays = [X, *box(X)]
    copies = [array.copy() for array in arrays]
    study.tell(*arrays)
    study.ask()
    for array, copy, stored in zip(arrays, copies, "XFG", strict=True):
        np.testing.assert_array_equal(array, copy)
        array[:] = 0
        np.testing.assert_array_equal(getattr(study.results(), stored), copy)


@pytest.mark.parametrize("form", [lambda results: results, lambda results: results.to_pandas()])
def test_one_study_takes_the_results_of_another(study, create, form):
    run(study, mixed, count=12)
    study.tell(study.ask(), feasible=False, note="jammed")
    study.tell(study.ask(), [1, 2], True)
    copy = create(name="copy")
    for _ in range(2):
        copy.tell(form(study.results()))
    assert_same_results(copy.results(), study.results())
    assert copy.status().asked == 0


def test_old_results_are_judged_by_the_new_bounds_and_limits(create):
    old = create(at.Problem({"a": at.Real(0, 9), "c": at.Choice(["x", "y"])}, {"f": "min"}, {"g": at.AtMost(1)}))
    old.tell([[1, 0], [4, 1], [5, 0], [6, 1]], [1, 4, 5, 3], [0, 2, 0, 0], feasible=[True, True, True, False])
    new = create(at.Problem({"c": at.Choice(["y", "x"]), "a": at.Real(3, 9)}, {"f": "min"}, {"g": at.AtMost(2)}), "new")
    new.tell(old.results())
    assert new.results().feasible.tolist() == [True, True, True, False]
    assert new.front().params == [{"c": "y", "a": 4}]


def test_limits_of_each_kind(create):
    kinds = {"low": at.AtLeast(-2), "level": at.EqualTo(5, tol=0.5), "top": at.AtMost(0)}
    study = create(at.Problem({"a": at.Real(0, 1)}, {"f": "max"}, kinds))
    G = np.array([[-2, 5.5, 0], [-2.1, 5, 0], [0, 4.4, 0], [0, 5, 1e-300], [np.inf, 4.5, -1]])
    study.tell(study.ask(5), np.arange(5.0)[:, None], G)
    assert study.results().feasible.tolist() == [True, False, False, False, True]
    assert study.front().ids.tolist() == [4]
