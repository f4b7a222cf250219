"""Numbers with the digits that a reader needs and no more, and with their units."""

import math
from collections.abc import Sequence

from asktell.insight._outputs import Limits
from asktell.problem._problem import Problem
from asktell.problem._variables import Real

ABSENT = "\u2013"
_DIGITS, _MOST_DIGITS = 4, 15
_PLAIN = (1e-4, 1e9)  # beyond these sizes an exponent is easier to read than zeros


def number(value: float, *beside: float, digits: int = _DIGITS) -> str:
    """With more digits if it takes them to tell the value from those `beside` it, such as its limit."""
    if not math.isfinite(value):
        return ABSENT if math.isnan(value) else str(value)
    gap = min((abs(value - other) for other in beside if 0 < abs(value - other) < math.inf), default=0.0)
    if gap and value:
        digits = min(max(digits, _exponent(value) - _exponent(gap) + 1), _MOST_DIGITS)
    if not _PLAIN[0] <= abs(value) < _PLAIN[1]:
        return f"{value + 0.0:.{digits}g}"
    text = f"{value:,.{max(digits - 1 - _exponent(value), 0)}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def column(values: Sequence[float], *beside: float, step: float | None = None, linear: bool = False) -> list[str]:
    """With their decimal points in line, unless their sizes are far apart and the scale is not `linear`."""
    finite = [value for value in values if math.isfinite(value)]
    sizes = sorted(abs(value) for value in finite if value)
    if linear:
        sizes = [max(size, sizes[-1] / 10) for size in sizes]
    texts = [stated(value) if step else number(value, *beside) for value in values]
    if not sizes or sizes[0] < _PLAIN[0] or sizes[-1] >= min(_PLAIN[1], 1000 * sizes[0]):
        return texts
    places = max(_DIGITS - 1 - _exponent(sizes[-1]), 2 - _exponent(sizes[0]), 0)
    if spread := max(finite) - min(finite):
        places = min(max(places, 1 - _exponent(spread)), _MOST_DIGITS - _exponent(sizes[-1]))
    if step:  # no step may be rounded away
        places = max(places, *(len(text.partition(".")[2]) for text in texts))
    while places and all(math.isclose(round(it, places), round(it, places - 1), rel_tol=1e-15) for it in finite):
        places -= 1
    # A value just beyond its limit must not read as the limit itself.
    return [
        f"{value:,.{places}f}"
        if math.isfinite(value) and (value in beside or round(value, places) not in beside)
        else text
        for value, text in zip(values, texts, strict=True)
    ]


def settings_column(variable: Real, values: Sequence[float]) -> list[str]:
    return column(values, step=variable.step, linear=not variable.log)


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def percent(value: float) -> str:
    """Of its size, without the sign."""
    return "under 0.1%" if 0 < abs(value) < 0.1 else f"{number(abs(value), digits=2)}%"


def chance(value: float) -> str:
    """A model is never certain."""
    if math.isnan(value):
        return ABSENT
    return "over 99%" if value > 0.99 else "under 1%" if value < 0.01 else f"{value:.0%}"


def with_unit(problem: Problem, name: str, text: str) -> str:
    return f"{text}\u00a0{problem._units[name]}" if name in problem._units and text != ABSENT else text


def stated(value: float) -> str:
    """A number that the user declared keeps its digits."""
    return number(value, digits=12)


def limit_in_words(limits: Limits) -> str:
    if math.isinf(limits.low):
        return f"at most {stated(limits.high)}"
    return f"at least {stated(limits.low)}" if math.isinf(limits.high) else " to ".join(map(stated, limits))
