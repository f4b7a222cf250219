"""Reads and writes files, in the encodings that people and programs save, with errors that say what to do."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from asktell._errors import AskTellError

# UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


def read_bytes(path: Path, most: int, what: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        may_be_held = os.name == "nt" and isinstance(error, PermissionError) and not os.path.isdir(path)  # noqa: PTH112
        advice = "Close it if it is open elsewhere, as in Excel" if may_be_held else "Check the path"
        raise AskTellError(f"Cannot read {path}: {error.strerror}. {advice}.") from error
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
        if os.name == "nt" and target.exists():  # there a file that Excel has open cannot be replaced
            target.open("r+b").close()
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


def encoding_of(data: bytes) -> str:
    """The encoding that `data` is marked with, else UTF-8 if it is valid as such, else Windows-1252."""
    if marked := _marked(data):
        return marked
    try:
        data.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(data: bytes) -> str:
    """`data` as text, without a byte-order mark or padding at its end, and with every line end as a line feed."""
    text = data.decode(encoding_of(data), "replace").removeprefix("\ufeff").rstrip("\0\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_end(path: Path, most_bytes: int) -> str:
    """The text of a file or, if it is longer than `most_bytes`, of the lines at its end."""
    with path.open("rb") as file:
        start = (path.stat().st_size - most_bytes) // 4 * 4  # on a boundary between UTF-16 or UTF-32 characters
        if start <= 0:
            return decode(file.read(most_bytes + 4))
        encoding = _marked(file.read(4)) or "utf-8"
        file.seek(start)
        text = file.read(most_bytes + 4).decode(encoding, "replace")
    first, _, rest = decode(text.encode()).partition("\n")
    return rest or "..." + first  # the first line was cut, and must not pass for a whole one


def _marked(data: bytes) -> str | None:
    if marked := next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None):
        return marked
    # UTF-16 without a mark shows itself by the NUL beside each Latin letter.
    nuls = "".join("x" if byte else "0" for byte in data[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(nuls)
