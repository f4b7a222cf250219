"""A study's log as one object. Each method is one transaction, and takes arguments that are already checked."""

import logging
import math
import time
from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import numpy as np

from asktell import _checks, _limits
from asktell._arrays import Floats
from asktell._errors import AskTellError, ConflictError
from asktell.algorithms import _registry
from asktell.ledger import _asking, _earlier, _marks, _open_trials, _revising, _settings, _telling
from asktell.ledger._asking import Asking
from asktell.ledger._history import Event, read_history
from asktell.ledger._improvement import Improvement, improvement
from asktell.ledger._overview import Follower, Overview, closest_rows, front_rows
from asktell.ledger._pooling import pool
from asktell.ledger._replay import Search
from asktell.ledger._results import Results
from asktell.ledger._revising import Effects
from asktell.ledger._status import Status, status_of
from asktell.ledger._trials import Batch
from asktell.ledger.forms._arguments import Report
from asktell.ledger.forms._frames import check_verdicts, warn_of_trials_left_open
from asktell.ledger.forms._requests import check_allowed, read_wishes
from asktell.ledger.forms._targets import Targets, check_batch_size, look_up
from asktell.problem._problem import Problem
from asktell.problem._revision import differences
from asktell.storage._contract import FAILED, TOLD, Answer, Header, Hold, ResultRows, Store
from asktell.storage._database import repeated_if_cut_off
from asktell.storage._open import Storage, create_store, find_store, load_store

_log = logging.getLogger("asktell")

DEFAULT_NAME = "default"


class Ledger:
    def __init__(self, problem: Problem, store: Store, name: str) -> None:
        self.name, self.location, self.durable, self.closed = name, store.location, store.durable, False
        self._store = store
        self._adopt(problem)

    def _adopt(self, problem: Problem) -> None:
        self._problem, self.search, self._follower = (
            problem,
            Search(problem, self._store),
            Follower(problem, self._store),
        )
        self._declaration = self._store.problem

    @property
    def problem(self) -> Problem:
        """As of the latest transaction. Another program may revise it at any time."""
        if self._store.problem is not self._declaration:
            if self._store.problem == self._problem._to_stored():
                self._declaration = self._store.problem
            else:
                self._adopt(Problem._from_stored(self._store.problem))
        return self._problem

    @classmethod
    def open(cls, problem: Problem, storage: Storage, name: str, given: _settings.Given) -> Self:
        """Create the study, or resume it."""
        store = find_store(storage, name)
        if store is None:
            store = create_store(storage, name, problem._to_stored(), _settings.new_header(problem, given))
        try:
            if store.durable:  # also when new, for another process may have created it a moment earlier
                problem = _earlier.as_stored(problem, store.problem, store.location)
                _settings.resume(store, problem, given)
        except BaseException:
            store.close()
            raise
        return cls(Problem._from_stored(store.problem) if "retired" in store.problem else problem, store, name)

    @classmethod
    def load(cls, storage: Storage, name: str) -> Self:
        store = load_store(storage, name)
        return cls(Problem._from_stored(store.problem), store, name)

    def close(self) -> None:
        self._store.close()
        self.closed = self.durable

    @property
    def store(self) -> Store:
        """For work that takes several steps in one transaction. Front ends leave it alone."""
        if self.closed:
            raise AskTellError(f"The study in {self.location} is closed. Open it again with Study.load().")
        return self._store

    @repeated_if_cut_off
    def header(self) -> Header:
        with self.store.transaction(write=False) as header:
            return Header(**vars(header))

    @repeated_if_cut_off
    def status(self) -> Status:
        with self.store.transaction(write=False) as header:
            space = self.problem._space
            repeats = header.asked >= (space.size or math.inf) and bool(self._store.events_of_kind("enqueued"))
            return status_of(header, space, repeats, partial(self._improvement, header.events))

    def _improvement(self, events: int) -> Improvement:
        """As of that event. A `Status` may ask for it later, even after the study was closed."""
        overview = self._follower.look()
        if self.closed:
            self._store.close()
        if (later := overview.rows.seq > events).any():
            overview = Overview(overview.problem, overview.rows.take(~later))
        return improvement(overview)

    def _check_layout(self, problem: Problem) -> None:
        """For a caller that makes or reads designs under `problem`."""
        if not _revising.same_layout(problem, self.problem):
            raise ConflictError(
                f"Another program has revised the study in {self.location}: {differences(problem, self.problem)[0]} "
                "Results can still be told. To ask, open the study again, with Study.load() or its new study file."
            )

    @repeated_if_cut_off
    def ask(
        self,
        count: int,
        holder: str | None = None,
        lease: float | None = None,
        key: str | None = None,
        *,
        given: Any = None,
        same: Any = None,
        known_as: Problem | None = None,
    ) -> Batch:
        """`known_as` is the problem that the caller works by, if it does not follow revisions."""
        check_batch_size(self.problem, count)
        store = self.store
        if self.search.state is None and store.durable:
            with store.transaction(write=False) as header:  # replaying and compiling must not keep others from telling
                if self.problem and header.asked + header.queued < header.budget:
                    self.search.catch_up(header)
        with store.transaction(write=True) as header:
            problem = self.problem
            self._check_layout(known_as or problem)
            wishes = read_wishes(problem, given, same)
            if key is not None and (repeated := _asking.answered(problem, store, key, count, wishes)) is not None:
                return repeated
            batch = Asking(problem, store, self.search, header, holder, lease or header.lease).batch(count, wishes)
            if key is not None and len(batch):  # an empty reply leaks nothing, so its key stays free
                store.add_answer(key, Answer(count, tuple(batch.ids.tolist())))
            return batch

    def enqueue(self, problem: Problem, targets: Targets, times: int, *, as_opening: bool = False) -> None:
        """`targets` were read under `problem`. A trial with a result stands for the design that was really built.

        One design `as_opening` is queued only before the first ask, and only once however many runs start together.
        """
        check_batch_size(problem, targets.size * times)
        with self.store.transaction(write=True) as header:
            self._check_layout(problem)
            X = targets.X
            if targets.ids is not None:
                X, _, state = look_up(self.problem, self._store, header, targets.ids, X)
                X[state == TOLD] = self._store.results_of(targets.ids[state == TOLD]).X
            assert X is not None
            check_allowed(self.problem, X)
            if as_opening and (header.asked or any((x == X).all() for x in self._store.queue())):
                return
            if len(X):
                self._store.enqueue(X.repeat(times, axis=0))
                self._store.add_event(
                    "enqueued", None, {"designs": [*map(problem._designs.to_params, X)], "times": times}
                )
            beyond = min(header.asked + header.queued - header.budget, len(X) * times)
        if beyond > 0:
            _log.warning("The budget has no room for %d of these designs. They wait until it is extended.", beyond)

    def dequeue(self, problem: Problem, X: Floats | None, times: int | None = None) -> int:
        """Take these designs off the queue, or with None all. Returns how many have left it."""
        with self.store.transaction(write=True) as header:
            self._check_layout(problem)
            return _asking.dequeue(self.problem, self._store, header, X, times)

    @repeated_if_cut_off
    def queued(self) -> list[dict[str, Any]]:
        with self.store.transaction(write=False):
            return [self.problem._designs.to_params(x) for x in self._store.queue()]

    def as_revised(self, problem: Problem, report: Report) -> Report:
        """Inside a transaction: a report that was read under `problem`, as it reads under the study's own."""
        if problem is self.problem:
            return report
        return _revising.carried_report(problem, self.problem, self._store, report)

    @repeated_if_cut_off
    def tell(self, problem: Problem, report: Report, frame: Any = None, *, has_verdicts: bool = False) -> list[int]:
        """`frame` is the DataFrame that the designs came from, and with `has_verdicts` the verdicts too."""
        with self.store.transaction(write=True) as header:
            known, report = header.trials, self.as_revised(problem, report)
            told: list[int] = _telling.record(self.problem, self._store, header, report).tolist()
            if frame is not None:
                if has_verdicts:
                    check_verdicts(problem, frame, [trial >= known for trial in told])
                warn_of_trials_left_open(problem, self._store, frame, told)
        return told

    @repeated_if_cut_off
    def tell_each(self, problem: Problem, reports: list[Report]) -> list[int]:
        """Store single results, some by id and some by design: all of them or none."""
        with self.store.transaction(write=True) as header:
            reports = [self.as_revised(problem, report) for report in reports]
            return _telling.record_each(self.problem, self._store, header, reports)

    @repeated_if_cut_off
    def revise(self, problem: Problem, fill: Any = None, *, dry_run: bool = False) -> Effects:
        with self.store.transaction(write=not dry_run) as header:
            return _revising.revise(self.problem, self._store, header, problem, fill, dry_run)

    @repeated_if_cut_off
    def fail(self, targets: Targets, reason: str, *, retry: bool) -> None:
        text = _checks.storable(reason)[-_limits.TEXT_CHARACTERS :]
        with self.store.transaction(write=True) as header:
            holds = _open_trials.open_holds(self.problem, self._store, header, targets)
            _open_trials.fail(self._store, header, holds, text, retry)

    @repeated_if_cut_off
    def renew(self, targets: Targets, lease: float | None) -> None:
        with self.store.transaction(write=True) as header:
            holds = _open_trials.open_holds(self.problem, self._store, header, targets)
            _open_trials.renew(self._store, holds, lease or header.lease)

    @repeated_if_cut_off
    def reclaim(self, *, failed: bool) -> int:
        with self.store.transaction(write=True) as header:
            holds = {trial: hold for trial, hold in self._store.holds().items() if failed or not hold.failed}
            _open_trials.offer_again(self._store, header, holds)
        return len(holds)

    def reopen(self, trial: int) -> bool:
        """Make a failed trial pending again, for the person who had it. Returns whether it had failed."""
        with self.store.transaction(write=True) as header:
            if look_up(self.problem, self._store, header, np.array([trial]), None).state[0] != FAILED:
                return False
            _open_trials.offer_again(self._store, header, self._store.holds([trial]))
            self._store.set_holds([trial], Hold(None, time.time() + header.lease))
            return True

    @repeated_if_cut_off
    def retract(self, targets: Targets) -> None:
        with self.store.transaction(write=True) as header:
            _telling.retract(self.problem, self._store, header, targets)

    def retract_entry(self, trial: int, event: int) -> Results | None:
        """Withdraw the trial's result and return it, but only if it is the one with this number in the log."""
        ids = np.array([trial])
        with self.store.transaction(write=True) as header:
            told = look_up(self.problem, self._store, header, ids, None).state[0] == TOLD
            rows = self._store.results_of(ids) if told else self._store.pending_results([trial])
            if rows.seq.tolist() != [event]:
                return None
            _telling.retract(self.problem, self._store, header, Targets(ids, None, True))
            return Results(self.problem, rows)

    @repeated_if_cut_off
    def extend(self, budget: int) -> None:
        with self.store.transaction(write=True) as header:
            _settings.extend(self._store, header, budget)

    def switch(self, algorithm: str, options: Mapping[str, Any] | None) -> None:
        name = _registry.canonical(algorithm)
        resolved = _registry.resolve(name, options, self.problem._space, self.header().budget)
        with self.store.transaction(write=True) as header:
            _settings.switch(self._store, header, name, resolved)

    @repeated_if_cut_off
    def _standing(self, *, pending: bool = False) -> ResultRows:
        with self.store.transaction(write=False) as header:
            rows = self._store.results()
            return rows.join(self._store.pending_results()) if pending and header.partial else rows

    def results(self) -> Results:
        rows = self._standing(pending=True)
        return Results(self.problem, rows, np.argsort(rows.ids))

    def front(self, size: int | None = None) -> Results:
        rows = pool(self.problem, self._standing()).rows
        return Results(self.problem, rows, front_rows(self.problem, rows, size))

    def closest(self, size: int) -> Results:
        pooled = pool(self.problem, self._standing())
        return Results(self.problem, pooled.rows, closest_rows(self.problem, pooled, size))

    @repeated_if_cut_off
    def latest(self, events: int) -> Results:
        """The standing results among the last so many events."""
        with self.store.transaction(write=False) as header:
            return Results(self.problem, self._store.results(after=max(header.events - events, 0)))

    @repeated_if_cut_off
    def pending_results(self) -> ResultRows:
        """What has been told so far of the trials that are still open."""
        with self.store.transaction(write=False):
            return self._store.pending_results()

    @repeated_if_cut_off
    def mark(self, trial: int | None, label: str) -> None:
        with self.store.transaction(write=True) as header:
            _marks.mark(self.problem, self._store, header, trial, label)

    @repeated_if_cut_off
    def marks(self) -> dict[str, int]:
        with self.store.transaction(write=False):
            return _marks.marks(self._store)

    def overview(self) -> Overview:
        """The results and their front. Looking again costs only what is new."""
        self.header()
        self.problem  # noqa: B018  (a revision brings a new follower)
        return self._follower.look()

    @repeated_if_cut_off
    def population(self) -> Results:
        with self.store.transaction(write=False) as header:
            problem = self.problem
            self.search.catch_up(header)
            ids = np.unique(self.search.algorithm.population(self.search.state))
            return Results(problem, self._store.results_of(ids))

    @repeated_if_cut_off
    def trial(self, trial: int) -> tuple[Floats, Results | None]:
        """The design that was suggested, and its result if it has one, be it partial."""
        ids = np.array([trial])
        with self.store.transaction(write=False) as header:
            asked = look_up(self.problem, self._store, header, ids, None)
            rows = self._store.results_of(ids) if asked.state[0] == TOLD else self._store.pending_results([trial])
            return asked.X[0], Results(self.problem, rows) if len(rows.ids) else None

    @repeated_if_cut_off
    def open_trials(self, *, failed: bool) -> Batch:
        with self.store.transaction(write=False):
            ids = np.array([trial for trial, hold in self._store.holds().items() if hold.failed == failed], np.int64)
            return Batch(self.problem, ids, self._store.trials(ids).X)

    @repeated_if_cut_off
    def holds(self) -> dict[int, Hold]:
        with self.store.transaction(write=False):
            return self._store.holds()

    @repeated_if_cut_off
    def history(self, after: int, limit: int | None) -> list[Event]:
        with self.store.transaction(write=False) as header:
            return read_history(self.problem, self._store, header, after, limit)
