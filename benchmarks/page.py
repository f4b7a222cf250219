"""What the web page and the report cost the server, in a short study and in one a hundred times as long.

python -m benchmarks.page [--results 100000]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import httpx
import numpy as np

import asktell as at
from asktell.views._report import report_html
from tests.support.serving import serving

VARIABLES, ROUNDS, BATCH = 10, 5, 10_000


def fill(path, objectives, count):
    """A hard case: the results lie in a thin shell, so that many of them are on the front."""
    random = np.random.default_rng(1)
    problem = at.Problem.box([0] * VARIABLES, [1] * VARIABLES, objectives, n_constraints=1)
    with at.Study(problem, path, budget=ROUNDS, algorithm="nsga2", seed=1) as study:
        study.ask(ROUNDS)
        for start in range(0, count, BATCH):
            X = random.random((min(BATCH, count - start), VARIABLES))
            study.tell(X, random.dirichlet(np.ones(objectives), len(X)) * (1 + 0.01 * X[:, :1]), X[:, 1:2] - 0.8)


def timed(action, *arguments):
    start = time.process_time()
    action(*arguments)
    return time.process_time() - start


def measure(path, objectives):
    with at.Study.load(path) as study, serving(study) as url, httpx.Client(trust_env=False, timeout=600) as client:

        def poll():
            return client.get(f"{url}/page/work?cards=10").raise_for_status()

        def look(*limits):
            return client.post(f"{url}/page/front", json={"limits": limits}).raise_for_status()

        def save(trial):
            values = [str(1 / objectives - 1e-6 * trial)] * objectives + ["0"]
            form = {"id": trial, "outcome": "measured", "values": values, "built": [], "note": ""}
            assert client.post(f"{url}/page/save", json=form).json()["entry"]
            poll()

        first = timed(look)
        rounds = [(timed(poll), timed(save, trial), timed(look), timed(look, (0, 0.1, 0.5))) for trial in range(ROUNDS)]
        seconds = [first, *map(statistics.median, zip(*rounds, strict=True)), timed(report_html, study._ledger)]
        return [
            f"{len(study.front()):,}",
            *(f"{1000 * s:,.0f} ms" for s in seconds),
            f"{len(look().content) // 1000} kB",
        ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, default=100_000)
    results = parser.parse_args().results
    headings = ["Objectives", "Results", "Front", "First look", "Poll", "Save", "Redraw", "Filter", "Report", "Sent"]
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    with tempfile.TemporaryDirectory() as folder:
        for turn, (objectives, count) in enumerate(
            [(3, 100), *((m, n) for m in (2, 5) for n in (results // 100, results))]
        ):
            path = Path(folder, f"{turn}.db")
            fill(path, objectives, count)
            cells = measure(path, objectives)
            if turn:  # the first only loads the libraries
                print(f"| {objectives} | {count:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
