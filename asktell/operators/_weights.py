"""Evenly spread weight vectors, for any number of objectives and any count."""

import itertools
import math
from functools import lru_cache

import numpy as np

from asktell._arrays import Floats


@lru_cache(maxsize=16)
def _spread(n_objectives: int, count: int) -> Floats:
    if n_objectives == 1:
        return np.ones((count, 1))
    outer = _divisions(n_objectives, count)
    weights = _lattice(n_objectives, outer)
    if outer < n_objectives:  # every point so far lies on the boundary, so add Deb and Jain's inner layer
        inner = _lattice(n_objectives, _divisions(n_objectives, count - len(weights)))
        weights = np.vstack([weights, inner / 2 + 0.5 / n_objectives])
    return _filled(weights, count)


def weight_vectors(n_objectives: int, count: int) -> Floats:
    """`count` rows that each sum to 1: Das and Dennis's lattice, in two layers for many objectives.

    Where no lattice has exactly `count` points, the next smaller one is topped up in its widest gaps.
    """
    return _spread(n_objectives, count).copy()


def _divisions(n_objectives: int, count: int) -> int:
    """The most divisions whose lattice has at most `count` points, or 0."""
    return next(h for h in itertools.count() if math.comb(h + n_objectives, n_objectives - 1) > count)


def _lattice(n_objectives: int, divisions: int) -> Floats:
    if divisions == 0:
        return np.empty((0, n_objectives))
    slots = divisions + n_objectives - 1
    bars = np.array([(-1, *cut, slots) for cut in itertools.combinations(range(slots), n_objectives - 1)])
    weights: Floats = (np.diff(bars, axis=1) - 1) / divisions
    return weights


def _filled(weights: Floats, count: int) -> Floats:
    if len(weights) == count:
        return weights
    # RandomState's numbers are frozen, so the vectors are the same under every numpy.
    candidates = np.random.RandomState(0).dirichlet(np.ones(weights.shape[1]), 1000 + 4 * count)
    gaps = np.full(len(candidates), np.inf)
    chosen = list(weights)
    for slot in range(count):
        if slot == len(chosen):
            chosen.append(candidates[np.argmax(gaps)])
        gaps = np.minimum(gaps, ((candidates - chosen[slot]) ** 2).sum(axis=1))
    return np.array(chosen)
