"""Worker processes: what reaches them, what their death costs, and that none is left behind."""

import ctypes
import faulthandler
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

import asktell as at
from asktell import adapters
from asktell.running._evaluator import Evaluator
from asktell.running._worker import Worker, pack
from tests.support.running import (
    PLANE,
    SLEEPER,
    failures,
    is_first,
    is_gone,
    new_study,
    output_of,
    plane,
    script,
    sign_in,
    signed_in,
    until,
)
from tests.support.system import KILLED, WINDOWS, stop


def test_a_segfault_a_kill_and_a_hang_each_cost_one_attempt(tmp_path):
    def evaluate(params):
        sign_in(tmp_path)
        if is_first(tmp_path / "hang"):
            solver = subprocess.Popen(SLEEPER)
            (tmp_path / f"{solver.pid}.pid").touch()
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            solver.wait()
            time.sleep(600)
        if is_first(tmp_path / "segfault"):
            faulthandler._read_null() if WINDOWS else ctypes.string_at(0)  # there, ctypes would catch it
        if is_first(tmp_path / "kill"):
            os.kill(os.getpid(), 9)
        return plane(params)

    crash = "an access violation (code 0xC0000005)" if WINDOWS else "the signal SIGSEGV"
    before = set(psutil.Process().children(recursive=True))
    study = new_study(budget=8)
    study.optimize(evaluate, workers=2, timeout=3)
    assert (study.status().asked, study.status().feasible + len(study.closest(99))) == (8, 8)
    assert sorted(reason for _, reason in failures(study)) == [
        "The evaluation was stopped after the timeout of 3 s.",
        f"The worker process {'exited with code 9' if WINDOWS else 'was ended by the signal SIGKILL'}.",
        f"The worker process was ended by {crash}.",
    ]
    assert all(map(is_gone, signed_in(tmp_path))) and set(psutil.Process().children(recursive=True)) <= before


def test_a_timeout_works_with_one_worker_and_changes_no_design(tmp_path):
    study, plain = new_study(budget=25), new_study(budget=25)
    study.optimize(lambda params: time.sleep(600) if is_first(tmp_path / "hang") else plane(params), timeout=2)
    plain.optimize(plane)
    assert [trial for trial, _ in failures(study)] == [0]
    np.testing.assert_array_equal(study.results().X, plain.results().X)


def test_a_death_in_a_batch_is_charged_to_the_design_at_fault():
    evaluator = Evaluator(PLANE, lambda params: os._exit(7) if params["x0"] == 0.5 else plane(params))
    with Worker(pack(evaluator), None) as worker:
        attempt = worker(np.array([4, 5, 6]), np.array([[0.2, 0], [0.7, 0], [0.5, 0]]))
    assert [report.targets.ids.tolist() for report in attempt.reports] == [[4], [5]]
    assert {trial: failure.reason for trial, failure in attempt.failures.items()} == {
        6: "The worker process exited with code 7."
    }


def test_a_cheap_simulator_travels_in_batches():
    simulator, stored = adapters.load("ibeam"), []
    study = at.Study(simulator.problem, budget=2000, algorithm="nsga2", seed=1)
    study.optimize(simulator, workers=2, progress=stored.append)
    assert study.status().told == 2000 and len(stored) <= 220
    np.testing.assert_array_equal(study.results().F, simulator.evaluate(study.results().X)[0])


def test_a_script_needs_no_main_guard_under_spawn_and_may_print(tmp_path):
    code = """
import multiprocessing
multiprocessing.set_start_method("spawn")
print("the script runs once")
class Model:
    def __call__(self, params):
        print("noise")
        until(lambda: len(sign_in(".")) == 2)
        return scaled(params)
scaled = lambda params: ([factor * f for f in plane(params)[0]], [-1])
factor = 2
study = new_study(budget=6)
study.optimize(Model(), workers=2)
print((study.results().F[:, 0] == 2 * study.results().X[:, 0]).sum())
"""
    assert output_of(tmp_path, code) == "the script runs once\n6\n"


def test_what_cannot_reach_a_worker_is_reported_and_costs_nothing(tmp_path, monkeypatch):
    study, lock = new_study(), threading.Lock()
    with pytest.raises(at.AskTellError, match=r"cannot be sent.*lock"):
        study.optimize(lambda params: lock and plane(params), workers=2)
    (tmp_path / "vanishing.py").write_text("def evaluate(params): ...")
    monkeypatch.syspath_prepend(tmp_path)
    evaluate = __import__("vanishing").evaluate
    sys.path.remove(str(tmp_path))
    with pytest.raises(at.AskTellError, match="No module named 'vanishing'"):
        study.optimize(evaluate, timeout=60)
    assert failures(study) == [] and study.ask().id == 0


SLOW_AFTER_SIX = """
def evaluate(params):
    if not any(is_first(f"quick{number}") for number in range(6)):
        solver = subprocess.Popen(SLEEPER)
        Path(f"{solver.pid}.pid").touch()
        try:
            sign_in(".")
            time.sleep(600)
        finally:
            Path(f"{os.getpid()}.licence-returned").touch()
    return plane(params)
new_study("a.db", budget=100).optimize(evaluate, workers=int(sys.argv[1]))
"""


@pytest.mark.parametrize(
    ("how", "workers", "code"),
    [
        ("SIGINT", 4, 0xC000013A if WINDOWS else -2),
        pytest.param("SIGTERM", 2, 143, marks=pytest.mark.skipif(WINDOWS, reason="Windows has no SIGTERM")),
        ("SIGKILL", 2, KILLED),
    ],
)
def test_a_stopped_run_leaves_no_process_and_resumes_to_exactly_its_budget(tmp_path, how, workers, code):
    with script(tmp_path, SLOW_AFTER_SIX, workers) as driver:
        until(lambda: len(signed_in(tmp_path)) == 2 * workers)
        children = [child.pid for child in psutil.Process(driver.pid).children(recursive=True)]
        stop(driver, how)  # as a terminal or a batch system does
        assert driver.wait(60) == code
        if how != "SIGKILL":
            assert all(map(is_gone, signed_in(tmp_path) if WINDOWS else children))  # its console is a child too
            assert "To resume, run the same command again" in driver.stderr.read()
        until(lambda: all(map(is_gone, children)), 60)
    assert len(list(tmp_path.glob("*.licence-returned"))) == (0 if WINDOWS and how == "SIGKILL" else workers)
    with new_study(tmp_path / "a.db", budget=100) as study:
        assert (study.status().told, study.status().pending) == (6, workers)
        study.optimize(plane)
        assert study.results().ids.tolist() == list(range(100)) and failures(study) == []


def test_ctrl_c_reaches_a_run_that_waits_for_its_one_worker(tmp_path):
    code = "new_study().optimize(lambda params: sign_in('.') and time.sleep(600), timeout=900)"
    with script(tmp_path, code) as driver:
        (worker,) = until(lambda: signed_in(tmp_path))
        stop(driver, "SIGINT")
        assert "KeyboardInterrupt" in driver.communicate(timeout=60)[1]
    assert is_gone(worker)


def test_a_worker_may_print_letters_that_the_code_page_lacks(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    study = new_study(budget=1)
    study.optimize(lambda params: print("\N{GREEK SMALL LETTER SIGMA}") or plane(params), timeout=600)
    assert failures(study) == []


def test_a_killed_run_goes_on_with_the_very_designs_of_an_unbroken_one(tmp_path):
    code = """
calls = iter(range(99))
new_study("a.db", budget=40).optimize(lambda params: os.kill(os.getpid(), 9) if next(calls) == 23 else plane(params))
"""
    with script(tmp_path, code) as driver:
        assert driver.wait() == KILLED
    unbroken = new_study(budget=40)
    unbroken.optimize(plane)
    with new_study(tmp_path / "a.db", budget=40) as study:
        study.optimize(plane)
        np.testing.assert_array_equal(study.results().X, unbroken.results().X)
        assert failures(study) == []
