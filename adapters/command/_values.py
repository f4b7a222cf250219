"""Numbers and pass/fail words as programs print them. What could be misread is refused."""

import json
import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

from asktell import _checks, _limits
from asktell._errors import AskTellError, show

_CHECKS = {
    **dict.fromkeys(("true", "t", ".true.", "pass", "passed", "yes"), True),
    **dict.fromkeys(("false", "f", ".false.", "fail", "failed", "no"), False),
}
# Fortran writes D or Q for E, and drops the letter from an exponent of three digits.
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?", re.ASCII | re.IGNORECASE)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
# A value, and then at most a unit or a comment. What could be more of the number, as in 1,5 and 1 500, spoils it.
_VALUE = re.compile(r"([^\s,;]+)(?:[,;](?!\d)|\s|$)\s*+(?![-+*/.,]?\s*\d|[ed][+-]?\d|[x\u00d7]\s*10)", re.IGNORECASE)
_NUMBER_START = re.compile(r"""\s*['"]?([-+\u2212]?(\.?\d(?!\d*:\d)|(nan|inf|infinity)\b)|\*{3})""", re.IGNORECASE)
_ROUNDING = 1e-3


class Found(NamedTuple):
    value: Any
    line: int | str | None
    """The number of its line, or else the words in which it stood."""

    def place(self, text: str) -> str:
        if not isinstance(self.line, int):
            return " ".join((self.line or "").split())
        words = text.split("\n", self.line)[self.line - 1].split()
        return f"line {self.line}: {' '.join(words)[:200]}"


def looks_like_value(text: str, *, check: bool) -> bool:
    """Whether it is meant as a value, even one that cannot be read, and is not prose."""
    return _token(text).lower() in _CHECKS if check else bool(_NUMBER_START.match(text))


def same_value(one: Any, other: Any) -> bool:
    """Also if one is the other rounded, as in a summary."""
    with suppress(AskTellError):
        return as_check("", one) == as_check("", other)
    with suppress(AskTellError, TypeError):
        return math.isclose(as_number("", one), as_number("", other), rel_tol=_ROUNDING)  # type: ignore[arg-type]
    return bool(one == other)


def _token(text: str) -> str:
    match = _VALUE.match(text.strip())
    return match[1].rstrip("})]|").strip("'\"").replace("\u2212", "-") if match else ""


def as_number(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not isinstance(value, str):
        return _checks.number(value, repr(name))
    if match := _NUMBER.fullmatch(token := _token(value)):
        return float(f"{match[1]}e{match[2] or match[3] or 0}")
    if _NOT_FINITE.fullmatch(token):
        return float(token)
    raise AskTellError(
        f"{name!r} is {show(value.strip())}, which is not a number. Write it as in 1250.5, 1.25e3 or 1.25D+03, "
        "with a decimal point and no separator of thousands."
    )


def as_check(name: str, value: Any) -> bool | None:
    if value is None or isinstance(value, bool):
        return value
    with suppress(KeyError):
        return _CHECKS[_token(str(value)).lower()]
    raise AskTellError(
        f"{name!r} is {show(str(value).strip())}, but it must be true (passed) or false (failed). "
        "Numbers are refused because 0 means passed in some tools and failed in others."
    )


def as_record(value: Any) -> Any:
    """A number if it is plainly one, and otherwise the text. A batch called 007 keeps its zeros."""
    if not isinstance(value, str):
        return value if value is None or isinstance(value, bool | int | float) else json.dumps(value)
    if not re.match(r"""\s*['"]?0\d""", value):
        with suppress(AskTellError):
            return as_number("", value)
    return _checks.storable(value.strip().rstrip(",;").strip("'\""))[: _limits.NAME_CHARACTERS] or None
