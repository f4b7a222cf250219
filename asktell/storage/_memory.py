"""A study's log in column arrays."""

import bisect
import copy
import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asktell._arrays import Floats, Ints
from asktell.storage._contract import (
    FAILED,
    PENDING,
    TICKET_COLUMNS,
    TOLD,
    WITHDRAWN,
    Answer,
    EventRow,
    Header,
    Hold,
    NewResults,
    ResultRows,
    Snapshot,
    Store,
    TrialRows,
)

_RESERVED_BYTES = 2**24  # room for the whole budget spares copying, and takes no real memory until it is written


class _Columns:
    """Arrays of one length, with room to grow."""

    def __init__(self, expected: int, **empty: NDArray[Any]) -> None:
        self.arrays = empty
        self.capacity = 0
        row_bytes = sum(array.itemsize * math.prod(array.shape[1:]) for array in empty.values())
        self._first_capacity = min(expected, _RESERVED_BYTES // row_bytes)

    def put(self, start: int, stop: int, **values: Any) -> None:
        if stop > self.capacity:
            capacity = self._first_capacity if stop <= self._first_capacity else stop + stop // 2
            for name, old in self.arrays.items():
                self.arrays[name] = np.empty((capacity, *old.shape[1:]), old.dtype)
                self.arrays[name][:start] = old[:start]
            self.capacity = capacity
        for name, value in values.items():
            self.arrays[name][start:stop] = value

    def replaced(self, rows: Ints, **values: NDArray[Any]) -> "_Columns":
        """A copy with new arrays, of any width, that hold these values in these rows."""
        new = copy.copy(self)
        new.arrays = self.arrays | {
            name: np.empty((self.capacity, *it.shape[1:]), it.dtype) for name, it in values.items()
        }
        for name, value in values.items():
            new.arrays[name][rows] = value
        return new


class _Former(NamedTuple):
    """The results as they were told up to this event, before a revision carried them to another problem."""

    seq: int
    columns: dict[str, NDArray[Any]]
    actual: dict[int, Floats]
    details: dict[int, dict[str, Any]]


class _Run(NamedTuple):
    """Consecutive events of one kind. `first` is a trial id, or for results a row of the results."""

    seq: int
    length: int
    at: float
    kind: str
    first: int | None
    detail: dict[str, Any] | None


class MemoryStore(Store):
    location = "memory"
    durable = False

    def __init__(self, problem: dict[str, Any], header: Header) -> None:
        self.problem = problem
        self._header = header
        self._lock = threading.RLock()
        self._undo: list[Callable[[], object]] = []
        n, m, c = (len(problem[part]) for part in ("variables", "objectives", "constraints"))
        ints, floats = partial(np.empty, dtype=np.int64), np.empty
        columns = partial(_Columns, header.budget)
        self._trials = columns(X=floats((0, n)), tickets=ints((0, TICKET_COLUMNS)), state=ints(0), result=ints(0))
        self._results = columns(
            ids=ints(0),
            seq=ints(0),
            F=floats((0, m)),
            G=floats((0, c)),
            feasible=np.empty(0, bool),
            progress=floats(0),
            rejected=np.empty(0, bool),
        )
        self._n_results = 0
        self._actual: dict[int, Floats] = {}  # by event number, like the notes
        self._notes: dict[int, str] = {}
        self._details: dict[int, dict[str, Any]] = {}
        self._queue = floats((0, n))
        self._former: list[_Former] = []
        self._runs: list[_Run] = []
        self._holds: dict[int, Hold] = {}
        self._leased: dict[int, float] = {}
        self._first_with: dict[int, int] = {}  # by digest; nearly every design has just one trial
        self._others_with: dict[int, list[int]] = {}
        self._answers: dict[str, Answer] = {}
        self._snapshot: Snapshot | None = None

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[Header]:
        with self._lock:
            before, n_runs, n_results = vars(self._header).copy(), len(self._runs), self._n_results
            try:
                yield self._header
            except BaseException:
                for undo in reversed(self._undo):
                    undo()
                vars(self._header).update(before)
                del self._runs[n_runs:]
                self._n_results = n_results
                raise
            finally:
                self._undo.clear()

    def _log(self, kind: str, length: int, first: int | None, detail: dict[str, Any] | None = None) -> None:
        self._runs.append(_Run(self._header.events + 1, length, time.time(), kind, first, detail))
        self._header.events += length

    def _set(self, column: str, ids: Any, value: Any) -> None:
        before = self._trials.arrays[column][ids]
        self._undo.append(lambda: self._trials.arrays[column].put(ids, before))
        self._trials.arrays[column][ids] = value

    def _remember(self, table: dict[int, Any], keys: Sequence[int]) -> None:
        """Have a rollback restore these keys of `table`."""
        before = list(map(table.get, keys))

        def restore() -> None:
            for key, value in zip(keys, before, strict=True):
                table.pop(key, None)
                if value is not None:
                    table[key] = value

        self._undo.append(restore)

    def add_trials(self, X: Floats, tickets: Ints | None) -> Ints:
        start, stop = self._header.trials, self._header.trials + len(X)
        self._trials.put(start, stop, X=X, tickets=-1 if tickets is None else tickets, state=WITHDRAWN, result=-1)
        self._header.trials = stop
        if tickets is not None:
            self._log("asked", len(X), start)
        return np.arange(start, stop)

    def add_results(self, results: NewResults, *, pending: bool = False) -> None:
        ids, start, stop = results.ids, self._n_results, self._n_results + len(results.ids)
        rows = np.arange(start, stop)
        seq = rows + (self._header.events + 1 - start)
        self._results.put(
            start,
            stop,
            ids=ids,
            seq=seq,
            F=results.F,
            G=results.G,
            feasible=results.feasible,
            progress=results.progress,
            rejected=False if results.rejected is None else results.rejected,
        )
        self._n_results = stop
        self._set("result", ids, rows)
        if not pending:
            self._set("state", ids, TOLD)
        self._log("partial" if pending else "told", len(ids), start)
        listed = ids.tolist()
        for table in () if pending else (self._holds, self._leased):
            if table:
                self._remember(table, listed)
                for trial in listed:
                    table.pop(trial, None)
        if results.actual or results.notes:
            numbers = dict(zip(listed, seq.tolist(), strict=True))
            self._remember(self._actual, seq.tolist())
            self._remember(self._notes, seq.tolist())
            self._actual |= {numbers[trial]: x.copy() for trial, x in results.actual.items()}
            self._notes |= {numbers[trial]: note for trial, note in results.notes.items()}
        if results.details is not None and len(rows := results.details.nonzero()[0]):
            self._remember(self._details, seq[rows].tolist())
            self._details |= dict(zip(seq[rows].tolist(), results.details[rows], strict=True))

    def pending_results(self, ids: Sequence[int] | None = None) -> ResultRows:
        rows = self._trials.arrays["result"][np.array(list(self.holds(ids)), np.int64)]
        return self._result_rows(rows[rows >= 0])

    def revise(self, problem: dict[str, Any], X: Floats, results: ResultRows) -> None:
        self._undo.append(partial(vars(self).update, vars(self).copy()))
        told = _Former(self._header.events, self._results.arrays, self._actual, self._details)
        self.problem, self._former, self._queue = problem, [*self._former, told], X[:0].copy()
        rows, numbers = self._trials.arrays["result"][results.ids], results.seq.tolist()
        self._trials = self._trials.replaced(np.arange(len(X)), X=X)
        judged = {name: getattr(results, name) for name in ("F", "G", "feasible", "rejected")}
        self._results = self._results.replaced(rows, **judged)
        self._actual = {
            numbers[row]: results.X[row].copy() for row in (X[results.ids] != results.X).any(1).nonzero()[0]
        }
        self._details = {number: detail for number, detail in zip(numbers, results.details, strict=True) if detail}
        self._first_with, self._others_with = {}, {}
        self._header.queued, self._header.revisions = 0, self._header.revisions + 1

    def _set_queue(self, X: Floats) -> None:
        self._undo.append(partial(setattr, self, "_queue", self._queue))
        self._queue, self._header.queued = X, len(X)

    def enqueue(self, X: Floats) -> None:
        self._set_queue(np.concatenate([self._queue, X]))

    def queue(self, limit: int | None = None) -> Floats:
        return self._queue[:limit].copy()

    def dequeue(self, count: int) -> None:
        self._set_queue(self._queue[count:])

    def withdraw(self, trial: int) -> None:
        self._set("result", [trial], -1)
        self._set("state", [trial], WITHDRAWN)
        self._log("retracted", 1, trial)

    def add_event(self, kind: str, trial: int | None, detail: dict[str, Any]) -> None:
        self._log(kind, 1, trial, dict(detail))

    def set_holds(self, ids: Sequence[int], hold: Hold) -> None:
        self._remember(self._holds, ids)
        self._holds |= dict.fromkeys(ids, hold)
        self._set("state", np.array(ids, np.int64), FAILED if hold.failed else PENDING)
        if self._leased or hold.lease_end < math.inf:
            self._remember(self._leased, ids)
            self._leased |= dict.fromkeys(ids, hold.lease_end)
            if hold.lease_end == math.inf:
                for trial in ids:
                    self._leased.pop(trial, None)

    def holds(self, ids: Sequence[int] | None = None) -> dict[int, Hold]:
        return {trial: self._holds[trial] for trial in sorted(self._holds if ids is None else self._holds.keys() & ids)}

    def due(self, now: float, limit: int) -> list[int]:
        return [trial for _, trial in sorted((end, trial) for trial, end in self._leased.items() if end <= now)[:limit]]

    def index(self, digests: Sequence[int], ids: Sequence[int]) -> None:
        new = dict(zip(digests, ids, strict=True))
        if len(new) == len(digests) and self._first_with.keys().isdisjoint(digests):
            self._undo.append(lambda: [self._first_with.pop(digest, None) for digest in new])
            self._first_with |= new
            return
        trials = {digest: set(known) for digest, known in self.find(list(new)).items()}
        for digest, trial in zip(digests, ids, strict=True):
            trials.setdefault(digest, set()).add(trial)
        for digest, every in trials.items():
            self._set_trials_with(digest, every)

    def unindex(self, digest: int, trial: int) -> None:
        self._set_trials_with(digest, set(self.find([digest]).get(digest, ())) - {trial})

    def _set_trials_with(self, digest: int, trials: set[int]) -> None:
        for table in (self._first_with, self._others_with):
            self._remember(table, [digest])
            table.pop(digest, None)
        if trials:
            self._first_with[digest], *others = sorted(trials)
            if others:
                self._others_with[digest] = others

    def find(self, digests: Sequence[int]) -> dict[int, list[int]]:
        first, others = self._first_with, self._others_with
        return {digest: [first[digest], *others.get(digest, ())] for digest in filter(first.__contains__, digests)}

    def trials(self, ids: Ints) -> TrialRows:
        trials = self._trials.arrays
        return TrialRows(trials["X"].take(ids, axis=0), trials["tickets"].take(ids, axis=0), trials["state"][ids])

    def results(self, after: int = 0, limit: int | None = None) -> ResultRows:
        results = self._results.arrays
        start, wanted = int(results["seq"][: self._n_results].searchsorted(after + 1)), limit or self._n_results
        while True:
            stop = min(start + wanted, self._n_results)
            rows = np.arange(start, stop)
            ids, trials = results["ids"][start:stop], self._trials.arrays
            rows = rows[(trials["result"][ids] == rows) & (trials["state"][ids] == TOLD)]
            if stop == self._n_results or len(rows) >= (limit or 0):
                return self._result_rows(rows[:limit])
            wanted *= 2  # retracted results took up some of the room

    def results_of(self, ids: Ints) -> ResultRows:
        return self._result_rows(self._trials.arrays["result"][ids])

    def _result_rows(self, rows: Ints) -> ResultRows:
        columns = (column.take(rows, axis=0) for column in self._results.arrays.values())
        ids, seq, F, G, feasible, progress, rejected = columns
        X = suggested = self._trials.arrays["X"].take(ids, axis=0)
        notes, details = {}, np.empty(len(ids), object)
        if self._details:
            details[:] = list(map(self._details.get, seq.tolist()))
        if self._actual or self._notes:
            X = suggested.copy()
            for row, (trial, number) in enumerate(zip(ids.tolist(), seq.tolist(), strict=True)):
                if number in self._actual:
                    X[row] = self._actual[number]
                if number in self._notes:
                    notes[trial] = self._notes[number]
        tickets = self._trials.arrays["tickets"].take(ids, axis=0)
        return ResultRows(ids, seq, suggested, X, F, G, feasible, tickets, progress, rejected, details, notes)

    def events(self, after: int = 0, limit: int | None = None) -> list[EventRow]:
        first = max(bisect.bisect_right(self._runs, after + 1, key=lambda run: run.seq) - 1, 0)
        runs = (self._runs[position] for position in range(first, len(self._runs)))
        events = (self._event(run, offset) for run in runs for offset in range(max(after + 1 - run.seq, 0), run.length))
        return list(itertools.islice(events, limit))

    def events_of_kind(self, kind: str) -> list[EventRow]:
        return [self._event(run, offset) for run in self._runs if run.kind == kind for offset in range(run.length)]

    def _event(self, run: _Run, offset: int) -> EventRow:
        seq, position = run.seq + offset, None if run.first is None else run.first + offset
        if run.kind not in ("told", "partial"):
            return EventRow(seq, run.at, run.kind, position, dict(run.detail or {}))
        current = _Former(seq, self._results.arrays, self._actual, self._details)
        _, columns, built, details = next(it for it in (*self._former, current) if it.seq >= seq)
        told = {name: column[position].tolist() for name, column in columns.items()}
        actual = built[seq].tolist() if seq in built else None
        detail = {key: told[key] for key in ("F", "G", "feasible")} | {"actual": actual, "note": self._notes.get(seq)}
        detail |= {key: dict(value) for key, value in details.get(seq, {}).items() if key == "records"}
        return EventRow(seq, run.at, run.kind, told["ids"], detail)

    def answer(self, key: str) -> Answer | None:
        return self._answers.get(key)

    def add_answer(self, key: str, answer: Answer) -> None:
        self._undo.append(partial(self._answers.pop, key, None))
        self._answers[key] = answer

    def snapshot(self) -> Snapshot | None:
        return self._snapshot

    def set_snapshot(self, snapshot: Snapshot) -> None:
        self._undo.append(partial(setattr, self, "_snapshot", self._snapshot))
        self._snapshot = snapshot

    def close(self) -> None:
        pass
