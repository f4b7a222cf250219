"""NSGA-III with constrained dominance.

    study = at.Study(problem, budget=50_000, algorithm="nsga3", options={"population": 91})
    study.optimize(simulate)

Deb and Jain, "An evolutionary many-objective optimization algorithm using reference-point-based nondominated sorting
approach", parts I and II, 2014.
"""

from dataclasses import dataclass

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms._base import Members
from asktell.algorithms._settings import option
from asktell.algorithms.baselines._nsga2 import NSGA2, GeneticSettings, RankedState
from asktell.operators._decomposition import associate
from asktell.operators._random import Stream, shuffle
from asktell.operators._scaling import ideal_of, rescale, span_of
from asktell.operators._sorting import constrained_ranks
from asktell.operators._weights import weight_vectors
from asktell.problem._space import Space


@dataclass(frozen=True, kw_only=True)
class NSGA3Settings(GeneticSettings):
    crossover_rate: float = option(1.0, 0, 1)
    crossover_eta: float = option(30.0, 0, 1000)


class NSGA3(NSGA2):
    settings_type = NSGA3Settings

    def __init__(self, space: Space, settings: NSGA3Settings, seed: int) -> None:
        super().__init__(space, settings, seed)
        weights = weight_vectors(space.n_objectives, settings.population)
        self.directions = weights / np.linalg.norm(weights, axis=1, keepdims=True)

    def select(self, state: RankedState, newcomers: Members, rng: Stream) -> None:
        merged = state.parents.join(newcomers)
        size, rank = min(self.settings.population, merged.size), constrained_ranks(merged.F, merged.cv)
        last, rows = np.partition(rank, size - 1)[size - 1], np.arange(merged.size)
        shuffle(rng, rows)  # every choice below is a stable sort, so this breaks all ties at random
        rows = rows[rank[rows] <= last]
        turn = self._niche_turns(merged.F[rows], rank[rows] == last)
        rows = rows[np.sort(np.argsort(turn, kind="stable")[:size])]
        # Tournaments compare only violations; among the feasible they are a toss.
        state.parents = merged.take(rows[np.argsort(merged.cv[rows], kind="stable")])

    def _niche_turns(self, F: Floats, in_last_level: Bools) -> Ints:
        """0 for the earlier levels. For the last, how many members its reference line has once the row has joined."""
        scaled = self._normalized(F)
        line = associate(scaled, self.directions)
        off_line = (scaled**2).sum(axis=1) - (scaled * self.directions[line]).sum(axis=1) ** 2
        by_distance = np.lexsort((off_line, line))
        not_nearest = np.ones(len(F), bool)
        not_nearest[by_distance[np.unique(line[by_distance], return_index=True)[1]]] = False
        order = np.lexsort((not_nearest, in_last_level, line))
        turn = np.empty(len(F), np.int64)
        turn[order] = 1 + np.arange(len(F)) - np.searchsorted(line[order], line[order])
        return np.where(in_last_level, turn, 0)

    def _normalized(self, F: Floats) -> Floats:
        """Scaled to where the plane through the extreme points meets the axes, or else to the extent of the front."""
        ideal = ideal_of(F)
        if not self.settings.normalize:
            return rescale(F, ideal, np.ones(len(ideal)))
        scaled = rescale(F, ideal, span_of(F, ideal))
        off_axis = np.where(scaled < 1e-3, 0.0, scaled)[:, None, :] * np.where(np.eye(len(ideal)), 1.0, 1e6)
        extremes = scaled[np.maximum(off_axis.max(axis=2), scaled).argmin(axis=0)]
        try:
            slopes = np.linalg.solve(extremes, np.ones(len(ideal)))
        except np.linalg.LinAlgError:
            return scaled
        return scaled * slopes if ((slopes > 0.1) & (slopes < 10)).all() else scaled
