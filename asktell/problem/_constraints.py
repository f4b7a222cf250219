"""The kinds of constraint. Each takes a `unit`, and a measured one may be computed by a `formula`."""

from dataclasses import dataclass, field
from typing import TypeAlias

from asktell import _checks
from asktell._errors import AskTellError
from asktell._usage import called_like
from asktell.problem._labelled import Labelled


@dataclass(frozen=True, repr=False)
class _Limit(Labelled):
    value: float
    formula: str | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "value", _checks.finite(self.value, f"The limit of {type(self).__name__}"))


@called_like('{"stress": at.AtMost(16)}')
@dataclass(frozen=True, repr=False)
class AtMost(_Limit):
    """A measured value that must not exceed `value`."""


@called_like('{"gap": at.AtLeast(2)}')
@dataclass(frozen=True, repr=False)
class AtLeast(_Limit):
    """A measured value that must reach `value`."""


@called_like('{"volume": at.EqualTo(5, tol=0.01)}')
@dataclass(frozen=True, repr=False)
class EqualTo(_Limit):
    """A measured value that must lie within `tol` of `value`."""

    tol: float = 1e-4

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "tol", _checks.finite(self.tol, "tol"))
        if self.tol < 0:
            raise AskTellError(f"tol must be 0 or more, not {self.tol}.")


@called_like('{"pH": at.Between(6, 8)}')
@dataclass(frozen=True, repr=False)
class Between(Labelled):
    """A measured value that must lie from `low` to `high`, both included."""

    low: float
    high: float
    formula: str | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "low", _checks.finite(self.low, "The low limit of Between"))
        object.__setattr__(self, "high", _checks.finite(self.high, "The high limit of Between"))
        if self.low > self.high:
            raise AskTellError(f"Between({self.low}, {self.high}) has its limits the wrong way round: low comes first.")


@called_like('{"stable": at.PassFail()}')
@dataclass(frozen=True, repr=False)
class PassFail(Labelled):
    """A check that reports only True (passed) or False (failed)."""


Constraint: TypeAlias = AtMost | AtLeast | EqualTo | Between | PassFail
