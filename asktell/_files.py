"""Reads and writes whole files, with errors that say what to do."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from asktell._errors import AskTellError
from asktell._text import decode, encoding_of


def read_bytes(path: Path, most: int, what: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise AskTellError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if len(data) > most:
        raise AskTellError(f"{path} is over the limit of {most / 2**20:g} MB for {what}.")
    return data


def text_of(data: bytes) -> str:
    """As `decode`, but one line from an old editor does not garble the UTF-8 in all the others."""
    if encoding_of(data) == "cp1252":
        data = b"".join(line.decode(encoding_of(line), "replace").encode() for line in data.splitlines(keepends=True))
    return decode(data)


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    if path.with_name(f"{path.name}-shm").exists():  # it may be open here, and closing it would drop SQLite's locks
        return True
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A new, empty file that takes the place of `path` if the block succeeds. Entering shows that it can be written."""
    try:
        if path.is_dir():
            raise AskTellError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and not path.is_file():  # such as /dev/stdout
            yield path
            return
        target = path.resolve()
        if _is_database(target):
            raise AskTellError(f"{path} is a database, so it is left alone. Give another name.")
        draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
        draft.touch()
        try:
            yield draft
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        advice = "Close it if it is open elsewhere, or give" if isinstance(error, PermissionError) else "Give"
        raise AskTellError(f"Cannot write {path}: {error.strerror}. {advice} another path.") from error
