"""Reads the objectives, constraints and verdicts given to `tell`, in every form that it takes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._arrays import Bools, Floats
from asktell._checks import is_frame, is_sequence
from asktell._errors import AskTellError, show, suggest
from asktell.ledger._earlier import folded
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._outputs import Outputs
from asktell.problem._problem import Problem


class Values(NamedTuple):
    """Results in the user's units, one row each. In `G`, 1 and 0 are passed and failed; NaN is unknown."""

    F: Floats
    G: Floats
    feasible: Bools
    rejected: Bools
    """The verdict was False although a constraint is violated too, so `feasible` alone would not show it."""


_Row = tuple[list[float], list[float], bool, bool]
"""The objectives, the constraints, whether it is feasible if it keeps its limits, and whether its verdict is False."""


def read_one(problem: Problem, F: Any, G: Any, verdict: Any) -> Values:
    outputs = problem._outputs
    objectives, constraints, sound, vetoed = _read_row(outputs, F, G, verdict)
    measured = np.array([constraints])
    within = not any(margin > 0 for margin in outputs.margins(measured)[0].tolist())
    return Values(np.array([objectives]), measured, np.array([sound and within]), np.array([vetoed and not within]))


def read_outcomes(problem: Problem, outcomes: Iterable[Outcome]) -> Values:
    outputs = problem._outputs
    return _judge(outputs, [_read_row(outputs, outcome.F, outcome.G, outcome.feasible) for outcome in outcomes])


def read_many(problem: Problem, count: int, F: Any, G: Any, verdicts: Any) -> Values:
    outputs = problem._outputs
    if (values := _read_arrays(outputs, count, F, G, verdicts)) is not None:
        return values
    G, verdicts = ([given] * count if _checks.is_bool(given) else given for given in (G, verdicts))
    given = zip(rows_of(F, count, "F"), rows_of(G, count, "G"), rows_of(verdicts, count, "feasible"), strict=True)
    rows = []
    for index, row in enumerate(given):
        try:
            rows.append(_read_row(outputs, *row))
        except AskTellError as error:
            raise AskTellError(f"In row {index} of the batch: {error} Nothing was stored.") from None
    return _judge(outputs, rows)


def rows_of(given: Any, count: int, what: str) -> Sequence[Any]:
    """One item for each design, from None, a sequence of rows, a DataFrame or a dict of columns."""
    if given is None:
        return [None] * count
    if is_frame(given):
        given = given.to_dict("records")
    if isinstance(given, Mapping):
        columns = {name: rows_of(column, count, f"{what}[{name!r}]") for name, column in given.items()}
        return [{name: column[row] for name, column in columns.items()} for row in range(count)]
    if not is_sequence(given):
        raise AskTellError(f"{what} must have one row for each of the {count} designs, but is {show(given)}.")
    if len(given) != count:
        raise AskTellError(f"{what} has {len(given)} rows for {count} designs. Give one row for each design.")
    return given.tolist() if hasattr(given, "tolist") else list(given)


def _is_array(value: Any, kinds: str, *shape: int) -> bool:
    return type(value) is np.ndarray and value.dtype.kind in kinds and value.shape == shape


def _read_arrays(outputs: Outputs, count: int, F: Any, G: Any, verdicts: Any) -> Values | None:
    """The quick way, for plain arrays whose shape and type leave nothing to check. None for anything else."""
    width = len(outputs.pass_fail)
    if not _is_array(F, "fiu", count, len(outputs.signs)):
        return None
    if verdicts is None and _is_array(G, "b", count) and not _is_single_check(outputs):
        G, verdicts = None, G
    if verdicts is not None and not _is_array(verdicts, "b", count):
        return None
    objectives = np.array(F, dtype=np.float64, order="C")
    feasible: Bools = np.all(np.isfinite(objectives), axis=1)
    if verdicts is not None:
        feasible &= verdicts
    if G is None and (verdicts is not None or not width):
        return Values(objectives, np.full((count, width), np.nan), feasible, np.zeros(count, bool))
    if (outputs.any_measured and outputs.any_pass_fail) or not _is_array(
        G, "b" if outputs.any_pass_fail else "fiu", count, width
    ):
        return None
    constraints = np.array(G, dtype=np.float64, order="C")
    margins = outputs.margins(constraints)
    rejected = np.zeros(count, bool) if verdicts is None else ~verdicts & (margins > 0).any(axis=1)
    return Values(objectives, constraints, feasible & (margins <= 0).all(axis=1), rejected)


def _is_single_check(outputs: Outputs) -> bool:
    """With one PassFail constraint and no other, one bool in place of G is that constraint's outcome too."""
    return outputs.any_pass_fail and len(outputs.pass_fail) == 1


def _judge(outputs: Outputs, rows: list[_Row]) -> Values:
    F = np.array([row[0] for row in rows], dtype=np.float64).reshape(len(rows), len(outputs.signs))
    G = np.array([row[1] for row in rows], dtype=np.float64).reshape(len(rows), len(outputs.pass_fail))
    sound, vetoed = (np.array([row[part] for row in rows], dtype=bool) for part in (2, 3))
    violates = (outputs.margins(G) > 0).any(axis=1)
    return Values(F, G, sound & ~violates, vetoed & violates)


def _read_row(outputs: Outputs, F: Any, G: Any, verdict: Any) -> _Row:
    if verdict is not None and not _checks.is_bool(verdict):
        raise AskTellError(f"feasible must be True (passed) or False (failed), not {show(verdict)}.")
    if _checks.is_bool(G) and not _is_single_check(outputs):
        if verdict is not None and verdict != G:
            raise AskTellError(f"G is the verdict {G} but feasible is {verdict}. Give one verdict.")
        G, verdict = None, G
    G, verdict = folded(outputs, G, verdict)
    told_f = _in_order(F, outputs.objective_names, "objective", "F")
    told_g = _in_order(G, outputs.constraint_names, "constraint", "G")
    objectives = [
        math.nan if value is None else _checks.number(value, f"The objective {name!r}")
        for name, value in zip(outputs.objective_names, told_f, strict=True)
    ]
    constraints = [
        _constraint_value(name, is_check, value)
        for name, is_check, value in zip(outputs.constraint_names, outputs.pass_fail.tolist(), told_g, strict=True)
    ]
    broken = any(told is not None and not math.isfinite(v) for told, v in zip(told_f, objectives, strict=True))
    broken |= any(told is not None and math.isnan(v) for told, v in zip(told_g, constraints, strict=True))
    if verdict is None and not broken and (missing := _unmeasured(outputs.constraint_names, told_g)):
        raise AskTellError(
            f"The result has no value for the constraint {missing}. "
            "Give every constraint in G, or a verdict on the whole design with feasible=True or feasible=False."
        )
    sound = not broken and (verdict is None or bool(verdict))
    if sound and (missing := _unmeasured(outputs.objective_names, told_f)):
        if not (outputs.margins(np.array([constraints])) > 0).any():
            raise AskTellError(
                f"The result has no value for the objective {missing}. Give every objective; for a design that was "
                "rejected without them pass feasible=False, and for an evaluation that broke call fail()."
            )
        sound = False
    return objectives, constraints, sound, verdict is not None and not verdict


def _unmeasured(names: list[str], values: Sequence[Any]) -> str:
    return ", ".join(repr(name) for name, value in zip(names, values, strict=True) if value is None)


def _in_order(given: Any, names: list[str], what: str, argument: str) -> Sequence[Any]:
    """One item for each name, None where there is none."""
    if given is None:
        return [None] * len(names)
    given = _checks.by_name(given, names)
    if isinstance(given, Mapping):
        for name in given.keys() - set(names):
            raise AskTellError(f"There is no {what} {show(name)}. {suggest(name, names)}")
        return [given.get(name) for name in names]
    items = (given.tolist() if hasattr(given, "tolist") else given) if is_sequence(given) else [given]
    if len(items) != len(names):
        if len(items) == 1 and not _checks.is_number(items[0]):
            raise AskTellError(
                f"{argument} is {show(given)}, but must be a flat list or a dict, with a value for each of "
                f"{show(names)}. A verdict on the whole design goes in feasible=."
            )
        lacks = f", so it lacks {show(names[len(items) :])}" if len(items) < len(names) else ""
        raise AskTellError(
            f"{argument} is {show(given)}, but the problem's {what}s are {show(names)}{lacks}. "
            f"Give one value for each {what}."
        )
    return list(items)


def _constraint_value(name: str, is_check: bool, value: Any) -> float:
    if value is None:
        return math.nan
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):
        value = value.item()
    if not is_check:
        if _checks.is_bool(value):
            raise AskTellError(
                f"The constraint {name!r} is measured, so it takes a number and not {value}. "
                "Give the measured value, or a verdict on the whole design with feasible=."
            )
        return _checks.number(value, f"The constraint {name!r}")
    if _checks.is_bool(value) or (isinstance(value, float | np.floating) and math.isnan(value)):
        return float(value)
    why = " Numbers are refused because 0 means passed in some tools and failed in others." * _checks.is_number(value)
    raise AskTellError(
        f"The constraint {name!r} is pass/fail, so it takes True (passed) or False (failed), not {show(value)}.{why}"
    )
