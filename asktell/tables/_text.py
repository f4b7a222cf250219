"""Columns of values as a CSV file, and as aligned text."""

import csv
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from asktell._errors import AskTellError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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
    cells = [
        [name, *(f"{v:.6g}" if isinstance(v, float) else "" if v is None else str(v) for v in values)]
        for name, values in columns.items()
    ]
    widths = [max(map(len, column)) for column in cells]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in zip(*cells, strict=True)]
    if len(lines) - 1 < total:
        lines.insert(len(lines) // 2 + 1, "...")
    return "\n".join([*lines, f"[{total:,} result{'' if total == 1 else 's'}]"])
