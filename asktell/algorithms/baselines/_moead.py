"""MOEA/D with differential evolution and an external archive: Algorithm 1 of the MOEA/D-ACDP paper.

A method of this family only says, once a generation, by which `Rule` a child replaces a member.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._archive import even_front, least_violating
from asktell.algorithms._base import Members, Observations, Proposal, Request
from asktell.algorithms._generational import GenerationalState
from asktell.algorithms._normalization import NO_SPAN, follow_span
from asktell.algorithms._settings import option
from asktell.algorithms._steady import UNRANKED, NeighbourhoodSettings, Steady
from asktell.operators._random import Stream
from asktell.operators._replacement import Rule, compete
from asktell.operators._scaling import ideal_of
from asktell.operators._subproblems import Variation, children
from asktell.problem._space import Space


@dataclass(frozen=True, kw_only=True)
class MOEADSettings(NeighbourhoodSettings):
    differential_weight: float = option(0.5, 0.01, 2)
    crossover_rate: float = option(1.0, 0, 1)
    mutation_eta: float = option(20.0, 0, 1000)


@dataclass(kw_only=True)
class MOEADState(GenerationalState):
    members: Members
    """One for each subproblem."""
    archive: Members
    ideal: Floats
    span: Floats
    rule: Rule
    schedule: Any
    """What the method's rule has to remember."""


SettingsT = TypeVar("SettingsT", bound=MOEADSettings)


class MOEAD(Steady[SettingsT, MOEADState]):
    settings_type = MOEADSettings

    def __init__(self, space: Space, settings: SettingsT, seed: int) -> None:
        super().__init__(space, settings, seed)
        self.grid = settings.grid(space.n_objectives)  # lines 1 and 5
        self.variation = Variation(settings.differential_weight, settings.crossover_rate, 0.0, settings.mutation_eta)

    @abstractmethod
    def rule(self, state: MOEADState) -> Rule:
        """The rule for the generation that begins. It may update `state.schedule`."""

    def start(self) -> MOEADState:
        nobody, ideal = Members.empty(self.space), np.full(self.space.n_objectives, np.inf)
        return MOEADState(
            waiting=nobody, members=nobody, archive=nobody, ideal=ideal, span=NO_SPAN, rule=Rule(), schedule=0.0
        )

    def mate(self, state: MOEADState, request: Request) -> Proposal:  # lines 13-22
        position, kinds = (self.seed, request.ids, request.attempt), (self.space.levels, self.space.unordered)
        return Proposal(*children(state.members.U, UNRANKED, self.grid, *position, *kinds, self.variation))

    def absorb(self, state: MOEADState, results: Observations) -> None:  # lines 23-29
        arrivals = results.members, results.tickets, self.seed, results.first
        compete(state.members, state.ideal, state.span, self.grid, state.rule, *arrivals)

    def select(self, state: MOEADState, newcomers: Members, rng: Stream) -> None:
        if state.generation == 0:
            state.members, state.ideal = self.seated(newcomers, self.grid), ideal_of(newcomers.F)  # lines 2 and 4
        state.archive = even_front(state.archive.join(state.members), self.settings.population)  # line 31
        seen = np.concatenate([state.members.F, newcomers.F])
        state.span = follow_span(self.settings, state.span, seen, state.ideal)
        state.rule = self.rule(state)  # lines 7-12

    def survivors(self, state: MOEADState) -> Ints:
        return state.archive.ids if state.archive.size else least_violating(state.members)
