"""What is particular to SQLite: connecting, locks and commits. docs/storage.md says what they add up to.

A commit is copied from the write-ahead log into the file at once, at several times its own cost. After a hundred
commits at over ten a second, they are copied ten times a second, and the last ones within a second of a pause.
"""

import logging
import os
import secrets
import sqlite3
import sys
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import sqlalchemy as sa

from asktell._errors import StorageError
from asktell.storage import _journals, _schema
from asktell.storage import _sqlite_errors as errors
from asktell.storage._checkpoints import Checkpoints
from asktell.storage._database import Database
from asktell.storage._file import TALLY, Note, StudyFile
from asktell.storage._mounts import network_kind
from asktell.storage._older_formats import show_as_current
from asktell.storage._soundness import find_damage
from asktell.storage._waiting import Wait

_log = logging.getLogger("asktell")

_LEAVE_WAL_SECONDS = 10.0
_VERIFY_UP_TO_BYTES = 16 * 2**20  # beyond this a full check would slow every opening
_TOTALS = "SELECT coalesce(sum(told), 0), coalesce(sum(events), 0) FROM headers"

_warned: set[Path] = set()
_in_use: "weakref.WeakSet[SQLite]" = weakref.WeakSet()
_forking = threading.local()


class SQLite(Database):
    driver_error = sqlite3.Error

    def __init__(self, path: Path, *, create: bool, read_only: bool = False) -> None:
        self.path = path.expanduser().absolute()
        self._raw_path = os.fsencode(self.path)
        self.location = str(path)
        self._create, self._read_only = create, read_only
        self._network = network_kind(self.path)
        self._identity: tuple[int, int] | None = None
        self._checkpoints = Checkpoints()
        self._file: StudyFile
        self._close_file: Callable[[], object] = lambda: None
        self._ready = self._in_wal = self._has_turn = self._is_reading = self._lacks_commits = False
        self._changes = 0
        self._not_upgraded: str | None = None
        """Why a file of an older format is read as it is."""
        self._note: Note | None = None
        """As it was found on connecting."""
        self._refusal: str | None = None
        """Why this connection cannot write."""
        super().__init__(
            sa.create_engine("sqlite://", creator=self._connect, poolclass=sa.NullPool, paramstyle="named")
        )
        _in_use.add(self)

    def _connect(self) -> sqlite3.Connection:
        if self.path.is_dir():
            raise StorageError(f"{self.location} is a folder. Give the path of a file, such as study.db.")
        if not self.path.parent.is_dir():
            raise StorageError(f"The folder of {self.location} does not exist. Create {self.path.parent} first.")
        _journals.connect(self.path, "mode=rwc" if self._create and not self._read_only else "mode=ro").close()
        self._create = False  # a file that vanishes in mid-study must not come back empty
        file = self._file = StudyFile(self.path)
        self._close_file = weakref.finalize(self, file.close)
        self._identity = self._identity or file.identity
        self._ready, self._note, self._refusal = False, file.header().note, None
        if not file.take_name():
            self._refusal = errors.OTHER_NAME
            return _journals.connect_to_read(file, with_log=False)
        if file.writable and os.access(file.path.parent, os.W_OK):
            _journals.set_aside_foreign_journals(file)
            connection = _journals.connect(self.path, "mode=rw")
            if not (cause := errors.disk_refusal(connection)):
                return connection
            connection.close()
        else:
            cause = errors.READ_ONLY
        self._refusal = cause
        if not file.header().is_wal or (file.is_in_use() and file.index.exists()):
            return _journals.connect(self.path, "mode=ro")
        return _journals.connect_to_read(file, with_log=file.has_wal() and not _journals.is_foreign_log(file))

    def is_passing(self) -> bool:
        # Such a connection may see no change, not even the disk becoming writable or another program's upgrade.
        return self._refusal is not None or self._not_upgraded is not None

    def begin(self, write: bool) -> bool:
        if not (self._ready or self._get_ready()):
            return False
        if not write:
            self._cursor.execute("BEGIN")
            self.run("PRAGMA schema_version")  # takes the read lock now, where waiting is safe
            self._is_reading = self._file.guard_reading()
            return self._is_reading
        self._check_writable()
        self._has_turn = self._file.take_turn()
        if self._has_turn and self._lacks_commits:  # a copy that goes its own way, and so starts a new count
            self._file.write_note(None)
            self._lacks_commits = False
            self.close()
        elif self._has_turn:
            if self._uses_journal():
                # SQLite's default commits by deleting the journal. Windows and its shares put a deletion off while
                # anyone looks at the file, and the next reader would then roll the commit back.
                self.run("PRAGMA journal_mode = TRUNCATE")
            self._cursor.execute("BEGIN IMMEDIATE")
            self._changes = self._cursor.connection.total_changes
        return self._has_turn

    def _may_use_wal(self) -> bool:
        return self._file.can_lock and not self._network

    def _uses_journal(self) -> bool:
        return not (self._in_wal or self._may_use_wal())

    def _get_ready(self) -> bool:
        if self._not_upgraded:
            show_as_current(self.run)
        self._in_wal = self.run("PRAGMA journal_mode") == [("wal",)]
        # A rollback journal commits by being deleted, and only EXTRA waits until that is on disk.
        self.run(f"PRAGMA synchronous = {'FULL' if self._in_wal else 'EXTRA'}")
        self.run("PRAGMA fullfsync = ON")  # macOS otherwise leaves the commit in the drive's cache
        self._ready = not self._in_wal or self._refusal is not None or self._file.guard_log()
        return self._ready

    def _check_writable(self) -> None:
        if self._not_upgraded:
            raise StorageError(f"{self._not_upgraded} Then open the study again, which upgrades it to this release.")
        if self._read_only or self._refusal:
            raise StorageError(errors.cannot_use(self.location, self._refusal or errors.READ_ONLY_URL))
        if self._lacks_commits and self.path.stat().st_nlink > 1:
            raise StorageError(errors.cannot_use(self.location, errors.OTHER_NAME))
        if self._network is None and self._identity != _identity_of(self._raw_path):
            # With a log, SQLite would go on committing to a file that is no longer there.
            self._checkpoint("TRUNCATE")  # one that was only moved gets its last results
            self.close()
            raise StorageError(
                f"{self.location} was removed, moved or replaced while the study was open. Nothing was stored. "
                "Open the study again, where it is now."
            )

    def commit(self) -> None:
        changed = self._has_turn and self._cursor.connection.total_changes != self._changes
        note = self._count_commit() if changed else None
        self._patiently("COMMIT")  # without a log it must wait for readers
        if note and self._in_wal:
            with suppress(OSError, RuntimeError):  # the commit stands, even with no room for the note or for a thread
                self._file.write_note(note)
                self._checkpoints.after_commit(self._checkpoint, self._checkpoint_when_idle)

    def _count_commit(self) -> Note:
        ((commits,),), ((results, entries),) = self.run("PRAGMA user_version"), self.run(_TOTALS)
        self.run(f"PRAGMA user_version = {commits + 1}")
        self._mark(entries)
        return Note(commits + 1, results)

    def _mark(self, entries: int | None = None) -> None:
        mark, tally = divmod(self.run("PRAGMA application_id")[0][0], TALLY)
        mark = mark if mark > 0 else 1 + secrets.randbelow(2**31 // TALLY - 1)
        self.run(f"PRAGMA application_id = {mark * TALLY + (tally if entries is None else entries % TALLY)}")

    def _checkpoint(self, mode: str) -> bool:
        with suppress(sqlite3.Error):  # the log keeps what the file has no room for
            return not self.run(f"PRAGMA wal_checkpoint({mode})")[0][0]
        return False

    def _checkpoint_when_idle(self) -> bool:
        with self._lock:
            if self._connection is None or self.is_passing():
                return True
            try:
                return self._file.take_turn() and self._checkpoint("TRUNCATE")
            finally:
                self._file.end_turn()

    def end(self) -> None:
        if self._has_turn:
            if self._uses_journal():
                with suppress(sqlite3.Error):  # an empty journal does no harm
                    self.run("PRAGMA journal_mode = DELETE")
            self._file.end_turn()
            self._has_turn = False
        if self._is_reading:
            self._file.end_reading()
            self._is_reading = False

    def close(self) -> None:
        with self._lock:
            self._has_turn = False
            self._close_file()  # first, or its locks would keep SQLite from removing the log
            super().close()

    def is_busy(self, error: Exception) -> bool:
        return errors.code_of(error) == sqlite3.SQLITE_BUSY

    def _has_run(self, sql: str) -> bool:
        try:
            self.run(sql)
        except sqlite3.Error as error:
            if not self.is_busy(error):
                raise
            return False
        return True

    def _patiently(self, sql: str) -> None:
        if not self._has_run(sql):
            wait = Wait(self)
            while not self._has_run(sql):
                self.wait_for_lock(wait)

    def is_absent(self) -> bool:
        return not os.path.lexists(self.path)

    def table_names(self) -> set[str]:
        names = {name for (name,) in self.run("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not names and (header := self._file.header()).is_wal and (self._note or not header.mark):
            raise StorageError(errors.all_in_log(self.location))
        return names

    def is_foreign(self, tables: set[str]) -> bool:
        # SQLite takes a file of one byte for an empty database.
        return bool(tables) or self.path.stat().st_size == 1

    def verify(self) -> None:
        if finding := find_damage(self.run, thorough=self.path.stat().st_size <= _VERIFY_UP_TO_BYTES):
            raise StorageError(errors.damaged(self.location, finding))
        if self.run(f"SELECT version_num FROM {_schema.VERSION_TABLE}") != [(_schema.REVISION,)]:
            return
        ((results, entries),), ((application,),) = self.run(_TOTALS), self.run("PRAGMA application_id")
        is_behind = self._note is not None and self._note.commits > self.run("PRAGMA user_version")[0][0]
        # A checkpoint writes the header first, and with it an older note. The tally shows whether the rest followed.
        if is_behind or (application and 0 < (application - entries) % TALLY < TALLY // 2):
            self._lacks_commits = True
            _log.warning("%s", errors.incomplete(self.location, results, self._note.results if self._note else 0))

    def claim(self) -> None:
        if self._refusal or self._read_only:
            return
        self._in_wal = self._file.header().is_wal  # the connection may be a new one
        if not self._may_use_wal():
            self._leave_wal()
        elif not self._in_wal:
            self._enter_wal()
        if self._network and self.path not in _warned:
            _warned.add(self.path)
            _log.warning("%s", errors.on_network(self.location, self._network))

    def _enter_wal(self) -> None:
        try:
            with self.transaction(write=True):
                self._mark()  # in the file itself, before there is a log
        except StorageError as error:
            if errors.is_disk_refusal(error.__cause__):  # the file can be read as it is
                return
            raise
        self._patiently("PRAGMA journal_mode = WAL")
        self._ready = False

    def _leave_wal(self) -> None:
        """That takes the only connection to the file, so processes that try at once must let go in between."""
        wait = Wait(self)
        while self._in_wal:
            self.close()
            if wait.seconds > _LEAVE_WAL_SECONDS:
                raise StorageError(errors.open_in_wal_mode(self.location))
            time.sleep(secrets.randbelow(100) / 1000)
            self._open()
            self._in_wal = not self._has_run("PRAGMA journal_mode = DELETE")  # `begin` makes the other settings

    def back_up(self, revision: str) -> None:
        target = Path(f"{self.path}.before-upgrade-{revision}.bak")
        unfinished = target.with_suffix(".part")
        unfinished.unlink(missing_ok=True)
        # A connection that is writing cannot be copied from, but its lock keeps the file still for a second one.
        try:
            with closing(sqlite3.connect(self.path)) as source, closing(sqlite3.connect(unfinished)) as copy:
                source.backup(copy)
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)

    def read_without_upgrade(self, error: StorageError) -> bool:
        if self._read_only or self._refusal or errors.is_disk_refusal(error.__cause__):
            self._not_upgraded = str(error)
            self.close()
        return self._not_upgraded is not None

    def explain(self, error: Exception) -> str:
        return errors.explain(self.location, error)


def _identity_of(path: bytes) -> tuple[int, int] | None:
    try:
        found = os.stat(path)  # noqa: PTH116  (before every write, where Path's cost shows)
    except OSError:
        return None
    return found.st_dev, found.st_ino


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


if sys.platform != "win32":
    os.register_at_fork(
        before=_close_before_fork, after_in_parent=_resume_after_fork, after_in_child=_resume_after_fork
    )
