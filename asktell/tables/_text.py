"""Columns of values as a CSV file, and as aligned text."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from asktell._files import replacing
from asktell.tables._numbers import written

_IDS_SHOWN = 12
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]|^ ')
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def write_csv(path: str | os.PathLike[str], columns: Mapping[str, Sequence[Any]]) -> None:
    with replacing(Path(path)) as draft:
        draft.write_bytes(as_csv(columns).encode())


def as_csv(columns: Mapping[str, Sequence[Any]], *, decimal_comma: bool = False) -> str:
    separator, rows = ";" if decimal_comma else ",", (columns, *zip(*columns.values(), strict=True))
    return "".join(separator.join([_field(value, decimal_comma) for value in row]) + "\r\n" for row in rows)


def _field(value: Any, decimal_comma: bool) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else written(value).replace(".", "," if decimal_comma else ".")
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = f"'{value}" if looks_like_formula(value) else value
    # The csv module quotes only for the separator in use, but a spreadsheet may split at the others too.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def looks_like_formula(text: str) -> bool:
    return text.lstrip("' ").startswith(_FORMULA_STARTS)


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return text.removeprefix("'") if looks_like_formula(text) else text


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


def listed_ids(ids: Sequence[int]) -> str:
    parts = spans(ids)
    return f"id{'s' if len(ids) > 1 else ''} {', '.join(parts[:_IDS_SHOWN])}{' and more' * (len(parts) > _IDS_SHOWN)}"


def spans(numbers: Sequence[int]) -> list[str]:
    """Such as "1", "2" and "4 to 9"."""
    parts = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += run if len(run) < 3 else [f"{run[0]} to {run[-1]}"]
    return parts


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
