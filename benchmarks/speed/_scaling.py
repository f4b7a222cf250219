"""What a call costs in a study of 1,000,000 trials, against one of 10,000; and the wait for the first design."""

import os
import subprocess
import sys
import tracemalloc

import numpy as np

import asktell as at
from benchmarks.speed._case import POPULATION, VARIABLES, Sphere, clock, problem
from benchmarks.speed._durable import one_by_one

SMALL, FILL_BATCH, TURNS = 10_000, 5_000, 7
FIRST_DESIGN = """
import asktell as at
at.Study(at.Problem.box([0] * 15, [1] * 15, n_constraints=1), "{budget}.db", budget={budget}).ask()
"""


class AllOnTheFront(Sphere):
    """No design dominates another."""

    def __call__(self, X):
        F, G = super().__call__(X)
        return F / np.linalg.norm(F, axis=1, keepdims=True), G


def fill(study, function, count):
    for _ in range(count // FILL_BATCH):
        batch = study.ask(FILL_BATCH)
        study.tell(batch, *function(batch.X))


def timed(call, repeats):
    started = clock()
    for _ in range(repeats):
        call()
    return (clock() - started) / repeats


def costs(study, path, function):
    """Seconds to ask, to tell, for the status, and to reopen and ask. Each turn covers whole generations."""
    waiting, telling = [], 0.0

    def reopen():
        with at.Study.load(path) as again:
            waiting.append(again.ask())

    def tell():
        trial = waiting.pop()
        F, G = function(trial.x[None])
        return timed(lambda: study.tell(trial, F[0], G[0]), 1)

    asking = 0.0
    for _ in range(2 * POPULATION):
        asking += timed(lambda: waiting.append(study.ask()), 1)
        telling += tell()
    reopening = timed(reopen, 3)
    while waiting:
        tell()
    return asking / (2 * POPULATION), telling / (2 * POPULATION), timed(study.status, 200), reopening


def growth_rows(folder, large):
    for algorithm, function, label in (
        ("nsga2", Sphere(2), "`nsga2`"),
        ("auto", AllOnTheFront(2), "`auto`, all non-dominated"),
    ):
        paths = {size: folder / f"{algorithm}-{size}.db" for size in (SMALL, large)}
        settings = {"algorithm": algorithm, "budget": 2 * large, "seed": 1, "options": {"population": POPULATION}}
        studies = {size: at.Study(problem(2), path, **settings) for size, path in paths.items()}
        for size, study in studies.items():
            fill(study, function, size)
            one_by_one(study, function, 1)
        turns = [[costs(study, paths[size], function) for size, study in studies.items()] for _ in range(TURNS)]
        for call, (before, after) in zip(("ask", "tell", "status", "reopen"), np.median(turns, axis=0).T, strict=True):
            yield (
                f"{call} at {large:,} trials, {label}",
                f"{after * 1e3:.3g} ms",
                f"at {SMALL:,}: {before * 1e3:.3g} ms",
                f"{after / before:.2f} times as long",
                "2 or less",
                after <= 2 * before,
            )
        for size, study in studies.items():
            study.close()
            paths[size].unlink()


def bytes_in_memory(size):
    tracemalloc.start()
    study = at.Study(problem(2), algorithm="nsga2", budget=size, seed=1)
    fill(study, AllOnTheFront(2), size)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return held / size


def memory_rows(large):
    """Arrays grow by half and dicts double, so the bytes for a trial swing by that much."""
    bytes_in_memory(FILL_BATCH)  # loads the kernels
    before, after = bytes_in_memory(SMALL), bytes_in_memory(large)
    yield (
        f"Memory for a trial of {VARIABLES} variables at {large:,}",
        f"{after:.0f} bytes",
        f"at {SMALL:,}: {before:.0f} bytes",
        f"{after / before:.2f} times as much",
        "1.5 or less",
        after <= 1.5 * before,
    )


def first_design_rows(folder):
    """In a new process with an empty cache of kernels, and then again."""
    for budget in (100, 10_000, 300_000):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / f"kernels-{budget}")}
        seconds, announced = [], []
        for _ in range(2):
            started = clock()
            command = [sys.executable, "-c", FIRST_DESIGN.format(budget=budget)]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True)
            seconds.append(clock() - started)
            announced.append("compiling" in done.stderr)
        yield (
            f"First design of `auto`, budget {budget:,}",
            f"{seconds[0]:.1f} s",
            f"next time {seconds[1]:.1f} s",
            "",
            "20 s or less, and no compiling next time",
            seconds[0] <= 20 and not announced[1],
        )
