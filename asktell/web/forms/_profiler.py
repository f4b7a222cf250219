"""One move in the profiler: a slider's new position or a typed value, and the design that results."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell.analysis._convergence import knee
from asktell.insight._insight import Insight
from asktell.ledger._ledger import Ledger
from asktell.problem._problem import Problem
from asktell.problem._variables import Real
from asktell.views.page._predict import profile_view
from asktell.web.forms._fields import Fields, fault
from asktell.web.forms._requests import Design


class Move(BaseModel):
    name: str
    position: Annotated[float, Field(ge=0, le=1)] | None = None
    text: str = ""


class Profile(BaseModel):
    design: Design
    """If it is empty, the profiler starts from the design that is chosen, or else recommended."""
    move: Move | None = None


def profile(ledger: Ledger, insight: Insight, form: Profile) -> dict[str, Any]:
    design = form.design if form.design.x or form.design.id is not None else Design(id=_start(ledger))
    x = design.read(ledger)
    view = profile_view(insight, x if form.move is None else _moved(ledger.problem, x, form.move))
    return view if design.id is None else view | {"start": design.id}


def _start(ledger: Ledger) -> int:
    if (chosen := ledger.marks().get("chosen")) is not None:
        return chosen
    overview = ledger.overview()
    if not len(overview.rows.ids):
        raise AskTellError("There are no results yet.")
    if len(overview.best):
        return int(overview.rows.ids[overview.best[knee(overview.minimised[overview.best])[0]]])
    return int(overview.rows.ids[overview.nearest[0] if len(overview.nearest) else -1])


def _moved(problem: Problem, x: Floats, move: Move) -> Floats:
    """Other variables give way if the rules demand it. One that comes into being starts in mid-range."""
    from asktell.insight.models._importance import made_room  # on use, since it loads the models

    designs, fields = problem._designs, Fields(problem)
    if move.name not in problem.variables:
        raise fault("The study has no such variable. Reload the page.")
    column = designs.names.index(move.name)
    if move.position is None:
        typed = fields.variables({move.name: move.text})
        fields.check()
        value = designs.number(column, typed[move.name]) if typed else x[column]
    else:
        value = _tidy(problem.variables[move.name], designs.decoded(np.full((1, len(x)), move.position))[0, column])
    others = np.where(designs.active(x[None])[0], x, designs.decoded(np.full((1, len(x)), 0.5))[0])
    X = designs.checked(np.where(np.arange(len(x)) == column, value, others)[None])
    if problem._rules and not designs.overshoot(X)[0] and not problem._rules.met(X)[0]:
        allowed, found = made_room(problem, X, column, np.random.default_rng(0))
        X = allowed if found[0] else X
    return np.asarray(X[0])


def _tidy(variable: object, value: float) -> float:
    """With no more digits than a hand can set."""
    if not isinstance(variable, Real) or variable.step or variable.high == variable.low:
        return value
    scale = min(value if variable.log else math.inf, variable.high / 2 - variable.low / 2)
    return min(max(round(float(value), 2 - math.floor(math.log10(scale))), variable.low), variable.high)
