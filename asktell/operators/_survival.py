"""Selection that keeps its pressure among equal violations, as under pass/fail checks: by level, and IBEA's."""

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.operators._jit import kernel
from asktell.operators._sorting import argsort, ranks, take_rows

_KAPPA = 0.05
_FENCE = 3.0  # a value further than this many upper quartiles from the best is taken as that far


@kernel
def violation_ranks(F: Floats, cv: Floats) -> Ints:
    """Levels by violation, and among equal violations by Pareto dominance."""
    rank, order = np.empty(len(F), np.int64), argsort(cv)
    start = level = 0
    while start < len(F):
        stop = start + 1
        while stop < len(F) and cv[order[stop]] == cv[order[start]]:
            stop += 1
        within, first = ranks(take_rows(F, order[start:stop])), level
        for slot in range(start, stop):
            rank[order[slot]] = first + within[slot - start]
            level = max(level, rank[order[slot]] + 1)
        start = stop
    return rank


def indicator_survivors(F: Floats, cv: Floats, count: int) -> Ints:
    """The best `count` rows, best first: by violation, and then by IBEA's fitness under the additive epsilon indicator.

    Levels that cannot survive are left out first. They would stretch the scale until the front looked like a point.
    """
    rank, count = violation_ranks(F, cv), min(count, len(F))
    rows = np.flatnonzero(rank <= np.partition(rank, count - 1)[count - 1])
    loss = _losses(_unit_scaled(F[rows]), cv[rows], len(rows) - count)
    return rows[np.lexsort((loss, cv[rows], loss == np.inf))[:count]]


def _unit_scaled(F: Floats) -> Floats:
    known = F[F[:, 0] < np.inf] / 2  # halved, so that no difference overflows
    if not len(known):
        return np.ones(F.shape)
    known = np.sort(known, axis=0)
    best, quartile, worst = known[0], known[3 * len(known) // 4], known[-1]
    span = np.where(quartile > best, np.minimum((worst - best) / _FENCE, quartile - best) * _FENCE, worst - best)
    scaled: Floats = np.minimum(F / 2 - best, span) / np.where(span > 0, span, 1.0)
    scaled[F[:, 0] == np.inf] = 1.1
    return scaled


@kernel
def _losses(scaled: Floats, cv: Floats, surplus: int) -> Floats:
    """Minus IBEA's fitness among equal violations; infinite for the `surplus` rows that it drops one by one."""
    count, n_objectives = scaled.shape
    # exp(-I(a, b) / kappa) is the least of fall[j, a] * rise[j, b], which saves an exponential for each pair.
    rise, fall = np.empty((n_objectives, count)), np.empty((n_objectives, count))
    for row in range(count):
        for j in range(n_objectives):
            rise[j, row] = np.exp(scaled[row, j] / _KAPPA)
            fall[j, row] = 1.0 / rise[j, row]
    loss, term = np.zeros(count), np.empty(count)
    for step in range(count + surplus):
        a, sign = step, 1.0
        if step >= count:
            a, sign = -1, -1.0
            for b in range(count):
                if loss[b] < np.inf and (a < 0 or cv[b] > cv[a] or (cv[b] == cv[a] and loss[b] > loss[a])):
                    a = b
            loss[a] = np.inf
        for j in range(n_objectives):
            factor = fall[j, a]
            for b in range(count):
                term[b] = min(term[b], factor * rise[j, b]) if j else factor * rise[j, b]
        term[a], violation = 0.0, cv[a]
        for b in range(count):
            loss[b] += sign * term[b] if cv[b] == violation else 0.0
    return loss
