"""What the methods of the MOEA/D family share: they act on each result, and keep their schedules by generations."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from asktell import _limits
from asktell._arrays import Floats, Ints
from asktell.algorithms._base import Members, Observations, Proposal, Request, SettingsT
from asktell.algorithms._generational import Generational, StateT
from asktell.algorithms._normalization import NO_SPAN, follow_span
from asktell.algorithms._settings import Settings, option
from asktell.operators._scaling import ideal_of, rescale
from asktell.operators._sorting import constrained_ranks, crowded_order
from asktell.operators._subproblems import Grid, grid_of, seat

UNRANKED: Ints = np.empty(0, np.int64)


@dataclass(frozen=True, kw_only=True)
class NeighbourhoodSettings(Settings):
    neighbours: int | None = option(None, 2, 1000)
    locality: float = option(0.9, 0, 1)
    replacements: int = option(2, 1, _limits.POPULATION)

    def grid(self, n_objectives: int) -> Grid:
        neighbours = self.neighbours or min(max(self.population // 10, 5), 100)
        return grid_of(n_objectives, self.population, neighbours, self.locality, self.replacements, self.normalize)


class Steady(Generational[SettingsT, StateT]):
    """The first N results go to `select`, which starts the population. Each later one goes to `absorb` at once, and
    `select` still follows every N of them."""

    @abstractmethod
    def mate(self, state: StateT, request: Request) -> Proposal:
        """`offspring`, with their tickets."""

    @abstractmethod
    def absorb(self, state: StateT, results: Observations) -> None:
        """Take in results that all belong to one generation."""

    def offspring(self, state: StateT, request: Request) -> Floats:
        return self.mate(state, request).U

    def propose(self, state: StateT, request: Request) -> Proposal:
        return self.mate(state, request) if state.generation else super().propose(state, request)

    def observe(self, state: StateT, results: Observations) -> None:
        for part in _by_generation(results, self.settings.population - state.waiting.size, self.settings.population):
            if state.generation:
                self.absorb(state, part)
            super().observe(state, part)

    def can_wait(self, state: StateT) -> int:
        return 0 if state.generation else super().can_wait(state)

    def seated(self, members: Members, grid: Grid) -> Members:
        """A first population, in which each design serves a subproblem near it. Results of a warm start need that."""
        ideal = ideal_of(members.F)
        scaled = rescale(members.F, ideal, follow_span(self.settings, NO_SPAN, members.F, ideal))
        return members.take(seat(scaled, crowded_order(members.F, constrained_ranks(members.F, members.cv)), grid))


def _by_generation(results: Observations, missing: int, size: int) -> Iterator[Observations]:
    count = results.members.size
    if count <= missing:
        yield results
        return
    for stop in range(missing, count + size, size):
        start = max(stop - size, 0)
        yield Observations(
            results.members.between(start, stop),
            results.margins[start:stop],
            results.inside[start:stop],
            results.tickets[start:stop],
            results.progress[start:stop],
            results.first + start,
            None if results.below is None else results.below[start:stop],
        )
