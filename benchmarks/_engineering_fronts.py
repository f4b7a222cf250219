"""The best known fronts of the engineering problems, and a run's score against them."""

from functools import cache

import moocore
import numpy as np
from numpy.typing import ArrayLike

from asktell import adapters
from asktell._arrays import Floats
from benchmarks._cache import cached

REFERENCE = 1.1
_ROUNDS, _BATCH, _KEPT = 300, 5_000, 5_000


def _search(name: str) -> Floats:
    """Minimised objectives from 1.5 million evaluations of a plain archive search that shares no code with `auto`."""
    simulator = adapters.load(name)
    designs, outputs = simulator.problem._designs, simulator.problem._outputs
    rng = np.random.default_rng(0)
    U, F = np.empty((0, len(designs.names))), np.empty((0, len(outputs.signs)))
    for round_ in range(_ROUNDS):
        new = rng.random((_BATCH, U.shape[1]))
        if round_ >= 10:
            parents = rng.integers(len(U), size=_BATCH)
            parents[: _BATCH // 5] = rng.choice(F.argmin(axis=0), _BATCH // 5)  # the ends set the scale of the score
            steps = rng.normal(size=new.shape) * 10 ** rng.uniform(-4, 0, (_BATCH, 1))
            new = np.clip(U[parents] + steps * (new < 0.6), 0, 1)
        values, G = simulator.evaluate(designs.from_unit(new))
        feasible = (outputs.margins(G) <= 0).all(axis=1)
        U, F = np.vstack([U, new[feasible]]), np.vstack([F, outputs.minimised(values)[feasible]])
        best = np.flatnonzero(moocore.is_nondominated(F))
        if len(best) > _KEPT and round_ < _ROUNDS - 20:
            best = np.union1d(rng.choice(best, _KEPT, replace=False), best[F[best].argmin(axis=0)])
        U, F = U[best], F[best]
    return F


@cache
def best_front(name: str) -> Floats:
    return np.array(cached("engineering-fronts", name, lambda: _search(name).tolist()))


def _hypervolume(F: Floats, front: Floats) -> float:
    scaled = (F - front.min(axis=0)) / np.ptp(front, axis=0)
    return float(moocore.hypervolume(scaled, ref=np.full(F.shape[1], REFERENCE))) if len(F) else 0.0


def score(name: str, F: ArrayLike, feasible: ArrayLike) -> float:
    """The hypervolume of the feasible rows of the minimised `F`, as a share of the best known front's."""
    front = best_front(name)
    return _hypervolume(np.asarray(F)[np.asarray(feasible, dtype=bool)], front) / _hypervolume(front, front)
