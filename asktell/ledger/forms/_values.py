"""Reads the objectives, constraints and verdicts given to `tell`, in every form that it takes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Floats, every
from asktell._checks import is_frame, is_sequence
from asktell._errors import AskTellError, show, suggest
from asktell.ledger._earlier import folded
from asktell.ledger._judging import Values as Values
from asktell.ledger._judging import flagged
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._outputs import Outputs
from asktell.problem._problem import Problem

_FLOATS = frozenset({float, np.float64})

_Row = tuple[list[float], list[float], bool, bool, dict[str, Any] | None]
"""The objectives, the constraints, whether it is feasible if it keeps its limits, whether it is vetoed, and details."""


class Gaps(Enum):
    """What becomes of a row that lacks values, and has no verdict in their place."""

    REFUSED = auto()
    DEFERRED = auto()
    """The ledger decides, since the rest may have been told before."""
    ALLOWED = auto()
    """It is a partial result, and NaN is a gap too."""


def read_one(problem: Problem, F: Any, G: Any, verdict: Any, gaps: Gaps = Gaps.REFUSED) -> Values:
    plain = _read_numbers(problem, F, G) if verdict is None and gaps is not Gaps.ALLOWED else None
    objectives, constraints, sound, vetoed, detail = plain or _read_row(problem, F, G, verdict, gaps)
    F, G, details = np.array([objectives]), np.array([constraints]), np.empty(1, object)
    within = not any(margin > 0 for margin in problem._outputs.all_margins(F, G)[0].tolist())
    details[0], rejected = detail, vetoed and (not within or "partial" in (detail or ()))
    return Values(F, G, np.array([sound and within]), np.array([rejected]), details)


def _read_numbers(problem: Problem, F: Any, G: Any) -> _Row | None:
    """The quick way, for two whole lists or arrays of finite floats. None for anything else."""
    outputs = problem._outputs
    F, G = (it.tolist() if type(it) is np.ndarray else it for it in (F, [] if G is None else G))
    if type(F) is not list or type(G) is not list or outputs.any_pass_fail or problem._formulas.names:
        return None
    if len(F) != len(outputs.signs) or len(G) != len(outputs.pass_fail) or not _FLOATS.issuperset(map(type, F + G)):
        return None
    return (F, G, True, False, None) if all(map(math.isfinite, F + G)) else None


def read_outcomes(problem: Problem, outcomes: Iterable[Outcome]) -> Values:
    return _judge(problem._outputs, [_read_row(problem, it.F, it.G, it.feasible, Gaps.REFUSED) for it in outcomes])


def read_many(
    problem: Problem, count: int, F: Any, G: Any, verdicts: Any, gaps: Gaps | list[Gaps] = Gaps.REFUSED
) -> Values:
    outputs = problem._outputs
    if gaps in (Gaps.REFUSED, Gaps.DEFERRED) and not problem._formulas:
        values = _read_arrays(outputs, count, F, G, verdicts)
        if values is not None and (gaps is Gaps.REFUSED or not _has_nan(values.F, G)):
            return values
    G, verdicts = ([given] * count if _checks.is_bool(given) else given for given in (G, verdicts))
    columns = rows_of(F, count, "F"), rows_of(G, count, "G"), rows_of(verdicts, count, "feasible")
    rows = []
    for index, row in enumerate(zip(*columns, gaps if isinstance(gaps, list) else [gaps] * count, strict=True)):
        try:
            rows.append(_read_row(problem, *row))
        except AskTellError as error:
            raise AskTellError(f"In row {index} of the batch: {error} Nothing was stored.") from None
    return _judge(outputs, rows)


def _has_nan(F: Floats, G: Any) -> bool:
    return bool(np.count_nonzero(np.isnan(F)) or (G is not None and np.count_nonzero(np.isnan(G))))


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
    feasible = every(np.isfinite(objectives))
    if verdicts is not None:
        feasible &= verdicts
    if G is None and (verdicts is not None or not width):
        constraints = np.full((count, width), np.nan)
    elif (outputs.any_measured and outputs.any_pass_fail) or not _is_array(
        G, "b" if outputs.any_pass_fail else "fiu", count, width
    ):
        return None
    else:
        constraints = np.array(G, dtype=np.float64, order="C")
        feasible &= every(constraints == constraints)
    within = outputs.within(objectives, constraints)
    rejected = np.zeros(count, bool) if verdicts is None else ~verdicts & ~within
    return Values(objectives, constraints, feasible & within, rejected, np.empty(count, object))


def _is_single_check(outputs: Outputs) -> bool:
    """With one PassFail constraint and no other, one bool in place of G is that constraint's outcome too."""
    return outputs.any_pass_fail and len(outputs.pass_fail) == 1


def _judge(outputs: Outputs, rows: list[_Row]) -> Values:
    F = np.array([row[0] for row in rows], dtype=np.float64).reshape(len(rows), len(outputs.signs))
    G = np.array([row[1] for row in rows], dtype=np.float64).reshape(len(rows), len(outputs.pass_fail))
    sound, vetoed = (np.array([row[part] for row in rows], dtype=bool) for part in (2, 3))
    within, details = outputs.within(F, G), np.empty(len(rows), object)
    details[:] = [row[4] for row in rows]
    return Values(F, G, sound & within, vetoed & (~within | flagged(details, "partial")), details)


def _read_row(problem: Problem, F: Any, G: Any, verdict: Any, gaps: Gaps) -> _Row:
    outputs = problem._outputs
    if verdict is not None and not _checks.is_bool(verdict):
        raise AskTellError(f"feasible must be True (passed) or False (failed), not {show(verdict)}.")
    if _checks.is_bool(G) and not _is_single_check(outputs):
        if verdict is not None and verdict != G:
            raise AskTellError(f"G is the verdict {G} but feasible is {verdict}. Give one verdict.")
        G, verdict = None, G
    G, verdict = folded(outputs, G, verdict)
    F, G, records = _without_records(problem, F, G) if problem._records else (F, G, {})
    told_f = _in_order(F, outputs.objective_names, outputs.told_objectives, "objective", "F")
    told_g = _in_order(G, outputs.constraint_names, outputs.told_constraints, "constraint", "G")
    objectives = [
        math.nan if value is None else _checks.number(value, f"The objective {name!r}")
        for name, value in zip(outputs.objective_names, told_f, strict=True)
    ]
    constraints = [
        _constraint_value(name, is_check, value)
        for name, is_check, value in zip(outputs.constraint_names, outputs.pass_fail.tolist(), told_g, strict=True)
    ]
    vetoed, detail = verdict is not None and not verdict, {"records": records} if records else {}
    if gaps is Gaps.ALLOWED:
        flags: dict[str, Any] = {"partial": True} | ({"passed": True} if verdict else {})
        return objectives, constraints, False, vetoed, detail | flags
    told_nan = any(told is not None and math.isnan(v) for told, v in zip(told_f, objectives, strict=True))
    told_nan |= any(told is not None and math.isnan(v) for told, v in zip(told_g, constraints, strict=True))
    if vetoed or told_nan or math.inf in objectives or -math.inf in objectives:
        flags = {"broken": True} if told_nan and not vetoed and gaps is Gaps.DEFERRED else {}
        return objectives, constraints, False, vetoed, detail | flags or None
    formulas = problem._formulas
    missing = [] if verdict else _unmeasured(outputs.constraint_names, told_g, formulas.names)
    if not missing:
        missing = _unmeasured(outputs.objective_names, told_f, formulas.names)
        missing += [name for name in formulas.records if name not in records]
        if not missing or not outputs.within(np.array([objectives]), np.array([constraints]))[0]:
            return objectives, constraints, not missing, False, detail or None
    if gaps is Gaps.REFUSED:
        raise AskTellError(lacking(problem, missing))
    return objectives, constraints, False, False, detail | {"partial": True} | ({"passed": True} if verdict else {})


def lacking(problem: Problem, names: list[str]) -> str:
    """The message for a result that does not have these outputs."""
    later = "To store what there is so far, pass partial=True."
    if constraints := [name for name in names if name in problem.constraints]:
        return (
            f"The result has no value for the constraint {', '.join(map(repr, constraints))}. "
            "Give every constraint in G, or a verdict on the whole design with feasible=True or feasible=False. "
            f"{later}"
        )
    if objectives := [name for name in names if name in problem.objectives]:
        return (
            f"The result has no value for the objective {', '.join(map(repr, objectives))}. Give every objective; "
            "for a design that was rejected without them pass feasible=False, and for an evaluation that broke call "
            f"fail(). {later}"
        )
    return f"The result has no value for the record {', '.join(map(repr, names))}, which a formula needs. {later}"


def _unmeasured(names: list[str], values: Sequence[Any], formulas: list[str]) -> list[str]:
    return [name for name, value in zip(names, values, strict=True) if value is None and name not in formulas]


def _without_records(problem: Problem, F: Any, G: Any) -> tuple[Any, Any, dict[str, Any]]:
    """Records are told by name, in either part."""
    parts = [_checks.by_name(F, list(problem.objectives)), _checks.by_name(G, list(problem.constraints))]
    records: dict[str, Any] = {}
    for place, part in enumerate(parts):
        if isinstance(part, Mapping):
            records |= {name: value for name, value in part.items() if name in problem._records}
            parts[place] = {name: value for name, value in part.items() if name not in problem._records}
    return parts[0], parts[1], problem._read_records(records)


def _in_order(given: Any, every: list[str], names: list[str], what: str, argument: str) -> Sequence[Any]:
    """One item for `every` name, None where there is none. `names` are those that are told, and have no formula."""
    if len(names) < len(every):
        named = _checks.by_name(given, every)
        for name in (name for name in every if name not in names and isinstance(named, Mapping) and name in named):
            raise AskTellError(f"The {what} {name!r} is computed by its formula, so it is not told. Leave it out.")
        told = dict(zip(names, _in_order(given, names, names, f"measured {what}", argument), strict=True))
        return [told.get(name) for name in every]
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
