"""Designs that need no model: for the start, and for as long as nothing points to where designs pass."""

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms.auto._archive import Archive, elbow_room
from asktell.algorithms.auto._domain import Domain
from asktell.algorithms.auto.bayes._plan import BLIND_TWIN
from asktell.operators._sobol import N_POINTS, sobol_point
from asktell.surrogates._kernel import distances

_AT_THE_BOUNDS = 0.55
_LEADERS, _MATES, _CONTENDERS = 3, 10, 100
_APART = 0.12  # in each variable, as a root mean square
_CROSSED, _JITTER = 0.35, 0.02
_REDRAWN = 2.4  # variables
_CANDIDATES, _PROBES = 24, 256


def first_design(trial: int, seed: int, domain: Domain, rng: np.random.Generator) -> Floats:
    """A point of a scrambled Sobol sequence. Some are drawn in, and some lean to low or high values throughout.

    With many variables, all even designs are equally far from the middle, and none is light, or sturdy, as a whole.
    """
    space = domain.space
    if space.region is not None:
        return np.asarray(domain.draw(1, rng)[0])
    u = sobol_point(trial % N_POINTS, space.n_variables, seed)
    strength = 1 - min(1.0, 4 / space.n_variables) ** 0.5
    if trial % 4 == 1:
        u = np.where(space.unordered, u, 0.5 + (u - 0.5) * (1 - strength))
    elif trial % 4 == 3:
        leaning = u ** (1 + 4 * strength)
        u = np.where(space.unordered, u, leaning if trial % 8 == 7 else 1 - leaning)
    return np.asarray(domain.snapped(u[None])[0])


def filling_design(tried: Floats, domain: Domain, rng: np.random.Generator) -> Floats:
    """The design that brings the most of the box nearer to one that was tried, or now and then one on its bounds.

    The farthest design from all others would nearly always be a corner, and would miss every region in between.
    """
    space, weights = domain.space, np.ones(domain.space.n_variables)
    candidates = domain.draw(_CANDIDATES, rng)
    # Each failure makes a large region less likely, and so a corner more, until the corners have been tried.
    corners = 2.0 ** min(space.n_variables, 30)
    if rng.random() < _AT_THE_BOUNDS * min(len(tried) / (len(tried) + 15), corners / (2 * len(tried) + 1)):
        high = rng.random(candidates.shape) < rng.beta(1.5, 1.5)
        moved = (rng.random(candidates.shape) < rng.uniform(0.5, 1.6)) & ~space.unordered
        candidates = domain.nearest(np.where(moved, high, candidates), rng)
        scores = distances(candidates, tried, weights, space.unordered).min(axis=1, initial=np.inf)
    else:
        probes = domain.draw(_PROBES, rng)
        nearest = distances(probes, tried, weights, space.unordered).min(axis=1, initial=len(weights))
        scores = np.maximum(nearest - distances(candidates, probes, weights, space.unordered), 0.0).sum(axis=1)
    design: Floats = candidates[scores.argmax()]
    return design


def beside_a_leader(archive: Archive, pending: Floats, domain: Domain, rng: np.random.Generator) -> Floats:
    """A cross of two designs that are among the best in one objective, with a few variables drawn afresh.

    That suits the plateaus and jumps of an objective that turns on whether something works, where short steps change
    nothing. Some start from the least violating, but not all: passing one check can be a dead end.
    """
    values, violations = archive.F[:, _promising_objective(archive.F, rng)], archive.cv * (rng.random() < 0.25)
    space, best = domain.space, archive.U[np.lexsort((values, violations))[:_CONTENDERS]]
    # The models crowd around one design, and twins have nothing to give each other.
    best = best[elbow_room(best) > _APART**2 * space.n_variables][:_MATES]
    leaders, mates = (rows[rng.integers(len(rows), size=_CANDIDATES)] for rows in (best[:_LEADERS], best))
    children = np.where(rng.random(mates.shape) < _CROSSED, mates, leaders)
    children += _JITTER * rng.standard_normal(mates.shape) * ~space.unordered
    fresh = rng.random(mates.shape) < min(_REDRAWN / space.n_variables, 0.4)
    children = domain.nearest(np.where(fresh, rng.random(mates.shape), children), rng)
    gaps = distances(children, pending, np.ones(space.n_variables), space.unordered).min(axis=1, initial=BLIND_TWIN)
    design: Floats = children[gaps.argmax()]
    return design


def _promising_objective(F: Floats, rng: np.random.Generator) -> int:
    """A rare pass goes with rare behaviour, so most often one whose best value lies far from those of the start."""
    F = F[F[:, 0] < np.inf]
    low, middle = np.quantile(F[:64], [0.25, 0.5], axis=0)
    odds = np.clip((middle - F.min(axis=0)) / np.maximum(middle - low, 1e-100), 1.0, 100.0) ** 2
    return int(rng.choice(len(odds), p=odds / odds.sum()))
