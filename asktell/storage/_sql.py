"""A study's log in SQL tables."""

import json
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import sqlalchemy as sa

from asktell._arrays import Bools, Floats, Ints, Objects
from asktell._errors import StorageError
from asktell.storage import _statements as sql
from asktell.storage._cells import read_row, read_rows, write_rows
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
from asktell.storage._database import Database

_NO_LIMIT = 2**31 - 1
_LIST_SIZES = (1, 16, 128)  # lists of keys are padded to one of these, so that few statements need compiling


def find_study(database: Database, name: str) -> "SqlStore | None":
    with database.transaction(write=False):
        rows = database.query(sql.find_study, {"name": name})
        return SqlStore(database, *rows[0]) if rows else None


def add_study(database: Database, name: str, problem: dict[str, Any], header: Header) -> "SqlStore":
    """The study of that name: a new one, unless another process has just created it."""
    with database.transaction(write=True):
        if not (rows := database.query(sql.find_study, {"name": name})):
            database.execute(sql.add_study, {"name": name, "created": time.time(), "problem": json.dumps(problem)})
            rows = database.query(sql.find_study, {"name": name})
            database.execute(sql.add_header, _header_row(rows[0][0], header))
        return SqlStore(database, *rows[0])


def _header_row(study: int, header: Header) -> dict[str, Any]:
    return vars(header) | {"study": study, "lease": _null_if_endless(header.lease)}


def _null_if_endless(seconds: float) -> float | None:
    return None if seconds == math.inf else seconds


def _endless_if_null(seconds: float | None) -> float:
    return math.inf if seconds is None else seconds


@lru_cache(maxsize=4096)  # the same few tickets come again and again
def _ticket(text: str | None) -> tuple[int, ...]:
    return (-1,) * TICKET_COLUMNS if text is None else tuple(json.loads(text))


def _written_details(count: int, rejected: Bools | None, details: Objects | None) -> list[str | None]:
    texts: list[str | None] = [None] * count
    for row in {row for column in (rejected, details) if column is not None for row in column.nonzero()[0].tolist()}:
        verdict = {"rejected": True} if rejected is not None and rejected[row] else {}
        texts[row] = json.dumps(verdict | ((details[row] if details is not None else None) or {}))
    return texts


def _read_details(texts: Sequence[str | None]) -> tuple[Bools, Objects]:
    rejected, details = np.zeros(len(texts), bool), np.empty(len(texts), object)
    for row, text in enumerate(texts):
        if text:
            detail = json.loads(text)
            rejected[row], details[row] = detail.pop("rejected", False), detail or None
    return rejected, details


class SqlStore(Store):
    durable = True

    def __init__(self, database: Database, study: int, problem: str) -> None:
        self.database = database
        self.location = database.location
        self._study = study
        self._key = {"study": study}
        self._header: Header
        self._events_seen = 0
        with self._decoding():
            header = Header(*database.query(sql.read_header, self._key)[0])
            json.loads(header.algorithms)  # damage shows on opening
            self._adopt(json.loads(problem), header.revisions)

    def _adopt(self, problem: dict[str, Any], revisions: int) -> None:
        self._n, self._m, self._c = (len(problem[part]) for part in ("variables", "objectives", "constraints"))
        self.problem, self._revisions = problem, revisions
        self._latest: tuple[list[str], Floats] = [], np.empty((0, self._n))
        """The design last added alone, as text and as numbers. It is most often the next to be read back."""

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, LookupError) as error:
            raise StorageError(
                f"{self.location} is damaged: a stored row is missing or cannot be read ({error}). It is unchanged. "
                "Restore it from a backup."
            ) from error

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[Header]:
        first = sql.lock_header if write else sql.read_header, self._key
        with self.database.transaction(write=write, first=first) as rows:
            if not rows:
                raise StorageError(f"The study is no longer in {self.location}. Restore it from a backup.")
            header = self._header = Header(*rows[0])
            if header.events < self._events_seen:
                raise StorageError(
                    f"{self.location} was replaced by an older copy while the study was open: its log has "
                    f"{header.events} entries, and had {self._events_seen}. Nothing was stored. Open the study again."
                )
            self._events_seen = header.events
            header.lease, header.exhausted = _endless_if_null(header.lease), bool(header.exhausted)
            if header.revisions != self._revisions:
                with self._decoding():
                    self._adopt(json.loads(self.database.query(sql.read_problem, self._key)[0][0]), header.revisions)
            before = vars(header).copy()
            yield header
            if write and vars(header) != before:
                self.database.execute(sql.write_header, _header_row(self._study, header))

    def _among(self, statement: Callable[[int], sa.Select[Any]], keys: Sequence[int]) -> list[tuple[Any, ...]]:
        if len(keys) == 1:
            return self.database.query(statement(1), {"study": self._study, "k0": keys[0]})
        rows, keys = [], list(dict.fromkeys(keys))
        for start in range(0, len(keys), _LIST_SIZES[-1]):
            part = keys[start : start + _LIST_SIZES[-1]]
            size = next(size for size in _LIST_SIZES if size >= len(part))
            parameters = {f"k{slot}": key for slot, key in enumerate(part + part[-1:] * (size - len(part)))}
            rows += self.database.query(statement(size), parameters | self._key)
        return rows

    def _events(self, kind: str, trials: Sequence[int | None]) -> list[dict[str, Any]]:
        """The common columns of new events, which are counted in the header."""
        first, now = self._header.events + 1, time.time()
        self._header.events += len(trials)
        return [
            {"study": self._study, "seq": seq, "at": now, "kind": kind, "trial_id": trial, "detail": None}
            for seq, trial in enumerate(trials, first)
        ]

    def add_trials(self, X: Floats, tickets: Ints | None) -> Ints:
        ids = range(self._header.trials, self._header.trials + len(X))
        self._header.trials = ids.stop
        texts: Sequence[str | None] = [None] * len(X) if tickets is None else write_rows(tickets)
        designs = write_rows(X)
        if len(X) == 1:
            self._latest = designs, X.copy()
        rows = zip(ids, designs, texts, strict=True)
        self.database.execute_many(
            sql.add_trial, [{"study": self._study, "id": trial, "x": x, "ticket": ticket} for trial, x, ticket in rows]
        )
        if tickets is not None:
            self.database.execute_many(sql.add_event, self._events("asked", ids))
        return np.arange(ids.start, ids.stop)

    def add_results(self, results: NewResults, *, pending: bool = False) -> None:
        events = self._events("partial" if pending else "told", results.ids.tolist())
        columns = write_rows(results.F), write_rows(results.G), results.feasible.tolist(), results.progress.tolist()
        details = _written_details(len(events), results.rejected, results.details)
        for event, f, g, feasible, progress, detail in zip(events, *columns, details, strict=True):
            actual, note = results.actual.get(event["trial_id"]), results.notes.get(event["trial_id"])
            built = None if actual is None else write_rows(actual[None])[0]
            event.update(f=f, g=g, feasible=feasible, progress=progress, actual=built, note=note, detail=detail)
        for statement in (sql.add_result, sql.add_standing, *([] if pending else [sql.drop_hold])):
            self.database.execute_many(statement, events)

    def pending_results(self, ids: Sequence[int] | None = None) -> ResultRows:
        rows = sorted(self._among(sql.read_results_of, list(self.holds(ids))))
        with self._decoding():
            return self._result_rows(rows)

    def revise(self, problem: dict[str, Any], X: Floats, results: ResultRows) -> None:
        self.dequeue(self._header.queued)
        self.database.execute(sql.drop_digests, self._key)
        self.database.execute(sql.write_problem, self._key | {"problem": json.dumps(problem)})
        designs = [self._key | {"trial": trial, "x": x} for trial, x in enumerate(write_rows(X))]
        self.database.execute_many(sql.write_design, designs)
        details = [text or "{}" for text in _written_details(len(results.ids), results.rejected, results.details)]
        columns = {"trial": results.ids.tolist(), "feasible": results.feasible.tolist(), "detail": details}
        columns |= {"f": write_rows(results.F), "g": write_rows(results.G), "actual": write_rows(results.X)}
        rows = [self._key | dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        self.database.execute_many(sql.revise_standing, rows)
        self._header.revisions += 1
        self._adopt(problem, -1)  # the next transaction reads it again, since this one may yet be undone

    def _first_queued(self) -> int:
        return int(self.database.query(sql.first_queued, self._key | {"limit": 1})[0][0]) if self._header.queued else 0

    def enqueue(self, X: Floats) -> None:
        designs = enumerate(write_rows(X), self._first_queued() + self._header.queued)
        self.database.execute_many(sql.add_queued, [self._key | {"place": place, "x": x} for place, x in designs])
        self._header.queued += len(X)

    def queue(self, limit: int | None = None) -> Floats:
        rows = self.database.query(sql.read_queue, self._key | {"limit": limit or _NO_LIMIT})
        with self._decoding():
            return read_rows([x for (x,) in rows], self._n)

    def dequeue(self, count: int) -> None:
        self.database.execute(sql.drop_queued, self._key | {"end": self._first_queued() + count})
        self._header.queued -= count

    def withdraw(self, trial: int) -> None:
        (event,) = self._events("retracted", [trial])
        self.database.execute(sql.add_event, event)
        self.database.execute(sql.drop_standing, event)

    def add_event(self, kind: str, trial: int | None, detail: dict[str, Any]) -> None:
        self.database.execute(sql.add_event, self._events(kind, [trial])[0] | {"detail": json.dumps(detail)})

    def set_holds(self, ids: Sequence[int], hold: Hold) -> None:
        common = hold._asdict() | {"study": self._study, "lease_end": _null_if_endless(hold.lease_end)}
        self.database.execute_many(sql.set_hold, [common | {"trial_id": trial} for trial in ids])

    def holds(self, ids: Sequence[int] | None = None) -> dict[int, Hold]:
        rows = self.database.query(sql.read_holds, self._key) if ids is None else self._among(sql.read_holds_of, ids)
        return {
            trial: Hold(holder, _endless_if_null(end), failures, bool(failed))
            for trial, holder, end, failures, failed in sorted(rows)
        }

    def due(self, now: float, limit: int) -> list[int]:
        return [trial for (trial,) in self.database.query(sql.read_due, self._key | {"now": now, "limit": limit})]

    def index(self, digests: Sequence[int], ids: Sequence[int]) -> None:
        pairs = zip(digests, ids, strict=True)
        rows = [{"study": self._study, "digest": digest, "trial_id": trial} for digest, trial in pairs]
        self.database.execute_many(sql.add_digest, rows)

    def unindex(self, digest: int, trial: int) -> None:
        self.database.execute(sql.drop_digest, self._key | {"digest": digest, "trial_id": trial})

    def find(self, digests: Sequence[int]) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for digest, trial in sorted(self._among(sql.find_digests, digests)):
            found.setdefault(digest, []).append(trial)
        return found

    def _in_order(self, statement: Callable[[int], sa.Select[Any]], ids: Ints) -> list[tuple[Any, ...]]:
        listed = ids.tolist()
        rows = {row[0]: row for row in self._among(statement, listed)}
        return [rows[trial] for trial in listed]

    def _tickets(self, texts: Sequence[str | None]) -> Ints:
        return np.array([_ticket(text) for text in texts], np.int64).reshape(len(texts), TICKET_COLUMNS)

    def trials(self, ids: Ints) -> TrialRows:
        with self._decoding():
            rows = self._in_order(sql.read_trials, ids)
            state = [
                (TOLD if seq else WITHDRAWN) if failed is None else FAILED if failed else PENDING
                for *_, seq, failed in rows
            ]
            designs = [row[1] for row in rows]
            X = self._latest[1].copy() if designs == self._latest[0] else read_rows(designs, self._n)
            return TrialRows(X, self._tickets([row[2] for row in rows]), np.array(state, np.int64))

    def results(self, after: int = 0, limit: int | None = None) -> ResultRows:
        rows = self.database.query(sql.read_results, self._key | {"after": after, "limit": limit or _NO_LIMIT})
        with self._decoding():
            return self._result_rows(rows)

    def results_of(self, ids: Ints) -> ResultRows:
        with self._decoding():
            return self._result_rows(self._in_order(sql.read_results_of, ids))

    def _result_rows(self, rows: list[tuple[Any, ...]]) -> ResultRows:
        columns = zip(*rows, strict=True) if rows else [()] * 11
        ids, seq, x, tickets, f, g, feasible, progress, actual, notes, texts = columns
        X = suggested = read_rows(x, self._n)
        rejected, details = _read_details(texts)
        if any(actual):
            X = read_rows([built or asked for built, asked in zip(actual, x, strict=True)], self._n)
        return ResultRows(
            np.array(ids, np.int64),
            np.array(seq, np.int64),
            suggested,
            X,
            read_rows(f, self._m),
            read_rows(g, self._c),
            np.array(feasible, bool),
            self._tickets(tickets),
            np.array(progress, np.float64),
            rejected,
            details,
            {trial: note for trial, note in zip(ids, notes, strict=True) if note is not None},
        )

    def events(self, after: int = 0, limit: int | None = None) -> list[EventRow]:
        rows = self.database.query(sql.read_events, self._key | {"after": after, "limit": limit or _NO_LIMIT})
        events = []
        with self._decoding():
            for seq, at, kind, trial, f, g, feasible, _, actual, note, detail in rows:
                if kind in ("told", "partial"):
                    built = read_row(actual) if actual else None
                    data = {
                        "F": read_row(f),
                        "G": read_row(g),
                        "feasible": bool(feasible),
                        "actual": built,
                        "note": note,
                    }
                    data |= {key: value for key, value in json.loads(detail or "{}").items() if key == "records"}
                else:
                    data = json.loads(detail or "{}")
                events.append(EventRow(seq, at, kind, trial, data))
        return events

    def events_of_kind(self, kind: str) -> list[EventRow]:
        rows = self.database.query(sql.read_events_of_kind, self._key | {"kind": kind})
        with self._decoding():
            return [EventRow(seq, at, kind, trial, json.loads(detail or "{}")) for seq, at, trial, detail in rows]

    def answer(self, key: str) -> Answer | None:
        rows = self.database.query(sql.read_answer, self._key | {"key": key})
        with self._decoding():
            return Answer(rows[0][0], tuple(json.loads(rows[0][1]))) if rows else None

    def add_answer(self, key: str, answer: Answer) -> None:
        row = {"key": key, "wanted": answer.wanted, "trial_ids": json.dumps(answer.ids)}
        self.database.execute(sql.add_answer, self._key | row)

    def snapshot(self) -> Snapshot | None:
        rows = self.database.query(sql.read_snapshot, self._key)
        return Snapshot(*rows[0]) if rows else None

    def set_snapshot(self, snapshot: Snapshot) -> None:
        self.database.execute(sql.drop_snapshot, self._key)
        self.database.execute(sql.add_snapshot, snapshot._asdict() | self._key)

    def close(self) -> None:
        self.database.close()
