"""What the web page costs the server, in a short study and in one a hundred times as long.

python -m benchmarks.page [--results 100000] [--objectives 2 5]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import httpx
import numpy as np

import asktell as at
from tests.support.serving import serving

VARIABLES, ROUNDS, BATCH = 10, 5, 10_000


def outputs(X, objectives):
    """A hard case: the results lie in a thin shell, so that many of them are on the front."""
    shares = -np.log(np.maximum(X[:, :objectives], 1e-9))
    return shares / shares.sum(axis=1, keepdims=True) * (1 + 0.01 * X[:, -1:]), X[:, -2:-1] - 0.8


def fill(path, objectives, count):
    random = np.random.default_rng(1)
    problem = at.Problem.box([0] * VARIABLES, [1] * VARIABLES, objectives, n_constraints=1)
    with at.Study(problem, path, budget=ROUNDS, algorithm="random", seed=1) as study:
        study.ask(ROUNDS)
        for start in range(0, count, BATCH):
            X = random.random((min(BATCH, count - start), VARIABLES))
            study.tell(X, *outputs(X, objectives))
        study.mark(ROUNDS, "baseline")


class Visit:
    """Sends what the page sends, and keeps the CPU time of each kind of request."""

    def __init__(self, client, objectives):
        self.client, self.seconds = client, {}
        self.names = [f"f{number}" for number in range(objectives)]

    def call(self, kind, path, body=None):
        start = time.process_time()
        reply = self.client.get(path) if body is None else self.client.post(path, json=body)
        self.seconds.setdefault(kind, []).append(time.process_time() - start)
        assert "faults" not in reply.raise_for_status().json(), reply.text
        return reply

    def look(self, kind, **changes):
        axes = [*self.names, *(f"x{number}" for number in range(8 - len(self.names)))]
        return self.call(kind, "explore", {"x": "f0", "y": "f1", "colour": "g0", "axes": axes} | changes)

    def work_on(self, trial, x):
        values = np.hstack(outputs(trial.x[None], len(self.names)))[0].tolist()
        told = dict(zip([*self.names, "g0"], map(repr, values), strict=True))
        filters = [{"column": "f0", "low": 0.1, "high": 0.5}, {"column": "x5", "high": 0.9 - 0.1 * trial.id}]
        self.call("Poll", "work?rows=25")
        assert self.call("Save a result", "save", {"id": trial.id, "values": told}).json()["entry"]
        self.look("Redraw after a new result")
        self.look("Filter", filters=filters)
        self.look("Sort", sort="x3", page=trial.id)
        self.call("Progress figures", "progress")
        self.call("Show a design", f"design?id={100 + trial.id}")
        self.call("Recommend and compare", "decide", {"weights": {"f0": 1 + trial.id, "f1": 2}})
        self.call("The same, within filters", "decide", {"filters": filters})
        self.call(
            "Move in the profiler", "profile", {"design": {"x": x}, "move": {"name": "x0", "position": trial.x[0]}}
        )


def measure(path, objectives):
    with (
        at.Study.load(path) as study,
        serving(study) as url,
        httpx.Client(base_url=f"{url}/page/", trust_env=False, timeout=600) as client,
    ):
        visit = Visit(client, objectives)
        sent = len(visit.look("First look (once)").content)
        visit.call("Fitting the models (once)", "importance")
        x = client.post("profile", json={"design": {}}).json()["x"]
        for trial in study.pending():
            visit.work_on(trial, x)
        times = {kind: f"{1000 * statistics.median(seconds):,.0f} ms" for kind, seconds in visit.seconds.items()}
        return (
            {"Front": f"{len(study._ledger.overview().best):,}"} | times | {"Sent for a redraw": f"{sent // 1000} kB"}
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, default=100_000)
    parser.add_argument("--objectives", type=int, nargs="+", default=[2, 5], choices=range(2, 8))
    options, columns = parser.parse_args(), []
    cases = [(m, n) for m in options.objectives for n in (options.results // 100, options.results)]
    with tempfile.TemporaryDirectory() as folder:
        for turn, (objectives, count) in enumerate([(3, 120), *cases]):  # the first only loads the libraries
            fill(path := Path(folder, f"{turn}.db"), objectives, count)
            columns.append({"Objectives": str(objectives), "Results": f"{count:,}"} | measure(path, objectives))
    for name in columns[0]:
        print(f"| {name} | {' | '.join(column[name] for column in columns[1:])} |")
        if name == "Objectives":
            print(f"|{'---|' * len(columns)}")


if __name__ == "__main__":
    main()
