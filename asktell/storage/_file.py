"""A study's file while it is open: what its header says, and who else has it (sqlite.org/fileformat.html)."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from asktell.storage._handles import READ, UNLOCK, WRITE, Handle, Span

HEADER_BYTES = 100
_NOTE_AT, _NOTE = 72, struct.Struct(">4sIQ")  # in bytes of the header that SQLite keeps spare
_NOTE_TAG = b"told"

TALLY = 2**15
"""The application_id is the file's mark times this, plus the number of log entries modulo this."""

_IN_USE = Span(2**30 + 2, 510)  # SQLite's: read for as long as a file in WAL mode is open, written to delete its log
_INDEX_IN_USE = Span(128, 1)  # SQLite's, in the -shm file: whoever can write it builds the index anew
_CHECKPOINT = Span(121, 1)  # likewise: written for the length of a checkpoint
_TURN = Span(2**30 + 1024, 1)  # ours, like the next
_NAMES = Span(2**30 + 2048, 2**29)


class Note(NamedTuple):
    """How far the study had got. It is written past SQLite into the file itself, so a copy knows what it lacks."""

    commits: int
    results: int


class FileHeader(NamedTuple):
    is_sqlite: bool = False
    is_wal: bool = False
    changes: int = 0
    """SQLite's count of the commits made with a rollback journal."""
    commits: int = 0
    """Our count of those made with a write-ahead log, kept as the user_version."""
    mark: int = 0
    """A random number that tells a file, and plain copies of it, from all others. 0 before our first write."""
    note: Note | None = None

    @classmethod
    def of(cls, data: bytes) -> "FileHeader":
        if not data.startswith(b"SQLite format 3\0") or len(data) < HEADER_BYTES:
            return cls()
        changes, commits, application = (int.from_bytes(data[offset : offset + 4]) for offset in (24, 60, 68))
        tag, *note = _NOTE.unpack_from(data, _NOTE_AT)
        return cls(
            True, data[19] == 2, changes, commits, application // TALLY, Note(*note) if tag == _NOTE_TAG else None
        )


class StudyFile:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()  # SQLite follows links too
        self.journal, self.wal, self.index = (Path(f"{self.path}-{end}") for end in ("journal", "wal", "shm"))
        self._handle = Handle.on(self.path)
        self._index: Handle | None = None
        self._closed = False
        self.identity, self.writable, self.can_lock = (
            self._handle.identity,
            self._handle.writable,
            self._handle.can_lock,
        )

    def header(self) -> FileHeader:
        """That of the file itself, whatever its log holds."""
        return FileHeader.of(self._handle.read(0, HEADER_BYTES))

    def write_note(self, note: Note | None) -> None:
        self._handle.write(_NOTE_AT, _NOTE.pack(_NOTE_TAG, *note) if note else bytes(_NOTE.size))

    def has_wal(self) -> bool:
        with suppress(FileNotFoundError):
            return self.wal.stat().st_size > 0
        return False

    def is_in_use(self) -> bool:
        return self._handle.is_held(_IN_USE)

    @contextmanager
    def alone(self) -> Iterator[bool]:
        """Whether nobody else is using the file. If so, nobody can for the length of the block."""
        try:
            yield self._handle.lock(WRITE, _IN_USE)
        finally:
            self._handle.lock(UNLOCK, _IN_USE)

    def take_name(self) -> bool:
        """False if the file is open under another name, such as a hard link. Each name would have a log of its own."""
        name = f"{self.path.parent.stat().st_ino} {self.path.name}".encode(errors="surrogateescape")
        ours = _NAMES.start + 1 + zlib.crc32(name) % (_NAMES.length - 2)
        self._handle.lock(READ, Span(ours, 1))
        others = Span(_NAMES.start, ours - _NAMES.start), Span(ours + 1, sum(_NAMES) - ours)
        if taken := any(map(self._handle.is_held, others)):
            self._handle.lock(UNLOCK, _NAMES)
        return not taken

    def guard_log(self) -> bool:
        """Double SQLite's locks, which keep others from deleting the log and its index. Called after a first read."""
        if not self._handle.lock(READ, _IN_USE):
            return False
        with suppress(FileNotFoundError):  # a reader on a full or read-only disk has none
            self._index = self._index or Handle.on(self.index)
        return self._index is None or self._index.lock(READ, _INDEX_IN_USE)

    def guard_reading(self) -> bool:
        """Doubles SQLite's lock for a reader, which keeps a checkpoint from changing the pages that it reads."""
        return self._index is None or self._index.lock(READ, _CHECKPOINT)

    def end_reading(self) -> None:
        if self._index is not None and not self._closed:
            self._index.lock(UNLOCK, _CHECKPOINT)

    def take_turn(self) -> bool:
        """Doubles SQLite's lock for the one writer, and lasts until the note and the checkpoint are done as well."""
        return self._handle.lock(WRITE, _TURN)

    def end_turn(self) -> None:
        self._handle.lock(UNLOCK, _TURN)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            for handle in (self._index, self._handle):
                if handle:
                    handle.close()
