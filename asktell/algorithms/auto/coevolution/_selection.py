"""Who survives in each population of `Coevolution`. Objectives are scaled."""

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.operators._decomposition import associate
from asktell.operators._jit import kernel
from asktell.operators._scaling import FAR
from asktell.operators._sorting import constrained_ranks, lexsort
from asktell.operators._thinning import thin

_LEAST_WEIGHT = 0.002
_SUM_SHARE = 0.01  # of the sum of the objectives in a design's value, so that no objective is ever ignored


def spread_front(scaled: Floats, cv: Floats, size: int) -> Ints:
    """`size` rows by constrained dominance. The last level keeps its ends, and is thinned where it is densest."""
    rank = constrained_ranks(scaled, cv)
    last = np.sort(rank)[:size][-1]
    sure, tied = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
    loss = scaled[tied].sum(axis=1)
    loss[scaled[tied].argmin(axis=0)] = -np.inf
    return np.concatenate([sure, tied[thin(scaled[tied], loss, size - len(sure))]])


@kernel
def _value(scaled: Floats, row: int, weights: Floats, direction: int) -> float:
    """How far out along a weight vector a design lies."""
    worst, total = 0.0, 0.0
    for j in range(scaled.shape[1]):
        worst = max(worst, scaled[row, j] / (weights[direction, j] + _LEAST_WEIGHT))
        total += scaled[row, j]
    return worst + _SUM_SHARE * total


@kernel
def best_in_each_cone(scaled: Floats, excess: Floats, weights: Floats) -> Ints:
    """One row for each weight vector: the best around it, by `excess` violation and then by value.

    Directions that nobody lies in take the runners-up of the others.
    """
    region, keys = associate(scaled, weights), np.empty((len(scaled), 3))
    for row in range(len(scaled)):
        keys[row, 0], keys[row, 1], keys[row, 2] = 0.0, excess[row], _value(scaled, row, weights, region[row])
    filled = np.zeros(len(weights), np.int64)
    for row in lexsort(keys):
        filled[region[row]] += 1
        keys[row, 0] = filled[region[row]] if scaled[row, 0] < FAR else np.inf
    return lexsort(keys)[: len(weights)]


@kernel
def best_for_each_weight(scaled: Floats, weights: Floats) -> Ints:
    """A row of its own for each weight vector, wherever it lies. The vectors choose in turn."""
    chosen, taken = np.empty(min(len(weights), len(scaled)), np.int64), np.zeros(len(scaled), np.bool_)
    for slot in range(len(chosen)):
        best, least = -1, np.inf
        for row in range(len(scaled)):
            value = np.inf if taken[row] else _value(scaled, row, weights, slot)
            if value < least:
                best, least = row, value
        chosen[slot], taken[best] = best, True
    return chosen
