"""What each feature costs, whether it was used before, and how many defects are known in it."""

import csv
import io
import random
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from asktell import _checks
from asktell._errors import AskTellError, show, suggest
from asktell._text import decode

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_AMOUNT = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class Attributes(NamedTuple):
    cost: float
    used_before: bool
    defects: float


_COLUMNS = ("feature", *Attributes._fields)


def drawn(names: Sequence[str], seed: int) -> dict[str, Attributes]:
    """A cost from 5 to 15, an even chance of earlier use, and 0 to 10 defects."""
    draw = random.Random(seed).random  # the one method whose sequence Python keeps from release to release
    return {name: Attributes(5 + 10 * draw(), draw() < 0.5, int(11 * draw())) for name in names}


def given(source: Path | Mapping[str, Any], names: Sequence[str]) -> dict[str, Attributes]:
    """The attributes in a CSV file or in a dict by feature."""
    rows = _rows(source) if isinstance(source, Path) else (("In attributes", *item) for item in source.items())
    known = set(names)
    attributes: dict[str, Attributes] = {}
    for where, name, values in rows:
        try:
            if name not in known:
                raise AskTellError(f"The model has no such feature. {suggest(name, names)}")
            if name in attributes:
                raise AskTellError("It is listed twice. Remove one row.")
            if not isinstance(values, Mapping) or set(values) != set(Attributes._fields):
                raise AskTellError(f"Give its cost, used_before and defects by name, not {show(values)}.")
            attributes[name] = Attributes(_amount(values, "cost"), _flag(values), _amount(values, "defects"))
        except AskTellError as error:
            raise AskTellError(f"{where}, for {show(name)}: {error}") from None
    return attributes


def _rows(path: Path) -> Iterator[tuple[str, str, dict[str, str]]]:
    try:
        text = decode(path.read_bytes())
        for delimiter in ",;\t|":
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            # A title may stand above the header.
            headings = ([re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in row] for row in reader)
            if header := next((row for row in headings if set(_COLUMNS) <= set(row)), None):
                break
        else:
            raise AskTellError(f"{path} has no header row with the columns {', '.join(_COLUMNS)}. Add one.")
        for row in reader:
            cells = [cell.strip() for cell in row] + [""] * len(header)
            where = f"In {path}, line {reader.line_num}"
            if any(cells[len(header) :]):
                raise AskTellError(f"{where}: there are more values than columns. Write numbers with a decimal point.")
            if any(cells):
                feature, *values = (cells[header.index(column)] for column in _COLUMNS)
                if delimiter == ";":
                    values = [_with_decimal_point(value, where) for value in values]
                yield where, feature, dict(zip(Attributes._fields, values, strict=True))
    except (OSError, csv.Error) as error:
        raise AskTellError(f"The attributes in {path} cannot be read: {error}. Give a CSV file.") from None


def _with_decimal_point(cell: str, where: str) -> str:
    """Spreadsheets separate by semicolons where the decimal mark is a comma, and there 1.500 may be 1500."""
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell):
        raise AskTellError(f"{where}: {cell} could be thousands or a fraction. Drop the mark, or add a decimal place.")
    return re.sub(r"^([0-9]+),([0-9]+)$", r"\1.\2", cell)


def _amount(values: Mapping[str, Any], column: str) -> float:
    value = values[column]
    if isinstance(value, str):
        if not _AMOUNT.fullmatch(value):
            raise AskTellError(f"{column} must be a plain number of 0 or more, such as 1250.5, not {show(value)}.")
        value = float(value)
    if (amount := _checks.finite(value, column)) < 0:
        raise AskTellError(f"{column} must be 0 or more, not {amount}.")
    return amount


def _flag(values: Mapping[str, Any]) -> bool:
    if (flag := _FLAGS.get(str(values["used_before"]).lower())) is None:
        raise AskTellError(f"used_before must be true or false, not {show(values['used_before'])}.")
    return flag
