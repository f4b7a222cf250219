"""Reads a pandas DataFrame that holds designs and their results, as `Results.to_pandas` writes one."""

import difflib
import logging
from typing import Any

import numpy as np

from asktell._errors import AskTellError, show
from asktell.problem._problem import Problem
from asktell.storage._contract import Store

_log = logging.getLogger("asktell")


def split_frame(problem: Problem, frame: Any) -> tuple[Any, Any, Any, Any, Any]:
    """Designs, F, G, verdicts and notes. An empty cell is "not measured"."""
    _check_columns(problem, list(frame.columns))
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    verdict, note = problem._column("feasible"), problem._column("note")
    designs, F, G = (
        [{name: row.get(name) for name in part} for row in rows]
        for part in (problem.variables, problem.objectives, problem.constraints)
    )
    # pandas cannot tell an empty cell from NaN, which as an objective is a rejection.
    F = [{name: np.nan if value is None else value for name, value in row.items()} for row in F]
    return designs, F, G, [row.get(verdict) for row in rows], [row.get(note) or None for row in rows]


def _check_columns(problem: Problem, columns: list[Any]) -> None:
    """A constraint's column may be absent beside a verdict, but a misspelt one would hide its violations."""
    needed, optional = [*problem.variables, *problem.objectives], [*problem.constraints, problem._column("feasible")]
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
