"""Serves trials from plans, each of which fits the models once."""

import math

import numpy as np

from asktell._arrays import Floats
from asktell.algorithms.auto._allotment import Turn
from asktell.algorithms.auto._archive import Archive
from asktell.algorithms.auto._domain import Domain
from asktell.algorithms.auto._methods import ALIGNED, RESTART, WIDE, made_by
from asktell.algorithms.auto._unseen import Unseen
from asktell.algorithms.auto.bayes._acquisition import Acquisition
from asktell.algorithms.auto.bayes._candidates import near
from asktell.algorithms.auto.bayes._models import Models
from asktell.algorithms.auto.bayes._plan import Plan
from asktell.algorithms.auto.bayes._search import Bayes, BayesState
from asktell.surrogates._kernel import distances

_MOST_PENDING, _MOST_CRASHED = 64, 100
_RECENT = 10
_WIDE_EXPLORATION = 2.0


class Planner:
    """A plan follows from the state and the trials before its first, so keeping it changes nothing but the time."""

    def __init__(self, bayes: Bayes) -> None:
        self._bayes = bayes
        self._kept: tuple[Archive, list[object], Plan] | None = None

    def design(
        self, state: BayesState, archive: Archive, domain: Domain, unseen: Unseen, turn: Turn, rng: np.random.Generator
    ) -> tuple[Floats, int]:
        """A design, and the first trial of the plan that it comes from, which its ticket must give with the step."""
        length, tickets = turn.step.length if domain.given is None else 1, unseen.tickets_before(turn.trial)
        siblings = (tickets[:, 2] == turn.step.start) & (made_by(tickets) == turn.method)
        first = int(tickets[siblings, 1].max(initial=-2 * length))
        if turn.trial >= first + 3 * length // 2 or length == 1:  # half as long again, as some trials give no result
            first = turn.trial
        apart = turn.method == RESTART
        pending, in_part = unseen.before(first, RESTART if apart else None), unseen.measured_in_part(first)
        key: list[object] = [
            first,
            pending.tobytes(),
            None if in_part is None else (in_part.signed.tobytes(), in_part.constraints.tobytes()),
        ]
        kept, self._kept = self._kept, None  # a plan that Ctrl-C leaves half changed must not be used again
        if kept and kept[0] is archive and kept[1] == key and length > 1:
            plan = kept[2]
        else:
            size, own = max(math.ceil(turn.share * length), 1), np.random.default_rng([turn.seed, first, 0, 1])
            plan = self._plan(
                state, archive, None if apart else in_part, domain, pending, unseen.failed(first), size, own
            )
        design = plan[turn.since(first)]
        self._kept = (archive, key, plan) if length > 1 else None
        if unseen.request.attempt:  # the study has that design, and the models did not know
            design = domain.nearest(near(design[None], 1, (0.01, 0.3), domain.space, rng), rng)[0]
        return design, first

    def _plan(
        self,
        state: BayesState,
        archive: Archive,
        in_part: Archive | None,
        domain: Domain,
        pending: Floats,
        crashed: Floats,
        size: int,
        rng: np.random.Generator,
    ) -> Plan:
        """For about `size` designs. With variables given, it looks at the whole box, whatever was prepared."""
        free, space, bayes = domain.given is None, domain.space, self._bayes
        method, rows = (state.method, state.rows) if free else (WIDE, bayes.rows(state, archive, WIDE, rng))
        results = archive.take(rows)
        data = bayes.training_data(state, results if in_part is None else results.join(in_part), method)
        data = data.without(data.uninformative())
        tuning = (state.tuned_scope(archive) if free else state.wide).tuning.after(data, space, 0)

        known = np.vstack([data.U, archive.U[-2 * size :], pending, crashed])
        if method != WIDE and len(rows) < archive.size and len(crashed):
            gaps = distances(data.U[:1], np.vstack([crashed, data.U]), np.ones(space.n_variables), space.unordered)[0]
            crashed = crashed[gaps[: len(crashed)] <= 1.5 * gaps[len(crashed) :].max()]
        models = Models(data, tuning, space, pending[-_MOST_PENDING:], crashed[-_MOST_CRASHED:], rng)
        beyond = archive.leading & (archive.cv == 0)
        beyond[rows] = False
        failing = 0.0 if state.blind else float(archive.rejected[-_RECENT:].mean())
        # Some fits explore on the whole of the posterior's spread, and others all but take its mean at its word.
        exploration = (_WIDE_EXPLORATION if method == WIDE and free else 1.0) * 10 ** -rng.random()
        acquisition = Acquisition(models, domain, archive.F[beyond], failing, exploration, rng)
        radius = None if method == WIDE else state.scope(method).radius
        form = state.metric.shared(space.unordered)[1] if method == ALIGNED else None
        return Plan(acquisition, domain, known, tuning.relevance(), form, radius, size, bayes.effort.candidates, rng)
