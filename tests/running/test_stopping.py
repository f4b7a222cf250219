"""Runs that end before their budget, and whether the front still improves."""

import copy
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np
import pytest

import asktell as at
from asktell.running import _stopping


def new_study(objectives=1, budget=300, **more):
    return at.Study(at.Problem.box([0], [1], objectives), budget=budget, algorithm="random", seed=1, **more)


def improving_until(last):
    calls = count(1)
    return lambda _: [100 - min(next(calls), last)]


@pytest.mark.parametrize("budget", [300, 50_000])
def test_patience_counts_the_results_since_the_last_gain(budget, caplog):
    study = new_study(budget=budget)
    study.optimize(improving_until(30), patience=12)
    status = study.status()
    assert (status.told, status.pending, status.since_improvement, status.improving) == (42, 0, 12, False)
    assert "the last 12 results did not improve the front" in caplog.text
    study.optimize(lambda _: [99], patience=15)
    assert study.status().told == 45


def test_old_results_use_up_no_patience():
    study = new_study()
    study.tell(np.linspace(0, 1, 30)[:, None], np.arange(30.0)[:, None])
    study.optimize(lambda _: [5], patience=4)
    assert study.status().asked == 4


def test_a_continuous_front_stops_improving_once_it_is_dense():
    study = new_study(2, 20_000)
    study.optimize(lambda p: [1 + p["x0"], 2 - p["x0"]], patience=50)
    assert 150 < study.status().told < 3000
    assert np.diff(study.front().F[:, 0]).max() < 0.05


def test_coming_closer_to_feasible_is_progress():
    study = at.Study(at.Problem.box([0], [1], 1, 1), budget=99, algorithm="random")
    excess = improving_until(20)
    study.optimize(lambda p: ([0], excess(p)), patience=5)
    assert (study.status().told, study.status().improving) == (25, None)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_time_limit_lets_running_evaluations_finish(workers, monkeypatch, caplog):
    study, done = new_study(), []
    monkeypatch.setattr(_stopping, "time", type("Clock", (), {"monotonic": lambda: 10.0 * len(done)}))
    with ThreadPoolExecutor(workers) as pool:
        study.optimize(lambda p: done.append(p) or [0], time_limit=55, executor=pool if workers > 1 else None)
    assert 6 <= len(done) == study.status().told == study.status().asked < 30
    assert "time limit of 55 s" in caplog.text


@pytest.mark.parametrize("arguments", [{"time_limit": -1}, {"time_limit": "1h"}, {"patience": 0}, {"patience": 1.5}])
def test_bad_limits_are_refused(arguments):
    with pytest.raises(at.AskTellError, match=next(iter(arguments))):
        new_study().optimize(lambda _: [0], **arguments)


def test_a_status_speaks_of_its_own_moment(tmp_path):
    with new_study(budget=20, storage=tmp_path / "s.db") as study:
        study.optimize(improving_until(99))
        before = study.status()
        study.extend(60)
        study.optimize(lambda _: [99])
        after = study.status()
    assert (before.improving, after.improving, copy.deepcopy(after).since_improvement) == (True, False, 40)
