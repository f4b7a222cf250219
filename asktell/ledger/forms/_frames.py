"""Reads a pandas DataFrame that holds designs and their results, as `Results.to_pandas` writes one."""

import difflib
import logging
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError, show
from asktell.ledger import _verdicts
from asktell.problem._problem import Problem
from asktell.storage._contract import Store
from asktell.tables._columns import Columns

_log = logging.getLogger("asktell")


def without_blanks(given: Any) -> Any:
    """With None for the empty cells of pandas objects. pandas holds them as NaN, which would reject the design."""
    if type(given) in (np.ndarray, float) or given is None:
        return given
    if hasattr(given, "notna"):
        return given.astype(object).where(given.notna(), None)
    if isinstance(given, Mapping) and any(hasattr(column, "notna") for column in given.values()):
        return {name: without_blanks(column) for name, column in given.items()}
    if type(given) is list and given and hasattr(given[0], "notna"):
        return list(map(without_blanks, given))
    return given


def split_frame(problem: Problem, frame: Any, partial: Any) -> tuple[Any, Any, Any, Any, Any]:
    """Designs, F, G, verdicts and notes. An empty cell is "not measured"."""
    _check_columns(problem, list(frame.columns), partial is True)
    rows, columns, outputs = without_blanks(frame).to_dict("records"), Columns(problem), problem._outputs
    designs, F, G = (
        [{name: row.get(name) for name in part} for row in rows]
        for part in (problem.variables, [*outputs.told_objectives, *problem.records], outputs.told_constraints)
    )
    verdicts = [row.get(columns.feasible) for row in rows]
    if columns.infeasible_by in frame.columns:
        computed = [_verdicts.names_constraints(row[columns.infeasible_by]) for row in rows]
    else:
        computed = audit.computed.tolist() if (audit := _audit(problem, frame)) else [False] * len(rows)
    verdicts = [None if is_computed else verdict for verdict, is_computed in zip(verdicts, computed, strict=True)]
    return designs, F, G, verdicts, [row.get(columns.note) or None for row in rows]


def _audit(problem: Problem, frame: Any) -> _verdicts.Audit | None:
    """None unless the frame may be an export."""
    headings, column = list(frame.columns), problem._column("feasible")
    if not _verdicts.has_export_layout(problem, headings) or not all(map(_checks.is_bool, frame[column])):
        return None
    F, G = (_numbers(frame, part) for part in (problem.objectives, problem.constraints))
    if frame.attrs.get(_verdicts.NAMES_CAUSES):
        headings.append(Columns(problem).infeasible_by)
    return _verdicts.audit(problem, F, G, frame[column].to_numpy(bool), headings)


def _numbers(frame: Any, names: Iterable[str]) -> Floats:
    """NaN for what is no number. Reading the rows refuses that."""
    cells = [frame[name].tolist() if name in frame.columns else [None] * len(frame) for name in names]
    numbers = [[it if _checks.is_number(it) or _checks.is_bool(it) else np.nan for it in column] for column in cells]
    return np.array(numbers, np.float64).reshape(len(cells), len(frame)).T


def check_verdicts(problem: Problem, frame: Any, is_outside: list[bool]) -> None:
    """Refuses outside results whose `feasible` may have been computed by another study."""
    if not any(is_outside) or not (audit := _audit(problem, frame)):
        return
    if rows := [row for row in audit.doubts if is_outside[row]]:
        column = problem._column("feasible")
        raise AskTellError(
            f"The DataFrame's {column!r} is in doubt in rows {show(rows)}. {audit.doubts[rows[0]]} To take the "
            f"column as verdicts, pass feasible=frame[{column!r}]. To go by the values, drop it or set those cells to "
            "None. Nothing was stored."
        )


def _check_columns(problem: Problem, columns: list[Any], partial: bool) -> None:
    """A constraint's column may be absent beside a verdict, but a misspelt one would hide its violations."""
    needed = [name for name, variable in problem.variables.items() if variable.when is None]
    needed += [] if partial else problem._outputs.told_objectives
    optional = [
        *problem.variables,
        *problem.objectives,
        *problem.constraints,
        *problem.records,
        problem._column("feasible"),
    ]
    unused = {str(column).strip().lower(): column for column in columns if column not in {*needed, *optional}}
    for name in (*needed, *optional):
        if name in columns:
            continue
        if close := difflib.get_close_matches(name.lower(), unused, n=1, cutoff=0.85):
            raise AskTellError(
                f"The DataFrame has no column {name!r}, but one named {unused[close[0]]!r}. Rename it, or drop it."
            )
        if name in needed:
            raise AskTellError(f"The DataFrame has no column {name!r}. Its columns are {show(columns)}.")


def warn_of_trials_left_open(problem: Problem, store: Store, frame: Any, told: list[int]) -> None:
    """Rows are known by their designs, since the ids may be another study's. Rounded designs then match no trial."""
    column = problem._column("id")
    if column in frame.columns and frame[column].dtype.kind == "i" and store.holds(frame[column].tolist()) and told:
        _log.warning(
            "The DataFrame's %r column names pending trials, but its designs differ from theirs, so they were stored "
            "as outside results, from id %d. To complete trials by id, use tell(ids=..., F=..., G=..., actual=...).",
            column,
            min(told),
        )
