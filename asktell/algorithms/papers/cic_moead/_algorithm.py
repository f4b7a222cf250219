"""CIC-MOEA/D: a generational stage that ignores the constraints, then a steady-state stage that puts them first.

    study = at.CICMOEAD(problem, budget=50_000, population=100)
    study.optimize(simulate)

Xiang, Yang, Huang and Wang, "Handling constrained multi-objective optimization by ignoring constraints and using two
evolutionary frameworks". The numbers of equations, algorithms and lines are the paper's; __init__.py lists
where this departs from it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._archive import feasible_front, least_violating
from asktell.algorithms._base import Members, Observations, Proposal, Request
from asktell.algorithms._generational import GenerationalState
from asktell.algorithms._normalization import NO_SPAN, follow_span
from asktell.algorithms._settings import option
from asktell.algorithms._steady import UNRANKED, NeighbourhoodSettings, Steady
from asktell.algorithms.baselines._nsga2 import GeneticSettings
from asktell.algorithms.papers.cic_moead._kernels import cluster_ranking, compete_by_pbi, update_feasible_set
from asktell.operators._random import Stream
from asktell.operators._scaling import ideal_of, rescale, span_of
from asktell.operators._subproblems import Variation, children
from asktell.operators._thinning import thin
from asktell.problem._space import Space

_EPSILON = 0.1  # how far the reference point z** lies beyond the ideal point, on the normalised scale


@dataclass(frozen=True, kw_only=True)
class CICSettings(GeneticSettings, NeighbourhoodSettings):
    crossover_rate: float = option(1.0, 0, 1)
    gap: int = option(10, 1)
    penalty: float = option(5.0, 0, 1000)
    """Theta of PBI."""


@dataclass(kw_only=True)
class CICState(GenerationalState):
    stage: int = 1
    members: Members
    """P: one for each subproblem."""
    rank: Ints
    """The layer in which the first stage selected each member."""
    kept: Members
    """P': the best feasible design of each subproblem in the first stage. An infeasible one stands for NULL."""
    feasible_ideal: Floats
    misses: int = 0
    """The paper's `trials`: replacements in P' since `feasible_ideal` last moved."""
    archive: Members
    ideal: Floats
    span: Floats
    origin: Floats
    """z**, in the objectives' own units."""


class CICMOEAD(Steady[CICSettings, CICState]):
    settings_type = CICSettings

    def __init__(self, space: Space, settings: CICSettings, seed: int) -> None:
        super().__init__(space, settings, seed)
        self.grid = settings.grid(space.n_objectives)  # Algorithm 1, lines 1-2

    @classmethod
    def defaults(cls, space: Space, budget: int) -> dict[str, Any]:
        many = {"penalty": 10.0, "replacements": 1} if space.n_objectives >= 5 else {}
        return super().defaults(space, budget) | {"crossover_eta": 20.0 if space.n_objectives <= 3 else 30.0} | many

    def start(self) -> CICState:
        nobody, far = Members.empty(self.space), np.full(self.space.n_objectives, np.inf)
        return CICState(
            waiting=nobody,
            members=nobody,
            rank=UNRANKED,
            kept=nobody,
            feasible_ideal=far.copy(),
            archive=nobody,
            ideal=far.copy(),
            span=NO_SPAN,
            origin=far.copy(),
        )

    def mate(self, state: CICState, request: Request) -> Proposal:  # Algorithm 2, line 1; Algorithm 3, lines 4-12
        position, kinds = (self.seed, request.ids, request.attempt), (self.space.levels, self.space.unordered)
        variation = Variation(0.0, *self.settings.variation)
        return Proposal(*children(state.members.U, state.rank, self.grid, *position, *kinds, variation))

    def absorb(self, state: CICState, results: Observations) -> None:
        if state.stage == 2:
            arrivals = results.members, results.tickets, self.seed, results.first
            compete_by_pbi(state.members, state.origin, state.span, self.grid, self.settings.penalty, *arrivals)

    def select(self, state: CICState, newcomers: Members, rng: Stream) -> None:
        """Algorithm 1."""
        everyone = state.members.join(newcomers)
        self._normalize(state, everyone.F)
        if state.generation == 0:
            state.members = state.kept = self.seated(newcomers, self.grid)  # lines 3-5
            state.feasible_ideal = ideal_of(newcomers.F[newcomers.cv == 0])
        elif state.stage == 1:
            self._first_framework(state, everyone)  # lines 11-13
            self._update_feasible_set(state)
        elif state.generation % self.settings.gap == 0:
            state.archive = self._archived(state, state.members)  # line 23
        if state.stage == 1 and (state.misses > self.settings.gap * self.settings.population or state.progress > 0.5):
            self._reconstruct(state)  # lines 14-16

    def _normalize(self, state: CICState, F: Floats) -> None:
        """Equation (2), and z**."""
        state.ideal = np.minimum(state.ideal, ideal_of(F))
        if self.settings.normalize:
            state.span = follow_span(self.settings, state.span, F, state.ideal)
        else:  # the paper's own scale, up to the worst values
            worst = F[: len(F) if state.stage == 1 else state.members.size]
            extent = worst[worst[:, 0] < np.inf].max(axis=0, initial=-np.inf) - state.ideal
            state.span = np.where((extent > 0) & (extent < np.inf), extent, 1.0)
        state.origin = state.ideal - _EPSILON * state.span

    def _first_framework(self, state: CICState, everyone: Members) -> None:
        """Algorithm 2."""
        pbi = state.origin, state.span, self.grid.directions, self.settings.penalty
        shifted = rescale(everyone.F, state.origin, state.span)
        rows, state.rank = cluster_ranking(everyone.F, everyone.cv, shifted, *pbi)
        state.members = everyone.take(rows)

    def _update_feasible_set(self, state: CICState) -> None:
        pbi = state.origin, state.span, self.grid.directions, self.settings.penalty
        wins, state.misses = update_feasible_set(state.kept, state.members, state.feasible_ideal, state.misses, *pbi)
        state.kept = _with_rows(state.kept, state.members, wins)

    def _reconstruct(self, state: CICState) -> None:
        lapsed = np.flatnonzero((state.members.cv > 0) & (state.kept.cv == 0))
        state.members = _with_rows(state.members, state.kept, lapsed)
        state.stage, state.rank, state.kept = 2, UNRANKED, Members.empty(self.space)

    def _archived(self, state: CICState, members: Members) -> Members:
        """updateArchive: of the two members at the smallest angle, drop the one further from z**, until N are left."""
        front, size = feasible_front(state.archive.join(members)), self.settings.population
        if front.size <= size:
            return front
        ideal = ideal_of(front.F)
        shifted = rescale(front.F, ideal, span_of(front.F, ideal)) + _EPSILON
        distance = np.linalg.norm(shifted, axis=1)
        directions = shifted / distance[:, None]
        within = shifted.max(axis=1) <= 1 + 2 * _EPSILON  # the others are non-dominated only by a hair
        distance[np.where(within[:, None], directions, -1.0).argmax(axis=0)] = -np.inf  # the extremes stay
        rows = np.flatnonzero(within)
        return front.take(rows[thin(directions[rows], distance[rows], size)])

    def survivors(self, state: CICState) -> Ints:  # lines 27-29
        archive = self._archived(state, state.members.join(state.kept))
        return archive.ids if archive.size else least_violating(state.members)


def _with_rows(members: Members, others: Members, rows: Ints) -> Members:
    """A copy of `members` in which `rows` are those of `others`."""
    taken = np.arange(members.size)
    taken[rows] += members.size
    return members.join(others).take(taken)
