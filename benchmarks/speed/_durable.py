"""One ask and one tell, each durable in SQLite, beside Optuna and two bare commits; and the size of the file."""

import sqlite3
import time
from contextlib import closing

import numpy as np

import asktell as at
from benchmarks.speed._case import EVALUATIONS, POPULATION, VARIABLES, Sphere, clock, gap, problem
from benchmarks.speed._in_memory import CONVERGED

TURN = 200  # ours and the bare commits take turns, so that both meet the same moods of the disk
OPTUNA_TRIALS = 300  # it only gets slower after that


def one_by_one(study, function, count):
    """Seconds of the study's own for `count` trials."""
    before, started = function.seconds, clock()
    for _ in range(count):
        trial = study.ask()
        F, G = function(trial.x[None])
        study.tell(trial, F[0], G[0])
    return clock() - started - (function.seconds - before)


def bare_commits(connection, count):
    started = clock()
    for _ in range(2 * count):
        connection.execute("INSERT INTO log VALUES (?)", (time.time(),))
    return clock() - started


def run_ours(folder, evaluations=EVALUATIONS):
    """Seconds for a trial and for two bare commits, bytes for a trial, and the gap to the front."""
    path, function, options = folder / "ours.db", Sphere(2), {"population": POPULATION}
    with at.Study(problem(2), folder / "warm.db", algorithm="nsga2", budget=evaluations, options=options) as study:
        one_by_one(study, function, TURN)  # loads the kernels
    with (
        at.Study(problem(2), path, algorithm="nsga2", budget=evaluations, seed=1, options=options) as study,
        closing(sqlite3.connect(folder / "bare.db", isolation_level=None)) as bare,
    ):
        bare.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE log (at REAL)")
        turns = [(one_by_one(study, function, TURN), bare_commits(bare, TURN)) for _ in range(evaluations // TURN)]
        reached = gap(study.population().F)
    return *np.sum(turns, axis=0) / evaluations, path.stat().st_size / evaluations, reached


def run_optuna(folder):
    """Seconds and bytes for a trial."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    path, function = folder / "optuna.db", Sphere(2)
    sampler = optuna.samplers.NSGAIISampler(population_size=POPULATION, seed=1)
    study = optuna.create_study(storage=f"sqlite:///{path}", directions=["minimize"] * 2, sampler=sampler)
    empty, started = path.stat().st_size, clock()
    for _ in range(OPTUNA_TRIALS):
        trial = study.ask()
        F, G = function(np.array([[trial.suggest_float(f"x{j}", 0, 1) for j in range(VARIABLES)]]))
        trial.set_constraint("g0", float(G[0, 0]))
        study.tell(trial, F[0].tolist())
    return (clock() - started - function.seconds) / OPTUNA_TRIALS, (path.stat().st_size - empty) / OPTUNA_TRIALS


def rows(folder):
    ours, commits, size, reached = run_ours(folder)
    optuna, optuna_size = run_optuna(folder)
    case, cost = "Ask and tell in SQLite", f"{ours * 1e3:.2f} ms (gap {reached:.3f})"
    faster, slower, converged = optuna / ours, ours / commits, reached <= CONVERGED
    yield (
        case,
        cost,
        f"Optuna {optuna * 1e3:.0f} ms",
        f"{faster:.0f} times as fast",
        "40 or more",
        (converged and faster >= 40),
    )
    yield (
        case,
        cost,
        f"two commits {commits * 1e3:.2f} ms",
        f"{slower:.1f} times as long",
        "3 or less",
        (converged and slower <= 3),
    )
    smaller = f"{optuna_size / size:.1f} times as small"
    yield (
        "A trial on disk",
        f"{size:.0f} bytes",
        f"Optuna {optuna_size:.0f} bytes",
        smaller,
        "under 600 bytes",
        size < 600,
    )
