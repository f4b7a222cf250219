"""What is particular to SQLite: the file, its locks and its journal."""

import os
import sqlite3
import time
from contextlib import AbstractContextManager, closing
from pathlib import Path

import sqlalchemy as sa

from asktell._errors import StorageError
from asktell.storage._database import Database

_LOCK_SECONDS = 600.0
_VERIFY_UP_TO_BYTES = 16 * 2**20  # beyond this a check would slow every opening; damage then shows when it is read


class SQLite(Database):
    driver_error = sqlite3.Error

    def __init__(self, path: Path, *, create: bool) -> None:
        self.path = path.expanduser().absolute()
        self.location = str(path)
        self._create = create
        self._frozen = False
        super().__init__(
            sa.create_engine("sqlite://", creator=self._connect, poolclass=sa.NullPool, paramstyle="named")
        )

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
            _patiently(connection, "PRAGMA synchronous = FULL")
            connection.execute("PRAGMA fullfsync = ON")  # macOS otherwise leaves the commit in the drive's cache
        except sqlite3.Error:
            connection.close()
            raise
        self._create = False  # a file that vanishes in mid-study must not come back empty
        return connection

    def session(self) -> AbstractContextManager[None]:
        if self._frozen:  # such a connection sees no change, not even the disk becoming writable
            self.close()
        return super().session()

    def begin(self, write: bool) -> None:
        _patiently(self._cursor, "BEGIN IMMEDIATE" if write else "BEGIN")
        if not write:
            _patiently(self._cursor, "PRAGMA schema_version")  # takes the read lock now, where waiting is safe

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
        if not self._frozen and os.access(self.path, os.W_OK):
            _patiently(self._cursor, "PRAGMA journal_mode = WAL")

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
                cause = f"another program has kept it locked for {_LOCK_SECONDS / 60:.0f} minutes. Close that program"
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


def _patiently(cursor: sqlite3.Connection | sqlite3.Cursor, sql: str) -> None:
    """Wait for a lock in short turns: Ctrl-C works between them, and some statements do not wait by themselves."""
    deadline = time.monotonic() + _LOCK_SECONDS
    while True:
        try:
            cursor.execute(sql).fetchall()
            return
        except sqlite3.OperationalError as error:
            if _code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.002)
