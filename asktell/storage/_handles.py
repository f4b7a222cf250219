"""Handles on SQLite's files, with locks that nothing else in this process can drop.

SQLite's locks belong to the process, which loses them all when it closes any handle on the file, as a copy, a zip or a
checksum does. The next client to look in then takes itself for the only one, and deletes the live log. Linux also has
locks that belong to one handle, and SQLite's clients respect them like their own.
"""

import errno
import os
import struct
import sys
import threading
from pathlib import Path
from typing import NamedTuple

if sys.platform == "linux":
    import fcntl

READ, WRITE, UNLOCK = range(3)  # as Linux numbers them
_FLOCK = struct.Struct("hhqqi4x")

_open: "set[Handle]" = set()
_idle: "set[Handle]" = set()
_registry = threading.RLock()


class Span(NamedTuple):
    start: int
    length: int


_EVERYTHING = Span(0, 0)


class Handle:
    """Where `can_lock` is false, every lock is granted and none is seen."""

    def __init__(self, path: Path, writable: bool) -> None:
        self._descriptor = os.open(path, (os.O_RDWR if writable else os.O_RDONLY) | getattr(os, "O_BINARY", 0))
        found = os.fstat(self._descriptor)
        self.identity, self.writable = (found.st_dev, found.st_ino), writable
        self.can_lock = sys.platform == "linux"
        try:
            self.is_held(_EVERYTHING)
        except (OSError, AttributeError):
            self.can_lock = False

    @classmethod
    def on(cls, path: Path) -> "Handle":
        found, writable = path.stat(), os.access(path, os.W_OK)
        wanted = (found.st_dev, found.st_ino), writable
        with _registry:
            handle = next((idle for idle in list(_idle) if (idle.identity, idle.writable) == wanted), None)
            try:
                handle = handle or cls(path, writable)
            except PermissionError:  # on Windows, `access` knows nothing of a user's rights
                handle = cls(path, writable=False)
            _idle.discard(handle)
            _open.add(handle)
        return handle

    def close(self) -> None:
        """Closing would drop the locks of other connections in this process, so the handle is kept while any exist."""
        with _registry:
            if self in _open:
                self.lock(UNLOCK, _EVERYTHING)
                _idle.add(self)
            for handle in list(_idle):
                if handle in _idle and handle._may_close():
                    handle._forget()

    def _may_close(self) -> bool:
        if self.can_lock:
            return not self.is_held(_EVERYTHING)
        return os.name == "nt" or not os.fstat(self._descriptor).st_nlink

    def _forget(self) -> None:
        _idle.discard(self)
        _open.discard(self)
        os.close(self._descriptor)
        self._descriptor, self.can_lock = -1, False

    def read(self, offset: int, count: int) -> bytes:
        os.lseek(self._descriptor, offset, os.SEEK_SET)
        return os.read(self._descriptor, count)

    def write(self, offset: int, data: bytes) -> None:
        os.lseek(self._descriptor, offset, os.SEEK_SET)
        os.write(self._descriptor, data)

    def lock(self, kind: int, span: Span) -> bool:
        """Never waits."""
        if sys.platform == "linux" and self.can_lock:
            try:
                fcntl.fcntl(self._descriptor, fcntl.F_OFD_SETLK, _FLOCK.pack(kind, os.SEEK_SET, *span, 0))
            except OSError as error:
                if error.errno not in (errno.EAGAIN, errno.EACCES):
                    raise
                return False
        return True

    def is_held(self, span: Span) -> bool:
        """Whether there is a lock on any of these bytes, other than this handle's."""
        if sys.platform == "linux" and self.can_lock:
            found = fcntl.fcntl(self._descriptor, fcntl.F_OFD_GETLK, _FLOCK.pack(WRITE, os.SEEK_SET, *span, 0))
            return bool(_FLOCK.unpack(found)[0] != UNLOCK)
        return False


def _drop_inherited() -> None:
    """A child that kept a handle would keep its parent's locks alive after the parent was killed."""
    global _registry
    _registry = threading.RLock()
    for handle in list(_open):
        handle._forget()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_drop_inherited)
