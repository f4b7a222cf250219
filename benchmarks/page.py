"""How long the web page takes to answer in a long study: the server's share, and with --browser the whole wait.

python -m benchmarks.page [--results 100000] [--objectives 2 5] [--browser]
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import httpx
import numpy as np

import asktell as at
from tests.support.browser import chromium, visit
from tests.support.page import go_to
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


class Requests:
    """Sends what the page sends, and keeps the CPU time and the wall time of each kind of request."""

    def __init__(self, client, objectives):
        self.client, self.seconds = client, {}
        self.names = [f"f{number}" for number in range(objectives)]

    def call(self, kind, path, body=None):
        cpu, wall = time.process_time(), time.perf_counter()
        reply = self.client.get(path) if body is None else self.client.post(path, json=body)
        self.seconds.setdefault(kind, []).append((time.process_time() - cpu, time.perf_counter() - wall))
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
        entry = self.call("Save a result", "save", {"id": trial.id, "values": told}).json()["entry"]
        self.look("Redraw after a new result")
        self.look("Filter", filters=filters)
        self.look("Sort", sort="x3", page=trial.id)
        self.call("Progress figures", "progress")
        self.call("Show a design", f"design?id={20 + trial.id}")
        self.call("Recommend and compare", "decide", {"weights": {"f0": 1 + trial.id, "f1": 2}})
        self.call("The same, within filters", "decide", {"filters": filters})
        self.call("The same, by estimates", "decide", {"estimated": True})
        self.call("Change a weight then", "decide", {"estimated": True, "weights": {"f0": 1}})
        self.call(
            "Move in the profiler", "profile", {"design": {"x": x}, "move": {"name": "x0", "position": trial.x[0]}}
        )
        self.call("Undo", "undo", {"id": trial.id, "event": entry["event"]})
        self.look("Redraw after an undo")
        self.call("Move in the profiler after an undo", "profile", {"design": {"x": x}})


# From the event until a frame has been painted after the part has changed.
WAIT = """async ([control, value, part]) => {
  const deep = { childList: true, subtree: true };
  const changed = new Promise((done) => new MutationObserver(done).observe(document.querySelector(part), deep));
  const [start, it] = [performance.now(), document.querySelector(`[aria-label="${control}"]`)];
  if (value === null) it.click();
  else (it.value = value), it.dispatchEvent(new Event(it.type === "range" ? "input" : "change"));
  await changed;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - start;
}"""


def in_browser(url):
    steps = {
        "Explore": ("#progress .main-svg", {
            "sort": lambda turn: (f"Sort by x{turn}", None, "#results"),
            "change an axis": lambda turn: ("X axis", f"x{turn}", "#scatter"),
        }),
        "Decide": (".comparison", {"weigh": lambda turn: ("Weight of f0", turn, "#comparison")}),
        "Predict": (".curve", {"move in the profiler": lambda turn: ("Move x0", 30 * turn, "#profiler")}),
    }  # fmt: skip
    waits = {}
    with chromium() as browser, visit(browser, url) as page:
        for tab, (ready, actions) in steps.items():
            go_to(page, tab)
            page.locator(ready).first.wait_for(timeout=600_000)
            for name, action in actions.items():
                wait = statistics.median(page.evaluate(WAIT, list(action(turn))) for turn in range(ROUNDS))
                waits[f"In Chromium: {name}"] = f"{wait:,.0f}"
    return waits


def measure(path, objectives, browser):
    with (
        at.Study.load(path) as study,
        serving(study) as url,
        httpx.Client(base_url=f"{url}/page/", trust_env=False, timeout=600) as client,
    ):
        requests = Requests(client, objectives)
        sent = len(requests.look("First look (once)").content)
        requests.call("Fitting the models (once)", "importance")
        x = client.post("profile", json={"design": {}}).json()["x"]
        for trial in study.pending():
            requests.work_on(trial, x)
        medians = {kind: 1000 * np.median(seconds, axis=0) for kind, seconds in requests.seconds.items()}
        sizes = {"Designs on the front": f"{len(study.front()):,}", "Sent for a redraw": f"{sent // 1000} kB"}
        times = {kind: f"{cpu:,.0f} ({wall:,.0f})" for kind, (cpu, wall) in medians.items()}
        return sizes | times | (in_browser(url) if browser else {})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, default=100_000)
    parser.add_argument("--objectives", type=int, nargs="+", default=[2, 5], choices=range(2, 8))
    parser.add_argument("--browser", action="store_true")
    options, columns = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        fill(path := Path(folder, "warm.db"), 3, 30)
        measure(path, 3, browser=False)  # only loads the libraries
        for objectives in options.objectives:
            fill(path := Path(folder, f"{objectives}.db"), objectives, options.results)
            columns.append(measure(path, objectives, options.browser))
    print(f"{options.results:,} results. Milliseconds of CPU time (and of wall time), the median of {ROUNDS}.\n")
    print(f"| Objectives | {' | '.join(map(str, options.objectives))} |\n|---|{'---|' * len(columns)}")
    for name in columns[0]:
        print(f"| {name} | {' | '.join(column[name] for column in columns)} |")


if __name__ == "__main__":
    main()
