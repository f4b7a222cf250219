"""What a person asks of the next designs: new ones under conditions, a repeat, or one of their own."""

from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, FiniteFloat

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell.ledger._ledger import Ledger
from asktell.ledger.forms._requests import objection, read_queued
from asktell.ledger.forms._targets import read_designs
from asktell.tables._text import counted
from asktell.web._messages import Id
from asktell.web.forms._fields import Fields, fault

Count = Annotated[int, Field(ge=1, le=1000)]


class Ask(BaseModel):
    n: Count
    key: str
    given: dict[str, str] = {}
    same: list[str] = []


class Design(BaseModel):
    """One of: a result, the numbers that the profiler was sent, and what was typed for each variable."""

    id: Id | None = None
    x: list[FiniteFloat] | None = None
    typed: dict[str, str] = {}
    times: Count = 1

    def read(self, ledger: Ledger) -> Floats:
        problem = ledger.problem
        if self.id is not None:
            suggested, result = ledger.trial(self.id)
            return suggested if result is None else np.asarray(result.X[0])
        if self.x is not None:
            if len(self.x) != len(problem.variables):
                raise AskTellError("The design does not fit this study. Reload the page.")
            return np.asarray(problem._designs.checked(np.array([self.x]))[0])
        fields = Fields(problem)
        params = fields.variables(self.typed)
        for name, variable in problem.variables.items():
            if variable.when is None and not self.typed.get(name, "").strip():
                fields.refuse(f"{name}: Give it a value.", name)
        fields.check()
        return np.asarray(read_designs(problem, [params])[0])


def ask(ledger: Ledger, form: Ask) -> dict[str, Any]:
    fields = Fields(ledger.problem)
    given = fields.variables(form.given)
    for name in (name for name, text in form.given.items() if not text.strip()):
        fields.refuse(f"{name}: Give the value that it is fixed at.", name)
    fields.check()
    batch = ledger.ask(form.n, key=_checks.name(form.key, "The key"), given=given or None, same=form.same or None)
    ids = batch.ids.tolist()
    listed = ", ".join(map(str, ids)) if len(ids) < 6 else f"{ids[0]}, {ids[1]}, … {ids[-1]}"
    message = f"To evaluate: design{'s' * (len(ids) > 1)} {listed}." if ids else "There is nothing more to hand out."
    return {"ids": ids, "message": message + (" That is all that was left." if 0 < len(ids) < form.n else "")}


def enqueue(ledger: Ledger, design: Design) -> dict[str, Any]:
    problem, x = ledger.problem, design.read(ledger)
    if problem._outside(x[None])[0] > 0:
        raise fault(f"This design cannot be handed out, since {objection(problem, x)}.")
    ledger.enqueue(problem, read_queued(problem, x), design.times)
    status = ledger.status()
    what = counted(design.times, "trial") + " of this design"
    what = what if design.id is None else f"{counted(design.times, 'repeat')} of design {design.id}"
    waits = " The budget has no room for all of the queue." if status.asked + status.queued > status.budget else ""
    return {"message": f"Queued {what}.{waits}"}
