"""Has the algorithm propose until it has designs that meet the rules and are new to the study."""

import math
from collections.abc import Iterator

import numpy as np

from asktell._arrays import Floats, Ints
from asktell.ledger._replay import Search
from asktell.problem._problem import Problem
from asktell.storage._contract import Header, Store

_ALGORITHM_ATTEMPTS = 12
_RANDOM_ATTEMPTS = 8
_LISTED_AT_ONCE = 1024
_DRAWS_FOR_EACH_KNOWN = 10  # the last allowed design then escapes with a chance of e**-10


class Fresh:
    """Finds `count` designs, or all that are left. `given` is a design's row, with NaN for each free variable."""

    def __init__(
        self, problem: Problem, store: Store, search: Search, header: Header, count: int, given: Floats | None
    ) -> None:
        self._problem, self._store, self._search, self._header, self._given = problem, store, search, header, given
        self._has_rules = bool(problem._rules) or (given is not None and problem._designs.conditional)
        self._ids = np.arange(header.trials, header.trials + count)
        self._rows: dict[int, int] = {}  # of the designs accepted so far, by digest
        self._X: Floats
        self._tickets: Ints

    def draw(self) -> tuple[Floats, Ints, list[int]]:
        """The designs, their tickets and their digests."""
        U, tickets = self._search.propose(self._header, self._ids, self._given)
        X, digests = self._decoded(self._allowed(U, self._ids, 0))
        known = self._store.find(digests)
        if not known and len(set(digests)) == len(digests):
            return X, tickets, digests
        self._X, self._tickets, open_rows = X, tickets, np.arange(len(X))
        for attempt in range(_ALGORITHM_ATTEMPTS + _RANDOM_ATTEMPTS):
            if attempt:
                U, self._tickets[open_rows] = self._again(open_rows, attempt)
                self._X[open_rows], digests = self._decoded(self._allowed(U, self._ids[open_rows], attempt))
                known = self._store.find(digests)
            accepted = [
                digest not in known and self._rows.setdefault(digest, row) == row
                for row, digest in zip(open_rows.tolist(), digests, strict=True)
            ]
            open_rows = open_rows[~np.array(accepted)]
            if not len(open_rows):
                break
        else:
            self._take_the_rest(open_rows.tolist())
        digests = sorted(self._rows, key=self._rows.__getitem__)
        rows = [self._rows[digest] for digest in digests]
        return self._X[rows], self._tickets[rows], digests

    def _decoded(self, U: Floats) -> tuple[Floats, list[int]]:
        X = self._problem._designs.from_unit(U, self._given)
        return X, self._problem._digest(X).tolist()

    def _allowed(self, U: Floats, ids: Ints, attempt: int) -> Floats:
        """A proposal that breaks a rule moves to the nearest design that does not.

        One that was a blind draw is drawn again among the allowed, or the first designs would all lie on the edge.
        """
        if not self._has_rules or not len(broken := np.flatnonzero(~self._problem._region.meets(U, self._given))):
            return U
        region, U = self._problem._region, U.copy()
        is_blind = (U[broken] == self._sample(ids[broken], attempt)).all(axis=1)
        for row, blind in zip(broken.tolist(), is_blind.tolist(), strict=True):
            rng = np.random.default_rng([self._header.seed, int(ids[row]), attempt])
            moved, found = (U, [False]) if blind else region.nearest(U[row : row + 1], rng, self._given)
            U[row] = moved[0] if found[0] else region.draw(1, rng, self._given)[0]
        return U

    def _sample(self, ids: Ints, attempt: int) -> Floats:
        from asktell.operators._variation import sample_designs  # imports numba, which tell and status must not

        return sample_designs(self._header.seed, ids, attempt, self._problem._space.levels)

    def _again(self, rows: Ints, attempt: int) -> tuple[Floats, Ints]:
        if attempt >= _ALGORITHM_ATTEMPTS:
            return self._sample(self._ids[rows], attempt), self._search.blank_tickets(len(rows))
        kept = sorted(self._rows.values())
        taken = self._ids[kept], self._X[kept], self._tickets[kept]
        return self._search.propose(self._header, self._ids[rows], self._given, attempt, taken)

    def _take_the_rest(self, open_rows: list[int]) -> None:
        """Chance has failed, so few designs are left."""
        for U in self._candidates(int(self._ids[open_rows[0]])):
            X, digests = self._decoded(U[self._problem._region.meets(U, self._given)] if self._has_rules else U)
            known = self._store.find(digests)
            for x, digest in zip(X, digests, strict=True):
                if digest not in known and digest not in self._rows:
                    row = self._rows[digest] = open_rows.pop(0)
                    self._X[row] = x
                    if not open_rows:
                        return

    def _candidates(self, trial: int) -> Iterator[Floats]:
        """The whole space, from a point that depends on the trial; or as much as must hold a new design if any does."""
        levels, known = self._problem._space.levels, self._header.trials + self._header.told + len(self._ids)
        levels = np.where(
            levels == 0, _LISTED_AT_ONCE, levels
        )  # a range of a few floats, as a grid that holds them all
        if self._given is not None:
            levels = np.where(np.isnan(self._given), levels, 1)
        size = min(math.prod(levels.tolist()), 2**61)
        if size > _LISTED_AT_ONCE * known and (self._has_rules or self._problem._designs.conditional):
            rng = np.random.default_rng([self._header.seed, trial])  # the walk below may never come by what is allowed
            for _ in range(_DRAWS_FOR_EACH_KNOWN):
                yield self._problem._region.draw(known, rng, self._given)
        start = (trial * 2_654_435_761 + self._header.seed) % size
        for offset in range(0, min(size, _LISTED_AT_ONCE * known), _LISTED_AT_ONCE):
            numbers = (start + np.arange(offset, min(offset + _LISTED_AT_ONCE, size))) % size
            U = np.empty((len(numbers), len(levels)))
            for column, count in enumerate(levels.tolist()):
                numbers, level = np.divmod(numbers, count)
                U[:, column] = (level + 0.5) / count
            yield U
