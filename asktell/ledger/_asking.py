"""Hands out trials: those due to be offered again, then queued designs, then designs that the study has never had."""

import time

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell._errors import ConflictError, show
from asktell.ledger import _open_trials
from asktell.ledger._fresh import Fresh
from asktell.ledger._replay import Search
from asktell.ledger._trials import Batch
from asktell.ledger.forms._requests import Wishes, objection
from asktell.ledger.forms._targets import matches
from asktell.problem._problem import Problem
from asktell.storage._contract import TICKET_COLUMNS, Answer, Header, Hold, Store

_QUEUED_TICKET = [0, *[-1] * (TICKET_COLUMNS - 1)]  # asked, but by no algorithm


class Asking:
    """One ask, inside its transaction."""

    def __init__(
        self, problem: Problem, store: Store, search: Search, header: Header, holder: str | None, lease: float
    ) -> None:
        self._problem, self._store, self._search, self._header = problem, store, search, header
        self._holder, self._lease, self._now = holder, lease, time.time()

    def batch(self, count: int, wishes: Wishes) -> Batch:
        given = wishes.given
        parts: list[tuple[Ints, Floats]] = []
        # The first design in which a shared variable exists settles it for the others.
        while count and wishes.same and (given is None or np.isnan(given[wishes.same]).any()):
            if not (first := self._take(1, given)):
                break
            parts, count, X = parts + first, count - 1, first[0][1]
            given = np.full(X.shape[1], np.nan) if given is None else given.copy()
            given[wishes.same] = np.where(self._problem._designs.active(X), X, np.nan)[0, wishes.same]
        else:
            parts += self._take(count, given)
        if len(parts) == 1:
            return Batch(self._problem, *parts[0])
        nothing = np.empty(0, np.int64), np.empty((0, len(self._problem.variables)))
        return Batch(self._problem, *map(np.concatenate, zip(nothing, *parts, strict=True)))

    def _take(self, count: int, given: Floats | None) -> list[tuple[Ints, Floats]]:
        header, parts = self._header, []
        if count and header.pending and (due := self._due(count, given)):
            parts.append(due)
            count -= len(due[0])
        count = min(count, header.budget - header.asked)
        if count > 0 and header.queued and (queued := self._queued(count, given)):
            parts.append(queued)
            count -= len(queued[0])
        if count > 0 and (given is not None or not header.exhausted):
            self._search.catch_up(header, to_propose=True)
            X, tickets, digests = Fresh(self._problem, self._store, self._search, header, count, given).draw()
            if len(X):
                parts.append(self._add(X, tickets, digests))
            if given is None:
                header.exhausted = len(X) < count
            self._search.save_if_due()
        return parts

    def _due(self, count: int, given: Floats | None) -> tuple[Ints, Floats] | None:
        store, header = self._store, self._header
        choosy = given is not None or header.revisions
        if not (listed := store.due(self._now, header.pending if choosy else count)):
            return None
        ids = np.array(listed, np.int64)
        X = store.trials(ids).X
        if choosy:
            barred = self._problem._outside(X) > 0
            for trial, x in zip(ids[barred].tolist(), X[barred], strict=True):
                reason = f"It is not offered again, since under the revised problem {objection(self._problem, x)}."
                _open_trials.fail(store, header, store.holds([trial]), reason, retry=False)
            rows = np.flatnonzero(~barred & _agree(self._problem, X, given))[:count]
            ids, X = ids[rows], X[rows]
        for trial, hold in store.holds(ids.tolist()).items():
            store.set_holds([trial], hold._replace(holder=self._holder, lease_end=self._now + self._lease))
        return (ids, X) if len(ids) else None

    def _queued(self, count: int, given: Floats | None) -> tuple[Ints, Floats] | None:
        X = self._store.queue(count)
        if not len(X := X[np.logical_and.accumulate(_agree(self._problem, X, given))]):
            return None
        self._store.dequeue(len(X))
        return self._add(X, np.tile(_QUEUED_TICKET, (len(X), 1)), self._problem._digest(X).tolist())

    def _add(self, X: Floats, tickets: Ints, digests: list[int]) -> tuple[Ints, Floats]:
        ids = self._store.add_trials(X, tickets)
        listed = ids.tolist()
        self._store.index(digests, listed)
        self._store.set_holds(listed, Hold(self._holder, time.time() + self._lease))
        self._header.asked += len(ids)
        self._header.pending += len(ids)
        return ids, X


def _agree(problem: Problem, X: Floats, given: Floats | None) -> Bools:
    if given is None:
        return np.ones(len(X), bool)
    free = np.isnan(given)
    agree: Bools = matches(problem, np.where(free, X, given), X) & (free | problem._designs.active(X)).all(axis=1)
    return agree


def dequeue(problem: Problem, store: Store, header: Header, X: Floats | None, times: int | None) -> int:
    """Of each design, the last so many `times` that it is queued, or every one. The others keep their order."""
    queue = store.queue()
    leaving = np.full(len(queue), X is None)
    for x in () if X is None else X:
        rows = np.flatnonzero(~leaving & matches(problem, np.tile(x, (len(queue), 1)), queue))
        leaving[rows[-(times or len(rows)) :]] = True
    if leaving.any():
        store.dequeue(header.queued)
        if not leaving.all():
            store.enqueue(queue[~leaving])
        store.add_event("dequeued", None, {"designs": [*map(problem._designs.to_params, queue[leaving])], "times": 1})
    return int(leaving.sum())


def answered(problem: Problem, store: Store, key: str, count: int, wishes: Wishes) -> Batch | None:
    """The trials that an earlier ask with this key got."""
    answer: Answer | None = store.answer(key)
    if answer is None:
        return None
    ids, advice = np.array(answer.ids, np.int64), "Give each new ask a new key."
    if answer.wanted != count:
        raise ConflictError(f"The key {show(key)} was used to ask for {answer.wanted:,}, not {count:,}. {advice}")
    X = store.trials(ids).X
    shared = (X[problem._designs.active(X)[:, column], column] for column in wishes.same)
    if not _agree(problem, X, wishes.given).all() or any(len(set(values.tolist())) > 1 for values in shared):
        raise ConflictError(f"The key {show(key)} was used to ask with other values given or shared. {advice}")
    return Batch(problem, ids, X)


def explain_empty(header: Header, given: bool = False) -> str | None:
    """Why `ask` had nothing, where that is not simply the end of the budget."""
    reasons = []
    if header.exhausted:
        reasons.append("Every possible design has been handed out or told, so the space is used up.")
    elif given and header.asked < header.budget:
        return "Every design with the given values has been handed out or told. enqueue() asks for a repeat."
    if header.queued:
        reasons.append(f"{header.queued:,} queued designs wait for a larger budget.")
    if header.pending:
        reasons.append(
            f"There is nothing new to hand out, but {header.pending:,} trials are still pending. If nobody is working "
            "on them, study.reclaim() or `asktell reclaim` offers them again."
        )
    if header.failed:
        reasons.append(
            f"{header.failed:,} trials have failed. Once the simulator is mended, study.reclaim(failed=True) or "
            "`asktell reclaim --failed` offers them again."
        )
    return " ".join(reasons) or None
