"""NSGA-II with constrained dominance.

    study = at.Study(problem, budget=10_000, algorithm="nsga2", options={"population": 100})
    study.optimize(simulate)

Deb, Pratap, Agarwal and Meyarivan, "A fast and elitist multiobjective genetic algorithm: NSGA-II", 2002.
"""

from dataclasses import dataclass

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms._base import Members, Request
from asktell.algorithms._generational import Generational, GenerationalState
from asktell.algorithms._settings import Settings, option
from asktell.operators._jit import kernel
from asktell.operators._random import Stream, below, for_trial
from asktell.operators._sorting import constrained_ranks, crowded_order
from asktell.operators._variation import breed


@dataclass(frozen=True, kw_only=True)
class GeneticSettings(Settings):
    crossover_rate: float = option(0.9, 0, 1)
    crossover_eta: float = option(20.0, 0, 1000)
    mutation_eta: float = option(20.0, 0, 1000)

    @property
    def variation(self) -> tuple[float, float, float]:
        """The last arguments of `breed`."""
        return self.crossover_rate, self.crossover_eta, self.mutation_eta


@dataclass(kw_only=True)
class RankedState(GenerationalState):
    parents: Members
    """From best to worst, so that a tournament need only compare positions."""


class NSGA2(Generational[GeneticSettings, RankedState]):
    settings_type = GeneticSettings

    def start(self) -> RankedState:
        return RankedState(waiting=Members.empty(self.space), parents=Members.empty(self.space))

    def offspring(self, state: RankedState, request: Request) -> Floats:
        kinds = self.space.levels, self.space.unordered
        return ranked_offspring(
            state.parents.U, self.seed, request.ids, request.attempt, *kinds, self.settings.variation
        )

    def select(self, state: RankedState, newcomers: Members, rng: Stream) -> None:
        merged = state.parents.join(newcomers)
        order = crowded_order(merged.F, constrained_ranks(merged.F, merged.cv))
        state.parents = merged.take(order[: self.settings.population])

    def survivors(self, state: RankedState) -> Ints:
        return state.parents.ids


@kernel
def ranked_offspring(
    parents: Floats,
    seed: int,
    trials: Ints,
    attempt: int,
    levels: Ints,
    unordered: Bools,
    variation: tuple[float, float, float],
) -> Floats:
    """Children of the winners of binary tournaments among `parents`, which are sorted from best to worst."""
    U, count = np.empty((len(trials), len(levels))), len(parents)
    rate, crossover_eta, mutation_eta = variation
    for row in range(len(trials)):
        rng = for_trial(seed, trials[row], attempt)
        first, second = min(below(rng, count), below(rng, count)), min(below(rng, count), below(rng, count))
        breed(rng, parents[first], parents[second], levels, unordered, rate, crossover_eta, mutation_eta, U[row])
    return U
