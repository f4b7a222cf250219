"""The four kinds of constraint."""

from dataclasses import dataclass
from typing import TypeAlias

from asktell import _checks
from asktell._errors import AskTellError


@dataclass(frozen=True)
class _Limit:
    value: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", _checks.finite(self.value, f"The limit of {type(self).__name__}"))


@dataclass(frozen=True)
class AtMost(_Limit):
    """A measured value that must not exceed `value`."""


@dataclass(frozen=True)
class AtLeast(_Limit):
    """A measured value that must reach `value`."""


@dataclass(frozen=True)
class EqualTo(_Limit):
    """A measured value that must lie within `tol` of `value`."""

    tol: float = 1e-4

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "tol", _checks.finite(self.tol, "tol"))
        if self.tol < 0:
            raise AskTellError(f"tol must be 0 or more, not {self.tol}.")


@dataclass(frozen=True)
class PassFail:
    """A check that reports only True (passed) or False (failed)."""


Constraint: TypeAlias = AtMost | AtLeast | EqualTo | PassFail
