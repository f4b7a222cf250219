"""The kinds of objective. Each takes limits `at_most` and `at_least`, a `unit` and a `formula`."""

from dataclasses import dataclass, field
from typing import ClassVar, TypeAlias

from asktell import _checks
from asktell._errors import AskTellError
from asktell._usage import called_like
from asktell.problem._labelled import Labelled


@dataclass(frozen=True, repr=False)
class _Aim(Labelled):
    _sense: ClassVar[str]
    at_most: float | None = field(default=None, kw_only=True, repr=False)
    at_least: float | None = field(default=None, kw_only=True, repr=False)
    formula: str | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("at_most", "at_least"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _checks.finite(getattr(self, name), name))
        if self.at_most is not None and self.at_least is not None and self.at_least > self.at_most:
            raise AskTellError(f"No value is at least {self.at_least} and at most {self.at_most}. Swap the limits.")


@called_like('{"mass": at.Minimize(at_most=3, unit="kg")}')
@dataclass(frozen=True, repr=False)
class Minimize(_Aim):
    """A value that should be as small as can be."""

    _sense = "min"


@called_like('{"load": at.Maximize(at_least=300, unit="N")}')
@dataclass(frozen=True, repr=False)
class Maximize(_Aim):
    """A value that should be as large as can be."""

    _sense = "max"


@called_like('{"gloss": at.Target(60)}')
@dataclass(frozen=True, repr=False)
class Target(_Aim):
    """A measured value that should be as near to `value` as can be."""

    _sense = "target"
    value: float

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "value", _checks.finite(self.value, "The value of a Target"))


Aim: TypeAlias = Minimize | Maximize | Target
Objective: TypeAlias = str | Aim

_PLAIN: dict[str, Aim] = {"min": Minimize(), "max": Maximize()}


def aim_of(objective: Objective) -> Aim:
    return _PLAIN[objective] if isinstance(objective, str) else objective
