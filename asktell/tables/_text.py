"""Columns of values as a CSV file, and as aligned text."""

import csv
import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from asktell._errors import AskTellError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def write_csv(path: str | os.PathLike[str], columns: Mapping[str, Sequence[Any]]) -> None:
    try:
        with Path(path).open("w", encoding="utf-8", newline="") as file:
            rows = (columns, *zip(*columns.values(), strict=True))
            csv.writer(file).writerows([_cell(value) for value in row] for row in rows)
    except OSError as error:
        raise AskTellError(f"Cannot write {path}: {error.strerror}. Give another path.") from error


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return None if isinstance(value, float) and math.isnan(value) else value


def as_text(columns: Mapping[str, Sequence[Any]], total: int) -> str:
    """If `columns` holds fewer than `total` rows, they are the first and the last ones."""
    lines = aligned(columns)
    if len(lines) - 1 < total:
        lines.insert(len(lines) // 2 + 1, "...")
    return "\n".join([*lines, f"[{counted(total, 'result')}]"])


def aligned(columns: Mapping[str, Sequence[Any]]) -> list[str]:
    """A line for the names and one for each row."""
    cells = [[shown(value) for value in (name, *values)] for name, values in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    return ["  ".join(map(str.rjust, row, widths)) for row in zip(*cells, strict=True)]


def shown(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "" if value is None else printable(str(value))


def printable(text: str, keep: str = "") -> str:
    """`text` with the characters that would steer a terminal written as escapes."""
    return _CONTROLS.sub(lambda found: found[0] if found[0] in keep else repr(found[0])[1:-1], text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
