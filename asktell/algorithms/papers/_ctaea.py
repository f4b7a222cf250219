"""C-TAEA: a convergence archive (CA) that heeds the constraints, beside a diversity archive (DA) that does not.

    study = at.CTAEA(problem, budget=10_000, population=100)
    study.optimize(simulate)

Li, Chen, Fu and Yao, "Two-archive evolutionary algorithm for constrained multiobjective optimization", 2019.
The numbers of equations and algorithms are the paper's; docs/algorithms/ctaea.md lists where this departs from it.
"""

from dataclasses import dataclass

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.algorithms._base import Members, Request
from asktell.algorithms._generational import Generational, GenerationalState
from asktell.algorithms._normalization import NO_SPAN, follow_span
from asktell.algorithms._settings import option
from asktell.algorithms.baselines._nsga2 import GeneticSettings
from asktell.operators._decomposition import associate, squared_distance, tchebycheff
from asktell.operators._jit import kernel
from asktell.operators._random import Stream, below, for_trial, uniform
from asktell.operators._scaling import FAR, ideal_of, rescale
from asktell.operators._sorting import dominates, lexsort, ranks, where
from asktell.operators._variation import breed
from asktell.operators._weights import weight_vectors
from asktell.problem._space import Space


@dataclass(frozen=True, kw_only=True)
class CTAEASettings(GeneticSettings):
    crossover_eta: float = option(30.0, 0, 1000)


@dataclass(kw_only=True)
class CTAEAState(GenerationalState):
    archives: Members
    """The CA followed by the DA, which is as long: H_m in the paper."""
    ideal: Floats
    span: Floats
    ca_span: Floats
    """The scale of the best feasible designs, by which the CA is trimmed."""
    rho_c: float = 0.0
    rho_d: float = 0.0


class CTAEA(Generational[CTAEASettings, CTAEAState]):
    settings_type = CTAEASettings

    def __init__(self, space: Space, settings: CTAEASettings, seed: int) -> None:
        super().__init__(space, settings, seed)
        self.weights = weight_vectors(space.n_objectives, settings.population)

    def start(self) -> CTAEAState:
        nobody, ideal = Members.empty(self.space), np.full(self.space.n_objectives, np.inf)
        return CTAEAState(waiting=nobody, archives=nobody, ideal=ideal, span=NO_SPAN, ca_span=NO_SPAN)

    def offspring(self, state: CTAEAState, request: Request) -> Floats:
        position, kinds = (self.seed, request.ids, request.attempt), (self.space.levels, self.space.unordered)
        return _offspring(state.archives, state.rho_c, state.rho_d, *position, *kinds, self.settings.variation)

    def select(self, state: CTAEAState, newcomers: Members, rng: Stream) -> None:
        half = state.archives.size // 2
        state.ideal = np.minimum(state.ideal, ideal_of(newcomers.F))
        everyone = state.archives.join(newcomers)
        h_c, h_d = np.arange(half, everyone.size), np.arange(half, everyone.size)
        h_c[:half] -= half
        state.span = self._follow(state, state.span, everyone.F[half:], state.ideal)
        scaled = rescale(everyone.F, state.ideal, state.span)  # (8)
        region = associate(scaled, self.weights)  # Algorithm 1
        ca = self._update_ca(state, everyone, h_c, scaled, region, rng)
        da = h_d[_update_da(scaled[half:], region[half:], region[ca], self.weights)]
        state.archives = everyone.take(np.concatenate([ca, da]))
        undominated = ranks(state.archives.F) == 0  # Algorithm 4, lines 1-3
        # The authors' code divides by the non-dominated count. That mates more from a CA stuck behind a barrier.
        state.rho_c = int(np.count_nonzero(undominated[: len(ca)])) / state.archives.size
        state.rho_d = int(np.count_nonzero(undominated[len(ca) :])) / state.archives.size

    def _follow(self, state: CTAEAState, span: Floats, F: Floats, ideal: Floats) -> Floats:
        """The scale's proportions are an average over the last third of the generations.

        (11) prefers a design on an axis, however far out, to one beside it. Such strays stretch the front for tens of
        generations, and a scale that followed them would move both archives' members out of their subregions.
        """
        return follow_span(self.settings, span, F, ideal, generations=(1 + state.generation) / 3)

    def _update_ca(
        self, state: CTAEAState, everyone: Members, h_c: Ints, scaled: Floats, region: Ints, rng: Stream
    ) -> Ints:
        """Algorithm 2, as rows of `everyone`."""
        size, is_feasible = self.settings.population, everyone.cv[h_c] == 0
        feasible = h_c[is_feasible]
        if len(feasible) <= size:  # lines 6-7 and 23-30
            rest = h_c[~is_feasible]
            order = _infeasible_order(everyone.cv[rest], scaled[rest], region[rest], self.weights)
            return np.concatenate([feasible, rest[order[: size - len(feasible)]]])
        rank = ranks(everyone.F.take(feasible, axis=0))  # lines 9-11
        best = feasible[rank <= np.partition(rank, size - 1)[size - 1]]
        F = everyone.F.take(best, axis=0)
        ideal = ideal_of(F)
        state.ca_span = self._follow(state, state.ca_span, F, ideal)
        own_scale = rescale(F, ideal, state.ca_span)  # lines 13-14
        kept: Ints = best.take(_trim(own_scale, associate(own_scale, self.weights), self.weights, rng))
        return kept

    def survivors(self, state: CTAEAState) -> Ints:
        return state.archives.ids[: state.archives.size // 2]


@kernel
def _infeasible_order(cv: Floats, scaled: Floats, region: Ints, weights: Floats) -> Ints:
    """Algorithm 2, lines 24-29: by the levels of problem (12), and within a level by violation."""
    keys = np.empty((len(cv), 2))
    for row in range(len(cv)):
        keys[row, 0], keys[row, 1] = cv[row], tchebycheff(scaled[row], weights[region[row]])
    rank = ranks(keys)
    for row in range(len(cv)):
        keys[row, 0], keys[row, 1] = rank[row], cv[row]
    return lexsort(keys)


@kernel
def _by_region(region: Ints, n_regions: int) -> tuple[Ints, Ints, Ints]:
    """The rows grouped by region, with the start and the length of each region's group."""
    rows, start, count = np.empty(len(region), np.int64), np.zeros(n_regions, np.int64), np.zeros(n_regions, np.int64)
    for k in region:
        count[k] += 1
    for k in range(1, n_regions):
        start[k], count[k - 1] = start[k - 1] + count[k - 1], 0
    count[n_regions - 1] = 0
    for row in range(len(region)):
        k = region[row]
        rows[start[k] + count[k]] = row
        count[k] += 1
    return rows, start, count


@kernel
def _trim(scaled: Floats, region: Ints, weights: Floats, rng: Stream) -> Ints:
    """Algorithm 2, lines 16-21: drop members of the most crowded subregions until one for each weight is left."""
    rows, start, count = _by_region(region, len(weights))
    kept = np.empty(len(scaled), np.bool_)
    nearest, distance = np.empty(len(scaled), np.int64), np.empty(len(scaled))
    for row in range(len(scaled)):
        kept[row], nearest[row] = True, -1
    for _ in range(len(scaled) - len(weights)):
        crowded = k = below(rng, len(weights))  # ties go to the first one after a random start
        for _ in range(len(weights) - 1):
            k = k + 1 if k + 1 < len(weights) else 0
            if count[k] > count[crowded]:
                crowded = k
        group = rows[start[crowded] : start[crowded] + count[crowded]]
        worst, worst_distance, worst_value = 0, np.inf, -1.0
        for slot in range(len(group)):
            row = group[slot]
            if nearest[row] < 0 or not kept[nearest[row]]:  # (9)
                distance[row] = np.inf
                for other in group:
                    gap = squared_distance(scaled, row, other)
                    if other != row and gap < distance[row]:
                        nearest[row], distance[row] = other, gap
            if distance[row] <= worst_distance:  # (10)
                value = tchebycheff(scaled[row], weights[crowded])
                if distance[row] < worst_distance or value > worst_value:
                    worst, worst_distance, worst_value = slot, distance[row], value
        kept[group[worst]] = False
        group[worst] = group[-1]
        count[crowded] -= 1
    return where(kept)


@kernel
def _update_da(scaled: Floats, region: Ints, ca_region: Ints, weights: Floats) -> Ints:
    """Algorithm 3. A subregion's member of place p, from 1, is taken in round p plus the number of CA members there.

    The best under (13) is always non-dominated in its subregion once ties are broken by the sum of the objectives.
    """
    keys = np.empty((len(scaled), 2))
    for row in range(len(scaled)):
        keys[row, 0], keys[row, 1] = tchebycheff(scaled[row], weights[region[row]]), 0.0
        for j in range(scaled.shape[1]):
            keys[row, 1] += scaled[row, j]
    filled = np.zeros(len(weights), np.int64)
    for k in ca_region:
        filled[k] += 1
    for row in lexsort(keys):
        filled[region[row]] += 1
        # The last round is cut short, and the paper's order would always cut the same subregions; take the best.
        keys[row, 0], keys[row, 1] = filled[region[row]] if scaled[row, 0] < FAR else np.inf, keys[row, 0]
    return lexsort(keys)[: len(ca_region)]


@kernel
def _tournament(rng: Stream, archives: Members, from_ca: bool) -> int:
    """Algorithm 5. Of two infeasible members it also prefers one that has objectives."""
    half = len(archives.cv) // 2
    offset = 0 if from_ca else half
    a, b = offset + below(rng, half), offset + below(rng, half)  # a is as good as a random pick of the two
    if archives.cv[b] == 0:
        return b if archives.cv[a] > 0 or dominates(archives.F, b, a) else a
    return b if archives.F[a, 0] == np.inf else a


@kernel
def _offspring(
    archives: Members,
    rho_c: float,
    rho_d: float,
    seed: int,
    trials: Ints,
    attempt: int,
    levels: Ints,
    unordered: Bools,
    variation: tuple[float, float, float],
) -> Floats:
    U = np.empty((len(trials), len(levels)))
    rate, crossover_eta, mutation_eta = variation
    for row in range(len(trials)):
        rng = for_trial(seed, trials[row], attempt)
        first = _tournament(rng, archives, rho_c > rho_d)  # Algorithm 4
        second = _tournament(rng, archives, uniform(rng) < rho_c)
        if uniform(rng) < 0.5:  # SBX has two children, one near each parent
            first, second = second, first
        breed(rng, archives.U[first], archives.U[second], levels, unordered, rate, crossover_eta, mutation_eta, U[row])
    return U
