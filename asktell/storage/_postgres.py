"""What is particular to PostgreSQL: its locks, and a server that may go away and come back."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from asktell._errors import StorageError, import_extra
from asktell.storage import _schema, _statements
from asktell.storage._database import CutOffError, Database
from asktell.storage._silence import watch_for_silence
from asktell.storage._urls import is_secret, without_secrets
from asktell.storage._waiting import Wait

SCHEMA = "asktell"
"""The tables have a schema of their own, since other programs also call theirs `studies` and `trials`."""

_CATALOGUE_LOCK = int.from_bytes(SCHEMA.encode())
_RECONNECT_SECONDS = 0.2
_CONNECTION_DEFAULTS = {
    "application_name": "asktell",
    "client_encoding": "utf8",
    "connect_timeout": "10",
    "keepalives_idle": "30",  # these three notice a server that has vanished within a minute
    "keepalives_interval": "10",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",  # they do not while something sent is unanswered, which Linux repeats for 15 minutes
}
_SESSION_SETTINGS = f"""
SET search_path = {SCHEMA};
SET extra_float_digits = 3;
-- A client that vanishes or is suspended must not keep the study locked.
SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;
SELECT set_config('tcp_user_timeout', '30s', false) WHERE current_setting('tcp_user_timeout', true) IS NOT NULL;
SET idle_in_transaction_session_timeout = '10min';
-- Every statement is a look-up by key. A plan made while the tables were tiny would scan them once they are not.
SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off;
SET jit = off;
-- Locks are waited for in turns, so that the wait can be announced and ended.
SET lock_timeout = '3s';
-- An acknowledged result is on disk, whatever the server's default.
SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
"""
_LASTING = ("authentication failed", "no password supplied", "does not exist", "pg_hba.conf", "permission denied")
_PASSING = ("starting up", "shutting down", "recovery", "not yet accepting")

_event_time = sa.select(_schema.events.c.at).where(
    _schema.events.c.study_id == sa.bindparam("study"), _schema.events.c.seq == sa.bindparam("seq")
)


def _check_options(url: sa.URL) -> None:
    """The driver would quote an unknown option, which may be what follows an & in the password."""
    known = {option.keyword.decode() for option in import_extra("psycopg", "postgres").pq.Conninfo.get_defaults()}
    has_secret = any(map(is_secret, url.query))
    if has_secret and not url.query.keys() <= known | {"prepare_threshold"}:
        raise StorageError(
            "The storage URL has an option that PostgreSQL does not know. Check their spelling, and write an & in a "
            "password as %26."
        )


class PostgreSQL(Database):
    def __init__(self, url: sa.URL) -> None:
        self.driver_error = import_extra("psycopg", "postgres").Error
        _check_options(url)
        self.location = without_secrets(url)
        self._has_connected = False
        self._last_event: Mapping[str, Any] | None = None
        url = url.set(drivername="postgresql+psycopg", query={**_CONNECTION_DEFAULTS, **url.query})
        try:
            super().__init__(sa.create_engine(url, poolclass=sa.NullPool, isolation_level="AUTOCOMMIT"))
        except sa.exc.ArgumentError:
            raise StorageError("The storage URL must have one port, a number, for each host.") from None

    def _open(self) -> None:
        """A server that has answered before is waited for. A wrong address is reported at once."""
        wait = self._wait
        while True:
            try:
                super()._open()
                watch_for_silence(self._cursor.connection, self)
                self._cursor.execute(_SESSION_SETTINGS)
                self._has_connected = True
                return
            except (self.driver_error, sa.exc.DBAPIError) as error:
                self.close()
                cause = _words(getattr(error, "orig", error))
                passing = self._has_connected or any(words in cause for words in _PASSING)
                if not passing or any(w in cause for w in _LASTING) or wait.is_over():
                    raise StorageError(
                        f"Cannot connect to {self.location}: {cause}. Check the address, the user and the password, "
                        "that the server is running, and that the database has been created."
                    ) from None
                wait.announce("does not answer")
                time.sleep(_RECONNECT_SECONDS)

    def _is_cut_off(self) -> bool:
        return bool(self._cursor.connection.closed)

    def begin(self, write: bool) -> bool:
        self._last_event = None
        # A writer first locks its study's header, and from then on must see all that was committed before.
        sql = "BEGIN ISOLATION LEVEL READ COMMITTED" if write else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        try:
            self.run(sql)
        except self.driver_error:
            if not self._is_cut_off():
                raise
            self._reconnect()
            self.run(sql)
        return True

    def is_busy(self, error: Exception) -> bool:
        return getattr(error, "sqlstate", None) == "55P03"

    def _reconnect(self) -> None:
        self.close()
        self._open()

    def execute(self, statement: sa.ClauseElement, parameters: Mapping[str, Any]) -> None:
        self._note(statement, parameters)
        super().execute(statement, parameters)

    def execute_many(self, statement: sa.ClauseElement, rows: Sequence[Mapping[str, Any]]) -> None:
        if len(rows) == 1:  # spares the round trip that ends a pipeline
            self.execute(statement, rows[0])
        elif rows:
            self._note(statement, rows[-1])
            super().execute_many(statement, rows)

    def _note(self, statement: sa.ClauseElement, row: Mapping[str, Any]) -> None:
        if isinstance(statement, sa.Insert) and statement.table is _schema.events:
            self._last_event = row

    def commit(self) -> None:
        """If the reply is lost, the log tells whether the commit happened. One that logged nothing can be repeated."""
        try:
            self.run("COMMIT")
        except self.driver_error as error:
            if not (self._is_cut_off() and self._last_event):
                raise
            if not self._is_logged(self._last_event):
                raise self._broken(error) from error

    def _is_logged(self, event: Mapping[str, Any]) -> bool:
        # Asking the server about the transaction's id would not do: after a crash it may give that id to another.
        wait = self._wait = Wait(self)
        while True:
            try:
                self._reconnect()
                self.query(_statements.lock_header, event)  # waits until the old transaction has ended either way
                return self.query(_event_time, event) == [(event["at"],)]
            except StorageError as error:
                raise StorageError(f"{error} The last call may or may not be stored; telling again is safe.") from None
            except self.driver_error as error:
                if self.is_busy(error):
                    wait.announce("has not yet finished with the last call")
                elif not self._is_cut_off():
                    raise

    @contextmanager
    def alone(self) -> Iterator[None]:
        with self.session():
            wait = Wait(self)
            while self.run(f"SELECT pg_try_advisory_lock({_CATALOGUE_LOCK})") != [(True,)]:
                self.wait_for_lock(wait)
            try:
                yield
            finally:
                with suppress(self.driver_error):  # the lock has ended with the connection
                    self.run(f"SELECT pg_advisory_unlock({_CATALOGUE_LOCK})")

    def is_absent(self) -> bool:
        return False

    def table_names(self) -> set[str]:
        return {name for (name,) in self.run(f"SELECT tablename FROM pg_tables WHERE schemaname = '{SCHEMA}'")}

    def is_foreign(self, tables: set[str]) -> bool:
        return bool(tables)

    def verify(self) -> None:
        """The server checks its own files."""

    def claim(self) -> None:
        # IF NOT EXISTS alone would refuse a user who may not create schemas, even if one was made for them.
        if not self.run(f"SELECT 1 FROM pg_namespace WHERE nspname = '{SCHEMA}'"):
            with self.alone():
                self.run(f"CREATE SCHEMA IF NOT EXISTS {SCHEMA}")

    def back_up(self, revision: str) -> None:
        """Copies in the same schema, which needs no further rights. They come and go with the migration."""
        quote = self._engine.dialect.identifier_preparer.quote_identifier
        tables = sorted(name for name in self.table_names() if not name.startswith("before_upgrade_"))
        self.run("SET LOCAL lock_timeout = '10min'")
        self.run(f"LOCK TABLE {', '.join(map(quote, tables))} IN EXCLUSIVE MODE")
        for table in tables:
            copy = quote(f"before_upgrade_{revision}_{table}")
            self.run(f"DROP TABLE IF EXISTS {copy}")
            self.run(f"CREATE TABLE {copy} AS TABLE {quote(table)}")

    def failure(self, error: Exception) -> StorageError:
        state = getattr(error, "sqlstate", None) or ""
        if self._is_cut_off() or state.startswith("40") or _is_loss(error):  # class 40: rolled back, try again
            return self._broken(error)
        if self.is_busy(error):
            return CutOffError(self.explain(error))
        return super().failure(error)

    def _broken(self, error: Exception) -> CutOffError:
        return CutOffError(f"The connection to {self.location} broke ({_words(error)}). Try again.")

    def explain(self, error: Exception) -> str:
        match getattr(error, "sqlstate", None):
            case "53100":
                advice = "Make room on the server's disk"
            case "42501" | "3F000":
                advice = f"Have this user given all rights on the schema {SCHEMA}, or the right to create it,"
            case "55P03":
                advice = "Another program has locked a table. Close that program"
            case "25006":
                advice = "Give the address of a server that takes writes"
            case "22P05":
                advice = "Use a database whose encoding is UTF8"
            case _:
                advice = "Mend that"
        return (
            f"Cannot use {self.location}: {_words(error)}. {advice} and try again. "
            "Nothing was stored, and earlier results are safe."
        )


def _is_loss(error: Exception) -> bool:
    """An error of the driver's own, and not the server's, while it ran a pipeline of statements."""
    return type(error).__name__ in ("OperationalError", "PipelineAborted") and not getattr(error, "sqlstate", None)


def _words(error: Exception) -> str:
    return " ".join(str(error).partition("\n")[0].split()).rstrip(".")
