"""Stores a result that a person typed, whole or as far as it goes, and takes it back."""

from typing import Any, Literal

import numpy as np
from pydantic import BaseModel

from asktell._arrays import Floats
from asktell._errors import ConflictError
from asktell.insight._insight import Insight
from asktell.ledger import _telling
from asktell.ledger._judging import Values, unmeasured
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.ledger.forms._arguments import Report, read_report
from asktell.ledger.forms._requests import objection
from asktell.ledger.forms._targets import Targets, read_designs, read_trials
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem
from asktell.views.page._work import entry_of, form_of, row_of
from asktell.web._messages import Id
from asktell.web.forms._fields import Fields, fault


class Form(BaseModel):
    """The fields of one design's row, as text by name. Empty means "not measured", or "as suggested"."""

    id: Id | None
    """None for a design of the person's own, which `built` holds whole."""
    outcome: Literal["measured", "rejected", "broken"] = "measured"
    """The last stands for "could not be evaluated"."""
    values: dict[str, str]
    built: dict[str, str] = {}
    note: str = ""
    event: int | None = None
    """The number in the log of the partial result that the fields were filled from."""
    meant: bool = False
    """The answer to the question about surprising values."""
    finish: bool | None = None
    """The answer to the question whether a design that already fails needs its other values."""


def save(ledger: Ledger, insight: Insight, form: Form) -> dict[str, Any]:
    """The reply has a `message` if the form was stored, or a `question` and the `answers` to send it back with."""
    try:
        if form.outcome == "broken" and form.id is not None:
            ledger.fail(read_trials(ledger.problem, form.id), form.note, retry=False)
            return {"message": f"Design {form.id} is marked as not evaluated.", "entry": {"id": form.id, "event": None}}
        suggested, earlier = (None, None) if form.id is None else ledger.trial(form.id)
        reading = _Reading(ledger.problem, form, suggested)
        if question := reading.question(insight, earlier):
            return question
        trial = _store(ledger, reading, earlier)
    except ConflictError:
        raise fault(
            f"Someone else has entered a result for design {form.id}, so yours is not saved. "
            "To replace theirs, open it, undo it and save again."
        ) from None
    return _receipt(ledger, form, trial)


class _Reading:
    """A form as the arguments of `tell`."""

    def __init__(self, problem: Problem, form: Form, suggested: Floats | None) -> None:
        self.problem, self.form = problem, form
        fields, outputs = Fields(problem), problem._outputs
        told = {name: self._value(fields, name, text) for name, text in form.values.items()}
        self._told = {name: value for name, value in told.items() if value is not None}
        self._built = fields.variables(form.built, None if suggested is None else problem._designs.to_params(suggested))
        fields.check()
        if not self._told and form.outcome == "measured":
            raise fault("There is nothing to save. Enter a value, or choose another outcome.", next(iter(told), None))
        if suggested is None:
            self._X = read_designs(problem, [self._built])
        else:
            self._X = problem._designs.changed(suggested[None], problem._designs.read_given(self._built)[None])
        F, G = (
            np.array([[self._told.get(name, np.nan) for name in part]], float)
            for part in (problem.objectives, problem.constraints)
        )
        records = {name: value for name, value in self._told.items() if name in problem.records}
        self._F, self._G = problem._formulas.computed(self._X, F, G, [records])
        needed = [*outputs.told_objectives, *outputs.told_constraints, *problem._formulas.records]
        self._missing = [name for name in needed if name not in self._told]
        self._fails = not outputs.within(self._F, self._G)[0]

    def _value(self, fields: Fields, name: str, text: str) -> Any:
        problem = self.problem
        if name in problem.records and name not in problem._formulas.records:
            return fields.read(name, text, fields.cells.record)
        if name not in (*problem._outputs.told_objectives, *problem._outputs.told_constraints, *problem.records):
            raise fault(f"The study no longer takes {name!r}. Reload the page.")
        is_check = isinstance(problem.constraints.get(name), PassFail)
        return fields.read(name, text, fields.cells.check if is_check else fields.cells.number)

    def question(self, insight: Insight, earlier: Results | None) -> dict[str, Any] | None:
        if self.form.outcome == "rejected":
            return None
        Y = np.hstack([self._F, self._G])
        if earlier is not None:  # what is stored has been asked about
            Y[np.hstack([earlier.F, earlier._rows.G]) == Y] = np.nan
        if not self.form.meant and (surprises := insight.surprises(self._X, Y, [self.form.id])):
            doubts = [str(it._replace(id=None)) for it in surprises]
            answers = [{"text": "Yes, save it", "with": {"meant": True}}]
            return {
                "question": f"{' '.join(doubts)} Is that right?",
                "fields": [it.output for it in surprises],
                "answers": answers,
            }
        if self._missing and self._fails and self.form.finish is None:
            answers = [
                {"text": "No, it is infeasible", "with": {"finish": True}},
                {"text": "Yes, keep it open", "with": {"finish": False}},
            ]
            return {
                "question": f"It already fails. Will you still measure {', '.join(self._missing)}?",
                "fields": [],
                "answers": answers,
            }
        return None

    def report(self) -> Report:
        form, constraints = self.form, self.problem.constraints
        finished = bool(self._missing and self._fails and form.finish)
        verdict = (
            False if form.outcome == "rejected" or (finished and constraints.keys() & set(self._missing)) else None
        )
        outputs = self.problem._outputs
        F = dict.fromkeys(outputs.told_objectives) | {
            name: it for name, it in self._told.items() if name not in constraints
        }
        G = {name: self._told.get(name) for name in outputs.told_constraints}
        design, actual = (self._built, None) if form.id is None else (None, self._built or None)
        partial = bool(self._missing) and verdict is None and not finished
        return read_report(self.problem, design, F, G, form.id, verdict, actual, form.note or None, partial=partial)


def _store(ledger: Ledger, reading: _Reading, earlier: Results | None) -> int:
    """A person may correct the partial result that they were shown, but no other."""
    form, report = reading.form, reading.report()
    if form.id is None or earlier is None or not earlier.partial[0] or not _corrects(form, form_of(earlier)):
        return ledger.tell(reading.problem, report)[0]
    store, ids = ledger.store, np.array([form.id])
    with store.transaction(write=True) as header:
        if form.event not in [*store.pending_results([form.id]).seq, *store.results_of(ids).seq]:
            raise ConflictError("The partial result has changed meanwhile.")
        _telling.retract(ledger.problem, store, header, Targets(ids, None, True))
        _telling.record(ledger.problem, store, header, ledger.as_revised(reading.problem, report))
    return form.id


def _corrects(form: Form, stored: dict[str, Any]) -> bool:
    typed, known = form.values | form.built | {"": form.note}, stored["values"] | stored["built"] | {"": stored["note"]}
    return form.event == stored["event"] and any(text and typed.get(name) != text for name, text in known.items())


def _receipt(ledger: Ledger, form: Form, trial: int) -> dict[str, Any]:
    suggested, stored = ledger.trial(trial)
    if stored is None:  # undone from elsewhere within the same moment
        return {"message": f"Saved design {trial}."}
    problem, entry = stored.problem, entry_of(stored)
    if stored.partial[0] and not stored._rows.rejected[0]:
        lacking = ", ".join(unmeasured(problem, Values.of(stored._rows), 0))
        message = f"Saved design {trial} so far. It still lacks {lacking}."
        return {"message": message, "entry": entry, "row": row_of(problem, trial, suggested, stored)}
    message = f"Saved design {trial} as {entry['verdict']}."
    if problem._outside(stored.X)[0]:
        message += f" It stays off the front, since {objection(problem, stored.X[0])}."
    if form.note and form.note not in entry["note"]:
        message = f"Design {trial} already had this very result, and keeps its earlier note."
    return {"message": message, "entry": entry}


def undo(ledger: Ledger, trial: int, event: int | None) -> dict[str, Any]:
    """Takes back the very entry that the person saw, never a later one of someone else's."""
    if event is None and ledger.reopen(trial):
        return {"message": f"Design {trial} is pending again."}
    if event is None or (result := ledger.retract_entry(trial, event)) is None:
        return {"message": f"Design {trial} has changed since, so nothing was undone."}
    return {
        "message": f"The result of design {trial} is withdrawn, and is back in its row to correct.",
        "row": row_of(result.problem, trial, result.suggested[0]),
        "form": form_of(result) | {"event": None},
        "outside": entry_of(result)["outside"],
    }
