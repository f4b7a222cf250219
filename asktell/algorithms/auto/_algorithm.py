"""The default search: models, evolution, CMA-ES and scans learn from the same results, and compete for the trials.

It takes stock in steps, which lengthen as results accumulate. The methods that need many results join as those come
in, so the start of a long study is as good as a short one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms._base import NO_TICKET, TICKET_SIZE, Algorithm, Observations, Proposal, Request
from asktell.algorithms.auto import _allotment, _cma, _restart, _scan
from asktell.algorithms.auto._allotment import Turn
from asktell.algorithms.auto._archive import Archive, Columns
from asktell.algorithms.auto._credit import Credit, gains
from asktell.algorithms.auto._domain import Domain
from asktell.algorithms.auto._filling import beside_a_leader, filling_design, first_design
from asktell.algorithms.auto._methods import (
    ALIGNED,
    CMA,
    CODES,
    EVOLUTION,
    FILLING,
    LOCAL,
    MODELS,
    N_METHODS,
    RESTART,
    SCAN,
    STEPPING,
    WIDE,
    made_by,
)
from asktell.algorithms.auto._settings import EFFORTS, Sizes
from asktell.algorithms.auto._unseen import Unseen
from asktell.algorithms.auto.bayes._planner import Planner
from asktell.algorithms.auto.bayes._search import Bayes, BayesState
from asktell.algorithms.auto.coevolution._algorithm import CoevolutionState, ScreenedCoevolution
from asktell.operators._sorting import constrained_ranks, crowded_order
from asktell.problem._space import Space
from asktell.surrogates._threads import one_thread

_POPULATIONS_FROM = 100  # results; fewer are too few to breed from, and small studies are spared the compiling
_LARGEST_START = 20
_WORTH_A_FIT = 0.3
_NEARBY_ATTEMPTS = 6
_REDRAWS, _FAR_ATTEMPT = 6, 100
_REMEMBERED_FAILURES = 600


@dataclass
class AutoState:
    archive: Archive
    waiting: Archive
    """The results of the step that is under way."""
    credit: Credit
    shares: Floats
    """Of this step's trials, for each method."""
    bayes: BayesState
    evolution: CoevolutionState
    cma: _cma.Run
    scan: _scan.Scan
    restart: _restart.Restart
    position: int = 0
    """The number of results before this step."""
    started: bool = False
    """Whether the space-filling start is over."""
    steered: bool = False
    """Whether any result since the last fit was of a design that this search made."""


class Auto(Algorithm[Sizes, AutoState]):
    """A ticket is evolution's own, or gives the method, what that needs to know, and the start of the step."""

    settings_type = Sizes

    def __init__(self, space: Space, settings: Sizes, seed: int) -> None:
        super().__init__(space, settings, seed)
        self._effort, self._columns, self._domain = EFFORTS[settings.effort], Columns(space), Domain(space)
        self._bayes = Bayes(space, self._columns, self._effort)
        self._planners = Planner(self._bayes), Planner(self._bayes)
        self._evolution = ScreenedCoevolution(space, settings, seed)

    @classmethod
    def defaults(cls, space: Space, budget: int) -> dict[str, Any]:
        start = min(2 * space.n_variables + 2, _LARGEST_START, max(budget // 3, 4))
        return {**ScreenedCoevolution.defaults(space, budget), "start": start}

    def start(self) -> AutoState:
        nothing, shares = Archive.empty(self.space, self._columns), np.eye(N_METHODS)[FILLING]
        methods = self._bayes.start(), self._evolution.start(), _cma.Run.none(self.space), _scan.Scan.none()
        return AutoState(
            nothing,
            nothing,
            Credit(self.space.n_objectives > 1),
            shares,
            *methods,
            _restart.Restart(0, nothing, self._bayes.start(), np.empty(0)),
        )

    def batch_size(self, position: int) -> int:
        return self._effort.step_at(position).end - position

    def can_wait(self, state: AutoState) -> int:
        if state.shares[[*MODELS, RESTART, FILLING]].any():  # they look at the results that are waiting
            return 0
        return self._effort.step_at(state.position).end - state.position - state.waiting.size - 1

    def observe(self, state: AutoState, results: Observations) -> None:
        queue = state.waiting.join(Archive.of(results, self._columns))
        while (end := self._effort.step_at(state.position).end) <= state.position + queue.size:
            count, state.position = end - state.position, end
            with one_thread():
                self._take_stock(state, queue.take(slice(count)), float(results.progress[end - 1 - results.first]))
            queue = queue.take(slice(count, None))
        state.waiting = queue

    def _take_stock(self, state: AutoState, new: Archive, progress: float) -> None:
        rng, position = np.random.default_rng([self.seed, state.position]), state.position
        methods = made_by(new.tickets)
        gained = gains(state.archive, new, rng)
        state.credit.note(methods, gained, position)
        state.archive = archive = state.archive.after(new)
        state.steered |= bool((methods >= 0).any())
        self._bayes.note(state.bayes, methods, gained > 0)

        members, bred = new.members, np.where((methods == EVOLUTION)[:, None], new.tickets, NO_TICKET)
        self._evolution.gather(state.evolution, members, bred, progress, position, select=position >= _POPULATIONS_FROM)
        if position >= _POPULATIONS_FROM:
            sampled = np.flatnonzero((methods == CMA) & (new.tickets[:, 1] == state.cma.number))
            state.cma = _cma.advanced(state.cma, members.take(sampled), archive, self.space, rng)
            scanned = np.flatnonzero((methods == SCAN) & (new.tickets[:, 1] == state.scan.number))
            state.scan = _scan.advanced(state.scan, members.take(scanned), archive, self.space, rng)
            own = new.take((methods == RESTART) & (new.tickets[:, 2] >= state.restart.born))
            state.restart = _restart.advanced(state.restart, own, archive, self._bayes, position, rng)
        # Repeats of one design show its noise, but nothing of the rest of the space.
        if not state.started:
            state.started = len(np.unique(archive.U, axis=0)) >= min(self.settings.start, archive.least_kept)
        if state.started:
            state.shares = self._shared_out(state, rng)

    def _shared_out(self, state: AutoState, rng: np.random.Generator) -> Floats:
        """The shares of the next step. If the models have one, they are made ready."""
        step, archive, ready = self._effort.step_at(state.position), state.archive, np.ones(N_METHODS, dtype=bool)
        ready[[EVOLUTION, CMA, SCAN]] = state.evolution.generation > 0, state.cma.number >= 0, state.scan.number >= 0
        ready[RESTART] = state.position >= _POPULATIONS_FROM and archive.any_feasible
        ready[ALIGNED] = self._bayes.can_align(state.bayes, archive)
        least = _allotment.least_shares(state.position, self.space.n_objectives, ready)
        shares = state.credit.shares(least, _allotment.patience_at(state.position))
        scope = None
        # Models that have little to show are not worth every fit that the effort allows.
        due = step.cycle and rng.random() < max(shares[[*MODELS, RESTART]].sum() / _WORTH_A_FIT, 0.5)
        if due or not ready[[EVOLUTION, CMA, SCAN]].any():
            scope = int(rng.choice(MODELS, p=shares[MODELS] / shares[MODELS].sum()))
            self._bayes.prepare(state.bayes, archive, scope, state.position, rng, tune=state.steered)
            state.steered = False
        shares = _allotment.in_step(shares, step, scope)
        if shares[RESTART] and (restart := state.restart).archive.size:
            self._bayes.prepare(restart.bayes, restart.archive, LOCAL, restart.archive.size, rng, tune=True)
        if state.bayes.blind and not archive.any_feasible:
            return _allotment.while_blind(shares, state.position, has_objectives=bool((np.inf > archive.F).any()))
        return shares

    def propose(self, state: AutoState, request: Request) -> Proposal:
        U, tickets = self._proposed(state, request)
        # The models allow for formulas. The other methods draw again where one says that their design would fail.
        if (known := self.space.known) is None or not known.margins.any():
            return Proposal(U, tickets)
        rows = np.flatnonzero(np.isin(made_by(tickets), (EVOLUTION, CMA)))
        for redraw in range(1, _REDRAWS + 1):
            if len(rows) and len(rows := rows[~(known(U[rows])[1][:, known.margins] <= 0).all(axis=1)]):
                again = request._replace(ids=request.ids[rows], attempt=request.attempt + redraw * _FAR_ATTEMPT)
                U[rows], tickets[rows] = self._proposed(state, again)
        return Proposal(U, tickets)

    def _proposed(self, state: AutoState, request: Request) -> tuple[Floats, Ints]:
        domain = self._domain if request.given is None else Domain(self.space, request.given, request.given_values)
        ids, methods = request.ids, _allotment.methods_of(request.ids, state.shares, self.seed)
        if request.given is not None:  # only the models can allow for what is given
            methods = np.where(methods == FILLING, FILLING, WIDE)
        U, tickets = np.zeros((len(ids), self.space.n_variables)), np.zeros((len(ids), TICKET_SIZE), np.int64)
        step = self._effort.step_at(state.position)
        tickets[:, 0], tickets[:, 2] = CODES + methods, step.start if request.given is None else NO_TICKET
        if (bred := methods == EVOLUTION).any():
            U[bred], tickets[bred] = self._evolution.breed(state.evolution, ids[bred], request.attempt)
        if not bred.all():
            unseen = Unseen(state.waiting, request, U, tickets, self._domain, self._columns)
            with one_thread():
                for row in np.flatnonzero(~bred):
                    turn = Turn(int(ids[row]), int(methods[row]), step, state.shares, self.seed)
                    U[row], tickets[row, 1] = self._design(state, domain, unseen, turn)
        return U, tickets

    def _design(self, state: AutoState, domain: Domain, unseen: Unseen, turn: Turn) -> tuple[Floats, int]:
        """A design, and what its method needs to know of it later."""
        attempt, trial, method = unseen.request.attempt, turn.trial, turn.method
        rng = np.random.default_rng([self.seed, trial, attempt + 1])
        if attempt % _FAR_ATTEMPT >= _NEARBY_ATTEMPTS or (attempt and not state.started):
            return domain.draw(1, rng)[0], NO_TICKET
        if not state.started:
            return first_design(trial, self.seed, domain, rng), NO_TICKET
        if method == CMA:
            return domain.snapped(state.cma.sample(self.space, rng)[None])[0], state.cma.number
        if method == SCAN:
            design = state.scan.sample(turn.since(trial - trial % 256) + attempt, rng)
            return domain.snapped(design[None])[0], state.scan.number
        if method == FILLING:
            tried = np.vstack([state.archive.U[-_REMEMBERED_FAILURES:], unseen.failed(trial), unseen.before(trial)])
            return filling_design(tried, domain, rng), NO_TICKET
        if method == STEPPING:
            return beside_a_leader(state.archive, unseen.before(trial), domain, rng), NO_TICKET
        if method == RESTART and state.restart.is_filling:
            return domain.draw(1, rng)[0], NO_TICKET
        search = state.restart if method == RESTART else state
        return self._planners[method == RESTART].design(search.bayes, search.archive, domain, unseen, turn, rng)

    def population(self, state: AutoState) -> Ints:
        if state.evolution.generation:
            return self._evolution.population_with(state.evolution, state.waiting.members)
        known = state.archive.join(state.waiting)
        return known.ids[crowded_order(known.F, constrained_ranks(known.F, known.cv))[: self.settings.population]]
