"""Checks on the nested options of `command` and `fmu`, and the ways to make one value of a series."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError, show, suggest
from asktell.problem._problem import Problem

SUMMARIES: dict[str, Callable[[Any], Any]] = {
    "last": lambda values: values[-1],
    "first": lambda values: values[0],
    "min": np.min,
    "max": np.max,
    "max_abs": lambda values: np.max(np.abs(values)),
    "mean": np.mean,
    "sum": np.sum,
}


def checked_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise AskTellError(f"problem must be an asktell.Problem, not {show(problem)}.")
    return problem


def table(value: object, what: str, example: str, keys: Collection[str] | None = None) -> Mapping[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise AskTellError(f"{what} must be a table such as {example}, not {show(value)}.")
    for key in value:
        if keys is not None and key not in keys:
            raise AskTellError(f"{what} cannot have {show(key)}. {suggest(key, keys)}")
    return value


def one_of(value: object, what: str, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise AskTellError(f"{what} cannot be {show(value)}. {suggest(value, known)}")
    return value


def word(value: Any, what: str) -> str:
    if isinstance(value, os.PathLike) or _checks.is_number(value):
        value = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
    return _checks.text(value, what)


def listed(value: Any, what: str, example: str) -> Sequence[Any]:
    if isinstance(value, str | bytes) or not isinstance(value, Sequence):
        raise AskTellError(f"{what} must be a list such as {example}, not {show(value)}. No shell splits it.")
    return value


def one_or_more(value: Any) -> Sequence[Any]:
    return () if value is None else value if isinstance(value, list | tuple) else [value]


def time_limit(value: object) -> float | None:
    if value is None:
        return None
    if (seconds := _checks.finite(value, "timeout")) <= 0:
        raise AskTellError(f"timeout must be above 0 seconds, not {seconds:g}. Leave it out for no limit.")
    return seconds
