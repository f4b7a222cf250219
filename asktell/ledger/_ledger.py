"""A study's log as one object. Each method is one transaction, and takes arguments that are already checked."""

import time
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from asktell import _checks, _limits
from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell.algorithms import _registry
from asktell.ledger import _asking, _earlier, _open_trials, _settings, _telling
from asktell.ledger._history import Event, event_of
from asktell.ledger._overview import Follower, Overview, closest_rows, front_rows
from asktell.ledger._replay import Search
from asktell.ledger._results import Results
from asktell.ledger._status import Status, status_of
from asktell.ledger._trials import Batch
from asktell.ledger.forms._arguments import Report
from asktell.ledger.forms._frames import check_verdicts, warn_of_trials_left_open
from asktell.ledger.forms._targets import Targets, check_batch_size, look_up
from asktell.problem._problem import Problem
from asktell.storage._contract import FAILED, TOLD, Answer, Header, Hold, ResultRows, Store
from asktell.storage._database import repeated_if_cut_off
from asktell.storage._open import Storage, create_store, find_store, load_store

DEFAULT_NAME = "default"


class Ledger:
    def __init__(self, problem: Problem, store: Store, name: str) -> None:
        self.problem, self.name, self.location, self.durable = problem, name, store.location, store.durable
        self.search = Search(problem, store)
        self.closed = False
        self._store, self._follower = store, Follower(problem, store)

    @classmethod
    def open(cls, problem: Problem, storage: Storage, name: str, given: _settings.Given) -> Self:
        """Create the study, or resume it."""
        store = find_store(storage, name)
        if store is None:
            store = create_store(storage, name, problem.to_dict(), _settings.new_header(problem, given))
        try:
            if store.durable:  # also when new, for another process may have created it a moment earlier
                problem = _earlier.as_stored(problem, store.problem, store.location)
                _settings.resume(store, problem, given)
        except BaseException:
            store.close()
            raise
        return cls(problem, store, name)

    @classmethod
    def load(cls, storage: Storage, name: str) -> Self:
        store = load_store(storage, name)
        return cls(Problem.from_dict(store.problem), store, name)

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

    def status(self) -> Status:
        return status_of(self.header(), self.problem._space)

    @repeated_if_cut_off
    def ask(self, count: int, holder: str | None = None, lease: float | None = None, key: str | None = None) -> Batch:
        check_batch_size(self.problem, count)
        store = self.store
        if self.search.state is None and store.durable:
            with store.transaction(write=False) as header:  # replaying and compiling must not keep others from telling
                if header.asked < header.budget:
                    self.search.catch_up(header)
        with store.transaction(write=True) as header:
            if key is not None and (repeated := _asking.answered(self.problem, store, key, count)) is not None:
                return repeated
            batch = _asking.ask(self.problem, store, self.search, header, count, holder, lease or header.lease)
            if key is not None and len(batch):  # an empty reply leaks nothing, so its key stays free
                store.add_answer(key, Answer(count, tuple(batch.ids.tolist())))
            return batch

    @repeated_if_cut_off
    def tell(self, report: Report, frame: Any = None, *, has_verdicts: bool = False) -> list[int]:
        """`frame` is the DataFrame that the designs came from, and with `has_verdicts` the verdicts too."""
        with self.store.transaction(write=True) as header:
            known = header.trials
            told: list[int] = _telling.record(self.problem, self._store, header, report).tolist()
            if frame is not None:
                if has_verdicts:
                    check_verdicts(self.problem, frame, [trial >= known for trial in told])
                warn_of_trials_left_open(self.problem, self._store, frame, told)
        return told

    @repeated_if_cut_off
    def tell_each(self, reports: list[Report]) -> list[int]:
        """Store single results, some by id and some by design: all of them or none."""
        with self.store.transaction(write=True) as header:
            return _telling.record_each(self.problem, self._store, header, reports)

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
            if not told or (rows := self._store.results_of(ids)).seq[0] != event:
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
    def _standing(self) -> ResultRows:
        with self.store.transaction(write=False):
            return self._store.results()

    def results(self) -> Results:
        rows = self._standing()
        return Results(self.problem, rows, np.argsort(rows.ids))

    def front(self, size: int | None = None) -> Results:
        rows = self._standing()
        return Results(self.problem, rows, front_rows(self.problem, rows, size))

    def closest(self, size: int) -> Results:
        rows = self._standing()
        return Results(self.problem, rows, closest_rows(self.problem, rows, size))

    def overview(self) -> Overview:
        """The results and their front. Looking again costs only what is new."""
        self.store  # noqa: B018  (refuses a closed study)
        return self._follower.look()

    @repeated_if_cut_off
    def population(self) -> Results:
        with self.store.transaction(write=False) as header:
            self.search.catch_up(header)
            ids = np.unique(self.search.algorithm.population(self.search.state))
            return Results(self.problem, self._store.results_of(ids))

    @repeated_if_cut_off
    def trial(self, trial: int) -> tuple[Floats, Results | None]:
        """The design that was suggested, and its result if it has one."""
        ids = np.array([trial])
        with self.store.transaction(write=False) as header:
            asked = look_up(self.problem, self._store, header, ids, None)
            return asked.X[0], Results(self.problem, self._store.results_of(ids)) if asked.state[0] == TOLD else None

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
        with self.store.transaction(write=False):
            return [event_of(self.problem, row) for row in self._store.events(after, limit)]
