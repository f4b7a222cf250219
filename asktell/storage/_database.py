"""A connection to one database: what SQLite and other databases have in common."""

import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import sqlalchemy as sa

from asktell._errors import StorageError
from asktell.storage._waiting import Wait

_inherited: list[object] = []  # connections from before a fork: closing them here would disturb the parent's

_REPEATS = 5

P = ParamSpec("P")
T = TypeVar("T")
Query: TypeAlias = tuple[sa.ClauseElement, Mapping[str, Any]]


class CutOffError(StorageError):
    """The connection to a server broke in mid-transaction. The same call may well succeed if it is made again."""


def repeated_if_cut_off(function: Callable[P, T]) -> Callable[P, T]:
    """For a function whose transactions may be run again from the start, so that it outlasts a server's restart."""

    @wraps(function)
    def repeated(*arguments: P.args, **keywords: P.kwargs) -> T:
        for _ in range(_REPEATS):
            try:
                return function(*arguments, **keywords)
            except CutOffError:
                continue
        return function(*arguments, **keywords)

    return repeated


class Database(ABC):
    """Statements are built with SQLAlchemy Core, compiled once, and then run on the driver's own cursor.

    Going through SQLAlchemy for each call would cost more than the commit to disk does.
    """

    location: str
    """Fit for a message: never with a password."""
    driver_error: type[Exception]
    patience = 600.0
    """Seconds to wait for a lock, or for a server that has gone away. A change also reaches a wait under way."""

    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine
        self._lock = threading.RLock()
        self._pid = os.getpid()
        self._connection: sa.Connection | None = None
        self._cursor: Any = None
        self._sessions = 0
        self._wait = Wait(self)
        """That of the session under way. It includes the time spent behind other threads."""
        self._compiled: dict[sa.ClauseElement, tuple[str, dict[str, Any]]] = {}

    @abstractmethod
    def begin(self, write: bool) -> bool:
        """Start a transaction, on a connection that is in autocommit mode. False if it has to be tried again."""

    @abstractmethod
    def is_busy(self, error: Exception) -> bool:
        """Whether a driver's error says only that someone else holds a lock."""

    @abstractmethod
    def commit(self) -> None: ...

    @abstractmethod
    def explain(self, error: Exception) -> str:
        """A driver's error as a message that names the cause and what to do."""

    @abstractmethod
    def is_absent(self) -> bool:
        """Whether the database is known not to exist, so that connecting would create it."""

    @abstractmethod
    def table_names(self) -> set[str]: ...

    @abstractmethod
    def is_foreign(self, tables: set[str]) -> bool:
        """Whether a database that has these tables, and no version of ours, must be left alone."""

    @abstractmethod
    def verify(self) -> None:
        """Raise StorageError if a quick look shows damage."""

    @abstractmethod
    def claim(self) -> None:
        """Make the settings that are stored in the database. Called once it is known to be ours."""

    @abstractmethod
    def back_up(self, revision: str) -> None:
        """Copy everything before a migration. Called while this connection holds the write lock."""

    def alone(self) -> AbstractContextManager[None]:
        """Keeps others from adding a table or a study, where a write transaction does not do that by itself."""
        return nullcontext()

    def read_without_upgrade(self, error: StorageError) -> bool:
        """Go on, for reading only, after this error has stopped a migration. False if that cannot be done."""
        return False

    def end(self) -> None:  # noqa: B027
        """Called after every `begin`, whatever came of it."""

    def is_passing(self) -> bool:
        """Whether the connection is to be closed after each session."""
        return False

    def wait_for_lock(self, wait: Wait) -> None:
        if not wait.for_lock():
            raise StorageError(
                f"Cannot use {self.location}: another program has kept it locked for {wait.seconds:.0f} s. Close that "
                "program and try again. Nothing was stored, and earlier results are safe."
            )

    def failure(self, error: Exception) -> StorageError:
        return StorageError(self.explain(error))

    @property
    def connection(self) -> sa.Connection:
        """For use inside a session."""
        assert self._connection is not None
        return self._connection

    def _open(self) -> None:
        connection = self._engine.connect()
        self._cursor = connection.connection.driver_connection.cursor()  # type: ignore[union-attr]
        self._connection = connection

    @contextmanager
    def session(self) -> Iterator[None]:
        """Exclusive use of the connection, with the driver's errors put into words."""
        if self._pid != os.getpid():
            _inherited.append((self._connection, self._cursor))
            self._pid, self._lock, self._connection, self._sessions = os.getpid(), threading.RLock(), None, 0
        wait = Wait(self)
        with self._lock:
            self._wait = wait
            self._sessions += 1
            try:
                if self._connection is None:
                    self.close()
                    self._open()
                yield
            except (self.driver_error, sa.exc.DBAPIError) as error:
                failure = self.failure(getattr(error, "orig", error))
                self.close()  # the next call starts afresh, and succeeds if the cause is gone
                raise failure from error
            finally:
                self._sessions -= 1
                if not self._sessions and self.is_passing():
                    self.close()

    @contextmanager
    def transaction(self, *, write: bool, first: Query | None = None) -> Iterator[list[tuple[Any, ...]]]:
        """Gives the rows of the query `first`, which may take a lock. Other threads have their turn while it waits."""
        wait = Wait(self)
        while True:
            with self.session():
                committed = False
                try:
                    if (rows := self._start(write, first)) is not None:
                        yield rows
                        self.commit()
                        committed = True
                        return
                finally:
                    try:
                        if not committed and self._connection is not None:
                            with suppress(self.driver_error):  # the database may have rolled back by itself
                                self.run("ROLLBACK")
                    finally:
                        self.end()
            self.wait_for_lock(wait)

    def _start(self, write: bool, first: Query | None) -> list[tuple[Any, ...]] | None:
        try:
            if not self.begin(write):
                return None
            return self.query(*first) if first else []
        except self.driver_error as error:
            if not self.is_busy(error):
                raise
            return None

    def run(self, sql: str) -> list[tuple[Any, ...]]:
        """Run fixed SQL of one dialect."""
        self._cursor.execute(sql)
        return self._cursor.fetchall() if self._cursor.description else []

    def execute(self, statement: sa.ClauseElement, parameters: Mapping[str, Any]) -> None:
        sql, constants = self._compiled.get(statement) or self._compile(statement)
        self._cursor.execute(sql, {**constants, **parameters} if constants else parameters)

    def query(self, statement: sa.ClauseElement, parameters: Mapping[str, Any]) -> list[tuple[Any, ...]]:
        self.execute(statement, parameters)
        rows: list[tuple[Any, ...]] = self._cursor.fetchall()
        return rows

    def execute_many(self, statement: sa.ClauseElement, rows: Sequence[Mapping[str, Any]]) -> None:
        sql, constants = self._compiled.get(statement) or self._compile(statement)
        self._cursor.executemany(sql, [{**constants, **row} for row in rows] if constants else rows)

    def _compile(self, statement: sa.ClauseElement) -> tuple[str, dict[str, Any]]:
        compiled: Any = statement.compile(dialect=self._engine.dialect)
        constants = {name: bind.value for bind, name in compiled.bind_names.items() if not bind.required}
        return self._compiled.setdefault(statement, (str(compiled), constants))

    def close(self) -> None:
        with self._lock:
            connection, self._connection = self._connection, None
            if self._pid != os.getpid():
                _inherited.append((connection, self._cursor))
            elif connection is not None:
                with suppress(self.driver_error):
                    self._cursor.close()
                connection.invalidate()  # closes it without a last rollback, which a broken one would fail
                connection.close()
