"""Many processes on one study. They are forked from this one once it is warm, so that each starts in milliseconds."""

import multiprocessing
import tempfile
from contextlib import contextmanager
from pathlib import Path

import asktell as at

PROBLEM = at.Problem.box([0] * 10, [1] * 10, n_constraints=1)
FORK = multiprocessing.get_context("fork")


def model(params):
    first, *rest = params.values()
    distance = sum((value - 0.3) ** 2 for value in rest)
    return [first + distance, 1 - first**0.5 + distance], [0.1 - first]


def warm_up(algorithm):
    """Import and compile all that a study on disk needs."""
    with tempfile.TemporaryDirectory() as folder:
        settings = {"budget": 30, "algorithm": algorithm, "options": {"population": 10}}
        with at.Study(PROBLEM, Path(folder) / "warm.db", **settings) as study:
            study.optimize(model, progress=False)


def start(function, *arguments):
    process = FORK.Process(target=function, args=arguments, daemon=True)
    process.start()
    return process


@contextmanager
def places(kind):
    """Gives a function that returns the path or URL of a new, empty database."""
    if kind == "postgresql":
        from tests.support.postgres import Server

        with Server() as server:
            yield server.new_database
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield lambda: str(Path(tempfile.mkdtemp(dir=folder)) / "study.db")
