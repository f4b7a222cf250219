"""The contract between a study and its storage. tests/storage/test_conformance.py holds every storage to it.

A store keeps the log of one study, and what is derived from it for speed: the counts, an index of designs by digest,
the open trials and a snapshot. It applies no rules; the study checks first and then says what to write.

- Every call happens inside `transaction`, which does not nest.
- A write transaction excludes all other writers, in any thread or process. What it wrote, changes to the header
  included, is durable when it ends, and is gone if it ends by an exception.
- A read transaction sees one moment of the log and blocks no other process.
- Trial ids count from 0 and event numbers from 1, without gaps. Events are never changed or removed.
- Floats come back bit for bit, except that all NaNs are one. Arrays that are returned belong to the caller, and a
  store keeps no reference to the ones it is given.
- No call costs more because the log is long, unless it returns more.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats, Ints, Objects

TICKET_COLUMNS = 4
"""The stamp of the algorithm that issued a ticket, then the ticket. An outside result has -1 throughout."""

PENDING, TOLD, FAILED, WITHDRAWN = range(4)
"""The states of a trial. WITHDRAWN is an outside result that was retracted."""


@dataclass
class Header:
    """A study's settings and counts. The store keeps `events`, `trials`, `queued` and `revisions`."""

    budget: int
    seed: int
    lease: float
    retries: int
    algorithms: str
    """A JSON list of every algorithm that the study has had, as {"name", "options"}; the last is the current one."""
    epoch: int = 0
    """How often the algorithm's state has had to be rebuilt, because it had seen something that no longer holds."""
    events: int = 0
    trials: int = 0
    asked: int = 0
    told: int = 0
    pending: int = 0
    failed: int = 0
    feasible: int = 0
    exhausted: bool = False
    queued: int = 0
    partial: int = 0
    revisions: int = 0


class Hold(NamedTuple):
    """The bookkeeping of a trial that was asked and has no result."""

    holder: str | None
    """The run that took it, or None if it was asked by hand."""
    lease_end: float
    """Seconds since 1970 from which it is offered again: 0 for at once, infinity for never."""
    failures: int = 0
    failed: bool = False


class TrialRows(NamedTuple):
    X: Floats
    """The designs as they were suggested."""
    tickets: Ints
    state: Ints


class NewResults(NamedTuple):
    ids: Ints
    F: Floats
    G: Floats
    feasible: Bools
    progress: Floats
    actual: dict[int, Floats]
    """By trial id, where the design really built differs."""
    notes: dict[int, str]
    rejected: Bools | None = None
    details: Objects | None = None


class ResultRows(NamedTuple):
    """Results that stand: told and not retracted."""

    ids: Ints
    seq: Ints
    suggested: Floats
    X: Floats
    """The designs really built. It may be the same array as `suggested`."""
    F: Floats
    G: Floats
    feasible: Bools
    tickets: Ints
    progress: Floats
    rejected: Bools
    """The verdict was False although a constraint is violated too. Older results do not say, and have False."""
    details: Objects
    """For each result None, or a dict of what else the study keeps with it. These dicts are never changed."""
    notes: dict[int, str]

    def take(self, rows: Any) -> "ResultRows":
        return ResultRows._make([*(column[rows] for column in self[:-1]), self.notes])

    def join(self, *others: "ResultRows") -> "ResultRows":
        *columns, notes = zip(self, *others, strict=True)
        return ResultRows._make([*map(np.concatenate, columns), {k: v for part in notes for k, v in part.items()}])


class EventRow(NamedTuple):
    seq: int
    at: float
    kind: str
    trial: int | None
    detail: dict[str, Any]
    """For a result, also a partial one: F, G, feasible, actual and note as they were told, and any records."""


class Answer(NamedTuple):
    """What an ask that carried a key wanted, and what it got."""

    wanted: int
    ids: tuple[int, ...]


class Snapshot(NamedTuple):
    stamp: int
    seq: int
    """It covers the events up to this one."""
    results: int
    data: bytes


class Store(ABC):
    problem: dict[str, Any]
    """As of the latest transaction. It is replaced by another object when the problem is revised."""
    location: str
    """Where the study is, fit for a message: never with a password."""
    durable: bool

    @abstractmethod
    def transaction(self, *, write: bool) -> AbstractContextManager[Header]: ...

    @abstractmethod
    def add_trials(self, X: Floats, tickets: Ints | None) -> Ints:
        """Append trials and return their ids. With tickets they are logged as asked; without, they are outside ones."""

    @abstractmethod
    def add_results(self, results: NewResults, *, pending: bool = False) -> None:
        """Log results for distinct trials, in place of any that they have, and drop their holds.

        With `pending` they are logged as partial, and the trials stay open. Only `pending_results` returns those.
        """

    @abstractmethod
    def pending_results(self, ids: Sequence[int] | None = None) -> ResultRows:
        """What has been told so far of the open trials, or of those among `ids`, by rising id."""

    @abstractmethod
    def revise(self, problem: dict[str, Any], X: Floats, results: ResultRows) -> None:
        """Take another problem, with every trial's design and every result, pending ones too, as they read under it.

        Events keep what was told. The index of designs and the queue are emptied.
        """

    @abstractmethod
    def enqueue(self, X: Floats) -> None: ...

    @abstractmethod
    def queue(self, limit: int | None = None) -> Floats:
        """The designs that have waited longest."""

    @abstractmethod
    def dequeue(self, count: int) -> None: ...

    @abstractmethod
    def withdraw(self, trial: int) -> None:
        """Log that a trial's result is retracted."""

    @abstractmethod
    def add_event(self, kind: str, trial: int | None, detail: dict[str, Any]) -> None: ...

    @abstractmethod
    def set_holds(self, ids: Sequence[int], hold: Hold) -> None:
        """Open these trials, or replace their holds."""

    @abstractmethod
    def holds(self, ids: Sequence[int] | None = None) -> dict[int, Hold]:
        """The holds of the open trials, or of the open ones among `ids`, by rising id."""

    @abstractmethod
    def due(self, now: float, limit: int) -> list[int]:
        """The trials whose lease has ended, those that ended first coming first, and then by id."""

    @abstractmethod
    def index(self, digests: Sequence[int], ids: Sequence[int]) -> None:
        """Note that these trials have these designs. A pair that is there already stays once."""

    @abstractmethod
    def unindex(self, digest: int, trial: int) -> None: ...

    @abstractmethod
    def find(self, digests: Sequence[int]) -> dict[int, list[int]]:
        """For each digest that is known, its trials by rising id."""

    @abstractmethod
    def trials(self, ids: Ints) -> TrialRows:
        """A row for each id, all of which exist."""

    @abstractmethod
    def results(self, after: int = 0, limit: int | None = None) -> ResultRows:
        """The standing results of the events after number `after`, in the order in which they were told."""

    @abstractmethod
    def results_of(self, ids: Ints) -> ResultRows:
        """A row for each id, all of which have a standing result."""

    @abstractmethod
    def events(self, after: int = 0, limit: int | None = None) -> list[EventRow]: ...

    @abstractmethod
    def events_of_kind(self, kind: str) -> list[EventRow]:
        """For a rare kind, other than those of trials and their results."""

    @abstractmethod
    def answer(self, key: str) -> Answer | None: ...

    @abstractmethod
    def add_answer(self, key: str, answer: Answer) -> None:
        """Keep the answer to a key that has none."""

    @abstractmethod
    def snapshot(self) -> Snapshot | None: ...

    @abstractmethod
    def set_snapshot(self, snapshot: Snapshot) -> None: ...

    @abstractmethod
    def close(self) -> None:
        """Release the file or connection. A later transaction takes it up again."""
