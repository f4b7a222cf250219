"""Functions for `optimize` to evaluate, and ways to watch the processes that it starts.

Workers import this module, so it leaves out pytest.
"""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

import asktell as at
from tests.support.system import OWN_TERMINAL

PLANE = at.Problem.box([0, 0], [1, 1], n_constraints=1)
_ROOT = Path(__file__).resolve().parents[2]
SLEEPER = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]


def plane(params):
    return [params["x0"], 1 - params["x0"] + params["x1"]], [0.1 - params["x0"]]


def new_study(storage=None, budget=12, **settings):
    settings = {"algorithm": "nsga2", "seed": 1, "options": {"population": 10}} | settings
    return at.Study(PLANE, storage, budget=budget, **settings)


def study_file(folder, budget=12):
    """For the command line: the study of `new_study`, with `plane` as its simulator."""
    (Path(folder) / "plane.py").write_text("from tests.support.running import plane")
    path = Path(folder) / "plane.toml"
    path.write_text(f"""
        study = {{ algorithm = "nsga2", budget = {budget}, seed = 1, options = {{ population = 10 }} }}
        variables.x0 = {{ type = "real", low = 0, high = 1 }}
        variables.x1 = {{ type = "real", low = 0, high = 1 }}
        objectives = {{ f0 = "min", f1 = "min" }}
        constraints.g0.at_most = 0
        simulator.python = "plane.py:plane"
    """)
    return path


def is_first(marker):
    """True for just one caller, over all processes."""
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def sign_in(folder):
    """Leave this process's id in `folder`, and return all the ids there."""
    (Path(folder) / f"{os.getpid()}.pid").touch()
    return signed_in(folder)


def signed_in(folder):
    return [int(path.stem) for path in Path(folder).glob("*.pid")]


def until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def failures(study):
    return [(event.trial, event.detail["reason"]) for event in study.history() if event.kind == "failed"]


@contextmanager
def script(folder, code, *arguments):
    """Run `code` as a file with no main guard, with this module's names at hand."""
    path = Path(folder) / "script.py"
    path.write_text(f"from tests.support.running import *\n{code}")
    with subprocess.Popen(
        [sys.executable, path, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(_ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **OWN_TERMINAL,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def output_of(folder, code, *arguments):
    with script(folder, code, *arguments) as process:
        output, errors = process.communicate()
    assert process.returncode == 0, errors
    return output
