"""Chooses and orders the results that a user wants to see."""

import numpy as np

from asktell._arrays import Ints
from asktell.analysis._pareto import nondominated, representatives
from asktell.problem._problem import Problem
from asktell.storage._contract import ResultRows


def front_rows(problem: Problem, rows: ResultRows, size: int | None) -> Ints:
    """From the best in the first objective to the worst."""
    eligible = np.flatnonzero(rows.feasible & (problem._designs.overshoot(rows.X) == 0))
    eligible = eligible[np.argsort(rows.ids[eligible])]
    F = problem._outputs.minimised(rows.F[eligible])
    best = nondominated(F)
    best = best[np.lexsort((*rows.X[eligible[best]].T, *F[best].T[::-1]))]
    # Several suggestions may have been built as one design, with one result; it is listed once.
    listed = np.column_stack([F[best], rows.X[eligible[best]]])
    best = np.delete(best, 1 + np.flatnonzero((listed[1:] == listed[:-1]).all(axis=1)))
    return eligible[best if size is None else best[representatives(F[best], size)]]


def closest_rows(problem: Problem, rows: ResultRows, size: int) -> Ints:
    """The infeasible designs with the least violation."""
    outputs = problem._outputs
    F = outputs.minimised(rows.F)
    violation = outputs.violation(F, outputs.margins(rows.G), rows.feasible)
    order = np.lexsort((rows.ids, *F.T[::-1], violation))
    return order[~rows.feasible[order]][:size]
