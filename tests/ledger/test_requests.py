"""`given`, `same` and `enqueue`."""

import numpy as np
import pandas as pd
import pytest

import asktell as at

PROBLEM = at.Problem(
    {"a": at.Real(0, 1), "b": at.Real(0, 1, step=0.1), "fan": at.Choice(["none", "axial"])}
    | {"rpm": at.Real(500, 3000, when="fan == 'axial'")},
    {"f": "min"},
    rules=["a + b <= 1.2"],
)
BASELINE = {"a": 0.5, "b": 0.33, "fan": "none", "rpm": None}


def create(place=None, problem=PROBLEM, budget=40):
    return at.Study(problem, place, budget=budget, algorithm="nsga2", seed=1)


def test_queued_designs_come_next_and_count_when_they_are_handed_out(place):
    study = create(place)
    study.enqueue(BASELINE, times=2)
    study.enqueue(pd.DataFrame([BASELINE | {"a": 0.1, "f": 3}]))
    study = study if place is None else at.Study.load(place)
    assert (study.status().queued, study.status().asked, len(study.pending())) == (3, 0, 0)
    assert study.queued() == [BASELINE, BASELINE, BASELINE | {"a": 0.1}]
    assert study.ask().params == BASELINE
    study.enqueue(BASELINE | {"a": 0.2})
    assert [params["a"] for params in study.ask(4).params[:3]] == [0.5, 0.1, 0.2]
    assert (study.status().queued, study.status().asked) == (0, 5)
    assert [study.tell(BASELINE, [value]) for value in (1, 2)] == [0, 1]
    assert study.status().outside == 0


def test_an_id_asks_for_a_repeat_of_what_was_built(place):
    study = create(place)
    study.tell(study.ask(), [1], actual=BASELINE)
    study.enqueue(0)
    repeat = study.ask()
    study.tell(repeat, [1])
    assert (repeat.id, repeat.params, len(study.results())) == (1, BASELINE, 2)


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        (BASELINE | {"a": 0.95}, r"breaks .*a \+ b <= 1\.2"),
        (BASELINE | {"a": -1}, r"'a' is -1\.0, outside the bounds"),
        ({"a": 0.5}, "no value for"),
        (7, "no trial 7"),
    ],
)
def test_a_design_that_cannot_be_handed_out_is_not_queued(design, cause):
    study = create()
    with pytest.raises(at.AskTellError, match=cause):
        study.enqueue(design)
    assert (study.queued(), study.history()) == ([], [])


def test_the_queue_waits_for_budget_and_outlasts_a_used_up_space(caplog):
    study = create(problem=at.Problem({"n": at.Integer(1, 2)}, {"f": "min"}), budget=3)
    study.enqueue({"n": 1}, times=4)
    assert "no room for 1" in caplog.text
    study.optimize(lambda params: [params["n"]])
    study.extend(10)
    assert not study.status().done
    study.optimize(lambda params: [params["n"]])
    assert (study.results().X[:, 0].tolist(), study.status().done) == ([1, 1, 1, 1, 2], True)


def test_given_values_are_kept_exactly_and_the_rules_still_hold(place):
    designs = create(place).ask(12, given={"b": 0.93, "rpm": 1234}).params
    assert {(it["b"], it["fan"], it["rpm"]) for it in designs} == {(0.93, "axial", 1234)}
    assert len({it["a"] for it in designs}) == 12
    assert max(it["a"] for it in designs) <= 0.27


def test_what_waits_goes_out_only_if_it_agrees_with_what_is_given():
    study = create()
    abandoned = study.ask(given={"a": 0.1})
    study.reclaim()
    study.enqueue(BASELINE)
    assert study.ask(given={"a": 0.2}).params["a"] == 0.2
    assert study.ask(given={"a": 0.5}).params == BASELINE
    assert study.ask(given={"a": 0.1}) == abandoned


def test_given_values_that_leave_nothing_new_do_not_end_the_study(caplog):
    study = create(problem=at.Problem({"n": at.Integer(1, 3), "m": at.Integer(1, 9)}, {"f": "min"}))
    assert sorted(study.ask(5, given={"m": 4}).X[:, 0]) == [1, 2, 3]
    assert study.ask(given={"m": 4}) is None
    assert "Every design with the given values" in caplog.text
    assert len(study.ask(30)) == 24


@pytest.mark.parametrize(
    ("wish", "cause"),
    [
        ({"given": {"aa": 1}}, "no variable 'aa'"),
        ({"given": {"a": 2}}, "outside the bounds"),
        ({"given": {"a": 1, "b": 1}}, r"a \+ b <= 1\.2"),
        ({"given": [0.5]}, "given is a dict"),
        ({"same": ["f"]}, "no variable 'f'"),
        ({"same": 3}, "same is a list"),
    ],
)
def test_a_wish_that_cannot_be_met_is_refused(wish, cause):
    study = create()
    with pytest.raises(at.AskTellError, match=cause):
        study.ask(2, **wish)
    assert study.status().asked == 0


def test_a_batch_shares_values_that_change_from_batch_to_batch():
    study = create()
    loads = [study.ask(5, same=["b", "rpm"]).params for _ in range(4)]
    assert [len(load) for load in loads] == [5] * 4
    assert [len({it["b"] for it in load}) for load in loads] == [1] * 4
    assert all(len({it["rpm"] for it in load} - {None}) <= 1 for load in loads)
    assert len({load[0]["b"] for load in loads}) > 1


def test_a_key_is_not_reused_for_other_given_values():
    study = create()
    first = study.ask(2, key="k", given={"a": 0.1})
    assert np.array_equal(study.ask(2, key="k", given={"a": 0.1}).X, first.X)
    with pytest.raises(at.ConflictError, match="other values given"):
        study.ask(2, key="k", given={"a": 0.2})
