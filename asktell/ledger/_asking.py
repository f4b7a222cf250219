"""Hands out trials: those due to be offered again, and then designs that the study has never had."""

import math
import time

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import ConflictError, show
from asktell.ledger._replay import Search
from asktell.ledger._trials import Batch
from asktell.problem._problem import Problem
from asktell.storage._contract import Header, Hold, Store

_ALGORITHM_ATTEMPTS = 12
_RANDOM_ATTEMPTS = 8
_LISTED_AT_ONCE = 1024


def ask(
    problem: Problem, store: Store, search: Search, header: Header, count: int, holder: str | None, lease: float
) -> Batch:
    now = time.time()
    again = store.due(now, count) if header.pending else []
    for trial, hold in store.holds(again).items() if again else ():
        store.set_holds([trial], hold._replace(holder=holder, lease_end=now + lease))
    wanted = 0 if header.exhausted else min(count - len(again), header.budget - header.asked)
    ids, X = np.empty(0, np.int64), np.empty((0, problem._space.n_variables))
    if wanted > 0:
        search.catch_up(header, to_propose=True)
        X, tickets, digests = _Fresh(problem, store, search, header, wanted).draw()
        if len(X):
            ids = store.add_trials(X, tickets)
            listed = ids.tolist()
            store.index(digests, listed)
            store.set_holds(listed, Hold(holder, time.time() + lease))
            header.asked += len(ids)
            header.pending += len(ids)
        header.exhausted = len(ids) < wanted
        search.save_if_due()
    if again:
        old = np.array(again, np.int64)
        ids, X = np.concatenate([old, ids]), np.concatenate([store.trials(old).X, X])
    return Batch(problem, ids, X)


def answered(problem: Problem, store: Store, key: str, count: int) -> Batch | None:
    """The trials that an earlier ask with this key got."""
    answer = store.answer(key)
    if answer is None:
        return None
    if answer.wanted != count:
        raise ConflictError(
            f"The key {show(key)} was used to ask for {answer.wanted:,}, not {count:,}. Give each new ask a new key."
        )
    ids = np.array(answer.ids, np.int64)
    return Batch(problem, ids, store.trials(ids).X)


def explain_empty(header: Header) -> str | None:
    """Why `ask` had nothing, where that is not simply the end of the budget."""
    reasons = []
    if header.exhausted:
        reasons.append("Every possible design has been handed out or told, so the space is used up.")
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


class _Fresh:
    """Finds `count` designs that are new to the study, or all that are left."""

    def __init__(self, problem: Problem, store: Store, search: Search, header: Header, count: int) -> None:
        self._problem, self._store, self._search, self._header = problem, store, search, header
        self._ids = np.arange(header.trials, header.trials + count)
        self._rows: dict[int, int] = {}  # of the designs accepted so far, by digest
        self._X: Floats
        self._tickets: Ints

    def draw(self) -> tuple[Floats, Ints, list[int]]:
        """The designs, their tickets and their digests."""
        X, tickets, digests = self._decoded(*self._search.propose(self._header, self._ids))
        known = self._store.find(digests)
        if not known and len(set(digests)) == len(digests):
            return X, tickets, digests
        self._X, self._tickets, open_rows = X, tickets, np.arange(len(X))
        for attempt in range(_ALGORITHM_ATTEMPTS + _RANDOM_ATTEMPTS):
            if attempt:
                self._X[open_rows], self._tickets[open_rows], digests = self._decoded(*self._again(open_rows, attempt))
                known = self._store.find(digests)
            accepted = [
                digest not in known and self._rows.setdefault(digest, row) == row
                for row, digest in zip(open_rows.tolist(), digests, strict=True)
            ]
            open_rows = open_rows[~np.array(accepted)]
            if not len(open_rows):
                break
        else:
            self._list_the_rest(open_rows.tolist())
        digests = sorted(self._rows, key=self._rows.__getitem__)
        rows = [self._rows[digest] for digest in digests]
        return self._X[rows], self._tickets[rows], digests

    def _decoded(self, U: Floats, tickets: Ints) -> tuple[Floats, Ints, list[int]]:
        X = self._problem._designs.from_unit(U)
        return X, tickets, self._problem._digest(X).tolist()

    def _again(self, rows: Ints, attempt: int) -> tuple[Floats, Ints]:
        if attempt >= _ALGORITHM_ATTEMPTS:
            from asktell.operators._variation import sample_designs  # imports numba, which tell and status must not

            U = sample_designs(self._header.seed, self._ids[rows], attempt, self._problem._space.levels)
            return U, self._search.blank_tickets(len(rows))
        taken = sorted(self._rows.values())
        return self._search.propose(
            self._header, self._ids[rows], attempt, (self._ids[taken], self._X[taken], self._tickets[taken])
        )

    def _list_the_rest(self, open_rows: list[int]) -> None:
        """Chance has failed, so the space is small: walk through all of it, from a point that depends on the trial."""
        levels = self._problem._space.levels
        if self._problem._space.size is None:  # a range of a few floats; take it as a grid that holds them all
            levels = np.where(levels == 0, _LISTED_AT_ONCE, levels)
        size = min(math.prod(levels.tolist()), 2**61)
        start = (int(self._ids[open_rows[0]]) * 2_654_435_761 + self._header.seed) % size
        for offset in range(
            0, min(size, _LISTED_AT_ONCE * (self._header.trials + self._header.told + len(self._ids))), _LISTED_AT_ONCE
        ):
            numbers = (start + np.arange(offset, min(offset + _LISTED_AT_ONCE, size))) % size
            U = np.empty((len(numbers), len(levels)))
            for column, count in enumerate(levels.tolist()):
                numbers, level = np.divmod(numbers, count)
                U[:, column] = (level + 0.5) / count
            X = self._problem._designs.from_unit(U)
            digests = self._problem._digest(X).tolist()
            known = self._store.find(digests)
            for x, digest in zip(X, digests, strict=True):
                if digest not in known and digest not in self._rows:
                    row = self._rows[digest] = open_rows.pop(0)
                    self._X[row] = x
                    if not open_rows:
                        return
