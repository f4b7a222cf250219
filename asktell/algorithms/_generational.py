"""Runs a generational method without waiting: it selects whenever N results are in, whichever generation asked."""

import copy
from abc import abstractmethod
from dataclasses import dataclass
from typing import TypeVar

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import Algorithm, Members, Observations, Proposal, Request, SettingsT
from asktell.operators._random import Stream, for_result
from asktell.operators._variation import sample_designs


@dataclass(kw_only=True)
class GenerationalState:
    waiting: Members
    """Results since the last selection; fewer than N."""
    generation: int = 0
    progress: float = 0.0
    """At the last selection."""


StateT = TypeVar("StateT", bound=GenerationalState)


class Generational(Algorithm[SettingsT, StateT]):
    @abstractmethod
    def offspring(self, state: StateT, request: Request) -> Floats:
        """One design for each trial. Called only after the first selection."""

    @abstractmethod
    def select(self, state: StateT, newcomers: Members, rng: Stream) -> None:
        """Take up to N new results into the state, replacing its arrays and not writing into them."""

    @abstractmethod
    def survivors(self, state: StateT) -> Ints: ...

    def propose(self, state: StateT, request: Request) -> Proposal:
        if state.generation == 0:
            return Proposal(sample_designs(self.seed, request.ids, request.attempt, self.space.levels))
        return Proposal(self.offspring(state, request))

    def observe(self, state: StateT, results: Observations) -> None:
        size, held = self.settings.population, state.waiting.size
        queue = state.waiting.join(results.members) if held else results.members
        used = queue.size - queue.size % size
        for end in range(size, used + 1, size):
            last = end - held - 1  # the result that completes this generation
            state.progress = float(results.progress[last])
            self.select(state, queue.between(end - size, end), for_result(self.seed, results.first + last))
            state.generation += 1
        state.waiting = queue.between(used) if used else queue

    def can_wait(self, state: StateT) -> int:
        return self.settings.population - state.waiting.size - 1

    def population(self, state: StateT) -> Ints:
        if state.waiting.size:  # as if the unfinished generation ended here
            state = copy.deepcopy(state)
            self.select(state, state.waiting, for_result(self.seed, state.generation))
        return self.survivors(state)
