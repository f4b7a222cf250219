"""Keeps SQLite from applying another file's journal or log.

It applies whatever it finds under the right name. After a kill and a restored backup, that would wreck the backup.
"""

import itertools
import logging
import os
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path, PurePath

from asktell.storage._file import HEADER_BYTES, FileHeader, StudyFile
from asktell.storage._soundness import find_damage
from asktell.storage._sqlite_errors import code_of

_log = logging.getLogger("asktell")

_SHARE = "\\\\"
_WITHOUT_LOCKS = "win32-none" if os.name == "nt" else "unix-none"

_JOURNAL_HEADER = struct.Struct(">8s5I")  # magic, records, nonce, pages before, sector size, page size
_WAL_HEADER = struct.Struct(">8xI4x8s8x")  # page size, salt
_FRAME_HEADER = struct.Struct(">I4x8s8x")  # page number, salt


def connect(path: Path, options: str) -> sqlite3.Connection:
    uri = f"{uri_of(path)}?{options}"
    return sqlite3.connect(uri, uri=True, timeout=0.01, isolation_level=None, check_same_thread=False)


def uri_of(path: PurePath) -> str:
    """SQLite takes no host, so the server of a Windows share has to be part of the path."""
    return f"file:{'//' if path.drive.startswith(_SHARE) else ''}{path.as_uri().removeprefix('file:')}"


def connect_to_read(file: StudyFile, *, with_log: bool) -> sqlite3.Connection:
    """Takes no locks and writes nothing, not even the index for which a full or read-only disk has no place."""
    if not with_log:
        return connect(file.path, "mode=ro&immutable=1")
    connection = connect(file.path, f"mode=ro&vfs={_WITHOUT_LOCKS}")
    connection.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps the index in memory
    return connection


def set_aside_foreign_journals(file: StudyFile) -> None:
    if file.has_wal() or os.access(file.journal, os.F_OK):  # on Windows, `exists` would hold it open
        with file.alone() as is_alone:
            if is_alone and _is_foreign_journal(file):
                _set_aside(file.journal)
            if is_alone and is_foreign_log(file):
                _set_aside(file.wal)
                file.index.unlink(missing_ok=True)


def _set_aside(journal: Path) -> None:
    """It is kept, since with the file that it came from it may hold results."""
    names = (Path(f"{journal}.stale-{number}") for number in itertools.count(1))
    kept = journal.rename(next(name for name in names if not name.exists()))
    _log.warning(
        "%s does not fit the file beside it, as happens when a backup is restored. It was not applied, and is "
        "kept as %s.",
        journal,
        kept.name,
    )


def _is_foreign_journal(file: StudyFile) -> bool:
    """Whether no one commit, finished or not, can have led from the file that the journal describes to this one."""
    found, now = _header_in_journal(file.journal), file.header()
    if found is None or not now.is_sqlite:  # a power cut may have torn the header, which only the journal can mend
        return False
    _, before = found
    fits = before.mark in (0, now.mark) and (now.changes - before.changes) % 2**32 <= 1
    # Where others' locks cannot be seen, the journal may be a live one, and then it has changed by now.
    return not fits and found == _header_in_journal(file.journal)


def _header_in_journal(path: Path) -> tuple[int, FileHeader] | None:
    """The random number of an unfinished commit, and the header that the file had before it."""
    # Windows denies access to a journal that its writer is just deleting.
    with suppress(FileNotFoundError, PermissionError, struct.error), path.open("rb") as journal:
        magic, records, nonce, pages, sector, page = _JOURNAL_HEADER.unpack(journal.read(_JOURNAL_HEADER.size))
        if magic[0] and not pages:
            return nonce, FileHeader()
        for record in range(records if magic[0] else 0):
            journal.seek(sector + record * (page + 8))
            if not (data := journal.read(4 + HEADER_BYTES)):
                break
            if int.from_bytes(data[:4]) == 1:
                return nonce, FileHeader.of(data[4:])
    return None


def is_foreign_log(file: StudyFile) -> bool:
    """A log is the file's own if it goes on from where the file is, and the two together are whole."""
    if not file.has_wal() or not (now := file.header()).is_sqlite:
        return False
    if not now.is_wal:
        return True
    if not file.can_lock:  # it may be a live one
        return False
    if marked := [header for header in _headers_in_log(file.wal) if header.mark]:
        goes_on = marked[0].commits - 1 <= now.commits <= max(header.commits for header in marked)
        if not goes_on or now.mark not in (0, marked[0].mark):
            return True
    return _is_whole(file, with_log=True) is False and _is_whole(file, with_log=False) is True


def _headers_in_log(path: Path) -> Iterator[FileHeader]:
    with suppress(struct.error), path.open("rb") as log:
        page, salt = _WAL_HEADER.unpack(log.read(_WAL_HEADER.size))
        for frame in itertools.count():
            log.seek(_WAL_HEADER.size + frame * (_FRAME_HEADER.size + page))
            number, its_salt = _FRAME_HEADER.unpack(log.read(_FRAME_HEADER.size))
            if its_salt != salt:  # left from before the log last started over
                return
            if number == 1 and (header := FileHeader.of(log.read(HEADER_BYTES))).is_sqlite:
                yield header


def _is_whole(file: StudyFile, *, with_log: bool) -> bool | None:
    try:
        with closing(connect_to_read(file, with_log=with_log)) as connection:
            return find_damage(lambda sql: connection.execute(sql).fetchall(), thorough=True) is None
    except sqlite3.Error as error:
        return False if code_of(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR) else None
