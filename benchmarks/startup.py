"""How long `asktell tell` and `asktell status` take, against starting Python and importing numpy and SQLAlchemy.

python -m benchmarks.startup [--rounds 21] [--results 10000] [--cpu]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import asktell as at
from asktell.sheets._writing import to_bytes

MOST_RATIO, SHEET_ROWS = 2, 10
BASELINE = "Python, importing numpy and SQLAlchemy"
PROBLEM = at.Problem.box([0] * 5, [1] * 5, n_constraints=1)


def commands(study, folder):
    """Each tell has new results to store."""
    asktell = [Path(sys.executable).with_name("asktell")]
    typed = [study.ask().id, "f0=1", "f1=2", "g0=0"]
    found = {
        BASELINE: [sys.executable, "-c", "import numpy, sqlalchemy"],
        "`status`": [*asktell, "status", "study.db"],
        "`tell`, one result": [*asktell, "tell", "study.db", *map(str, typed)],
    }
    for kind in ("csv", "xlsx"):
        batch = study.ask(SHEET_ROWS)
        columns = {"id": batch.ids.tolist()} | dict(zip(("f0", "f1", "g0"), batch.X.T.tolist(), strict=False))
        (folder / f"sheet.{kind}").write_bytes(to_bytes(columns, kind))
        found[f"`tell --file`, {SHEET_ROWS} rows of {kind}"] = [*asktell, "tell", "study.db", "--file", f"sheet.{kind}"]
    return found


def children_cpu():
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds(command, folder, clock):
    # An installed package has its bytecode. Without it, compiling the libraries would hide what asktell adds.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start = clock()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return clock() - start


def measure(rounds, results, clock):
    """The times by command. The commands take turns, and a first round that warms the caches is dropped."""
    times = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with at.Study(PROBLEM, folder / "study.db", budget=10**6, algorithm="nsga2", seed=1) as study:
            X = np.random.default_rng(1).random((results, 5))
            study.tell(X, X[:, :2], X[:, 2:3] - 0.5)
        for _ in range(rounds + 1):
            with at.Study.load(folder / "study.db") as study:
                turn = commands(study, folder)
            for label, command in turn.items():
                times.setdefault(label, []).append(seconds(command, folder, clock))
    return {label: taken[1:] for label, taken in times.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=21)
    parser.add_argument("--results", type=int, default=10_000, help="how many the study already holds")
    parser.add_argument("--cpu", action="store_true", help="measure CPU time, for a machine that is busy")
    given = parser.parse_args()
    times = measure(given.rounds, given.results, children_cpu if given.cpu else time.perf_counter)
    medians = {label: statistics.median(taken) for label, taken in times.items()}
    print(f"| Command | Median {'CPU ' if given.cpu else ''}time | Ratio |\n|---|---|---|")
    for label, median in medians.items():
        print(f"| {label} | {median:.3f} s | {median / medians[BASELINE]:.2f} |")
    if max(medians.values()) > MOST_RATIO * medians[BASELINE]:
        sys.exit(f"A command takes more than {MOST_RATIO} times as long as the baseline.")


if __name__ == "__main__":
    main()
