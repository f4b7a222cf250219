"""Percentages, which a limit may expect as 2 or as 0.02."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from asktell.tables._numbers import readings


@dataclass(frozen=True)
class Percentage:
    """A workbook's cell that holds 0.02 and shows 2%."""

    share: float

    @property
    def number(self) -> float:
        return float(f"{100 * self.share:.15g}")

    def __repr__(self) -> str:
        return f"{self.number:.15g}%"


class Percent(StrEnum):
    """What 2% stands for."""

    number = "number"
    share = "share"


def before_percent_sign(cell: object) -> str | None:
    if isinstance(cell, str) and cell.rstrip().endswith(("%", "\uff05")) and readings(digits := cell.strip()[:-1]):
        return digits
    return None


def hundredth(number: float) -> float:
    """Without the error of a division, which could put 0.7% above a limit of 0.007."""
    return float(Decimal(repr(number)).scaleb(-2))
