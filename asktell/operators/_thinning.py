"""Cuts a set of points down to size where it is densest."""

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.operators._decomposition import squared_distance
from asktell.operators._jit import kernel
from asktell.operators._sorting import argsort, take_rows, where


@kernel
def thin(points: Floats, loss: Floats, count: int) -> Ints:
    """`count` rows, left by dropping the one of the closest pair that has the larger `loss`, again and again.

    A row whose loss is minus infinity goes only when no other is left.
    """
    total, first = len(points), np.empty(len(points))
    for row in range(total):
        first[row] = points[row, 0]
    order = argsort(first)  # in this order the search for a neighbour can stop early
    ordered = take_rows(points, order)
    kept, nearest, distance = np.empty(total, np.bool_), np.empty(total, np.int64), np.empty(total)
    for row in range(total):
        kept[row], nearest[row] = True, -1
    for _ in range(total - count):
        closest = -1
        for row in range(total):
            if not kept[order[row]]:
                continue
            if nearest[row] < 0 or not kept[order[nearest[row]]]:
                nearest[row], distance[row] = row, np.inf
                for step in range(-1, 2, 2):
                    other = row + step
                    while 0 <= other < total and (ordered[other, 0] - ordered[row, 0]) ** 2 < distance[row]:
                        gap = squared_distance(ordered, row, other)
                        if kept[order[other]] and gap < distance[row]:
                            nearest[row], distance[row] = other, gap
                        other += step
                if max(loss[order[row]], loss[order[nearest[row]]]) == -np.inf:
                    distance[row] = np.inf
            if closest < 0 or distance[row] < distance[closest]:
                closest = row
        a, b = order[closest], order[nearest[closest]]
        kept[a if loss[a] > loss[b] else b] = False
    return where(kept)
