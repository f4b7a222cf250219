"""The variants of CIC-MOEA/D in section VI of its paper, which describes each in a sentence."""

import numpy as np

from asktell.algorithms import _registry
from asktell.algorithms._base import Members
from asktell.algorithms.papers.cic_moead._algorithm import CICMOEAD
from asktell.algorithms.papers.cic_moead._kernels import cluster_ranking, compete_by_pbi
from asktell.operators._scaling import rescale


def rank_by_violation(cic, state, everyone):
    """Algorithm 2, but within a cluster the smaller violation wins, as if each larger one lay far further out."""
    pbi = state.origin, state.span, cic.grid.directions, cic.settings.penalty
    behind = 1e6 * np.unique(everyone.cv, return_inverse=True)[1][:, None] * state.span
    rows, state.rank = cluster_ranking(everyone.F + behind, everyone.cv, rescale(everyone.F, *pbi[:2]), *pbi)
    state.members = everyone.take(rows)


class AlwaysConstrained(CICMOEAD):
    _first_framework = rank_by_violation


class FirstFrameworkOnly(CICMOEAD):
    def absorb(self, state, results):
        pass

    def select(self, state, newcomers, rng):
        if state.stage == 2:
            rank_by_violation(self, state, state.members.join(newcomers))
        super().select(state, newcomers, rng)


class SecondFrameworkOnly(CICMOEAD):
    def absorb(self, state, results):
        if state.stage == 2:
            return super().absorb(state, results)
        everyone, size = state.members.join(results.members), state.members.size
        blind = Members(np.arange(everyone.size), everyone.U.copy(), everyone.F.copy(), np.zeros(everyone.size))
        population, arrivals = blind.between(0, size), (blind.between(size), results.tickets, self.seed, results.first)
        compete_by_pbi(population, state.origin, state.span, self.grid, self.settings.penalty, *arrivals)
        state.members = everyone.take(population.ids)
        return None

    def _first_framework(self, state, everyone):
        pass


ABLATIONS = {
    name: _registry.Entry(f"{__name__}:{variant.__name__}", "")
    for name, variant in {
        "cic-always-constrained": AlwaysConstrained,
        "cic-generational-only": FirstFrameworkOnly,
        "cic-steady-only": SecondFrameworkOnly,
    }.items()
}
