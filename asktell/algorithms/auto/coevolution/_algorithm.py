"""Three populations that share their offspring: one of the methods of `auto`, and its only one at low effort.

The *feasible* population keeps the constraints and spreads over the front. The *free* one ignores them, and so crosses
infeasible barriers, as in CCMO and C-TAEA. The *relaxed* one holds the best design in each direction under a tolerance
that shrinks to zero, as in push and pull search. The population that breeds, the move, and whether a cheap model
screens the offspring are each drawn in proportion to what they have lately gained.
"""

import copy
import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import NO_TICKET, TICKET_SIZE, Members, Observations, Proposal, Request
from asktell.algorithms._generational import Generational, GenerationalState
from asktell.algorithms._settings import Settings
from asktell.algorithms._violations import sized
from asktell.algorithms.auto.coevolution._credit import Credit, gains
from asktell.algorithms.auto.coevolution._offspring import GUIDED, N_MOVES, Parents, first_designs, offspring
from asktell.algorithms.auto.coevolution._selection import best_for_each_weight, best_in_each_cone, spread_front
from asktell.operators._random import Stream, for_result, shuffle
from asktell.operators._scaling import FAR, ideal_of, rescale, span_of
from asktell.operators._weights import weight_vectors
from asktell.problem._space import Space
from asktell.surrogates._additive import Additive, fit

_STRICT_FROM = 0.6  # the progress at which the relaxed population's tolerance reaches 0
_AIMED_FROM = 0.8  # the progress from which its directions fan out over the feasible front alone
_AIM = 0.9  # short of 1, so that a few directions still look beyond the ends of that front
_MODELLED_RESULTS, _MODELLED_VALUES = 500, 1_000_000  # bound the cost of a fit, and the size of the state


@dataclass(kw_only=True)
class CoevolutionState(GenerationalState):
    members: Members
    """The feasible, the free and the relaxed population, one after another."""
    ideal: Floats
    span: Floats
    """Of the feasible population's front."""
    credit: Credit
    tickets: Ints
    """Of the results that are waiting."""
    recent: Members
    """The latest results, to which the screening models are fitted."""


class Coevolution(Generational[Settings, CoevolutionState]):
    """It never depends on the units of the objectives, so `normalize` has no effect."""

    version = 2
    options: ClassVar[tuple[int, int, int]] = (3, GUIDED, 1)
    """How many populations, moves and kinds of screening there are to draw from."""

    def __init__(self, space: Space, settings: Settings, seed: int) -> None:
        super().__init__(space, settings, seed)
        self._weights = weight_vectors(space.n_objectives, settings.population)

    @classmethod
    def defaults(cls, space: Space, budget: int) -> dict[str, Any]:
        return {"population": min(max(round(0.4 * math.sqrt(budget)), 16, 3 * space.n_objectives), 200)}

    def start(self) -> CoevolutionState:
        nobody, m = Members.empty(self.space), self.space.n_objectives
        return CoevolutionState(
            waiting=nobody,
            members=nobody,
            ideal=np.full(m, np.inf),
            span=np.ones(m),
            credit=Credit.none(self.options),
            tickets=np.empty((0, TICKET_SIZE), np.int64),
            recent=nobody,
        )

    def propose(self, state: CoevolutionState, request: Request) -> Proposal:
        if state.generation == 0:
            return Proposal(
                first_designs(self.seed, request.ids, request.attempt, self.space.levels, self.space.unordered)
            )
        return Proposal(*self.breed(state, request.ids, request.attempt))

    def breed(self, state: CoevolutionState, trials: Ints, attempt: int) -> tuple[Floats, Ints]:
        """Designs and their tickets, once there has been a selection."""
        scaled = rescale(state.members.F, state.ideal, state.span)
        parents = Parents(state.members.U, scaled, self.settings.population, self.space.levels, self.space.unordered)
        return offspring(parents, self._model(state), state.credit.shares, self.seed, trials, attempt)

    def offspring(self, state: CoevolutionState, request: Request) -> Floats:
        return self.propose(state, request).U

    def _model(self, state: CoevolutionState) -> Additive:
        return Additive.flat(self.space.n_variables, self.space.n_objectives)

    def observe(self, state: CoevolutionState, results: Observations) -> None:
        state.tickets = np.concatenate([state.tickets, results.tickets])
        super().observe(state, results)

    def select(self, state: CoevolutionState, newcomers: Members, rng: Stream) -> None:
        everyone, held = state.members.join(newcomers), state.members.size
        F, cv = everyone.F, everyone.cv
        old, fresh = np.arange(held).reshape(3, -1), np.arange(held, everyone.size)
        feasible, free, relaxed = (np.concatenate([rows, fresh]) for rows in old)
        state.ideal = np.minimum(state.ideal, ideal_of(newcomers.F))
        front = _admitted(F[feasible], cv[feasible])
        state.span = span_of(front, ideal_of(front))
        scaled = rescale(F, state.ideal, state.span)

        tolerance = sized(cv[free]).max() * max(1 - state.progress / _STRICT_FROM, 0.0) ** 3
        ignored, excess = np.zeros(len(cv)), np.maximum(cv - tolerance, 0.0)
        order = np.arange(self.settings.population)
        shuffle(rng, order)
        free_scaled = rescale(F[free], state.ideal, span_of(F[free], state.ideal))
        relaxed_scaled = _aimed(F[relaxed], excess[relaxed], state.ideal, state.progress)
        new = (
            feasible[spread_front(scaled[feasible], cv[feasible], self.settings.population)],
            free[best_for_each_weight(free_scaled, self._weights[order])],
            relaxed[best_in_each_cone(relaxed_scaled, excess[relaxed], self._weights)],
        )
        state.members = everyone.take(np.concatenate(new))

        # In the end only feasible designs count, so the other populations' gains are worth ever less.
        earned = [gains(scaled, *each, held) for each in zip((cv, ignored, excess), old, new, strict=True)]
        worth = earned[0] + (1 - state.progress) * (earned[1] + earned[2])
        tickets, state.tickets = np.split(state.tickets, [newcomers.size])
        state.credit = state.credit.after(tickets, worth * (tickets[:, 0] >= 0), self.options)

    def survivors(self, state: CoevolutionState) -> Ints:
        return state.members.ids[: state.members.size // 3]


class ScreenedCoevolution(Coevolution):
    """Adds models of the latest results, which pick among candidates for a design and guide one more move."""

    options = (3, N_MOVES, 2)

    def __init__(self, space: Space, settings: Settings, seed: int) -> None:
        super().__init__(space, settings, seed)
        self._most = min(_MODELLED_RESULTS, _MODELLED_VALUES // space.n_variables)
        self._fitted: tuple[Members, Additive] | None = None

    def select(self, state: CoevolutionState, newcomers: Members, rng: Stream) -> None:
        super().select(state, newcomers, rng)
        count = min(max(8 * self.settings.population, 5 * self.space.n_variables), self._most)
        state.recent = state.recent.join(newcomers).between(-count)

    def gather(
        self, state: CoevolutionState, new: Members, tickets: Ints, progress: float, position: int, *, select: bool
    ) -> None:
        """As `observe`, for results that come in steps. Without `select` they only wait."""
        state.waiting, state.tickets = state.waiting.join(new), np.concatenate([state.tickets, tickets])
        size = self.settings.population
        while select and state.waiting.size >= size:
            newcomers, state.waiting, state.progress = (
                state.waiting.between(0, size),
                state.waiting.between(size),
                progress,
            )
            self.select(state, newcomers, for_result(self.seed, position - state.waiting.size))
            state.generation += 1

    def population_with(self, state: CoevolutionState, new: Members) -> Ints:
        state = copy.copy(state)
        state.waiting = state.waiting.join(new)
        state.tickets = np.full((state.waiting.size, TICKET_SIZE), NO_TICKET)
        return self.population(state)

    def _model(self, state: CoevolutionState) -> Additive:
        """Fitted on a generation's first ask and not at its selection, so that replaying a log fits nothing."""
        recent, members = state.recent, state.members
        if self._fitted is None or self._fitted[0] is not recent:
            ids, rows = np.unique(members.ids, return_index=True)
            known = recent.join(members.take(rows[~np.isin(ids, recent.ids)][-self._most :]))
            scaled = rescale(known.F, state.ideal, state.span)
            model = fit(known.U, scaled, scaled[:, 0] < FAR, known.cv == 0, self.space.unordered, recent.size)
            self._fitted = recent, model
        return self._fitted[1]


def _admitted(F: Floats, excess: Floats) -> Floats:
    """The rows that set a population's scale: those within its tolerance, or all while there are too few."""
    return F[excess == 0] if np.count_nonzero(excess == 0) > 1 else F


def _aimed(F: Floats, excess: Floats, ideal: Floats, progress: float) -> Floats:
    """The relaxed population's objectives, scaled from an origin that moves from `ideal` towards its own front.

    Seen from the ideal of all results, a distant feasible front fills few directions, and the others are wasted.
    """
    admitted = _admitted(F, excess)
    share = _AIM * min((progress - _STRICT_FROM) / (_AIMED_FROM - _STRICT_FROM), 1.0)
    own = ideal_of(admitted)
    origin = ideal + share * (own - ideal) if share > 0 and np.isfinite(own).all() else ideal
    return rescale(F, origin, span_of(admitted, origin))
