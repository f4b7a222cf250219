"""Who holds an open trial, and when it is offered again."""

import math
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import asktell as at
from asktell.running import _heartbeat, _liveness
from tests.support.running import SLEEPER, failures, new_study, plane, until

ELSEWHERE = "node7/00000000 4242 1000 abcd0123"


@pytest.fixture
def clock(monkeypatch):
    """Moves the time of day on, by so many seconds."""
    real, ahead = time.time, [0.0]
    monkeypatch.setattr(time, "time", lambda: real() + sum(ahead))
    return ahead.append


def _hold(study, trial):
    with study._ledger.store.transaction(write=False):
        return study._ledger.store.holds()[trial]


def test_the_design_of_a_lost_worker_is_offered_again_and_charged_once(algorithm, clock):
    study = new_study(algorithm=algorithm, lease=1000, retries=0)
    lost, other = study.ask(), study.ask()
    study.tell(other, *plane(other.params))
    for _ in range(3):
        clock(1001)
        assert study.ask() == lost
    assert (study.status().asked, study.status().failed) == (2, 0)


def test_a_late_result_is_accepted_then_ignored_then_refused(algorithm, clock):
    study = new_study(algorithm=algorithm, lease=1000)
    trial = study.ask()
    clock(1001)
    assert study.ask() == trial
    assert study.tell(trial, [1, 2], [0]) == study.tell(trial, [1, 2], [0]) == trial.id
    with pytest.raises(at.ConflictError, match="retract"):
        study.tell(trial, [1, 3], [0])
    assert study.results().F.tolist() == [[1, 2]] and study.ask().id == 1


def test_renewing_keeps_a_trial_from_being_offered_again(storage, clock):
    with new_study(storage, budget=3, lease=1000) as study:
        batch = study.ask(3)
        clock(900)
        study.renew(batch[0])
        study.renew([1], lease=math.inf)
        clock(900)
        assert study.ask(3).ids.tolist() == [2]
        clock(500)
        assert study.ask(3).ids.tolist() == [0]


def test_renewing_is_refused_whole_for_a_trial_that_is_not_pending():
    study = new_study(lease=1000)
    study.ask(3)
    study.tell(0, [1, 2], [0])
    study.fail(1, retry=False)
    before = _hold(study, 2)
    for trials, lease, named in [([2, 0], 5, "not open"), ([2, 1], 5, "failed"), (9, 5, "no trial 9"), (2, 0, "above")]:
        with pytest.raises(at.AskTellError, match=named):
            study.renew(trials, lease)
    assert _hold(study, 2) == before


def test_a_run_sends_heartbeats_and_a_second_run_leaves_its_trial_and_a_persons_alone(storage, monkeypatch):
    monkeypatch.setattr(_heartbeat, "_BEATS_PER_LEASE", 600)
    started, go_on = threading.Event(), threading.Event()

    def slow(params):
        started.set()
        go_on.wait(240)
        return plane(params)

    with new_study(storage) as first, new_study(storage) as second, ThreadPoolExecutor(1) as thread:
        by_hand = second.ask()
        running = thread.submit(first.optimize, slow)
        try:
            started.wait(240)
            lease_end = _hold(second, 1).lease_end
            until(lambda: _hold(second, 1).lease_end > lease_end)
            second.optimize(plane)
            assert second.pending().ids.tolist() == [0, 1]
        finally:
            go_on.set()
        running.result()
        assert list(second.pending()) == [by_hand]


def test_a_live_run_of_this_machine_keeps_its_trial_although_its_heartbeat_is_blocked(tmp_path, clock):
    holder = _liveness.enrol()
    with new_study(tmp_path / "a.db") as study:
        study._ledger.ask(1, holder, 60)
        clock(61)
        study.optimize(plane)
        assert study.pending().ids.tolist() == [0]
        _liveness.retire(holder)
        study.optimize(plane)
        assert study.status().done


def test_a_process_id_that_was_used_again_does_not_pass_for_the_dead_run():
    machine, pid, start, token = _liveness.enrol().rsplit(" ", 3)
    with subprocess.Popen(SLEEPER) as other:
        try:
            born = _liveness._start(psutil.Process(other.pid))
            assert _liveness.life_of(f"{machine} {other.pid} {born} {token}") is _liveness.Life.ALIVE
            assert _liveness.life_of(f"{machine} {other.pid} {born - 60} {token}") is _liveness.Life.DEAD
        finally:
            other.kill()
    assert _liveness.life_of(f"other{machine} {pid} {start} {token}") is _liveness.Life.UNKNOWN
    assert _liveness.life_of("nonsense") is _liveness.Life.UNKNOWN


@pytest.mark.parametrize("alive", [True, False])
def test_a_run_on_another_machine_is_judged_by_its_lease(tmp_path, clock, caplog, alive):
    with new_study(tmp_path / "a.db") as study, ThreadPoolExecutor(1) as thread:
        study._ledger.ask(2, ELSEWHERE, 1000)
        running = thread.submit(study.optimize, plane)
        until(lambda: "Waiting up to" in caplog.text)
        assert study.pending().ids.tolist() == [0, 1]
        study.renew([0, 1], 2000) if alive else clock(1001)
        running.result(240)
        assert (study.status().told, failures(study)) == (10 if alive else 12, [])
