"""`optimize` in one process: what it takes, what it survives, and that it can be repeated."""

import itertools
import math
import random
import signal
import sys
import time
from collections import Counter, namedtuple

import numpy as np
import pandas as pd
import pytest

import asktell as at
from asktell.adapters._simulator import VectorizedSimulator
from asktell.ledger import _telling
from asktell.running._batching import Batching
from asktell.running._progress import FrontSize
from tests.support.running import PLANE, failures, new_study, plane
from tests.support.studies import BOX, assert_same_results, box, run

FREE = at.Problem.box([0], [1])


class Box(VectorizedSimulator):
    problem = BOX

    def __init__(self, interrupt_at=None, crashes_below=0.0):
        self.sizes, self._interrupt_at, self._crashes_below = [], interrupt_at, crashes_below

    def _evaluate(self, X):
        self.sizes.append(len(X))
        if len(self.sizes) == self._interrupt_at:
            raise KeyboardInterrupt
        if (X[:, 1] < self._crashes_below).any():
            raise RuntimeError("the mesh collapsed")
        return box(X)


@pytest.mark.parametrize(
    ("problem", "returned", "feasible"),
    [
        (PLANE, {"f1": 2, "f0": 1, "g0": -1, "mesh": object()}, True),
        (PLANE, {"f0": 1, "f1": 2, "feasible": False}, False),
        (PLANE, ([1, 2], [3]), False),
        (PLANE, (np.array([1, 2]), -1), True),
        (PLANE, ({"f0": 1, "f1": 2}, True), True),
        (PLANE, at.Outcome([1, 2], [0], note="fine"), True),
        (PLANE, namedtuple("Outputs", "g0 f1 f0")(1, 2, 1), False),
        (PLANE, pd.Series({"g0": -1, "f1": 2, "f0": 1}), True),
        (FREE, (1, 2), True),
        (FREE, [1, 2], True),
        (FREE, np.array([1.0, 2.0]), True),
        (FREE, ([1, 2], None), True),
        (FREE, ([1, 2], []), True),
        (FREE, ([1, 2], False), False),
        (at.Problem.box([0], [1], 1), 1, True),
        (at.Problem.box([0], [1], 1, 1), (1, 2), False),
    ],
)
def test_every_form_of_result_is_understood(problem, returned, feasible):
    study = at.Study(problem, budget=2, algorithm="nsga2")
    study.optimize(lambda params: returned)
    assert study.results().F.tolist() == [[1, 2][: len(problem.objectives)]] * 2
    assert study.results().feasible.tolist() == [feasible] * 2


@pytest.mark.parametrize(
    ("mishap", "reason"),
    [
        (lambda: 1 / 0, "ZeroDivisionError: division by zero (test_optimize.py, line"),
        (lambda: sys.exit(3), "SystemExit: 3"),
        (lambda: int("\0\ud800"), "ValueError"),
        (lambda: None, "It is None"),
        (lambda: {"f0": 1, "f1": 2}, "no value for the constraint 'g0'"),
        (lambda: {"f0": "heavy", "f1": 2, "g0": 0}, "'heavy'"),
        (lambda: at.Outcome([1, 2], [0], actual=[1, 2, 3]), "is not a design"),
    ],
)
def test_an_error_or_a_refused_result_fails_that_trial_alone(mishap, reason):
    study, calls = new_study(budget=4), itertools.count()
    study.optimize(lambda params: mishap() if next(calls) in (1, 2, 3) else plane(params))
    assert (study.results().ids.tolist(), study.failed().ids.tolist()) == ([0, 2, 3], [1])
    assert [(trial, reason in text) for trial, text in failures(study)] == [(1, True)] * 3


def test_random_crashes_are_retried_a_bounded_number_of_times_and_never_count_as_infeasible(algorithm):
    rng, attempts = random.Random(3), Counter()

    def evaluate(params):
        attempts[params["x0"], params["x1"]] += 1
        if rng.random() < 0.2:
            raise OSError("no licence")
        return plane(params)[0], [-1]

    study = new_study(budget=40, algorithm=algorithm, retries=1)
    study.optimize(evaluate)
    status = study.status()
    assert status.done and status.feasible == status.told == 40 - status.failed
    assert (len(attempts), max(attempts.values())) == (40, 2)
    assert 0 < status.failed < len(failures(study)) / 2


def _wrong_path(params):
    raise FileNotFoundError("/opt/sovler")


@pytest.mark.parametrize("budget", [3, 20])
def test_a_broken_simulator_stops_the_run_and_costs_no_budget(algorithm, budget):
    study = new_study(budget=budget, algorithm=algorithm)
    with pytest.raises(at.AskTellError, match="FileNotFoundError: /opt/sovler") as caught:
        study.optimize(_wrong_path)
    assert "in _wrong_path" in caught.value.__notes__[0]
    assert (study.status().asked, study.status().failed) == (min(budget, 5), 0)
    study.optimize(plane)
    assert study.status().told == budget


def test_a_simulator_that_breaks_in_mid_run_stops_it_too():
    study, calls = new_study(budget=100), itertools.count()
    with pytest.raises(at.AskTellError, match="20 designs in a row"):
        study.optimize(lambda params: plane(params) if next(calls) < 30 else _wrong_path(params))
    study.optimize(plane)
    assert study.status().told == 100


def test_designs_that_always_crash_cannot_stop_every_later_run():
    study, doomed = new_study(budget=20), new_study(budget=20).ask(6).params

    def evaluate(params):
        return _wrong_path(params) if params in doomed else plane(params)

    with pytest.raises(at.AskTellError, match="in a row"):
        study.optimize(evaluate)
    study.optimize(evaluate)
    assert (study.status().told, study.status().failed) == (14, 6)


def test_a_simulator_that_works_for_a_third_of_the_designs_is_not_taken_for_broken():
    study = new_study(budget=600, algorithm="random", retries=0)
    study.optimize(lambda params: plane(params) if params["x0"] < 0.2 + 0.3 * params["x1"] else 1 / 0)
    assert study.status().done


def test_an_error_that_no_retry_has_ever_cured_is_not_retried_but_any_other_is():
    attempts = Counter()

    def evaluate(params):
        attempts[params["x0"]] += 1
        if params["x0"] > 0.7:
            raise RuntimeError(f"diverged at {params['x0']} in /tmp/run{len(attempts)}")
        if params["x0"] < 0.2 and attempts[params["x0"]] == 1:
            raise OSError("no licence")
        return plane(params)

    study = new_study(budget=60, algorithm="random")
    study.optimize(evaluate)
    crashing = [count for x, count in attempts.items() if x > 0.7]
    assert crashing[:2] == [3, 3] and set(crashing[5:]) == {1}
    assert study.status().failed == len(crashing)


def _cheap_study(storage=None, budget=1010, algorithm="ctaea"):
    return at.Study(BOX, storage, budget=budget, algorithm=algorithm, seed=1, options={"population": 24})


@pytest.mark.parametrize("crashes_below", [0.0, 0.1])
def test_a_run_in_batches_resumes_exactly(tmp_path, crashes_below):
    whole, simulator = _cheap_study(), Box(crashes_below=crashes_below)
    whole.optimize(simulator)
    assert max(simulator.sizes) == 10
    for interrupt_at in (2, 17, 31):
        with _cheap_study(tmp_path / "a.db") as study, pytest.raises(KeyboardInterrupt):
            study.optimize(Box(interrupt_at, crashes_below))
    with _cheap_study(tmp_path / "a.db") as study:
        study.optimize(Box(crashes_below=crashes_below))
        assert_same_results(study.results(), whole.results())
        assert (study.failed().X[:, 1] < crashes_below).all() and bool(study.failed()) == bool(crashes_below)


def test_batches_leave_a_generational_method_as_it_is():
    by_optimize, by_hand = _cheap_study(algorithm="nsga2"), _cheap_study(algorithm="nsga2")
    by_optimize.optimize(Box())
    run(by_hand, size=24)
    assert_same_results(by_optimize.results(), by_hand.results())
    assert [Batching(10, 24).size(finished) for finished in (0, 7, 10, 20, 24)] == [10, 3, 10, 4, 10]


def test_a_small_budget_is_spent_one_trial_at_a_time():
    simulator = Box()
    _cheap_study(budget=30).optimize(simulator)
    assert simulator.sizes == [1] * 30


def test_a_simulator_gets_its_variables_by_name_if_the_study_orders_them_otherwise():
    problem = at.Problem(dict(reversed(BOX.variables.items())), BOX.objectives, BOX.constraints)
    study = at.Study(problem, budget=5, algorithm="nsga2")
    study.optimize(Box())
    np.testing.assert_array_equal(study.results().F, box(study.results().X[:, ::-1])[0])


def test_ctrl_c_while_a_result_is_being_stored_loses_nothing(monkeypatch, caplog):
    record = _telling.record

    def interrupted(*arguments, **keywords):
        signal.raise_signal(signal.SIGINT)
        return record(*arguments, **keywords)

    monkeypatch.setattr(_telling, "record", interrupted)
    study = new_study()
    with pytest.raises(KeyboardInterrupt):
        study.optimize(plane)
    assert (study.status().asked, study.status().told) == (1, 1)
    assert "To resume" in caplog.text
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_simulator_that_turns_ctrl_c_into_an_error_still_stops_the_run():
    def evaluate(params):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise RuntimeError("the solver was interrupted") from None

    study = new_study()
    with pytest.raises(KeyboardInterrupt):
        study.optimize(evaluate)
    assert failures(study) == []
    assert study.ask().id == 0


def test_a_costly_result_waits_for_room_on_the_disk(monkeypatch, caplog):
    record, calls = _telling.record, itertools.count()

    def full_once(*arguments, **keywords):
        if not next(calls):
            raise at.StorageError("The disk is full.")
        return record(*arguments, **keywords)

    monkeypatch.setattr(_telling, "record", full_once)
    study = new_study(budget=1)
    study.optimize(lambda params: time.sleep(1.5) or plane(params))
    assert study.status().told == 1 and "Keeping the result" in caplog.text


def test_a_result_that_someone_else_told_first_stands(caplog):
    study, simulator = _cheap_study(), Box()
    evaluate = simulator.evaluate

    def overtaken(X):
        if not simulator.sizes:
            study.tell(3, [7, 7], [0])
        return evaluate(X)

    simulator.evaluate = overtaken
    study.optimize(simulator)
    assert study.status().told == 1010 and study.results().F[3].tolist() == [7, 7]
    assert caplog.text.count("told first") == 1


def test_progress_is_reported_to_a_function_or_a_bar_and_is_otherwise_silent(capsys):
    seen = []
    new_study(budget=3).optimize(plane, progress=seen.append)
    assert [(status.told, status.done) for status in seen] == [(1, False), (2, False), (3, True)]
    new_study().optimize(plane)
    assert capsys.readouterr() == ("", "")
    study = new_study()
    study.optimize(plane, progress=True)
    output, errors = capsys.readouterr()
    assert output == "" and f"12/12 trials, {len(study.front())} on the front" in errors


def test_the_bar_shows_the_time_left_in_a_terminal(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    shown = []

    def evaluate(params):
        time.sleep(0.1)
        shown.append(capsys.readouterr().err)
        return plane(params)

    def stop_once_seen(params):
        if any("0:0" in text and " left" in text for text in shown):
            raise KeyboardInterrupt
        return evaluate(params)

    with pytest.raises(KeyboardInterrupt):
        new_study(budget=200).optimize(stop_once_seen, progress=True)


def test_the_size_of_the_front_follows_results_and_retractions():
    study = _cheap_study()
    size = FrontSize(study._ledger)
    for step in range(6):
        run(study, count=20)
        if step % 2:
            study.retract(study.front().ids[:3])
        assert size.read()[1] == len(study.front())


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"evaluate": "solver.exe"}, "evaluate must be"),
        ({"evaluate": Box}, "evaluate must be"),
        ({"workers": 0}, "workers must be between"),
        ({"workers": 2.5}, "workers must be a whole"),
        ({"workers": 10**6}, "workers must be between"),
        ({"timeout": 0}, "above 0"),
        ({"timeout": math.nan}, "above 0"),
        ({"timeout": "1h"}, "timeout must be a number"),
        ({"executor": 4}, "workers=N"),
        ({"progress": "yes"}, "progress must be"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_asked(arguments, named):
    study = new_study()
    with pytest.raises(at.AskTellError, match=named):
        study.optimize(**{"evaluate": plane} | arguments)
    assert study.history() == []
