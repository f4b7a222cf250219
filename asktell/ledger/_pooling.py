"""Repeats of one design, counted as one: their mean, which must meet the limits, and no failure among them."""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.ledger._judging import flagged, records_of
from asktell.problem._problem import Problem
from asktell.storage._contract import ResultRows


class Pooled(NamedTuple):
    rows: ResultRows
    """The same rows, but each with the values and the verdict of its design."""
    first: Ints
    """For each row, the one that stands for its design: that with the lowest id."""

    def repeated(self) -> Bools:
        """Whether each row's design has other results."""
        return np.asarray(np.bincount(self.first, minlength=len(self.first))[self.first] > 1)


def unfinished(problem: Problem, rows: ResultRows) -> Bools:
    """The partial results that may yet turn out feasible."""
    return flagged(rows.details, "partial") & ~rows.rejected & problem._outputs.within(rows.F, rows.G)


def rejected(problem: Problem, rows: ResultRows) -> Bools:
    """The results that are infeasible for a reason that no constraint gives, such as a verdict."""
    unexplained: Bools = ~rows.feasible & ~flagged(rows.details, "partial") & problem._outputs.within(rows.F, rows.G)
    return unexplained | rows.rejected


def pool(problem: Problem, rows: ResultRows) -> Pooled:
    digests = problem._digest(rows.X)
    ordered = np.sort(digests)
    members = np.flatnonzero(np.isin(digests, ordered[1:][ordered[1:] == ordered[:-1]]))
    first = np.arange(len(digests))
    if not len(members):
        return Pooled(rows, first)
    members = members[np.lexsort((rows.ids[members], digests[members]))]
    _, starts, group = np.unique(digests[members], return_index=True, return_inverse=True)
    first[members] = members[starts][group]

    outputs = problem._outputs
    F, G = _means(rows.F[members], starts, group), _means(rows.G[members], starts, group)
    G[:, outputs.pass_fail] = np.floor(G[:, outputs.pass_fail])  # one failure fails the check
    any_rejected = np.logical_or.reduceat(rejected(problem, rows)[members], starts)
    vouched_for = np.logical_or.reduceat(rows.feasible[members], starts)
    feasible = (
        ~any_rejected & outputs.within(F, G) & np.isfinite(F).all(axis=1) & (vouched_for | outputs.complete(F, G))
    )

    pooled = rows._replace(
        X=rows.X[first], F=rows.F.copy(), G=rows.G.copy(), feasible=rows.feasible.copy(), rejected=rows.rejected.copy()
    )
    pooled.F[members], pooled.G[members], pooled.feasible[members] = F[group], G[group], feasible[group]
    pooled.rejected[members] = (any_rejected & ~outputs.within(F, G))[group]
    if len(
        completed := members[flagged(rows.details[members], "partial") & (feasible | outputs.complete(F, G))[group]]
    ):
        pooled = pooled._replace(details=rows.details.copy())
        pooled.details[completed] = [{"records": it} if it else None for it in records_of(rows.details[completed])]
    return Pooled(pooled, first)


def _means(values: Floats, starts: Ints, group: Ints) -> Floats:
    """Of the known values in each run of rows. That of equal values is exact, so one on a limit stays on it."""
    known = ~np.isnan(values)
    low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    with np.errstate(all="ignore"):
        shares = np.where(known, values, 0.0) / np.add.reduceat(known, starts, dtype=np.int64)[group]
        means: Floats = np.clip(np.add.reduceat(shares, starts), low, high)
    return means
