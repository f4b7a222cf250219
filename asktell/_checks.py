"""Checks on single values given by a user. Each returns the plain Python value or raises AskTellError."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from asktell import _limits
from asktell._errors import AskTellError, show


def is_bool(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def is_number(value: object) -> bool:
    return isinstance(value, float | Real | Decimal) and not isinstance(value, bool)


def is_sequence(value: object) -> bool:
    if isinstance(value, Sequence):
        return not isinstance(value, str | bytes)
    return getattr(value, "ndim", 0) > 0


def is_frame(value: object) -> bool:
    """Whether `value` is a pandas DataFrame, found without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "to_dict")


def by_name(value: Any, names: Iterable[str]) -> Any:
    """A named tuple or a pandas row as a dict, if it has any of `names`: labels count, and not their order."""
    if hasattr(value, "_asdict"):
        named = value._asdict()
    elif hasattr(value, "to_dict") and getattr(value, "ndim", 0) == 1:
        named = value.to_dict()
    else:
        return value
    return named if named.keys() & names else value


def number(value: Any, what: str) -> float:
    """Any number, NaN and infinity included."""
    if type(value) is float:
        return value
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):
        value = value.item()
    if not is_number(value):
        raise AskTellError(f"{what} must be a number, not {show(value)}.")
    try:
        return float(value)
    except (OverflowError, ValueError):
        raise AskTellError(f"{what} does not fit a floating-point number. Use other units.") from None


def finite(value: Any, what: str) -> float:
    result = number(value, what)
    if not math.isfinite(result):
        raise AskTellError(f"{what} must be a finite number, not {result}.")
    return result


def whole(value: Any, what: str, low: int = -_limits.EXACT_INTEGER, high: int = _limits.EXACT_INTEGER) -> int:
    if not is_number(value) or not number(value, what).is_integer():
        raise AskTellError(f"{what} must be a whole number, not {show(value)}.")
    if not low <= value <= high:
        raise AskTellError(f"{what} must be between {low:,} and {high:,}, not {show(value)}.")
    return int(value)


def flag(value: Any, what: str) -> bool:
    if not is_bool(value):
        raise AskTellError(f"{what} must be True or False, not {show(value)}.")
    return bool(value)


def text(value: Any, what: str, longest: int = _limits.TEXT_CHARACTERS) -> str:
    """Text that every database can hold."""
    if not isinstance(value, str):
        raise AskTellError(f"{what} must be text, not {show(value)}.")
    if len(value) > longest:
        raise AskTellError(f"{what} has {len(value):,} characters; the limit is {longest:,}. Shorten it.")
    if storable(value) != value:
        raise AskTellError(f"{what} holds a NUL or a broken Unicode character: {show(value)}. Remove it.")
    return str(value)


def name(value: Any, what: str) -> str:
    if not text(value, what, _limits.NAME_CHARACTERS).strip():
        raise AskTellError(f"{what} is empty. Give it a name.")
    return str(value)


def storable(value: str) -> str:
    """`value` with the characters that a database refuses written as escapes."""
    return value.encode("utf-8", "backslashreplace").decode().replace("\0", "\\x00")
