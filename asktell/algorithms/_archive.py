"""External archives: the best feasible designs that a method has held, which it returns in place of its population."""

import numpy as np

from asktell._arrays import Ints
from asktell.algorithms._base import Members
from asktell.operators._scaling import ideal_of, rescale, span_of
from asktell.operators._sorting import ranks
from asktell.operators._thinning import thin


def feasible_front(members: Members) -> Members:
    """The feasible, non-dominated members, each once, by id."""
    _, rows = np.unique(members.ids, return_index=True)
    rows = rows[members.cv[rows] == 0]
    return members.take(rows[ranks(members.F.take(rows, axis=0)) == 0])


def even_front(members: Members, size: int) -> Members:
    """Up to `size` of `feasible_front`, with the best in each objective, and thinned where they lie closest."""
    front = feasible_front(members)
    if front.size <= size:
        return front
    ideal = ideal_of(front.F)
    scaled = rescale(front.F, ideal, span_of(front.F, ideal))
    loss = scaled.sum(axis=1)
    loss[scaled.argmin(axis=0)] = -np.inf
    return front.take(thin(scaled, loss, size))


def least_violating(members: Members) -> Ints:
    """The ids that stand in for an archive while nothing is feasible."""
    return np.unique(members.ids[members.cv == members.cv.min(initial=np.inf)])
