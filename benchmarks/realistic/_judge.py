"""Evaluates designs for any method: adds the noise, hides what the method may not know, and keeps the truth."""

import time
from typing import NamedTuple

import moocore
import numpy as np

from benchmarks.realistic._task import Crash


class BudgetSpent(Exception):
    """Stops a peer in the middle of a generation."""


class Told(NamedTuple):
    """What a method learns of one design. Of one that crashed it learns only that."""

    F: np.ndarray | None
    G: np.ndarray | None
    passed: bool
    crashed: bool = False


class Judge:
    def __init__(self, task, budget, seed, spread=0.0):
        """`spread` is the way from the ideal to the reference point, of which the noise is a share."""
        self.task, self.budget = task, budget
        self._sigma, self._generator = task.noise * np.asarray(spread), np.random.default_rng([seed, 1])
        self.X = np.full((budget, len(task.variables)), np.nan)
        self.true_F, self.told_F = np.full((2, budget, task.n_objectives), np.nan)
        self.passed = np.zeros(budget, dtype=bool)
        self.count = 0
        self.seconds = 0.0
        """The CPU time spent here, which is not the optimizer's own."""

    def __call__(self, x):
        if self.count == self.budget:
            raise BudgetSpent
        start = time.process_time()
        told = self._evaluate(x, self.count)
        self.count += 1
        self.seconds += time.process_time() - start
        return told

    def _evaluate(self, x, row):
        task = self.task
        self.X[row] = x
        try:
            F, G = (np.array(values, dtype=float) for values in task.simulate(x))
        except Crash:
            return Told(None, None, passed=False, crashed=True)
        passed = self.passed[row] = bool((task.margins(G) <= 0).all())
        self.true_F[row] = F
        if task.noise:
            F = F + self._sigma * self._generator.standard_normal(len(F))
        self.told_F[row] = F
        hidden = task.feedback == "verdict alone" and not passed
        return Told(None if hidden else F, G if task.feedback == "margins" else None, passed)

    @property
    def n_margins(self):
        """How many constraints a peer sees. A verdict counts as one."""
        return self.task.n_inequalities + len(self.task.tolerances) if self.task.feedback == "margins" else 1

    def for_peer(self, x):
        """The objectives, or None, and the margins, or None after a crash. A verdict is a margin of -1 or 1."""
        told = self(x)
        if told.crashed:
            return None, None
        return told.F, np.array([-1.0 if told.passed else 1.0]) if told.G is None else self.task.margins(told.G)

    def front_rows(self, first=None):
        """The designs that passed and look best, going by what was told, among the first so many."""
        rows = np.flatnonzero(self.passed[:first])
        if not len(rows):
            return rows
        if self.task.n_objectives == 1:
            return rows[[self.told_F[rows].argmin()]]
        return rows[moocore.is_nondominated(self.told_F[rows])]
