import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.cli import asktell, refused, stored
from tests.support.needs import ROOT
from tests.support.running import until
from tests.support.system import OWN_TERMINAL, stop

FILE = """
[study]
algorithm = "nsga2"
budget = 12
seed = 1
options = { population = 4 }
[variables]
x = { type = "real", low = 0, high = 1 }
[objectives]
cost = "min"
gain = "max"
[simulator]
"""
MODEL = """
import time
from pathlib import Path

def evaluate(params, scale=1):
    with open("calls.txt", "a") as calls:
        calls.write("x")
    if Path("hang").exists() and len(Path("calls.txt").read_text()) == 6:
        Path("hang").unlink()
        time.sleep(600)
    return {"cost": params["x"], "gain": scale * params["x"]}
"""


@pytest.fixture(autouse=True)
def imports_are_forgotten(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("plate", None)


def write(simulator='python = "plate.py:evaluate"', model=MODEL):
    Path("models").mkdir()
    Path("models/plate.toml").write_text(FILE + simulator)
    Path("models/plate.py").write_text(model)


@contextmanager
def run_that_hangs_in_its_sixth_evaluation():
    Path("hang").touch()
    command = [sys.executable, "-m", "asktell", "run", "models/plate.toml"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **OWN_TERMINAL) as process:
        try:
            until(lambda: not Path("hang").exists() or process.poll() is not None)
            yield process
        finally:
            process.kill()


def test_the_ibeam_example():
    status = asktell(f"run {ROOT / 'examples/ibeam.toml'} --budget 2000 --json").json
    assert (status["told"], status["done"]) == (2000, True)
    assert len(asktell("front ibeam.db --json").json) > 20


def test_a_function_gets_its_options_and_progress_goes_to_standard_error():
    write('python = "plate.py:evaluate"\nscale = 3')
    reply = asktell("run models/plate.toml --json")
    assert reply.json["told"] == 12
    assert "12/12 trials, 12 on the front" in reply.err
    assert all(row["F"]["gain"] == 3 * row["params"]["x"] for row in stored("plate.db").values())
    assert "finished" in asktell("run models/plate.toml --quiet").out
    assert len(Path("calls.txt").read_text()) == 12


@pytest.mark.parametrize("blow", ["SIGKILL", "SIGINT"])
def test_a_stopped_run_goes_on_to_the_same_results(blow):
    write()
    asktell("run models/plate.toml --db unbroken.db")
    Path("calls.txt").unlink()
    with run_that_hangs_in_its_sixth_evaluation() as process:
        stop(process, blow)
        message = process.communicate()[1]
    if blow == "SIGINT":
        assert process.returncode == 130
        assert f"To resume, run: asktell run {Path('models/plate.toml')}" in message
    else:
        assert "If the run has stopped, start it again" in asktell("status plate.db").out
    assert len(stored("plate.db")) == 5
    assert "which holds 5 results" in asktell("run models/plate.toml").err
    assert stored("plate.db") == stored("unbroken.db")
    assert len(Path("calls.txt").read_text()) == 13


@pytest.mark.parametrize(
    ("simulator", "model", "cause"),
    [
        ("", MODEL, f"asktell create {Path('models/plate.toml')}"),
        ('pyton = "plate.py:evaluate"', MODEL, "Did you mean 'python'"),
        ('python = "plate.py"', MODEL, "model.py:evaluate"),
        ('python = "plat.py:evaluate"', MODEL, "Did you mean 'plate.py'"),
        ('python = "plate.py:evalute"', MODEL, "Did you mean 'evaluate'"),
        ('python = "plate.py:evaluate"\nscal = 2', MODEL, "Did you mean 'scale'"),
        ('python = "plate.py:evaluate"', "def evaluate(x, y): ...", "Write def evaluate(x), or def evaluate(params)"),
        ('python = "plate.py:evaluate"', "\nimport no_such_solver", 'plate.py", line 2'),
    ],
    ids=lambda text: text[:30],
)
def test_a_simulator_that_cannot_be_loaded(simulator, model, cause):
    write(simulator, model)
    assert cause in refused("run models/plate.toml")
    assert not Path("plate.db").exists()


def test_a_simulator_that_always_crashes_stops_the_run_with_its_error():
    write(model="def evaluate(params):\n    raise RuntimeError('no licence')")
    assert "no licence" in refused("run models/plate.toml --budget 500")
    assert asktell("status plate.db --json").json["asked"] < 20
