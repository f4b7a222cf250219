"""The algorithm's state, kept in step with the log."""

import logging
import time
import zlib
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.algorithms import _registry, _snapshot
from asktell.algorithms._base import NO_TICKET, Algorithm, Members, Observations, Pending, Request
from asktell.ledger._judging import flagged
from asktell.ledger._settings import current_algorithm
from asktell.ledger._status import finished
from asktell.problem._problem import Problem
from asktell.storage._contract import TICKET_COLUMNS, Header, ResultRows, Snapshot, Store

_log = logging.getLogger("asktell")

_LATEST_FAILED = 400
_REPLAY_ROWS = 10_000
_SNAPSHOT_RESULTS = 1000  # reopening replays at most about this many results,
_SNAPSHOT_SECONDS = 0.5  # or for about this long


class _Saved(NamedTuple):
    """A snapshot's data repeats its place in the log, so that the checksum covers that too."""

    stamp: int
    seq: int
    results: int
    state: Any


class Search:
    """Every method is called inside a transaction, whose header it is given."""

    def __init__(self, problem: Problem, store: Store) -> None:
        self._problem = problem
        self._store = store
        self._settings: tuple[object, ...] = ()
        self.algorithm: Algorithm[Any, Any]
        self.state: Any = None
        self._stamp = self._snapshot_stamp = -1
        self._seq = self._results = self._saved_results = 0
        self._unsaved_seconds = 0.0

    def catch_up(self, header: Header, *, to_propose: bool = False) -> None:
        """Observe the results that have come in since the last call, from this process or any other."""
        try:
            self._configure(header)
            if self.state is None:
                self._load(header)
            while header.told - self._results > (self.algorithm.can_wait(self.state) if to_propose else 0):
                started = time.perf_counter()
                rows = self._store.results(after=self._seq, limit=_REPLAY_ROWS)
                if not len(rows.ids):
                    break
                self.algorithm.observe(self.state, self._observations(rows))
                self._seq, self._results = int(rows.seq[-1]), self._results + len(rows.ids)
                self._unsaved_seconds += time.perf_counter() - started
        except BaseException:
            self.state = None  # it may be half changed, for example by Ctrl-C
            raise

    def _configure(self, header: Header) -> None:
        settings = (header.algorithms, header.epoch, header.budget)
        if settings == self._settings:
            return
        name, options = current_algorithm(header)
        self.algorithm = _registry.create(name, options, self._problem._space, header.budget, header.seed)
        # Snapshots and tickets count only for the very algorithm, and the very run of it, that made them.
        kind = type(self.algorithm)
        stamp = zlib.crc32(f"{header.epoch} {kind.__name__} {kind.version} {self.algorithm.settings}".encode())
        if stamp != self._stamp:
            self.state = None
        self._settings, self._stamp = settings, stamp
        if self._store.durable:  # tickets outlive a change of the code, as part of the log; a snapshot does not
            self._snapshot_stamp = stamp ^ _snapshot.code_digest(kind, __file__)

    def _load(self, header: Header) -> None:
        self.state, self._seq, self._results = self.algorithm.start(), 0, 0
        snapshot = self._store.snapshot()
        if snapshot is not None and snapshot.stamp == self._snapshot_stamp:
            saved = _snapshot.restore(snapshot.data, _Saved(self._snapshot_stamp, 0, 0, self.state))
            if saved is not None and saved[:3] == snapshot[:3] and saved.seq <= header.events:
                self.state, self._seq, self._results = saved.state, saved.seq, saved.results
            else:
                _log.warning("The snapshot in %s is damaged; rebuilding it from the log.", self._store.location)
        self._saved_results, self._unsaved_seconds = self._results, 0.0

    def save_if_due(self) -> None:
        unsaved = self._results - self._saved_results
        if self._store.durable and (unsaved >= _SNAPSHOT_RESULTS or self._unsaved_seconds > _SNAPSHOT_SECONDS):
            data = _snapshot.dump(_Saved(self._snapshot_stamp, self._seq, self._results, self.state))
            self._store.set_snapshot(Snapshot(self._snapshot_stamp, self._seq, self._results, data))
            self._saved_results, self._unsaved_seconds = self._results, 0.0

    def _observations(self, rows: ResultRows) -> Observations:
        problem, designs, outputs = self._problem, self._problem._designs, self._problem._outputs
        F, margins, outside = outputs.minimised(rows.F), outputs.all_margins(rows.F, rows.G), problem._outside(rows.X)
        cv = outputs.violation(F, margins, rows.feasible) + outside
        members, inside = Members(rows.ids, designs.to_unit(rows.X), F, cv), outside == 0
        tickets, below = self._ours(rows.tickets), outputs.below(rows.G)
        seen = Observations(members, margins, inside, tickets, rows.progress, self._results, below)
        if not any(map(np.count_nonzero, (outside, np.isinf(F), outputs.targets, rows.details))):
            return seen
        partial, located = flagged(rows.details, "partial"), designs.locate(rows.X)
        if not inside.all():
            located[designs.foreign(rows.X)] = np.nan
        rejected = ~rows.feasible & (~partial | rows.rejected | (margins > 0).any(axis=1))
        return seen._replace(signed=outputs.signed(rows.F), located=located, partial=partial, rejected=rejected)

    def _ours(self, stamped: Ints) -> Ints:
        tickets = stamped[:, 1:].copy()
        tickets[stamped[:, 0] != self._stamp] = NO_TICKET
        return tickets

    def _open(self, header: Header) -> tuple[Ints, Floats, Ints]:
        holds = self._store.holds().items() if header.pending else ()
        ids = np.array([trial for trial, hold in holds if not hold.failed], np.int64)
        stored = self._store.trials(ids)
        return ids, stored.X, stored.tickets

    def _with_partial_results(self, pending: Pending) -> Pending:
        rows, outputs = self._store.pending_results(pending.ids.tolist()), self._problem._outputs
        if not len(rows.ids):
            return pending
        F, G = (np.full((len(pending.ids), values.shape[1]), np.nan) for values in (rows.F, rows.G))
        told = np.isin(pending.ids, rows.ids)
        F[told], G[told], pending.U[told] = rows.F, rows.G, self._problem._designs.to_unit(rows.X)
        return pending._replace(signed=outputs.signed(F), margins=outputs.all_margins(F, G))

    def blank_tickets(self, count: int) -> Ints:
        return np.array([[self._stamp, *[NO_TICKET] * (TICKET_COLUMNS - 1)]], np.int64).repeat(count, axis=0)

    def propose(
        self,
        header: Header,
        ids: Ints,
        given: Floats | None,
        attempt: int = 0,
        taken: tuple[Ints, Floats, Ints] | None = None,
    ) -> tuple[Floats, Ints]:
        """Designs in the unit box, and their stamped tickets. `taken` are new trials not yet in the store."""
        to_unit = self._problem._designs.to_unit

        def pending() -> Pending:
            parts: Any = self._open(header)
            if taken:
                parts = [np.concatenate(pair) for pair in zip(parts, taken, strict=True)]
            all_ids, X, tickets = parts
            waiting = Pending(all_ids, to_unit(X), self._ours(tickets))
            return self._with_partial_results(waiting) if header.partial else waiting

        def failed(before: int) -> Floats:
            window = range(max(before - 10 * _LATEST_FAILED, 0), before)
            holds = self._store.holds(window if header.failed > len(window) else None) if header.failed else {}
            latest = [trial for trial, hold in holds.items() if hold.failed and trial in window][-_LATEST_FAILED:]
            return to_unit(self._store.trials(np.array(latest, np.int64)).X)

        request = Request(ids, attempt, finished(header) / header.budget, pending, failed)
        if given is not None:
            designs = self._problem._designs
            located = designs.locate(np.where(np.isnan(given), designs.low, given)[None])[0]
            request = request._replace(given=np.where(np.isnan(given), np.nan, located), given_values=given)
        proposal = self.algorithm.propose(self.state, request)
        tickets = self.blank_tickets(len(ids))
        if proposal.tickets is not None:
            tickets[:, 1:] = proposal.tickets
        return proposal.U, tickets
