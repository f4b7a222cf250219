"""The shortest step that meets linear rows within bounds, for many designs at once."""

from typing import NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats

_NEWTON_STEPS = 12
_RIDGE = 1e-12  # lets rows depend on each other
_CLOSE = 1e-14


class Polytopes(NamedTuple):
    """For each design: `A @ z <= b`, or `== b` where `equal`, and `low <= z <= high`. Rows have length 1 or 0."""

    A: Floats
    b: Floats
    equal: Bools
    low: Floats
    high: Floats


def shortest_steps(polytopes: Polytopes) -> tuple[Floats, Bools]:
    """The points nearest to 0, and which exist. Where none does, a step towards the rows, cut off at the bounds."""
    steps, solved = _active_sets(polytopes)
    for row in np.flatnonzero(~solved):
        step = _least_distance(Polytopes._make(part[row] for part in polytopes))
        if step is not None:
            steps[row], solved[row] = step, True
    return steps, solved


def _active_sets(polytopes: Polytopes) -> tuple[Floats, Bools]:
    """The primal-dual active set method, which settles most designs in a few steps, but may cycle."""
    A, b, equal, low, high = polytopes
    steps, solved = np.clip(0.0, low, high), np.zeros(len(A), bool)
    rows, multipliers, diagonal = np.arange(len(A)), np.zeros(b.shape), np.arange(b.shape[1])
    for iteration in range(_NEWTON_STEPS):
        pulled = -(multipliers[:, None] @ A)[:, 0]
        z = np.clip(pulled, low, high)
        excess = (A @ z[..., None])[..., 0] - b
        done = np.all(np.abs(np.where(equal, excess, np.maximum(excess, -multipliers))) <= _CLOSE, axis=1)
        kept = done | (iteration == 1)
        steps[rows[kept]], solved[rows[done]] = z[kept], True
        if done.all():
            break
        if done.any():
            rows, A, b, equal, low, high, multipliers, pulled, z, excess = (
                part[~done] for part in (rows, A, b, equal, low, high, multipliers, pulled, z, excess)
            )
        binding, free = equal | (multipliers + excess > 0), (pulled == z) & (low < high)
        movable = A * binding[..., None] * free[:, None]
        normal = movable @ movable.transpose(0, 2, 1)
        normal[:, diagonal, diagonal] += np.where(binding, _RIDGE, 1.0)
        multipliers *= binding
        rest = (A @ np.where(free, -(multipliers[:, None] @ A)[:, 0], z)[..., None])[..., 0] - b
        multipliers += np.linalg.solve(normal, (rest * binding)[..., None])[..., 0]
    return steps, solved


def _least_distance(polytope: Polytopes) -> Floats | None:
    """One design's step, by Lawson and Hanson's reduction to non-negative least squares."""
    from scipy.optimize import nnls  # slow to import, and often not needed

    A, b, equal, low, high = polytope
    free = low < high
    b = b - A[:, ~free] @ low[~free]
    A, box = A[:, free], np.eye(int(free.sum()))
    system = -np.vstack([np.vstack([A, -A[equal], box, -box]).T, np.r_[b, -b[equal], high[free], -low[free]] + _CLOSE])
    # A bound very far away would spoil the precision of all else.
    system /= np.maximum(np.abs(system[-1]), 1.0)
    wanted = np.r_[np.zeros(len(box)), 1.0]
    try:
        residual = system @ nnls(system, wanted, maxiter=10 * system.shape[1])[0] - wanted
    except (RuntimeError, ValueError):
        return None
    if residual[-1] > -1e-13:
        return None
    step = low.copy()
    step[free] = np.clip(-residual[:-1] / residual[-1], low[free], high[free])
    return step
