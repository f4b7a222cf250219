"""What is particular to SQLite: the file, its locks and its journal."""

import logging
import os
import random
import sqlite3
import threading
import time
import weakref
from contextlib import closing
from pathlib import Path

import sqlalchemy as sa

from asktell._errors import StorageError
from asktell._processes import around_forks
from asktell.storage._database import Database
from asktell.storage._mounts import network_kind

_log = logging.getLogger("asktell")

_LEAVE_WAL_SECONDS = 10.0
_VERIFY_UP_TO_BYTES = 16 * 2**20  # beyond this a check would slow every opening; damage then shows when it is read

_jitter = random.SystemRandom()  # leaves the user's random numbers alone
_warned: set[Path] = set()
_in_use: "weakref.WeakSet[SQLite]" = weakref.WeakSet()
_forking = threading.local()


class SQLite(Database):
    driver_error = sqlite3.Error

    def __init__(self, path: Path, *, create: bool) -> None:
        self.path = path.expanduser().absolute()
        self._raw_path = os.fsencode(self.path)
        self.location = str(path)
        self._create = create
        self._frozen = False
        self._file: tuple[int, int] | None = None
        self._network = network_kind(self.path)
        super().__init__(
            sa.create_engine("sqlite://", creator=self._connect, poolclass=sa.NullPool, paramstyle="named")
        )
        _in_use.add(self)

    def _connect(self) -> sqlite3.Connection:
        if self.path.is_dir():
            raise StorageError(f"{self.location} is a folder. Give the path of a file, such as study.db.")
        if not self.path.parent.is_dir():
            raise StorageError(f"The folder of {self.location} does not exist. Create {self.path.parent} first.")
        # On a read-only disk the journal cannot be set up, but a file without a journal can be read as it is.
        writable = all(os.access(path, os.W_OK) for path in (self.path.parent, self.path) if path.exists())
        self._frozen = not writable and not Path(f"{self.path}-wal").exists()
        mode = "ro&immutable=1" if self._frozen else "rwc" if self._create else "rw"
        connection = sqlite3.connect(
            f"{self.path.as_uri()}?mode={mode}", uri=True, timeout=1.0, isolation_level=None, check_same_thread=False
        )
        try:
            # A rollback journal commits by being deleted, and only EXTRA waits until that is on disk.
            self._patiently(connection, f"PRAGMA synchronous = {'EXTRA' if self._network else 'FULL'}")
            connection.execute("PRAGMA fullfsync = ON")  # macOS otherwise leaves the commit in the drive's cache
        except sqlite3.Error:
            connection.close()
            raise
        self._create = False  # a file that vanishes in mid-study must not come back empty
        self._file = self._file or self._identity()
        return connection

    def is_stale(self) -> bool:
        return self._frozen  # such a connection sees no change, not even the disk becoming writable

    def _identity(self) -> tuple[int, int] | None:
        try:
            found = os.stat(self._raw_path)  # noqa: PTH116  (before every write, where Path's cost shows)
        except OSError:
            return None
        return found.st_dev, found.st_ino

    def _check_in_place(self) -> None:
        """With a write-ahead log, SQLite would go on committing to a file that is no longer there."""
        if self._network is None and self._identity() != self._file:
            self.run("PRAGMA wal_checkpoint(TRUNCATE)")  # a file that was only moved gets its last results
            self.close()
            raise StorageError(
                f"{self.location} was removed, moved or replaced while the study was open. Nothing was stored. "
                "Open the study again, where it is now."
            )

    def begin(self, write: bool) -> None:
        if write:
            self._check_in_place()
        self._patiently(self._cursor, "BEGIN IMMEDIATE" if write else "BEGIN")
        if not write:
            self._patiently(self._cursor, "PRAGMA schema_version")  # takes the read lock now, where waiting is safe

    def commit(self) -> None:
        self._patiently(self._cursor, "COMMIT")  # without a write-ahead log it must wait for readers

    def _patiently(self, cursor: sqlite3.Connection | sqlite3.Cursor, sql: str) -> None:
        """Wait for a lock in short turns: Ctrl-C works between them, and some statements do not wait by themselves."""
        started = time.monotonic()
        while True:
            try:
                cursor.execute(sql).fetchall()
                return
            except sqlite3.OperationalError as error:
                if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > started + self.patience:
                    raise
                time.sleep(0.002)

    def is_absent(self) -> bool:
        return not os.path.lexists(self.path)

    def table_names(self) -> set[str]:
        return {name for (name,) in self.run("SELECT name FROM sqlite_master WHERE type = 'table'")}

    def is_foreign(self, tables: set[str]) -> bool:
        # SQLite takes a file of one byte for an empty database.
        return bool(tables) or self.path.stat().st_size == 1

    def verify(self) -> None:
        if self.path.stat().st_size <= _VERIFY_UP_TO_BYTES:
            ((finding,),) = self.run("PRAGMA quick_check(1)")
            if finding != "ok":
                raise StorageError(self._damaged(" ".join(finding.split())))

    def claim(self) -> None:
        if self._frozen or not os.access(self.path, os.W_OK):
            return
        if self._network is None:
            self._patiently(self._cursor, "PRAGMA journal_mode = WAL")
            return
        self._leave_wal()
        if self.path not in _warned:
            _warned.add(self.path)
            _log.warning(
                "%s is on a network file system (%s), so it uses SQLite's slower rollback journal. Use it from one "
                "machine at a time. To share a study between machines, serve it over HTTP with `asktell serve`, or "
                "keep it in PostgreSQL.",
                self.location,
                self._network,
            )

    def _leave_wal(self) -> None:
        """That takes the only connection to the file, so processes that try at once must let go in between."""
        deadline = time.monotonic() + _LEAVE_WAL_SECONDS
        while True:
            try:
                self.run("PRAGMA journal_mode = DELETE")
                return
            except sqlite3.OperationalError as error:
                if _code(error) != sqlite3.SQLITE_BUSY:
                    raise
            self.close()
            if time.monotonic() > deadline:
                raise StorageError(
                    f"{self.location} is on a network file system, and another program has it open in a mode that is "
                    "not safe there. Close that program, or share the study over HTTP or in PostgreSQL."
                )
            time.sleep(_jitter.uniform(0.01, 0.3))
            self._open()

    def back_up(self, revision: str) -> None:
        target = Path(f"{self.path}.before-upgrade-{revision}.bak")
        unfinished = target.with_suffix(".part")
        unfinished.unlink(missing_ok=True)
        # A connection that is writing cannot be copied from, but its lock keeps the file still for a second one.
        with closing(sqlite3.connect(self.path)) as source, closing(sqlite3.connect(unfinished)) as copy:
            source.backup(copy)
        unfinished.replace(target)

    def explain(self, error: Exception) -> str:
        match _code(error):
            case sqlite3.SQLITE_NOTADB:
                return f"{self.location} is not a study: it is not an SQLite file. It is unchanged; give another path."
            case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_ERROR | sqlite3.SQLITE_CONSTRAINT:
                return self._damaged(str(error))
            case sqlite3.SQLITE_FULL:
                cause = "the disk is full. Make room"
            case sqlite3.SQLITE_IOERR:
                cause = f"the disk refused ({error}); it may be full, or over a quota. Make room"
            case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
                cause = "the file or its disk is read-only, or the file was moved. Make it writable"
            case sqlite3.SQLITE_CANTOPEN:
                cause = "it cannot be opened; it may be gone, or its folder read-only or full. Mend that"
            case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
                cause = f"another program has kept it locked for {self.patience:.0f} s. Close that program"
            case _:
                cause = f"{error}. Mend that"
        return f"Cannot use {self.location}: {cause} and try again. Nothing was stored, and earlier results are safe."

    def _damaged(self, finding: str) -> str:
        return (
            f"{self.location} is damaged ({finding}). It is unchanged. "
            "Restore it from a backup, or salvage a copy with the .recover command of the sqlite3 program."
        )


def _code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _close_before_fork() -> None:
    """A child would inherit SQLite's record of this process's locks without the locks, and could lose its commits."""
    _forking.locks = []
    for database in list(_in_use):
        if database._lock.acquire(timeout=5):
            _forking.locks.append(database._lock)
            if database._connection is not None and not database._cursor.connection.in_transaction:
                database.close()


def _resume_after_fork() -> None:
    for lock in _forking.locks:
        lock.release()


around_forks(_close_before_fork, _resume_after_fork)
