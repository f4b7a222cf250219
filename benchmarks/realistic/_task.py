"""One problem of the benchmark: its formulas, and how much of each result a method is told."""

import importlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

import asktell as at

HALVES = ("tuning", "held-out")
IDLE = "+idle"
N_IDLE = 10


class Crash(Exception):
    """The simulator gives no result for this design, however often it is tried."""


@dataclass(frozen=True, kw_only=True)
class Task:
    name: str
    source: str
    variables: dict
    simulate: Callable
    """From a design, as in `Trial.x`, to minimised objectives and constraints: first those at most 0, then those 0."""
    n_objectives: int
    n_inequalities: int = 0
    tolerances: tuple = ()
    """One for each equality."""
    feedback: Literal["margins", "verdict", "verdict alone"] = "margins"
    """A verdict stands for all the constraints. If it comes alone, a design that fails has no objectives."""
    noise: float = 0.0
    """The standard deviation on each objective, as a share of the way from the ideal to the reference point."""
    decades: int = 3
    """With one objective: by how many powers of ten the gap to the optimum must shrink for a full score."""
    optima: Callable = list
    """Gives designs known to be best in an objective. Only the search for the best known front may use them."""

    @cached_property
    def problem(self):
        constraints = {f"g{i}": at.AtMost(0) for i in range(self.n_inequalities)}
        constraints |= {f"h{i}": at.EqualTo(0, tol=tol) for i, tol in enumerate(self.tolerances)}
        objectives = {f"f{i}": "min" for i in range(self.n_objectives)}
        return at.Problem(self.variables, objectives, constraints if self.feedback == "margins" else {})

    def margins(self, G):
        """Each constraint as a number that is at most 0 when it is met."""
        if not self.tolerances:
            return G
        return np.concatenate([G[: self.n_inequalities], np.abs(G[self.n_inequalities :]) - self.tolerances])

    @cached_property
    def levels(self):
        """The values that each discrete variable takes in a design, by its position."""
        levels = {}
        for position, variable in enumerate(self.variables.values()):
            if isinstance(variable, at.Integer):
                levels[position] = range(variable.low, variable.high + 1)
            elif isinstance(variable, at.Ordinal):
                levels[position] = variable.values
            elif isinstance(variable, at.Choice):
                levels[position] = range(len(variable.values))
        return levels

    @cached_property
    def _axes(self):
        reals = [v if isinstance(v, at.Real) else at.Real(0, 1) for v in self.variables.values()]
        ends = [(math.log(v.low), math.log(v.high)) if v.log else (v.low, v.high) for v in reals]
        low, high = np.array(ends).T
        return low, high - low, np.flatnonzero([v.log for v in reals])

    def from_unit(self, u):
        """The design at a point of the unit box, where the values of a discrete variable have equal shares."""
        low, width, logs = self._axes
        x = low + width * np.minimum(np.maximum(u, 0), 1)
        x[logs] = np.exp(x[logs])
        for position, values in self.levels.items():
            x[position] = values[min(int(x[position] * len(values)), len(values) - 1)]
        return x

    def to_unit(self, x):
        low, width, logs = self._axes
        u = np.array(x, dtype=float)
        u[logs] = np.log(u[logs])
        for position, values in self.levels.items():
            u[position] = (values.index(x[position]) + 0.5) / len(values)
        return (u - low) / width

    def with_idle_variables(self):
        """The same problem with ten more variables that change nothing, scattered among the others."""
        size = len(self.variables) + N_IDLE
        active = np.sort(np.random.default_rng(0).choice(size, len(self.variables), replace=False))
        slots = [(f"idle{i}", at.Real(0, 1)) for i in range(size)]
        for position, item in zip(active, self.variables.items(), strict=True):
            slots[position] = item
        return replace(self, name=self.name + IDLE, variables=dict(slots), simulate=lambda x: self.simulate(x[active]))


def numbered(prefix, count, variable):
    return {f"{prefix}{i}": variable for i in range(count)}


def tasks_of(half):
    """The problems of one half by name. The other half is not even imported."""
    module = importlib.import_module(f"benchmarks.realistic._{half.replace('-', '_')}")
    return {task.name: task for task in module.tasks()}
