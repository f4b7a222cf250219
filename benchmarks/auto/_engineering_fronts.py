"""The best known fronts of the engineering problems, and a run's score against them."""

from functools import cache

import moocore
import numpy as np
from numpy.typing import ArrayLike

from asktell import adapters
from asktell._arrays import Bools, Floats
from asktell.adapters._simulator import Simulator
from benchmarks._cache import cached

REFERENCE = 1.1
_ROUNDS, _BATCH, _CELLS = 300, 5_000, 2_000


def _evaluate(simulator: Simulator, U: Floats) -> tuple[Floats, Bools]:
    problem = simulator.problem
    F, G = simulator.evaluate(problem._designs.from_unit(U))
    return problem._outputs.minimised(F), (problem._outputs.margins(G) <= 0).all(axis=1)


def _enumerate(simulator: Simulator) -> Floats:
    space, fronts = simulator.problem._space, []
    for numbers in np.array_split(np.arange(space.size), 50):
        F, feasible = _evaluate(
            simulator, (np.column_stack(np.unravel_index(numbers, space.levels)) + 0.5) / space.levels
        )
        fronts.append(F[feasible])
    return moocore.filter_dominated(np.vstack(fronts))


def _search(simulator: Simulator) -> Floats:
    """Minimised objectives from 1.5 million evaluations of a plain archive search that shares no code with `auto`."""
    designs, outputs = simulator.problem._designs, simulator.problem._outputs
    rng = np.random.default_rng(0)
    U, F = np.empty((0, len(designs.names))), np.empty((0, len(outputs.signs)))
    for round_ in range(_ROUNDS):
        new = np.clip(rng.uniform(-0.2, 1.2, (_BATCH, U.shape[1])), 0, 1)  # a front often ends in a corner of the box
        if round_ >= 20:
            parents = rng.integers(len(U), size=_BATCH)
            parents[: _BATCH // 5] = rng.choice(F.argmin(axis=0), _BATCH // 5)  # the ends set the scale of the score
            steps = rng.normal(size=new.shape) * 10 ** rng.uniform(-4, 0, (_BATCH, 1))
            new = np.clip(U[parents] + steps * (new < 0.6), 0, 1)
        values, feasible = _evaluate(simulator, new)
        U, F = np.vstack([U, new[feasible]]), np.vstack([F, values[feasible]])
        best = np.flatnonzero(moocore.is_nondominated(F))
        if len(best) > 100 and round_ < _ROUNDS - 20:  # one design to a cell, or a dense stretch would get all children
            cells = (F[best] - F[best].min(axis=0)) / np.ptp(F[best], axis=0) * _CELLS ** (1 / (F.shape[1] - 1))
            _, spread = np.unique(cells.astype(np.int64) @ (_CELLS + 1) ** np.arange(F.shape[1]), return_index=True)
            best = best[np.union1d(spread, F[best].argmin(axis=0))]
        U, F = U[best], F[best]
    return F


@cache
def best_front(name: str) -> Floats:
    simulator = adapters.load(name)
    find = _enumerate if simulator.problem._space.size else _search
    return np.array(cached("engineering-fronts", name, lambda: find(simulator).tolist()))


def _hypervolume(F: Floats, front: Floats) -> float:
    scaled = (F - front.min(axis=0)) / np.ptp(front, axis=0)
    return float(moocore.hypervolume(scaled, ref=np.full(F.shape[1], REFERENCE))) if len(F) else 0.0


def score(name: str, F: ArrayLike, feasible: ArrayLike) -> float:
    """The hypervolume of the feasible rows of the minimised `F`, as a share of the best known front's."""
    front = best_front(name)
    return _hypervolume(np.asarray(F)[np.asarray(feasible, dtype=bool)], front) / _hypervolume(front, front)
