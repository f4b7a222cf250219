"""An algorithm's options: a frozen dataclass whose fields state their own limits."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeVar

from asktell import _checks, _limits
from asktell._errors import AskTellError, show, suggest


def option(default: Any, low: float | None = None, high: float | None = None, *, choices: tuple[str, ...] = ()) -> Any:
    """A field of `Settings`. Its annotation is bool, str, int or float; with `| None`, None means "to suit"."""
    return dataclasses.field(default=default, metadata={"low": low, "high": high, "choices": choices})


def late_option(default: Any) -> Any:
    """One that a released method has gained. Stored tickets are stamped with the settings' repr, so it stays out."""
    late = option(default)
    late.repr = False
    return late


@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings:
    """The options that every algorithm takes."""

    population: int = option(dataclasses.MISSING, 4, _limits.POPULATION)
    normalize: bool = option(True)


SettingsT = TypeVar("SettingsT")


def read_options(settings: type[SettingsT], options: Mapping[str, Any], defaults: Mapping[str, Any]) -> SettingsT:
    """`settings` with the user's `options` checked and laid over `defaults`. None means the default."""
    fields = {field.name: field for field in dataclasses.fields(settings)}  # type: ignore[arg-type]
    for key in options:
        if key not in fields:
            raise AskTellError(f"The algorithm has no option {show(key)}. {suggest(key, fields)}")
    given = {key: _checked(fields[key], value) for key, value in options.items() if value is not None}
    return settings(**{**defaults, **given})


def _checked(field: dataclasses.Field[Any], value: Any) -> Any:
    what, limits = f"The option {field.name!r}", field.metadata
    if field.type is bool:
        return _checks.flag(value, what)
    if limits["choices"]:
        if not isinstance(value, str) or value not in limits["choices"]:
            raise AskTellError(f"{what} cannot be {show(value)}. {suggest(value, limits['choices'])}")
        return value
    number = _checks.whole(value, what) if field.type in (int, int | None) else _checks.finite(value, what)
    if limits["low"] is not None and number < limits["low"]:
        raise AskTellError(f"{what} must be at least {limits['low']:,}, not {number:,}.")
    if limits["high"] is not None and number > limits["high"]:
        raise AskTellError(f"{what} must be at most {limits['high']:,}, not {number:,}.")
    return number
