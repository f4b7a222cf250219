"""A study's results and its front, kept up to date at the cost of the new results alone."""

import threading
from functools import cached_property

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.analysis._pareto import nondominated, representatives
from asktell.ledger._judging import flagged
from asktell.ledger._results import Results
from asktell.problem._problem import Problem
from asktell.storage._contract import Header, ResultRows, Store

_ROWS_AT_ONCE = 5000  # between two reads, the workers that share the connection get their turn
_CLOSEST = 5


class Overview:
    """The results that stood at one moment, in the order told. It never changes, so threads can share it."""

    def __init__(self, problem: Problem, rows: ResultRows, best: Ints) -> None:
        self.problem = problem
        self.rows = rows
        self.best = best
        """The rows of the front, from the best in the first objective to the worst."""

    @cached_property
    def minimised(self) -> Floats:
        return self.problem._outputs.minimised(self.rows.F)

    @cached_property
    def nearest(self) -> Ints:
        """While the front is empty, the infeasible rows with the least violation."""
        return self.best[:0] if len(self.best) else closest_rows(self.problem, self.rows, _CLOSEST)

    def results(self, rows: Ints) -> Results:
        return Results(self.problem, self.rows, rows)

    def thinned(self, rows: Ints, size: int) -> Ints:
        """`size` of these rows of the front, which keep their extremes and cover them evenly."""
        return rows[representatives(self.minimised[rows], size)]

    def front(self, size: int | None = None) -> Results:
        return self.results(self.best if size is None else self.thinned(self.best, size))

    def closest(self) -> Results:
        return self.results(self.nearest)


class Follower:
    """Follows the log, whichever process writes to it."""

    def __init__(self, problem: Problem, store: Store) -> None:
        self._problem, self._store = problem, store
        self._lock = threading.Lock()
        self._overview: Overview | None = None
        self._seen: Header

    def look(self) -> Overview:
        with self._lock:
            if self._overview is None:
                with self._store.transaction(write=False) as header:
                    self._seen, nothing = Header(**vars(header)), self._store.results(after=header.events)
                self._overview = Overview(self._problem, nothing, np.empty(0, np.int64))
            old, (parts, seen, retracted) = self._overview, self._read(self._overview.rows)
            if len(parts) > 1 or retracted:
                rows = parts[0].join(*parts[1:])
                # Only a retraction can bring a beaten design back onto the front.
                first, kept = (0, old.best[:0]) if retracted else (len(old.rows.ids), old.best)
                candidates = np.concatenate([kept, np.arange(first, len(rows.ids))])
                best = candidates[front_rows(self._problem, rows.take(candidates), None)]
                self._overview = Overview(self._problem, rows, best)
            self._seen = seen
            return self._overview

    def _read(self, known: ResultRows) -> tuple[list[ResultRows], Header, bool]:
        """The known results that still stand and the new ones, the header they go with, and whether any was dropped."""
        parts, seen, retracted = [known], self._seen, False
        last = int(known.seq[-1]) if len(known.seq) else 0
        while True:
            with self._store.transaction(write=False) as header:
                events = self._store.events(seen.events) if header.epoch != seen.epoch else []
                new, seen = self._store.results(after=last, limit=_ROWS_AT_ONCE), Header(**vars(header))
            if gone := [event.trial for event in events if event.kind in ("retracted", "told")]:
                parts, retracted = [_without(part, np.array(gone)) for part in parts], True
            if len(new.ids):
                parts.append(new)
                last = int(new.seq[-1])
            if len(new.ids) < _ROWS_AT_ONCE:
                return parts, seen, retracted


def _without(rows: ResultRows, ids: Ints) -> ResultRows:
    notes = {trial: rows.notes[trial] for trial in rows.notes.keys() - set(ids.tolist())}
    return rows.take(~np.isin(rows.ids, ids))._replace(notes=notes)


def front_rows(problem: Problem, rows: ResultRows, size: int | None) -> Ints:
    """From the best in the first objective to the worst."""
    eligible = np.flatnonzero(rows.feasible & (problem._outside(rows.X) == 0))
    eligible = eligible[np.argsort(rows.ids[eligible])]
    F = problem._outputs.minimised(rows.F[eligible])
    best = nondominated(F)
    best = best[np.lexsort((*rows.X[eligible[best]].T, *F[best].T[::-1]))]
    # Several suggestions may have been built as one design, with one result; it is listed once.
    listed = np.column_stack([F[best], rows.X[eligible[best]]])
    best = np.delete(best, 1 + np.flatnonzero((listed[1:] == listed[:-1]).all(axis=1)))
    return eligible[best if size is None else best[representatives(F[best], size)]]


def closest_rows(problem: Problem, rows: ResultRows, size: int) -> Ints:
    """The infeasible designs with the least violation."""
    outputs = problem._outputs
    F = outputs.minimised(rows.F)
    violation = outputs.violation(F, outputs.all_margins(rows.F, rows.G), rows.feasible)
    order = np.lexsort((rows.ids, *F.T[::-1], violation))
    waiting = flagged(rows.details, "partial") & ~rows.rejected & outputs.within(rows.F, rows.G)
    return order[~(rows.feasible | waiting)[order]][:size]
