"""Recommendations, marks, one design against a baseline, and the check for slips."""

import numpy as np
import pytest

import asktell as at

TRADE = at.Problem({"x": at.Real(0, 10)}, {"mass": "min", "life": "max"}, {"heat": at.AtMost(100)})


@pytest.fixture
def study():
    """The knee is 2. Design 5 is beaten by 4, but runs cooler."""
    study = at.Study(TRADE, budget=5)
    F = [[1, 1000], [2, 6000], [3, 9000], [6, 9500], [10, 10_000], [10, 9900]]
    study.tell([[0], [1], [2], [3], [4], [10]], F, [[90], [90], [99.9], [90], [90], [20]])
    return study


@pytest.mark.parametrize(
    ("weights", "limits", "expected"),
    [
        (None, None, 2),
        ({"mass": 1}, None, 0),
        ({"life": 1}, None, 4),
        ({"mass": 4, "life": 1}, None, 1),
        ({"life": 1}, {"mass": at.AtMost(7)}, 3),
        ({"mass": 1}, {"life": at.AtLeast(5000)}, 1),
        ({"life": 1}, {"x": at.Between(0.5, 1.5)}, 1),
        (None, {"heat": at.AtMost(50)}, 5),
    ],
)
def test_recommend(study, weights, limits, expected):
    assert study.recommend(weights, limits).ids.tolist() == [expected]


@pytest.mark.parametrize(
    ("weights", "limits", "message"),
    [
        ({"mas": 1}, None, "Did you mean 'mass'"),
        ({"mass": -1}, None, "0 or more"),
        ({"mass": 0}, None, "Every weight is 0"),
        ([1, 2], None, "dict by objective"),
        (None, {"mass": 3}, "must be AtMost"),
        (None, {"mass": at.AtMost(0.5)}, "the nearest has 1"),
    ],
)
def test_what_cannot_be_recommended_is_explained(study, weights, limits, message):
    with pytest.raises(at.AskTellError, match=message):
        study.recommend(weights, limits)


def test_marks_are_kept_in_the_log(tmp_path):
    with at.Study(TRADE, tmp_path / "s.db", budget=5, algorithm="random") as study:
        first, second = study.ask(2)
        study.mark(first, "baseline")
        study.mark(first.id, "chosen")
        study.tell(second, [1, 1], [1])
        study.mark(study.recommend(), "chosen")
        study.mark(0, "spare")
        study.mark(None, "spare")
        with pytest.raises(at.UnknownTrialError):
            study.mark(7, "chosen")
    with at.Study.load(tmp_path / "s.db") as study:
        assert study.marks() == {"baseline": 0, "chosen": 1}
        assert [event.kind for event in study.history()].count("marked") == 5


def test_a_design_against_the_baseline(study):
    study.mark(1, "baseline")
    repeat = study.tell([2], [3, 8800], [99.7])
    found = study._insight.assess(repeat)
    mass, life, heat = found.outputs.values()
    assert (found.id, found.repeats.ids.tolist(), found.on_front, found.on_bound) == (2, [2, repeat], True, {})
    assert (mass.change_percent, mass.better, life.better) == (50, False, True)
    assert (life.value, life.std, life.count) == (8900, pytest.approx(141.42, abs=0.01), 2)
    assert (heat.margin, heat.binds, heat.better) == (pytest.approx(0.2), True, None)
    assert not study._insight.assess(3).outputs["heat"].binds
    assert [study._insight.assess(it).on_bound for it in (0, 5)] == [{"x": "low"}, {"x": "high"}]


def rig(count):
    rng = np.random.default_rng(0)
    study, X = at.Study(at.Problem.box([0] * 3, [1] * 3, 1), budget=1), rng.random((count, 3))
    study.tell(X, 20 + 10 * X[:, :1] + 3 * X[:, 1:2] ** 2 + 0.3 * rng.normal(size=(count, 1)))
    return study


@pytest.mark.parametrize("count", [10, 40, 700])
@pytest.mark.parametrize("typed", [263, 2.63, -26.3, 62.3])
def test_a_slip_is_found(count, typed):
    study = rig(count)
    assert study.surprises() == []
    slip = study.tell([0.55, 0.5, 0.5], [typed])
    (found,) = study.surprises()
    assert found[:3] == (slip, "f0", typed)
    assert found.expected == pytest.approx(26.3, abs=1.5)


def test_one_slip_does_not_hide_another():
    study = rig(25)
    slips = study.tell([[0.55, 0.5, 0.5], [0.1, 0.9, 0.2]], [[263], [234]])
    assert [found.id for found in study.surprises()] == slips


def test_a_steep_law_is_no_slip():
    study = at.Study(at.Problem.box([0.1, 0.1], [1, 1], 1), budget=1)
    X = np.vstack([np.random.default_rng(0).uniform(0.1, 1, (30, 2)), [0.1, 0.1]])
    study.tell(X, 1 / (X[:, :1] * X[:, 1:] ** 2))
    assert study.surprises() == []


def test_equal_repeats_have_no_spread(study):
    first, *_ = (study.tell([7], [1.9, life], [90]) for life in (10, 11, 12))
    assert study._insight.assess(first).outputs["mass"].std == 0
