"""Stores what a person typed into the page, and takes it back."""

from typing import Any, Literal

import numpy as np
from pydantic import BaseModel

from asktell import _checks
from asktell._errors import AskTellError, ConflictError
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.ledger.forms._arguments import read_report
from asktell.ledger.forms._targets import read_designs, read_trials
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Ordinal, Variable
from asktell.sheets._cells import CellReader
from asktell.tables import _values
from asktell.views._page import card
from asktell.web._messages import Id


class Form(BaseModel):
    """The fields of one design's form, as text and in declaration order. Empty means "not measured", or "as suggested".

    A value from a list of choices is its position there, which keeps "7" and 7 apart.
    """

    id: Id
    outcome: Literal["measured", "rejected", "broken"]
    """The last stands for "could not be evaluated"."""
    values: list[str]
    built: list[str]
    note: str


def save(ledger: Ledger, form: Form) -> dict[str, Any]:
    """The reply has a `message` if the form was stored, and otherwise its `faults`, each with its fields."""
    try:
        if form.outcome == "broken":
            ledger.fail(read_trials(ledger.problem, form.id), form.note, retry=False)
            return {"message": f"Design {form.id} is marked as not evaluated.", "entry": {"id": form.id, "event": None}}
        reading = _Reading(ledger, form)
        if reading.faults:
            return {"faults": reading.faults}
        told = form.id, reading.F, reading.G, None, reading.verdict, reading.actual, form.note or None
        ledger.tell(ledger.problem, read_report(ledger.problem, *told))
    except ConflictError:
        text = f"Someone else has entered a result for design {form.id}, so yours is not saved."
        return {"faults": [{"fields": [], "text": f"{text} To replace theirs, open it, undo it and save again."}]}
    _, stored = ledger.trial(form.id)
    if stored is None:  # undone from elsewhere within the same moment
        return {"message": f"Saved design {form.id}.", "entry": None}
    verdict = "feasible" if stored.feasible[0] else "infeasible"
    message = f"Saved design {form.id} as {verdict}."
    if ledger.problem._outside(stored.X)[0]:
        message += " It was built outside the bounds, so it stays off the front."
    if form.note and stored.notes[0] != form.note:
        message = f"Design {form.id} already had this very result, and keeps its earlier note."
    return {"message": message, "entry": {"id": form.id, "event": int(stored._rows.seq[0])}}


class _Reading:
    """A form as the arguments of `tell`, with all its faults at once."""

    def __init__(self, ledger: Ledger, form: Form) -> None:
        problem = self._problem = ledger.problem
        names = [*problem.objectives, *problem.constraints]
        if len(form.values) != len(names) or len(form.built) not in (0, len(problem.variables)):
            raise AskTellError("The form does not fit this study. Reload the page.")
        self.faults: list[dict[str, Any]] = []
        self._cells = CellReader()
        values = [self._value(place, *field) for place, field in enumerate(zip(names, form.values, strict=True))]
        self.F, self.G = values[: len(problem.objectives)], values[len(problem.objectives) :]
        broken = (problem._outputs.margins(np.array([self.G], np.float64)) > 0).any()
        self.verdict = False if broken or form.outcome == "rejected" else None
        empty = {f"value-{place}": name for place, name in enumerate(names) if not form.values[place].strip()}
        if empty and self.verdict is None:
            advice = "Only a design that is rejected, or fails a constraint, can do without."
            self.faults.append({"fields": list(empty), "text": f"Missing: {', '.join(empty.values())}. {advice}"})
        self.actual = self._actual(ledger, form) if any(map(str.strip, form.built)) else None

    def _fault(self, field: str, name: str, text: object) -> None:
        self.faults.append({"fields": [field], "text": f"{name}: {text}"})

    def _value(self, place: int, name: str, text: str) -> float | bool | None:
        try:
            if not text.strip():
                return None
            is_check = isinstance(self._problem.constraints.get(name), PassFail)
            return self._cells.check(text) if is_check else self._cells.number(text)
        except AskTellError as error:
            self._fault(f"value-{place}", name, error)
            return None

    def _actual(self, ledger: Ledger, form: Form) -> dict[str, Any]:
        problem = ledger.problem
        params = problem._designs.to_params(ledger.trial(form.id)[0])
        for place, ((name, variable), text) in enumerate(zip(problem.variables.items(), form.built, strict=True)):
            try:
                if text.strip():
                    changed = params | {name: self._setting(variable, text, params[name])}
                    read_designs(problem, [changed])
                    params = changed
            except AskTellError as error:
                self._fault(f"built-{place}", name, error)
        return params

    def _setting(self, variable: Variable, text: str, suggested: Any) -> Any:
        if isinstance(variable, Ordinal | Choice):
            return variable.values[_checks.whole(self._cells.number(text), "The choice", 0, len(variable.values) - 1)]
        if text.strip() == _values.setting(variable, suggested):  # the rounded suggestion, typed back, is no change
            return suggested
        return self._cells.variable(variable, text)


def undo(ledger: Ledger, trial: int, event: int | None) -> dict[str, Any]:
    """Takes back the very entry that the person saw, never a later one of someone else's."""
    if event is None and ledger.reopen(trial):
        return {"message": f"Design {trial} is pending again.", "form": None}
    if event is None or (result := ledger.retract_entry(trial, event)) is None:
        return {"message": f"Design {trial} has changed since, so nothing was undone.", "form": None}
    if result._rows.tickets[0, 0] < 0:
        return {"message": f"The outside result {trial} is withdrawn. The history keeps it.", "form": None}
    message = f"The result of design {trial} is withdrawn, and is back in its form to correct."
    form = _form_of(ledger.problem, result).model_dump()
    return {"message": message, "form": form, "card": card(ledger.problem, trial, result.suggested[0])}


def _form_of(problem: Problem, result: Results) -> Form:
    values = [_typed(value) for value in (*result.F[0].tolist(), *result.G[0].tolist())]
    changed = result.X[0] != result.suggested[0]
    built = [
        "" if not differs else str(kind._position(value)) if isinstance(kind, Ordinal | Choice) else _typed(value)
        for kind, value, differs in zip(problem.variables.values(), result.params[0].values(), changed, strict=True)
    ]
    violates = (problem._outputs.margins(result._rows.G) > 0).any()
    explained = result.feasible[0] or (violates and not result._rows.rejected[0])
    trial, note = int(result.ids[0]), result.notes[0] or ""
    return Form(id=trial, outcome="measured" if explained else "rejected", values=values, built=built, note=note)


def _typed(value: float | bool | None) -> str:
    """With every digit, so that saving the form again stores the same numbers."""
    shown = _values.measurement(value)
    return shown if isinstance(value, bool) or not shown else repr(value).removesuffix(".0")
