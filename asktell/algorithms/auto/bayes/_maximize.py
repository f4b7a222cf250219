"""Finds the design of greatest merit by a few rounds of sampling, which suits any mix of variables."""

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms.auto.bayes._acquisition import Merit
from asktell.algorithms.auto.bayes._equalities import projected
from asktell.problem._space import Space
from asktell.surrogates._kernel import distances

_BATCH = 128
_ELITES = (12, 6, 3)
_OVERHANG = 0.15  # of the range on each side, then clipped: the best designs often lie on a bound
_SAME = 1e-6
_LEADERS = 3


def search(merit: Merit, known: Floats, space: Space, rng: np.random.Generator) -> Floats:
    """The best design found that is not in `known`, or a random one if all that were tried are known."""
    anywhere = rng.uniform(-_OVERHANG, 1 + _OVERHANG, (_BATCH, space.n_variables))
    anywhere[:, space.unordered] = rng.random((_BATCH, space.unordered.sum()))
    candidates = np.vstack([anywhere, near(merit.parents, 0.02, 0.5, space, rng), _between(merit.parents, space, rng)])
    elite, scores = np.empty((0, space.n_variables)), np.empty(0)
    for size in (*_ELITES, 1):
        candidates = projected(snapped(candidates, space), merit.equalities, space.levels == 0)
        gaps = distances(candidates, known, np.ones(space.n_variables), space.unordered)
        new = candidates[gaps.min(axis=1) > _SAME]
        if len(new):
            elite, scores = np.vstack([elite, new]), np.append(scores, merit(new))
        best = np.argsort(-scores, kind="stable")[:size]
        elite, scores = elite[best], scores[best]
        if not len(elite):
            return snapped(rng.random(space.n_variables), space)
        candidates = near(elite, 0.003, 0.3, space, rng)
    design: Floats = elite[0]
    return design


def beside_a_leader(U: Floats, F: Floats, space: Space, rng: np.random.Generator) -> Floats:
    """A step that needs no model, from one of the best designs in a random objective."""
    leaders = U[np.argsort(F[:, rng.integers(F.shape[1])], kind="stable")[:_LEADERS]]
    return snapped(near(leaders, 0.05, 0.3, space, rng)[0], space)


def snapped(U: Floats, space: Space) -> Floats:
    """The nearest designs that exist."""
    inside, levels = np.clip(U, 0.0, 1.0), np.maximum(space.levels, 1)
    return np.where(space.levels > 0, (np.minimum(np.floor(inside * levels), levels - 1) + 0.5) / levels, inside)


def near(parents: Floats, shortest: float, longest: float, space: Space, rng: np.random.Generator) -> Floats:
    """Copies of `parents` with anything from one variable to all of them moved, by steps of every size."""
    shape = (_BATCH, space.n_variables)
    moved = rng.random(shape) < rng.random((_BATCH, 1))
    moved[np.arange(_BATCH), rng.integers(space.n_variables, size=_BATCH)] = True
    steps = rng.normal(size=shape) * np.exp(rng.uniform(np.log(shortest), np.log(longest), (_BATCH, 1)))
    # A short step would never leave its level.
    jumps = (rng.random(shape) < 0.3) & (space.levels > 0)
    steps = np.copysign(np.maximum(np.abs(steps), jumps / np.maximum(space.levels, 1)), steps)
    children = parents[rng.integers(len(parents), size=_BATCH)]
    children += moved * ~space.unordered * steps
    result: Floats = np.where(moved & jumps & space.unordered, rng.random(shape), children)
    return result


def _between(parents: Floats, space: Space, rng: np.random.Generator) -> Floats:
    """Points on the lines through nearby parents, which fill the gaps of a front and extend its ends."""
    first, *others = parents[rng.integers(len(parents), size=(4, _BATCH))]
    second = np.array(others)[np.abs(others - first).sum(axis=2).argmin(axis=0), np.arange(_BATCH)]
    shares = rng.uniform(-0.5, 1.0, (_BATCH, 1))
    result: Floats = np.where(space.unordered, np.where(shares > 0.5, second, first), first + shares * (second - first))
    return result
