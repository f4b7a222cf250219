"""Reads one value as a person typed it or a spreadsheet saved it. What could mean two things is refused."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

from asktell import _checks
from asktell._errors import AskTellError, show
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable, is_indexed
from asktell.sheets._lost_point import before_point_was_lost
from asktell.sheets._percent import Percent, Percentage, before_percent_sign, hundredth
from asktell.sheets._words import verdict_of
from asktell.tables._numbers import COMMA, POINT, is_rounding, readings
from asktell.tables._text import unguarded

UNKNOWN: Any = object()

_NOT_MEASURED = frozenset({"-", "--", "\u2013", "\u2014", "n/a", "na", "n.a."})
_SPREADSHEET_ERROR = re.compile(r"#[^\d\s].*[!?]|#N/?[AVDB]|#+|Err:\d+")
_LABEL = re.compile(r"0\d|'|\d{16}")
_SHOWN_DIGITS = 6
"""The fewest digits that a spreadsheet keeps by itself, as in 1.23457E-05. Whoever writes fewer has chosen to."""


@dataclass(frozen=True)
class Formula:
    """A cell whose formula has no stored value."""

    text: str


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_unmeasured(cell: object) -> bool:
    return is_blank(cell) or (isinstance(cell, str) and cell.strip().lower() in _NOT_MEASURED)


def marks_shown(cells: Iterable[object]) -> frozenset[str]:
    """The decimal marks that these cells use beyond doubt."""
    candidates = (readings(cell) for cell in cells if isinstance(cell, str) and (POINT in cell or COMMA in cell))
    return frozenset(mark for found in candidates if len(found) == 1 for mark in found)


@dataclass(frozen=True)
class CellReader:
    decimal: str | None = None
    """The decimal mark, if the user has named it."""
    pass_value: int | None = None
    """Which of 0 and 1 means passed, if the user has said so."""
    marks: frozenset[str] = frozenset({POINT})
    """The decimal marks of the numbers nearby."""
    has_options: bool = False
    """Whether messages may point to the options of `asktell tell`."""
    percent: Percent | None = None

    def beside(self, marks: frozenset[str]) -> Self:
        return replace(self, marks=marks)

    def number(self, cell: Any) -> float:
        if _checks.is_number(cell):
            return _checks.number(cell, "The value")
        if self.percent and isinstance(cell, Percentage):
            return cell.share if self.percent is Percent.share else cell.number
        if self.percent and (digits := before_percent_sign(cell)):
            return hundredth(self.number(digits)) if self.percent is Percent.share else self.number(digits)
        found = self._readings(cell)
        if self.decimal in found:
            return found[self.decimal]
        if not found:
            raise AskTellError(self._no_number(cell))
        if self.decimal:
            mark = "point" if self.decimal == POINT else "comma"
            raise AskTellError(f"{show(cell)} is not a number with a decimal {mark}. Correct it, or drop --decimal.")
        if len(found) == 1 or repr(found[POINT]) == repr(found[COMMA]):
            return next(iter(found.values()))
        used = COMMA if COMMA in cell else POINT
        if self.marks == {used}:
            return found[used]
        small, large = sorted(found.values(), key=abs)
        option = ", or give --decimal comma or --decimal point" if self.has_options else ""
        raise AskTellError(
            f"{show(cell)} could mean {small:g} or {large:g}. Write {cell.strip()}0 for the one "
            f"or {large:g} for the other{option}."
        )

    def check(self, cell: Any) -> bool:
        """True for passed."""
        if isinstance(cell, bool):
            return cell
        if isinstance(cell, str) and (verdict := verdict_of(cell)) is not None:
            return verdict
        if (numbers := set(self._readings(cell).values())) not in ({0}, {1}):
            raise AskTellError(self._damage(cell) or f"{show(cell)} is no verdict. Write pass or fail, or yes or no.")
        if self.pass_value is None:
            option = ", or say which number means passed with --pass-value 1 or 0" if self.has_options else ""
            raise AskTellError(
                f"{show(cell)} is ambiguous, as 0 means passed in some tools and failed in others. "
                f"Write pass or fail{option}."
            )
        return numbers == {self.pass_value}

    def whole(self, cell: Any) -> int:
        if not (number := self.number(cell)).is_integer():
            raise AskTellError(f"{show(cell)} is not a whole number.")
        return int(number)

    def id(self, cell: Any) -> int:
        if isinstance(cell, str) and not self._readings(cell):
            raise AskTellError(self._damage(cell) or f"{show(cell)} is no trial's id. Delete a row of totals or units.")
        return self.whole(cell)

    def text(self, cell: Any) -> str:
        if isinstance(cell, Formula):
            return cell.text
        return _checks.text(unguarded(str(cell).strip()), "The text")

    def record(self, cell: Any) -> Any:
        """A number where the cell plainly is one, and otherwise its text. 007 is a label."""
        if isinstance(cell, datetime.date | datetime.time):
            return cell.isoformat().removesuffix("T00:00:00")
        if isinstance(cell, Formula):
            raise AskTellError(str(self._damage(cell)))
        if isinstance(cell, bool | int):
            return cell
        if not (isinstance(cell, str) and _LABEL.match(cell.strip())):
            with suppress(AskTellError):
                if math.isfinite(number := self.number(cell)):
                    return int(cell) if isinstance(cell, str) and re.fullmatch(r"\s*-?[0-9]+\s*", cell) else number
        return self.text(cell)

    def variable(self, variable: Variable, cell: Any, suggested: Any = UNKNOWN) -> Any:
        """The value with its own type. `suggested` comes back exactly if the cell is what a spreadsheet makes of it."""
        if suggested is None and variable.when is not None:  # it did not exist in that design
            suggested = UNKNOWN
        if isinstance(cell, Percentage) and suggested is not UNKNOWN and self._resembles(suggested, cell.share):
            return suggested
        if isinstance(variable, Ordinal | Choice):
            return self._listed(variable, self._as_listed(variable, cell), suggested)
        if suggested is not UNKNOWN and self._is_unedited(variable, cell, suggested):
            return suggested
        value = self.whole(cell) if isinstance(variable, Integer) else self.number(cell)
        if not math.isfinite(value):
            raise AskTellError(f"A design's value must be a finite number, not {show(cell)}.")
        asked = None if suggested is UNKNOWN else suggested
        if isinstance(variable, Real) and (meant := before_point_was_lost(variable, cell, value, asked)):
            raise AskTellError(
                f"{show(cell)} looks like {meant} without its decimal point, which a spreadsheet set to decimal commas "
                f"drops from a CSV file. Correct it, and ask for xlsx sheets from now on. If {value:.15g} is right, "
                f"write '{value:.1f} with the apostrophe."
            )
        return value

    def _readings(self, cell: Any) -> dict[str, float]:
        if _checks.is_number(cell):
            return dict.fromkeys((POINT, COMMA), _checks.number(cell, "The value"))
        return readings(cell.strip().removeprefix("'")) if isinstance(cell, str) else {}

    def _is_unedited(self, variable: Real | Integer, cell: Any, suggested: float) -> bool:
        # In a range such as 1000000 to 1000001, six digits do not tell one design from another.
        slack = 0 if isinstance(variable, Integer) else variable.step or variable.high - variable.low
        return any(
            is_rounding(value, suggested, _SHOWN_DIGITS) and abs(value - suggested) <= 1e-3 * slack
            for mark, value in self._readings(cell).items()
            if self.decimal in (None, mark)
        )

    def _as_listed(self, variable: Ordinal | Choice, cell: Any) -> Any:
        """A percentage as the text that it shows, or else as the number that it stands for among listed numbers."""
        if not (isinstance(cell, Percentage) or before_percent_sign(cell)):
            return cell
        if self.percent and not any(self._resembles(value, str(cell)) for value in variable.values):
            return self.number(cell)
        return str(cell)

    def _listed(self, variable: Ordinal | Choice, cell: Any, suggested: Any) -> Any:
        if isinstance(cell, Formula) and cell.text in variable.values:  # a CSV file does not mark text as text
            return cell.text
        if suggested is not UNKNOWN and _is_written(suggested, cell):
            return suggested
        exact = [value for value in variable.values if _is_written(value, cell)]
        if suggested is not UNKNOWN and self._resembles(suggested, cell):
            if not exact:
                return suggested
            if isinstance(suggested, str) and self._readings(cell) and not str(cell).startswith("'"):
                raise AskTellError(
                    f"{show(cell)} could be an edit, or what a spreadsheet has made of {suggested!r}. "
                    f"Empty the cell to keep {suggested!r}, or write '{cell} with the apostrophe for the edit."
                )
        found = exact or [value for value in variable.values if self._resembles(value, cell)]
        if len(found) == 1:
            return found[0]
        if found:
            raise AskTellError(f"{show(cell)} could be any of {show(found)}. Write it exactly, in an xlsx sheet.")
        # A list of numbers limits what is suggested, not what is built. But 1125 for 1.125 has only lost its point.
        if not is_indexed(variable) and self._readings(cell):
            number = self.number(cell)
            if math.isfinite(number) and not any(self._resembles(value, number / 1000) for value in variable.values):
                return number
        option = " If its letters are garbled, give --encoding." if self.has_options and not str(cell).isascii() else ""
        raise AskTellError(self._damage(cell) or f"{show(cell)} is not one of {show(list(variable.values))}.{option}")

    def _resembles(self, value: Any, cell: Any) -> bool:
        if isinstance(cell, str) and folded(cell) == folded(str(value)):
            return True
        if isinstance(value, bool) or (isinstance(value, str) and value.lower() in ("true", "false")):
            verdict = verdict_of(cell) if isinstance(cell, str) else cell
            if verdict is (str(value).lower() == "true"):
                return True
            return self.pass_value is not None and set(self._readings(cell).values()) == {
                self.pass_value if value is True else 1 - self.pass_value
            }
        number = self._readings(value).get(POINT)
        return number is not None and any(
            is_rounding(given, number, _SHOWN_DIGITS) for given in self._readings(cell).values()
        )

    def _no_number(self, cell: Any) -> str:
        if damage := self._damage(cell):
            return damage
        if isinstance(cell, Percentage) or before_percent_sign(cell):
            option = ", or give --percent number or --percent share" if self.has_options else ""
            return (
                f"{show(cell)} could mean a share or a number of percent. Write the number without the sign, "
                f"in a cell that is not formatted as a percentage{option}."
            )
        if isinstance(cell, bool) or verdict_of(cell) is not None:
            return f"This is measured, so it takes a number and not {show(cell)}."
        return f"{show(cell)} is not a number. Write the number alone, without a unit."

    def _damage(self, cell: Any) -> str | None:
        """What the spreadsheet did to this cell, if that is the trouble."""
        if isinstance(cell, Formula):
            option = ", or give --blank-formulas to take such cells as empty" if self.has_options else ""
            return (
                f"The formula {show(cell.text)} has no stored value. "
                f"Open the file in Excel or LibreOffice and save it, which stores one{option}."
            )
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            return f"The spreadsheet has taken this for a date or a time ({cell}). Format it as General and retype it."
        if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell.strip()):
            return f"The cell shows the spreadsheet's error {cell.strip()}. Mend its formula, or empty it."
        return None


def _is_written(value: Any, cell: Any) -> bool:
    if isinstance(cell, str):
        return ("" if value is None else str(value)) in (cell, cell.removeprefix("'"))
    return bool(value == cell) and isinstance(value, bool) == isinstance(cell, bool)


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", unguarded(text.strip())).casefold().split())
