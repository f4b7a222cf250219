"""The example study files in a short form: killed outright, and then started again by the same command."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

import asktell as at
from asktell.cli import main
from tests.support.needs import ROOT, shared
from tests.support.system import KILLED

KILLED_AFTER = 7

# A kill from outside could come too late on a busy machine, so the run sends its own, in the midst of an evaluation.
RUN_UNTIL_KILLED = f"""
import itertools, os, sys
from asktell.cli import main
from asktell.running._evaluator import Evaluator

evaluate, calls = Evaluator.__call__, itertools.count()

def evaluate_or_die(*arguments):
    if next(calls) == {KILLED_AFTER}:
        os.kill(os.getpid(), 9)
    return evaluate(*arguments)

Evaluator.__call__ = evaluate_or_die
main(sys.argv[1:])
"""


def killed_and_resumed(example, budget):
    """The front that the example ends with."""
    command = ["run", str(ROOT / "examples" / f"{example}.toml"), "--budget", str(budget), "--db", "study.db"]

    assert subprocess.run([sys.executable, "-c", RUN_UNTIL_KILLED, *command]).returncode == KILLED
    with at.Study.load("study.db") as study:
        before = study.results()
        assert (len(before), study.status().pending) == (KILLED_AFTER, 1)

    assert main(command) == 0
    with at.Study.load("study.db") as study:
        status, after, front = study.status(), study.results(), study.front()
    assert (status.asked, status.told, status.pending, status.failed) == (budget, budget, 0, 0)
    np.testing.assert_array_equal(after.X[:KILLED_AFTER], before.X)
    np.testing.assert_array_equal(after.F[:KILLED_AFTER], before.F)
    return front


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("ASKTELL_DATA", str(tmp_path))


@pytest.mark.parametrize(
    ("example", "budget"), [("command", 25), ("heat_sink", 25), ("product_line", 500), ("village/village", 1001)]
)
def test_an_example_goes_on_after_a_kill_and_ends_with_a_feasible_front(example, budget):
    assert killed_and_resumed(example, budget).feasible.any()


def test_pescara_does_so_with_the_file_that_it_once_downloaded(tmp_path):
    shutil.copy(shared("water/pescara/original/PES.inp"), tmp_path)
    assert killed_and_resumed("pescara", 500).feasible.any()


@pytest.mark.parametrize("example", ["anytown", "lander"])
def test_a_slow_example_goes_on_after_a_kill(example):
    killed_and_resumed(example, 15)  # its first feasible design would take too long for a test
