"""The hypervolume that a design is expected to add to a front, for any number of objectives.

Seen from the reference point, the dominated region reaches some distance in each direction, and its volume is the mean
of that distance to the power of the number of objectives (Zhang and Golovin's random scalarisations). So the cost grows
with the number of directions, where exact methods grow exponentially with the objectives.
"""

import numpy as np

from asktell._arrays import Floats
from asktell.operators._jit import kernel
from asktell.operators._sparing import sparing_kernel
from asktell.surrogates import _plain

_DIRECTIONS = {1: 1, 2: 1024}
_MANY_DIRECTIONS = 2048


@kernel
def _reach(point: Floats, slopes: Floats, reach: Floats) -> None:
    for w in range(len(reach)):
        reach[w] = np.inf
    for j in range(len(point)):
        value, row = point[j], slopes[j]
        for w in range(len(reach)):
            reach[w] = min(reach[w], value * row[w])


@sparing_kernel(_plain.front_reach)
def _front_reach(front: Floats, slopes: Floats) -> Floats:
    best, reach = np.zeros(slopes.shape[1]), np.zeros(slopes.shape[1])
    for i in range(len(front)):
        _reach(front[i], slopes, reach)
        for w in range(len(best)):
            best[w] = max(best[w], reach[w])
    return best


@sparing_kernel(_plain.gains)
def _gains(outcomes: Floats, hopes: Floats, weights: Floats, slopes: Floats, best: Floats) -> Floats:
    count, m, draws = outcomes.shape
    gains, reach, drawn = np.zeros(count), np.zeros(len(best)), np.zeros(draws)
    for i in range(count):
        _reach(hopes[i], slopes, reach)
        # A design that covers many directions is judged as well by every few of them.
        stride, seen = 1, 0
        for w in range(len(best)):
            seen += reach[w] > best[w]
        if seen == 0:
            continue
        stride += seen // 48
        for w in range(0, len(best), stride):
            if reach[w] > best[w]:
                _reach(slopes[:, w].copy(), outcomes[i], drawn)
                held = best[w] ** m
                for s in range(draws):
                    if drawn[s] > best[w]:
                        gains[i] += stride * weights[s] * (drawn[s] ** m - held)
    return gains


class Gain:
    """Measures additions to `front`. A point is given as its lead over the reference point."""

    def __init__(self, front: Floats, rng: np.random.Generator) -> None:
        m = front.shape[1]
        count = _DIRECTIONS.get(m, _MANY_DIRECTIONS)
        if m == 2:
            angles = (np.arange(count) + rng.uniform(0.01, 0.99)) * np.pi / 2 / count
            directions = np.array([np.cos(angles), np.sin(angles)])
        else:
            directions = np.abs(rng.normal(size=(m, count))) + 1e-9
            directions /= np.linalg.norm(directions, axis=0)
        self._slopes = 1 / directions
        self._best = _front_reach(np.ascontiguousarray(front), self._slopes)

    def add(self, point: Floats) -> None:
        self._best = np.maximum(self._best, (point[:, None] * self._slopes).min(axis=0))

    def expected(self, outcomes: Floats, weights: Floats) -> Floats:
        """The mean gain of each design, up to a common factor, from `outcomes[design, objective, draw]`."""
        return _gains(outcomes, outcomes.max(axis=2), weights, self._slopes, self._best) / len(self._best)
