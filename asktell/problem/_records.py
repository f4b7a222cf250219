"""Records: outputs that are kept and shown, but not optimized."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show, suggest
from asktell.problem import _spec
from asktell.problem._labelled import optional_text


def as_table(records: object) -> Mapping[Any, Any]:
    """The declaration as a table by name, which a list of names is short for."""
    if isinstance(records, Mapping):
        return records
    if not _checks.is_sequence(records):
        raise AskTellError(f'records must be a list of names, such as ["batch"], not {show(records)}.')
    table: dict[str, Any] = {}
    for name in records:  # type: ignore[attr-defined]
        if _checks.name(name, "The name of a record") in table:
            raise AskTellError(f"The record {name!r} is listed twice. Remove one.")
        table[name] = {}
    return table


def unit_of(spec: object) -> str | None:
    if not isinstance(spec, Mapping):
        raise AskTellError(f'Expected a table such as {{ unit = "Pa s" }}, or an empty one, not {show(spec)}.')
    _spec.check_keys(spec, ["unit"])
    return optional_text(spec.get("unit"), "unit")


def to_spec(units: Mapping[str, str | None]) -> list[str] | dict[str, dict[str, str]]:
    return (
        {name: {"unit": unit} if unit else {} for name, unit in units.items()} if any(units.values()) else list(units)
    )


def read(told: Mapping[str, Any], names: Collection[str], numeric: Collection[str]) -> dict[str, Any]:
    """Told records as plain values, without those that have none. The `numeric` ones are read by formulas."""
    values = {}
    for name, value in told.items():
        if name not in names:
            raise AskTellError(f"There is no record {show(name)}. {suggest(name, names)}")
        if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):
            value = value.item()
        if value is None or isinstance(value, bool):
            pass
        elif _checks.is_number(value) or name in numeric:
            number = _checks.number(value, f"The record {name!r}")
            value = value if type(value) is int else None if math.isnan(number) else number
        elif isinstance(value, str):
            value = _checks.text(value, f"The record {name!r}")
        elif hasattr(value, "isoformat"):
            value = value.isoformat() if value == value else None  # pandas has a date that is not one
        else:
            raise AskTellError(f"The record {name!r} takes a number or text, not {show(value)}.")
        if value is not None:
            values[name] = value
    return values
