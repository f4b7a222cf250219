"""Finished runs: those in the cache outside the repository, and those kept in the data files."""

import csv
import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import asktell
from benchmarks._cache import cached, folder
from benchmarks.realistic._methods import OWN, measure
from benchmarks.realistic._scoring import DATA, read_scales, write_scales
from benchmarks.realistic._task import IDLE

_FIGURES = ("value", "first", "evaluated", "seconds")


class Key(NamedTuple):
    method: str
    problem: str
    budget: int
    seed: int


def fingerprint():
    """Names the search in use, so that the runs of an earlier version of it are not taken for its own."""
    digest, package = hashlib.sha256(), Path(asktell.__file__).parent
    for part in ("algorithms", "operators", "surrogates"):
        for path in sorted((package / part).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:10]


class Runs:
    """One half's runs of the peers, and of the version of `auto` that goes by `label`."""

    def __init__(self, half, label):
        self.half, self.label = half, label
        self.scales = read_scales(half)
        self._path = DATA / f"{half}-scores.csv"
        self.figures = {}
        if self._path.exists():
            with self._path.open(newline="") as file:
                for row in csv.DictReader(file):
                    if row["method"] not in OWN or row["label"] == label:
                        key = Key(row["method"], row["problem"], int(row["budget"]), int(row["seed"]))
                        self._add(key, {name: float(row[name]) if row[name] else None for name in _FIGURES})
        for place in (self._place("peer"), self._place("auto")):
            for path in sorted(folder(place).glob("*.json")):
                method, problem, budget, seed = path.stem.split(",")
                self._add(Key(method, problem, int(budget), int(seed)), json.loads(path.read_text()))

    def _place(self, method):
        return f"realistic/{self.half}/" + (f"auto-{self.label}" if method in OWN else "peers")

    def scale(self, problem):
        return self.scales[problem.removesuffix(IDLE)]

    def _add(self, key, figures):
        self.figures[key] = figures
        value = figures["value"] if figures["evaluated"] is None else figures["evaluated"]
        self.scale(key.problem).raise_to(value, f"{key.method}, {key.budget:,} evaluations, seed {key.seed}")

    def make(self, key, task):
        def run():
            return measure(key.method, task, self.scale(key.problem), key.budget, key.seed)

        self._add(key, cached(self._place(key.method), ",".join(map(str, key)), run))

    def keep(self, *, with_auto):
        """Writes the scores to the data files, and any best known value that a run has beaten."""
        with self._path.open("w", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow([*Key._fields, *_FIGURES, "label"])
            for key, figures in sorted(self.figures.items()):
                if with_auto or key.method not in OWN:
                    numbers = [figures[name] for name in _FIGURES]
                    writer.writerow([*key, *numbers, self.label if key.method in OWN else ""])
        write_scales(self.half, self.scales)
