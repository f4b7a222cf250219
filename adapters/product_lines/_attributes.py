"""What each feature costs, whether it was used before, and how many defects are known in it."""

import random
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from asktell import _checks
from asktell._errors import AskTellError, show, suggest
from asktell.sheets._words import verdict_of

from .._columns import Column, read_columns


class Attributes(NamedTuple):
    cost: float
    used_before: bool
    defects: float


_COLUMNS = [
    Column("feature", ("feature",), is_text=True),
    Column("cost", ("cost",)),
    Column("used_before", ("used before",), is_text=True),
    Column("defects", ("defects",)),
]


def drawn(names: Sequence[str], seed: int) -> dict[str, Attributes]:
    """A cost from 5 to 15, an even chance of earlier use, and 0 to 10 defects."""
    draw = random.Random(seed).random  # the one method whose sequence Python keeps from release to release
    return {name: Attributes(5 + 10 * draw(), draw() < 0.5, int(11 * draw())) for name in names}


def given(source: Path | Mapping[str, Any], names: Sequence[str]) -> dict[str, Attributes]:
    """The attributes in a CSV or xlsx file or in a dict by feature."""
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


def _rows(path: Path) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for where, (feature, *values) in read_columns(path, _COLUMNS):
        yield where, feature, dict(zip(Attributes._fields, values, strict=True))


def _amount(values: Mapping[str, Any], column: str) -> float:
    if (amount := _checks.finite(values[column], column)) < 0:
        raise AskTellError(f"{column} must be 0 or more, not {amount}.")
    return amount


def _flag(values: Mapping[str, Any]) -> bool:
    text = str(values["used_before"])
    if (flag := {"1": True, "0": False}.get(text, verdict_of(text))) is None:
        raise AskTellError(f"used_before must be true or false, not {show(values['used_before'])}.")
    return flag
