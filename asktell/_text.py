"""Text from files as people and programs save it: UTF-8, UTF-16 or UTF-32, or the Windows code page."""

import codecs
from pathlib import Path

# UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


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
