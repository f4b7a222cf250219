"""Rows of numbers as JSON text, which a person can read with SQL and which gives every float back exactly."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def write_rows(matrix: NDArray[Any]) -> list[str]:
    return [_write(row) for row in matrix.tolist()]


def _write(row: list[float]) -> str:
    text = ",".join(map(repr, row))
    if "n" in text:  # JSON has no NaN or infinity
        text = ",".join(repr(v) if math.isfinite(v) else "null" if math.isnan(v) else f'"{v}"' for v in row)
    return f"[{text}]"


def read_rows(texts: Sequence[str], width: int) -> NDArray[Any]:
    """Raises ValueError or TypeError if a text is not a row of `width` numbers."""
    return np.array(json.loads(f"[{','.join(texts)}]"), dtype=np.float64).reshape(len(texts), width)


def read_row(text: str) -> list[float]:
    return [math.nan if value is None else float(value) for value in json.loads(text)]
