"""A study's results and its front, kept up to date at the cost of the new results alone."""

import threading
from functools import cached_property

import numpy as np

from asktell._arrays import Bools, Floats, Ints
from asktell.analysis._pareto import nondominated, representatives
from asktell.ledger._pooling import Pooled, pool, unfinished
from asktell.ledger._results import Results
from asktell.problem._problem import Problem
from asktell.storage._contract import Header, ResultRows, Store

_ROWS_AT_ONCE = 5000  # between two reads, the workers that share the connection get their turn
_CLOSEST = 5
_FEW = 16  # designs, which are quicker compared with a front one by one than by sorting it anew


class Overview:
    """The results that stood at one moment, in the order told. It never changes, so threads can share it."""

    def __init__(self, problem: Problem, rows: ResultRows, earlier: "Overview | None" = None) -> None:
        """`earlier` saves work if few results have come or gone since."""
        self.problem = problem
        self.rows = rows
        self.pooled: Pooled = pool(problem, rows)
        """All that follows counts the repeats of a design as one."""
        self.best: Ints = front_rows(problem, self.pooled.rows, None) if earlier is None else self._front_since(earlier)
        """The rows of the front, from the best in the first objective to the worst."""

    def _front_since(self, earlier: "Overview") -> Ints:
        """Only a design that is new or changed can join the front, or one that was beaten by a design that has left."""
        now, then, F = self.pooled.rows, earlier.pooled.rows, self.minimised
        old = np.flatnonzero(np.isin(then.seq, now.seq))
        place = np.searchsorted(now.seq, then.seq[old])
        same = (then.F[old] == now.F[place]).all(axis=1) & (then.feasible[old] == now.feasible[place])
        same &= then.ids[earlier.pooled.first[old]] == now.ids[self.pooled.first[place]]
        moved_to, doubtful = np.full(len(then.seq), -1), np.ones(len(now.seq), bool)
        moved_to[old[same]], doubtful[place[same]] = place[same], False
        kept = moved_to[earlier.best]
        kept, left = kept[kept >= 0], earlier.minimised[earlier.best[kept < 0]]
        if len(left) > _FEW:
            return front_rows(self.problem, now, None)
        for values in left:
            doubtful |= (values <= F).all(axis=1)
        doubtful[kept] = False
        joining = np.flatnonzero(doubtful)[front_rows(self.problem, now.take(doubtful), None)]
        rows = np.concatenate([kept, joining])
        if len(joining) > _FEW:
            return rows[front_rows(self.problem, now.take(rows), None)] if len(kept) else joining
        beaten, contenders = np.zeros(len(rows), bool), F[rows]
        for index in range(len(kept), len(rows)):
            better, worse = (contenders < contenders[index]).any(axis=1), (contenders > contenders[index]).any(axis=1)
            beaten |= worse & ~better
            beaten[index] |= (better & ~worse).any()
        return _listed(self.problem, now, rows[~beaten])

    @cached_property
    def minimised(self) -> Floats:
        return self.problem._outputs.minimised(self.pooled.rows.F)

    @cached_property
    def nearest(self) -> Ints:
        """While the front is empty, the infeasible rows with the least violation."""
        return self.best[:0] if len(self.best) else closest_rows(self.problem, self.pooled, _CLOSEST)

    def results(self, rows: Ints) -> Results:
        return Results(self.problem, self.pooled.rows, rows)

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
                self._overview = Overview(self._problem, nothing)
            old, (parts, seen, retracted) = self._overview, self._read(self._overview.rows)
            if len(parts) > 1 or retracted:
                self._overview = Overview(self._problem, parts[0].join(*parts[1:]), old)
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
    """Of rows that are pooled, from the best in the first objective to the worst."""
    eligible = np.flatnonzero(rows.feasible & (problem._outside(rows.X) == 0))
    best = _listed(problem, rows, eligible[nondominated(problem._outputs.minimised(rows.F[eligible]))])
    return best if size is None else best[representatives(problem._outputs.minimised(rows.F[best]), size)]


def _listed(problem: Problem, rows: ResultRows, best: Ints) -> Ints:
    """In order, with the repeats of a design listed once, under the lowest id."""
    F = problem._outputs.minimised(rows.F[best])
    order = np.argsort(F[:, 0], kind="stable")
    if (F[order[1:], 0] > F[order[:-1], 0]).all():
        return best[order]
    order = np.lexsort((rows.ids[best], *rows.X[best].T, *F.T[::-1]))
    listed = np.column_stack([F[order], rows.X[best[order]]])
    return np.delete(best[order], 1 + np.flatnonzero((listed[1:] == listed[:-1]).all(axis=1)))


def closest_rows(problem: Problem, pooled: Pooled, size: int) -> Ints:
    """The infeasible designs with the least violation."""
    outputs, rows = problem._outputs, pooled.rows
    F = outputs.minimised(rows.F)
    violation = outputs.violation(F, outputs.all_margins(rows.F, rows.G), rows.feasible)
    order = np.lexsort((rows.ids, *F.T[::-1], violation))
    listed: Bools = ~(rows.feasible | unfinished(problem, rows)) & (pooled.first == np.arange(len(F)))
    return order[listed[order]][:size]


def why_no_front(overview: Overview) -> str:
    if len(overview.best):  # then it is the estimated front that is empty
        return "by the models' estimates, no design meets the limits"
    if overview.pooled.rows.feasible.any():
        beyond = " or break a rule" if overview.problem.rules else ""
        return f"the feasible results so far lie outside the variables' bounds{beyond}"
    if unfinished(overview.problem, overview.pooled.rows).any() and not overview.rows.feasible.any():
        return "no design is feasible yet, and some results are partial"
    if overview.rows.feasible.any():
        return "no design that passed has held up in its repeats"
    return "no design is feasible yet" if len(overview.rows.ids) else "there are no results yet"
