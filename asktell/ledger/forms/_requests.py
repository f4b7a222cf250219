"""Reads what a user asks of the next designs: given values, shared variables, and designs for the queue."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError, show, suggest
from asktell.ledger._results import Results
from asktell.ledger.forms._frames import without_blanks
from asktell.ledger.forms._targets import Targets, read_targets
from asktell.problem._problem import Problem


class Wishes(NamedTuple):
    given: Floats | None
    """A design's row, with NaN for each variable that is free."""
    same: list[int]
    """The columns in which all designs of the batch agree."""


NO_WISHES = Wishes(None, [])


def read_wishes(problem: Problem, given: Any, same: Any) -> Wishes:
    if given is None and same is None:
        return NO_WISHES
    names = list(problem.variables)
    same = [] if same is None else [same] if isinstance(same, str) else same
    if not (_checks.is_sequence(same) or isinstance(same, set | frozenset)):
        raise AskTellError(f"same is a list of variables, such as {names[:1]}, not {show(same)}.")
    for name in (name for name in same if not isinstance(name, str) or name not in names):
        raise AskTellError(f"There is no variable {show(name)}. {suggest(name, names)}")
    return Wishes(_read_given(problem, given), sorted(set(map(names.index, same))))


def _read_given(problem: Problem, given: Any) -> Floats | None:
    given = given.to_dict() if hasattr(given, "to_dict") else {} if given is None else given
    if not isinstance(given, Mapping):
        raise AskTellError(f"given is a dict of values by variable, not {show(given)}.")
    if not given:
        return None
    row = problem._designs.read_given(given)
    if beyond := _beyond_bounds(problem, row):
        raise AskTellError(f"No design can be asked for where {beyond}. If that is meant, widen them with revise().")
    if problem._rules or problem._designs.conditional:
        problem._region.check(row)
    return row


def read_queued(problem: Problem, design: Any) -> Targets:
    """Designs in any form that `tell` takes. An id alone stands for its result's design."""
    if isinstance(design, Results):
        design = design.params
    elif _checks.is_frame(design):
        design = without_blanks(design[[name for name in design.columns if name in problem.variables]])
    return read_targets(problem, design)


def check_allowed(problem: Problem, X: Floats) -> None:
    for row in np.flatnonzero(problem._outside(X) > 0).tolist():
        which = f"The design in row {row}" if len(X) > 1 else "The design"
        raise AskTellError(
            f"{which} cannot be handed out, since {objection(problem, X[row])}. If you have its result, tell that; "
            "or else revise() the problem. Nothing was queued."
        )


def objection(problem: Problem, x: Floats) -> str:
    """Why a design is outside the problem."""
    return _beyond_bounds(problem, x) or f"it breaks {' and '.join(problem._rules.broken_by(x))}"


def _beyond_bounds(problem: Problem, x: Floats) -> str:
    designs = problem._designs
    for column in np.flatnonzero(~np.isnan(x)).tolist():
        alone = designs.low.copy()
        alone[column], name = x[column], designs.names[column]
        if designs.overshoot(alone[None])[0] > 0:
            value = designs.value(column, x[column])
            return f"{name!r} is {show(value)}, outside the bounds of {show(problem.variables[name])}"
    return ""
