import math

import numpy as np
import pandas as pd
import pytest

import asktell as at

PROBLEM = at.Problem(
    {"x": at.Real(0, 1), "y": at.Real(0, 1)},
    {"mass": "min", "life": "max"},
    {"stress": at.AtMost(5), "sealed": at.PassFail()},
    records=["batch"],
)
REST = {"life": 7.0, "stress": 1.0, "sealed": True}


def create(place=None, problem=PROBLEM, **settings):
    return at.Study(problem, place, **{"budget": 30, "algorithm": "nsga2", "seed": 1} | settings)


def counts(study):
    status = study.status()
    return status.told, status.pending, status.partial, status.feasible, status.outside


def test_a_later_tell_completes_a_partial_result(place):
    study = create(place)
    trial = study.ask()
    study.tell(trial, {"mass": 2.0, "batch": "A7"}, actual={"x": 0.25}, note="weighed", partial=True)
    study = study if place is None else at.Study.load(place)
    assert counts(study) == (0, 1, 1, 0, 0)
    assert study.pending().ids.tolist() == [trial.id]
    assert (len(study.front()), len(study.closest())) == (0, 0)
    assert study.results().partial.tolist() == [True]
    np.testing.assert_array_equal(study.results().F, [[2, np.nan]])

    for _ in range(2):  # sending it again changes nothing
        study.tell(trial.id, REST, note="aged")
        front = study.front()
        assert counts(study) == (1, 0, 0, 1, 0)
        assert (front.F.tolist(), front.G.tolist(), front.records) == ([[2, 7]], [[1, True]], {"batch": ["A7"]})
        assert (front.params[0]["x"], front.notes, front.partial.tolist()) == (0.25, ["weighed; aged"], [False])
    assert [event.kind for event in study.history()] == ["asked", "partial", "told"]


def test_parts_add_up_until_nothing_is_missing(place):
    study = create(place)
    trial = study.ask()
    for name, value in ({"mass": 2.0} | REST).items():
        assert counts(study)[:2] == (0, 1)
        study.tell(trial, {name: value}, partial=True)
        study.tell(trial, {name: value}, partial=True)
    assert counts(study) == (1, 0, 0, 1, 0)
    assert len(study.history()) == 5


@pytest.mark.parametrize("gap", [None, math.nan])
def test_a_gap_in_a_sequence_may_be_none_or_nan(gap):
    study = create()
    batch = study.ask(2)
    study.tell(batch, np.array([[2.0, gap], [3.0, gap]]), [[1.0, True]] * 2, partial=True)
    assert counts(study) == (0, 2, 2, 0, 0)
    study.tell(batch, np.array([[gap, 7.0], [gap, 8.0]]))
    assert study.front().F.tolist() == [[2, 7], [3, 8]]


def test_what_is_still_missing_or_contradicted_is_named_and_nothing_is_stored(place):
    study = create(place)
    trial = study.ask()
    study.tell(trial, {"mass": 2.0, "sealed": True}, partial=True)
    with pytest.raises(at.AskTellError, match=r"no value for the constraint 'stress'\."):
        study.tell(trial, {"life": 7.0})
    with pytest.raises(at.ConflictError, match=r"its 'mass' is 2\.0, not 2\.5"):
        study.tell(trial, REST | {"mass": 2.5})
    with pytest.raises(at.AskTellError, match="no value at all"):
        study.tell(study.ask(), {}, partial=True)
    assert [event.kind for event in study.history()] == ["asked", "partial", "asked"]


def test_a_partial_result_can_be_retracted(place):
    study = create(place)
    trial = study.ask()
    study.tell(trial, {"mass": 20.0}, partial=True)
    study.retract(trial)
    assert (counts(study), len(study.results())) == ((0, 1, 0, 0, 0), 0)
    study.tell(trial, REST | {"mass": 2.0})
    assert study.front().F.tolist() == [[2, 7]]


def test_a_rejection_ends_the_trial_and_outlasts_its_completion(place):
    study = create(place)
    trial = study.ask()
    study.tell(trial, {"mass": 2.0}, feasible=False, partial=True)
    assert counts(study) == (1, 0, 1, 0, 0)
    study.tell(trial, REST)
    assert counts(study) == (1, 0, 0, 0, 0)
    assert study.results().F.tolist() == [[2, 7]]


def test_old_data_with_gaps_comes_in_once_and_can_be_completed(place):
    frame = pd.DataFrame({"x": [0.1, 0.2], "y": [0.3, 0.4], "mass": [1, 2], "life": [5, None], "batch": ["a", None]})
    frame = frame.assign(stress=[1.0, 1.0], sealed=[True, True])
    study = create(place)
    with pytest.raises(at.AskTellError, match=r"In row 1 .* objective 'life'.*partial=True"):
        study.tell(frame)
    assert study.tell(frame, partial=True) == study.tell(frame, partial=True) == [0, 1]
    assert counts(study) == (2, 0, 1, 1, 2)
    assert study._ledger.overview().front().ids.tolist() == [0]
    study.tell(1, {"life": 9})
    assert counts(study) == (2, 0, 0, 2, 2)
    assert study.front().F.tolist() == study._ledger.overview().front().F.tolist() == [[1, 5], [2, 9]]
    assert study.results().records == {"batch": ["a", None]}


@pytest.mark.parametrize("form", [lambda results: results, lambda results: results.to_pandas()])
def test_a_partial_result_is_still_partial_in_another_study(form):
    first, second = create(), create(seed=2)
    first.tell(first.ask(), {"mass": 2.0, "batch": 4}, partial=True)
    second.tell(form(first.results()), partial=True)
    second.tell(0, REST)
    assert (second.front().F.tolist(), second.front().records) == ([[2, 7]], {"batch": [4]})


def test_records_can_follow_a_whole_result_but_not_change_it(place):
    study = create(place)
    trial = study.ask()
    study.tell(trial, REST | {"mass": 2.0})
    study.tell(trial, {"batch": "B"})
    assert (counts(study), study.results().records) == ((1, 0, 0, 1, 0), {"batch": ["B"]})
    with pytest.raises(at.ConflictError, match="its 'batch' is 'B', not 'C'"):
        study.tell(trial, {"batch": "C"})


def test_a_run_that_evaluates_a_partly_told_trial_stores_its_own_values():
    study = create(budget=1)
    study.tell(study.ask(), {"mass": 20.0}, partial=True)
    study.reclaim()
    study.optimize(lambda params: REST | {"mass": 2.0})
    assert (counts(study), study.front().F.tolist()) == ((1, 0, 0, 1, 0), [[2, 7]])
