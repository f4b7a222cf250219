"""EADMM: for constraints that only pass or fail. One population heeds them, a second ignores them, and a local search
draws the two together.

    study = at.EADMM(problem, budget=2500, backbone="nsga2", population=50)
    study.optimize(simulate)

Li, Li, Li and Yang, "Evolutionary alternating direction method of multipliers for constrained multi-objective
optimization with unknown constraints". The numbers of sections and equations are the paper's;
__init__.py lists where this departs from it.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import NO_TICKET, TICKET_SIZE, Members, Observations, Proposal, Request
from asktell.algorithms._generational import GenerationalState
from asktell.algorithms._normalization import NO_SPAN, follow_span
from asktell.algorithms._settings import option
from asktell.algorithms._steady import UNRANKED, NeighbourhoodSettings, Steady
from asktell.algorithms.baselines._nsga2 import GeneticSettings, ranked_offspring
from asktell.algorithms.papers.eadmm._local_search import PROBE, Searches, open_searches, probes, take_probes
from asktell.operators._random import Stream
from asktell.operators._replacement import Rule, compete
from asktell.operators._scaling import ideal_of
from asktell.operators._sorting import crowded_order
from asktell.operators._subproblems import Variation, children
from asktell.operators._survival import indicator_survivors, violation_ranks
from asktell.problem._space import Space

CONSTRAINED, FREE = 0, 1  # the last number of a ticket, unless that is PROBE

_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples spread the probes evenly over the trials, with no period


@dataclass(frozen=True, kw_only=True)
class EADMMSettings(GeneticSettings):
    crossover_rate: float = option(1.0, 0, 1)
    local_share: float = option(0.2, 0, 0.9)
    module_1_only: bool = option(False)


@dataclass(frozen=True, kw_only=True)
class EADMMMOEADSettings(EADMMSettings, NeighbourhoodSettings):
    pass


@dataclass(kw_only=True)
class Population:
    members: Members
    ideal: Floats
    """This, the span and the rule serve only the MOEA/D backbone."""
    span: Floats
    rule: Rule


@dataclass(kw_only=True)
class EADMMState(GenerationalState):
    constrained: Population
    """P, of Module 1."""
    free: Population
    """P-bar, of Module 2."""
    searches: Searches
    offspring: Members
    """Q: the children of P in this generation."""


SettingsT = TypeVar("SettingsT", bound=EADMMSettings)


class EADMM(Steady[SettingsT, EADMMState]):
    """The framework. Every result is offered to both populations, which is Steps 1, 2 and 5 of Module 3."""

    settings_type = EADMMSettings

    @abstractmethod
    def breed(self, population: Population, trials: Ints, attempt: int) -> tuple[Floats, Ints]:
        """The backbone's children, with their tickets."""

    @abstractmethod
    def renew(self, population: Population, newcomers: Members, *, constrained: bool) -> None:
        """The backbone's work at the end of a generation."""

    def start(self) -> EADMMState:
        nobody, m = Members.empty(self.space), self.space.n_objectives
        constrained, free = (
            Population(members=nobody, ideal=np.full(m, np.inf), span=NO_SPAN, rule=Rule(epsilon))
            for epsilon in (0.0, math.inf)
        )
        searches = Searches.none(1 + min(self.settings.population // 20, 20), self.space.n_variables)
        return EADMMState(waiting=nobody, constrained=constrained, free=free, searches=searches, offspring=nobody)

    def mate(self, state: EADMMState, request: Request) -> Proposal:
        ids, running = request.ids, np.flatnonzero(state.searches.left)
        # N children of P and N of P-bar take turns, and the probes of the running searches come between them.
        source = (ids // self.settings.population + 1) % (1 if self.settings.module_1_only else 2)
        if len(running):
            source[ids * _GOLDEN % 1 < self.settings.local_share] = PROBE
        U, tickets = np.empty((len(ids), self.space.n_variables)), np.empty((len(ids), TICKET_SIZE), np.int64)
        for kind in set(source.tolist()):
            rows = source == kind
            if kind == PROBE:
                position, kinds = (self.seed, ids[rows], request.attempt), (self.space.levels, self.space.unordered)
                U[rows], tickets[rows] = probes(state.searches, running, *position, *kinds, self.settings.mutation_eta)
            else:
                population = state.free if kind == FREE else state.constrained
                U[rows], tickets[rows] = self.breed(population, ids[rows], request.attempt)
        tickets[:, 2] = source
        return Proposal(U, tickets)

    def absorb(self, state: EADMMState, results: Observations) -> None:
        if self.settings.module_1_only or self.settings.local_share == 0:
            return
        take_probes(state.searches, results.members, results.tickets, self._n_checks, self.space.unordered)
        if len(own := np.flatnonzero(results.tickets[:, 2] == CONSTRAINED)):
            state.offspring = state.offspring.join(results.members.take(own))

    def select(self, state: EADMMState, newcomers: Members, rng: Stream) -> None:
        if state.offspring.size:  # Module 3
            populations = state.constrained.members, state.free.members
            open_searches(state.searches, state.offspring, *populations, self._n_checks, self.space.unordered)
            state.offspring = Members.empty(self.space)
        self.renew(state.constrained, newcomers, constrained=True)  # Module 1
        if not self.settings.module_1_only:
            self.renew(state.free, newcomers, constrained=False)  # Module 2

    def survivors(self, state: EADMMState) -> Ints:
        return np.unique(state.constrained.members.ids)

    @property
    def _n_checks(self) -> int:
        return max(len(self.space.pass_fail), 1)


class EADMMNSGA2(EADMM[EADMMSettings]):
    def breed(self, population: Population, trials: Ints, attempt: int) -> tuple[Floats, Ints]:
        kinds = self.space.levels, self.space.unordered
        U = ranked_offspring(population.members.U, self.seed, trials, attempt, *kinds, self.settings.variation)
        return U, np.full((len(trials), TICKET_SIZE), NO_TICKET)

    def renew(self, population: Population, newcomers: Members, *, constrained: bool) -> None:
        merged = population.members.join(newcomers)
        # Even without constraints, designs that have no objectives can be told apart only by their violation.
        cv = merged.cv if constrained else np.where(merged.F[:, 0] < np.inf, 0.0, merged.cv)
        population.members = merged.take(self.best(merged.F, cv))

    def best(self, F: Floats, cv: Floats) -> Ints:
        return crowded_order(F, violation_ranks(F, cv))[: self.settings.population]  # Section 3.2.1


class EADMMIBEA(EADMMNSGA2):
    def best(self, F: Floats, cv: Floats) -> Ints:
        return indicator_survivors(F, cv, self.settings.population)  # Section 3.2.2


class EADMMMOEAD(EADMM[EADMMMOEADSettings]):
    settings_type = EADMMMOEADSettings

    def __init__(self, space: Space, settings: EADMMMOEADSettings, seed: int) -> None:
        super().__init__(space, settings, seed)
        self.grid = settings.grid(space.n_objectives)

    def breed(self, population: Population, trials: Ints, attempt: int) -> tuple[Floats, Ints]:
        kinds, variation = (self.space.levels, self.space.unordered), Variation(0.0, *self.settings.variation)
        return children(population.members.U, UNRANKED, self.grid, self.seed, trials, attempt, *kinds, variation)

    def absorb(self, state: EADMMState, results: Observations) -> None:
        super().absorb(state, results)
        tickets = np.where(results.tickets[:, 2:] == PROBE, NO_TICKET, results.tickets)  # a probe has no subproblem
        for own in (state.constrained,) if self.settings.module_1_only else (state.constrained, state.free):
            scale = own.ideal, own.span  # Section 3.2.3
            compete(own.members, *scale, self.grid, own.rule, results.members, tickets, self.seed, results.first)

    def renew(self, population: Population, newcomers: Members, *, constrained: bool) -> None:
        if not population.members.size:
            population.members = self.seated(newcomers, self.grid)
        F, cv = population.members.F, population.members.cv
        if constrained:  # (11) measures from the best of P, which may lie far from the best of P-bar
            population.ideal, population.rule = ideal_of(F), Rule(ideal_within=float(cv.max()))
        else:
            population.ideal = np.minimum(population.ideal, ideal_of(F))
        peers = newcomers.F[newcomers.cv <= population.rule.ideal_within]
        population.span = follow_span(self.settings, population.span, np.concatenate([F, peers]), population.ideal)
