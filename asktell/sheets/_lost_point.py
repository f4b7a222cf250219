"""Notices a design's value whose decimal mark a spreadsheet has taken for a separator of thousands."""

import re
from typing import Any

from asktell.problem._variables import Real
from asktell.tables._numbers import is_rounding, written


def before_point_was_lost(variable: Real, cell: Any, value: float, suggested: float | None) -> float | None:
    """The number that the cell held, or None if `value` looks sound. Text that ends in .0 is always meant."""
    if not value.is_integer() or (isinstance(cell, str) and re.search(r"[.,]0$", cell.strip())):
        return None
    inside = variable.low <= value <= variable.high
    if suggested is not None and abs(value) > abs(suggested):
        without_point = (re.fullmatch(r"(-?\d+)\.(\d{3,})", text) for text in (repr(suggested), written(suggested)))
        if any(found and is_rounding(value, float(found[1] + found[2])) for found in without_point):
            return suggested
        digits, theirs = (f"{abs(number):.7e}".partition("e")[0] for number in (value, suggested))
        if not inside and digits == theirs and not digits.endswith("00"):
            return suggested
    is_far_out = abs(value) >= max(1000, 10 * abs(variable.low), 10 * abs(variable.high))
    return value / 1000 if is_far_out and variable.low <= value / 1000 <= variable.high else None
