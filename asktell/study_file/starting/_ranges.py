"""Turns the numbers that were tried into a variable, with a step that a person can set."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

_ON_STEP = 0.9  # a few settings between the steps, such as one 112.5 among whole degrees, do not make them finer
_FEWEST_STEPS, _AMPLE_STEPS, _MOST_STEPS = 4, 20, 1000
_LOG_RATIO = 1000


def range_of(numbers: Sequence[float], *, may_count: bool) -> dict[str, Any]:
    """The numbers must differ. With `may_count`, whole ones make an integer."""
    low, high = min(numbers), max(numbers)
    counts = may_count and all(number.is_integer() for number in numbers) and max(-low, high) < 1e12
    if low > 0 and high / low >= _LOG_RATIO:
        return {"type": "integer" if counts else "real", "low": low, "high": high, "log": True}
    exact = [Decimal(f"{number:.12g}") for number in numbers]
    if not high - low > 1e-6 * max(-low, high):
        return {"type": "real", "low": low, "high": high}
    step = _step(exact, max(exact) - min(exact))
    if counts and step == 1:
        return {"type": "integer", "low": low, "high": high}
    low, high = float(math.floor(min(exact) / step) * step), float(math.ceil(max(exact) / step) * step)
    return {"type": "real", "low": low, "high": high, "step": float(step)}


def _step(numbers: list[Decimal], width: Decimal) -> Decimal:
    """The coarsest power of ten that the numbers are written to, if that leaves enough steps."""
    step = Decimal(1).scaleb(width.adjusted())
    while width / step <= _MOST_STEPS // 10:
        fits = sum(number % step == 0 for number in numbers) >= _ON_STEP * len(numbers)
        if fits and (step == 1 or width / step >= (_AMPLE_STEPS if step > 1 else _FEWEST_STEPS)):
            break
        step /= 10
    return step


def step_for(low: float, high: float) -> float:
    """A power of ten that parts the range into 20 to 200 steps."""
    return float(Decimal(1).scaleb((Decimal(f"{high - low:.12g}") / _AMPLE_STEPS).adjusted()))
