"""The four kinds of variable. Each takes a `unit`, and a condition `when` under which it exists."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from asktell import _checks, _limits
from asktell._errors import AskTellError, show
from asktell._usage import called_like
from asktell.problem._labelled import Labelled, optional_text

Value: TypeAlias = str | bool | int | float | None

SINGLE_PRECISION = 6e-7  # relative; covers a float32 copy and a print-out with seven digits


def _check_order(kind: str, low: float, high: float) -> None:
    if low > high:
        raise AskTellError(
            f"{kind}({low}, {high}) has its bounds the wrong way round. Write {kind}({high}, {low}): low comes first."
        )


def _check_scale(log: bool, low: float) -> None:
    if log and low <= 0:
        raise AskTellError(f"A log scale needs a low bound above 0, not {low}. Raise it, or drop log=True.")


@called_like('{"height": at.Real(10, 80, step=0.5, unit="mm")}')
@dataclass(frozen=True, repr=False)
class Real(Labelled):
    """A number from `low` to `high`, searched on a log scale if `log`, or only at `low + k * step`."""

    low: float
    high: float
    log: bool = field(default=False, kw_only=True)
    step: float | None = field(default=None, kw_only=True)
    when: str | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "low", _checks.finite(self.low, "The low bound of a Real"))
        object.__setattr__(self, "high", _checks.finite(self.high, "The high bound of a Real"))
        object.__setattr__(self, "log", _checks.flag(self.log, "log"))
        _check_order("Real", self.low, self.high)
        width = self.high - self.low
        if not math.isfinite(width):
            raise AskTellError(f"The range from {self.low} to {self.high} is too wide for floating point. Narrow it.")
        _check_scale(self.log, self.low)
        if self.step is None:
            return
        step = _checks.finite(self.step, "step")
        object.__setattr__(self, "step", step)
        if self.log:
            raise AskTellError("A Real takes log=True or step, not both. For steps that grow, list them in an Ordinal.")
        if step <= 0 or step > width * (1 + 1e-9) > 0:
            raise AskTellError(f"step must be above 0 and at most the range of {width}, not {step}.")
        if max(abs(self.low), abs(self.high)) / step > 1e12:
            raise AskTellError(f"A step of {step} is too fine for bounds of {self.low} and {self.high}. Leave it out.")


@called_like('{"bolts": at.Integer(2, 12)}. For steps, use at.Ordinal(range(2, 13, 2)).')
@dataclass(frozen=True, repr=False)
class Integer(Labelled):
    """A whole number from `low` to `high`, both included, searched on a log scale if `log`."""

    low: int
    high: int
    log: bool = field(default=False, kw_only=True, repr=False)
    when: str | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        largest = _limits.EXACT_INTEGER // 8  # leaves room to scale the range exactly to the unit box and back
        object.__setattr__(self, "low", _checks.whole(self.low, "The low bound of an Integer", -largest, largest))
        object.__setattr__(self, "high", _checks.whole(self.high, "The high bound of an Integer", -largest, largest))
        object.__setattr__(self, "log", _checks.flag(self.log, "log"))
        _check_order("Integer", self.low, self.high)
        _check_scale(self.log, self.low)


def identity(value: object) -> tuple[bool, object]:
    """Python takes True for 1, but as listed values they differ."""
    return isinstance(value, bool), value


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else value


class _Listed:
    """A variable that takes one of the values in a list."""

    def __init__(self, values: Iterable[Value], *, unit: str | None = None, when: str | None = None) -> None:
        kind = type(self).__name__
        self._unit, self._when = optional_text(unit, "unit"), optional_text(when, "when")
        if isinstance(values, str | bytes | set | frozenset | Mapping) or not isinstance(values, Iterable):
            raise AskTellError(f"{kind} takes a list of values, such as {kind}(['a', 'b']), not {show(values)}.")
        self._positions: dict[tuple[bool, object], int] = {}
        for value in map(_plain, values):
            if len(self._positions) == _limits.LISTED_VALUES:
                raise AskTellError(f"{kind} takes at most {_limits.LISTED_VALUES:,} values. Use Integer or Real.")
            if type(value) not in (str, bool, int, float, type(None)):
                raise AskTellError(
                    f"{kind} cannot store the value {show(value)}. "
                    "Use text, numbers, True, False or None, and look other objects up in your simulator."
                )
            if isinstance(value, str):
                _checks.text(value, f"A value of {kind}")
            elif _checks.is_number(value):
                _checks.finite(value, f"A value of {kind}")
            if identity(value) in self._positions:
                raise AskTellError(f"{kind} lists {show(value)} twice. Remove one.")
            self._positions[identity(value)] = len(self._positions)
        if not self._positions:
            raise AskTellError(f"{kind} needs at least one value.")
        self._values: tuple[Any, ...] = tuple(value for _, value in self._positions)

    @property
    def values(self) -> tuple[Any, ...]:
        """The values, in the order given."""
        return self._values

    @property
    def unit(self) -> str | None:
        return self._unit

    @property
    def when(self) -> str | None:
        """The condition under which the variable exists."""
        return self._when

    def _extras(self) -> dict[str, Any]:
        return {name: text for name, text in (("unit", self._unit), ("when", self._when)) if text is not None}

    def _position(self, value: object) -> int | None:
        try:
            return self._positions.get(identity(_plain(value)))
        except TypeError:  # unhashable, so not one of ours
            return None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and repr(other) == repr(self)

    def __hash__(self) -> int:
        return hash(self._values)

    def __repr__(self) -> str:
        extras = "".join(f", {name}={text!r}" for name, text in self._extras().items())
        return f"{type(self).__name__}({list(self._values)!r}{extras})"


@called_like('{"size": at.Ordinal(["S", "M", "L"])}')
class Ordinal(_Listed):
    """One of `values`, whose order matters: neighbours in the list are alike."""

    def __init__(self, values: Iterable[Value], *, unit: str | None = None, when: str | None = None) -> None:
        super().__init__(values, unit=unit, when=when)
        self._numeric = all(map(_checks.is_number, self._values))
        if self._numeric and len(set(map(float, self._values))) < len(self._values):
            raise AskTellError(f"Some values of {show(self)} are equal in floating point. List them as text.")


@called_like('{"wood": at.Choice(["oak", "pine"])}')
class Choice(_Listed):
    """One of `values`, in no order."""


Variable: TypeAlias = Real | Integer | Ordinal | Choice


def is_indexed(variable: Variable) -> bool:
    """Whether design arrays hold the variable's position in its list, and not its value."""
    return isinstance(variable, Choice) or (isinstance(variable, Ordinal) and not variable._numeric)
