"""Bayesian optimization, which `auto` uses when evaluations are few.

After a space-filling start, each design is the one with the greatest expected gain in hypervolume times chance of
passing. The state holds results and kernel settings. The models themselves are rebuilt for each ask, at a bounded cost.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import Algorithm, Observations, Proposal, Request
from asktell.algorithms._settings import Settings
from asktell.algorithms.auto.bayes._acquisition import Merit
from asktell.algorithms.auto.bayes._maximize import beside_a_leader, near, search, snapped
from asktell.algorithms.auto.bayes._models import Tuning, tune
from asktell.algorithms.auto.bayes._targets import Groups, clueless, targets, waived
from asktell.algorithms.auto.bayes._training_data import CAPACITY, Evidence
from asktell.operators._random import for_trial
from asktell.operators._sorting import constrained_ranks, crowded_order
from asktell.problem._space import Space
from asktell.surrogates._threads import one_thread

_LARGEST_START = 30
_SEQUENCE = 4096
_MOST_PENDING = 64
_MODELLED_ATTEMPTS, _NEARBY_ATTEMPTS = 2, 6
_PATIENCE = 70  # results, by which half of the asks have given up on the edges
_BLIND_SHARE = 0.25


@dataclass
class BayesState:
    evidence: Evidence
    tuning: Tuning
    next_tuning: int = 4
    """The count of results at which the kernel settings are fitted again."""


class Bayes(Algorithm[Settings, BayesState]):
    """The option `population` is the size of the space-filling start. The models are free of units in any case."""

    version = 2
    largest_batch = 1

    def __init__(self, space: Space, settings: Settings, seed: int) -> None:
        super().__init__(space, settings, seed)
        self._groups = Groups(space.pass_fail, space.tolerances)

    @classmethod
    def defaults(cls, space: Space, budget: int) -> dict[str, Any]:
        return {"population": min(2 * space.n_variables + 2, _LARGEST_START, max(budget // 3, 4))}

    def start(self) -> BayesState:
        evidence = Evidence.empty(self.space, len(self._groups))
        pass_fail = targets(evidence, self._groups).pass_fail
        return BayesState(evidence, Tuning.default(self.space.n_variables, self.space.n_objectives, pass_fail))

    def propose(self, state: BayesState, request: Request) -> Proposal:
        generators = (np.random.default_rng(for_trial(self.seed, trial, request.attempt)) for trial in request.ids)
        evidence = state.evidence
        # Repeats of one design show its noise, but nothing of the rest of the space.
        starting = len(evidence.U) < CAPACITY and len({u.tobytes() for u in evidence.U}) < self.settings.population
        if starting and request.attempt == 0:
            return Proposal(self._space_filling(request.ids))
        if starting or request.attempt >= _NEARBY_ATTEMPTS:
            return Proposal(snapped(np.array([rng.random(self.space.n_variables) for rng in generators]), self.space))

        # A trial that failed for good says nothing about its design, but its twin would most likely fail too.
        U = np.vstack([request.failed(), request.pending().U])
        with one_thread():
            for rng in generators:
                # A design comes back from the store with other last digits, which must not change the next one.
                pending = snapped(U.astype(np.float32).astype(np.float64), self.space)
                U = np.vstack([U, self._design(state, pending, request.attempt, rng)])
        return Proposal(U[len(U) - len(request.ids) :])

    def _space_filling(self, trials: Ints) -> Floats:
        from scipy.stats import qmc  # slow to import, and only the first asks need it

        sequence = qmc.Sobol(self.space.n_variables, seed=np.random.default_rng(self.seed))
        places = trials % _SEQUENCE
        return snapped(sequence.random_base2(int(places.max()).bit_length())[places], self.space)

    def _design(self, state: BayesState, pending: Floats, attempt: int, rng: np.random.Generator) -> Floats:
        evidence = state.evidence
        aims = targets(evidence, self._groups)
        # A check that has only ever failed sends the search to the edges, as far as can be from those failures.
        # The longer that goes on, the more asks follow the objectives instead, or try anywhere.
        patience = 1 / (1 + (len(evidence.U) / _PATIENCE) ** 2)
        if (hopeless := clueless(aims)).any() and rng.random() > patience:
            aims = waived(aims, hopeless)
            if not aims.feasible.any() or rng.random() < _BLIND_SHARE:
                return snapped(rng.random(self.space.n_variables), self.space)
            # Models of rugged objectives lead nowhere, so patience with them runs out too.
            if rng.random() > patience:
                return beside_a_leader(evidence.U[aims.feasible], aims.F[aims.feasible], self.space, rng)
        merit = Merit(evidence, aims, state.tuning, self.space.unordered, pending[-_MOST_PENDING:], rng)
        design = search(merit, np.vstack([evidence.U, evidence.retired.U, pending]), self.space, rng)
        if attempt >= _MODELLED_ATTEMPTS:  # the models insist on a design that the study has and they do not know
            design = snapped(near(design[None], 0.05, 0.5, self.space, rng)[0], self.space)
        return design

    def observe(self, state: BayesState, results: Observations) -> None:
        # Settings depend on the results alone, not on earlier settings, so only the last fit of a batch matters.
        due = None
        while state.next_tuning <= results.first + results.members.size:
            due = state.next_tuning - results.first - 1
            state.next_tuning += min(1 + state.next_tuning * 3 // 10, CAPACITY // 2)
        margins = self._groups.worst(results.margins)
        below = np.zeros(margins.shape, dtype=bool) if results.below is None else results.below[:, self._groups.first]
        for row in range(results.members.size):
            if results.inside[row]:
                state.evidence.add(
                    results.members.between(row, row + 1), margins[row], below[row], self.space.unordered
                )
            if row == due:
                with one_thread():
                    aims = targets(state.evidence, self._groups)
                    state.tuning = tune(state.evidence.U, aims, self.space.unordered)

    def population(self, state: BayesState) -> Ints:
        known = state.evidence.members.join(state.evidence.retired)
        order = crowded_order(known.F, constrained_ranks(known.F, known.cv))
        return known.ids[order[: self.settings.population]]
