"""The data file: a row for each problem, method and measure, with the values of the seeds 1, 2 and so on."""

import csv
from pathlib import Path

import numpy as np

KEPT = Path(__file__).with_name("scores.csv")
_COLUMNS = "problem", "population", "evaluations", "method", "measure", "values"


class Scores:
    """Gives a run's values, and first makes and saves those that are missing up to `last_seed`."""

    def __init__(self, path, skipped=()):
        self.last_seed = 0
        self.counts = set()
        """The numbers of seeds behind the figures so far."""
        self._path, self._skipped = path, skipped
        rows = list(csv.reader(path.read_text().splitlines()))[1:] if path.exists() else []
        self._values = {tuple(row[:-1]): row[-1].split() for row in rows}

    def __call__(self, run, measure=None):
        case = run.case
        start = case.name, str(case.population), str(case.budget), run.method
        kept = {name: self._values.setdefault((*start, name), []) for name in case.measures}
        while (done := min(map(len, kept.values()))) < self.last_seed and run.algorithm not in self._skipped:
            for name, value in run(done + 1).items():
                kept[name][done : done + 1] = [f"{value:.6g}"]
            self._save()
        self.counts.add(done)
        return np.array(kept[measure or case.measures[0]], float)

    def _save(self):
        unfinished = self._path.with_suffix(".part")
        with unfinished.open("w", newline="") as file:
            rows = ((*key, " ".join(values)) for key, values in sorted(self._values.items()) if values)
            csv.writer(file, lineterminator="\n").writerows([_COLUMNS, *rows])
        unfinished.replace(self._path)
