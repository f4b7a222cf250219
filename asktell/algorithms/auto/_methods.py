"""The methods that compete for trials, and how a ticket names them."""

import numpy as np

from asktell._arrays import Ints

N_METHODS = 9
EVOLUTION, WIDE, LOCAL, ALIGNED, RESTART, CMA, SCAN, FILLING, STEPPING = range(N_METHODS)
MODELS = [WIDE, LOCAL, ALIGNED]
"""One of them is fitted in a step: to results from all over, to a neighbourhood, or to that in a learnt metric."""

CODES = 3
"""Evolution's tickets start with one of its three populations. The others start with this plus their method."""


def made_by(tickets: Ints) -> Ints:
    """The method of each ticket, or -1 for a result without one."""
    return np.where(tickets[:, 0] < 0, -1, np.maximum(tickets[:, 0] - CODES, EVOLUTION))
