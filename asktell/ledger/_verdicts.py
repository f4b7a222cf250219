"""Tells the user's verdicts from what a study computed, in the `feasible` column of a table of results.

An export says which is which in its column `infeasible_by`. For one without it, the other rows are the evidence.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Bools, Floats
from asktell._errors import show
from asktell.problem._problem import Problem
from asktell.tables._columns import Columns

NAMES_CAUSES = "asktell_names_causes"
"""In the `attrs` of a frame that would have the column `infeasible_by` if it needed one."""


_NOTHING, _VERDICT, _PARTIAL = "(none)", "(verdict)", "(partial)"


def is_complete(F: Floats, G: Floats) -> Bools:
    """Whether the values of each row are enough to judge it."""
    return np.asarray(np.isfinite(F).all(axis=1) & ~np.isnan(G).any(axis=1))


def fails_on_values(problem: Problem, F: Floats, G: Floats) -> Bools:
    """Whether each row is infeasible without any verdict, and could be judged afresh against other limits."""
    fails: Bools = is_complete(F, G) & ~problem._outputs.within(F, G)
    return fails


def causes(problem: Problem, F: Floats, G: Floats, feasible: Bools, computed: Bools) -> list[str]:
    """The cells of `infeasible_by`. `computed` marks the rows that are infeasible by their values or their gaps."""
    names, violated = np.array(problem._outputs.margin_names, object), problem._outputs.all_margins(F, G) > 0
    return [
        ", ".join(names[violated[row]]) or _PARTIAL if computed[row] else _NOTHING if passed else _VERDICT
        for row, passed in enumerate(feasible.tolist())
    ]


def names_constraints(cause: Any) -> bool:
    """Whether a cell of `infeasible_by` says that its row's `feasible` was computed."""
    return isinstance(cause, str) and cause.strip() not in ("", _NOTHING, _VERDICT)


def has_export_layout(problem: Problem, headings: Sequence[Any]) -> bool:
    """Whether these columns, in this order, could be an export's."""
    columns = Columns(problem)
    if columns.feasible not in headings or headings[0] != columns.id or columns.not_evaluated in headings:
        return False
    return set(headings[headings.index(columns.feasible) :]).isdisjoint(problem.objectives)


class Audit(NamedTuple):
    computed: Bools
    """The rows whose False needs no verdict to explain it."""
    doubts: dict[int, str]
    """By row, why its cell may or may not be a verdict."""


def audit(problem: Problem, F: Floats, G: Floats, feasible: Bools, headings: Sequence[Any]) -> Audit:
    """What can be said of the `feasible` cells of an export, whose study may have had other constraints."""
    if lacking := [name for name in problem.constraints if name not in headings]:
        doubt = f"This may be your verdict, or come from a study that did not have {show(lacking)}."
        return Audit(np.zeros_like(feasible), dict.fromkeys(np.flatnonzero(feasible).tolist(), doubt))
    if Columns(problem).infeasible_by in headings:
        return Audit(np.zeros_like(feasible), {})
    computed, margins = ~feasible & fails_on_values(problem, F, G), problem._outputs.all_margins(F, G)
    # No limit can have caught a design if, on each constraint, one that did as badly has passed.
    worse = (margins > np.fmax.reduce(margins[feasible], axis=0, initial=-np.inf)) & ~problem._space.pass_fail
    doubtful = ~feasible & ~computed & is_complete(F, G) & worse.any(axis=1)
    doubt = "The values meet this study's limits, so this may be your verdict, or come from a study with other limits."
    return Audit(computed, dict.fromkeys(np.flatnonzero(doubtful).tolist(), doubt))
