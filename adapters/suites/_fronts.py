"""Computes a true front: at each position the nearest feasible point, and of those the non-dominated ones."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.analysis._pareto import nondominated

Outputs = Callable[[Floats, Floats], tuple[Floats, Floats]]

_STEPS = 128
_HALVINGS = 30
_ROUNDING = 1e-12  # fronts lie on the boundaries of constraints


def nearest_feasible(outputs: Outputs, P: Floats, nearest: float, farthest: float) -> Floats:
    """The non-dominated feasible objectives at these positions and this range of distances, in rising order."""
    F, G = outputs(P, np.full((len(P), 1), nearest))
    violated = G > _ROUNDING
    blocked = violated.any(axis=1)
    F = F[~blocked]
    if farthest > nearest and blocked.any():
        distances = np.linspace(nearest, farthest, _STEPS + 1)
        F = np.vstack([F, _on_boundaries(outputs, P[blocked], violated[blocked], distances)])
    F = np.unique(F.round(12) + 0.0, axis=0)  # unrounded, a cosine's 6e-17 would keep a dominated point
    return F[nondominated(F)]


def _on_boundaries(outputs: Outputs, P: Floats, violated: Bools, distances: Floats) -> Floats:
    """Walks outwards from infeasible points to where the violated constraints are met, if no other is violated there.

    Following each constraint, not feasibility as a whole, finds the tips of wedges that are thinner than a step.
    """
    crossings = []
    for before, distance in pairwise(distances):
        now = outputs(P, np.full((len(P), 1), distance))[1] > _ROUNDING
        met = ~(violated & now).any(axis=1)
        crossings.append((P[met], violated[met], np.full((met.sum(), 1), before)))
        blocked = now.any(axis=1)
        P, violated = P[blocked], now[blocked]
    P, violated, inside = map(np.concatenate, zip(*crossings, strict=True))
    step = distances[1] - distances[0]
    for _ in range(_HALVINGS):
        step /= 2
        inside += step * (violated & (outputs(P, inside + step)[1] > _ROUNDING)).any(axis=1, keepdims=True)
    F, G = outputs(P, inside + step)
    feasible: Floats = F[(G <= 2 * _ROUNDING).all(axis=1)]
    return feasible
