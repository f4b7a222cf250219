"""Reads the arrays that the public functions are given."""

from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError, show


def numbers(values: Any, what: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise AskTellError(f"{what} must be an array of numbers, not {show(values)}.") from None


def points(values: Any, what: str, width: int | None = None) -> Floats:
    """A matrix with one row for each point. Rows with NaN or infinity are rejected designs, and are left out."""
    matrix = numbers(values, what)
    if matrix.shape == (0,):
        return np.empty((0, width or 0))
    if matrix.ndim != 2 or matrix.shape[1] == 0 or width not in (None, matrix.shape[1]):
        columns = "the objectives" if width is None else f"{width} objectives"
        raise AskTellError(f"{what} has the shape {matrix.shape}. Give one row of {columns} for each point.")
    finite: Floats = matrix[np.isfinite(matrix).all(axis=1)]
    return finite


def signs(maximize: Any, width: int) -> Floats:
    """The factors that turn every objective into one to minimise."""
    flags = maximize.tolist() if isinstance(maximize, np.ndarray) else maximize
    flags = [flags] * width if _checks.is_bool(flags) else flags
    if not isinstance(flags, list | tuple) or len(flags) != width or not all(map(_checks.is_bool, flags)):
        raise AskTellError(
            f"maximize must be True, False or one of them for each of {width} objectives, not {show(maximize)}."
        )
    return np.where(flags, -1.0, 1.0)
