"""The names that a user's program or model reports for a problem, and the outcome that they make."""

from collections.abc import Mapping
from typing import Any

from asktell.ledger.forms._outcome import Outcome
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem

VERDICT, NOTE = "feasible", "note"


class Reported:
    """What a formula computes is not among them."""

    def __init__(self, problem: Problem) -> None:
        outputs = problem._outputs
        self._objectives, self._constraints = list(outputs.told_objectives), list(outputs.told_constraints)
        self.records = list(problem.records)
        read_by_formulas = [name for name in self.records if name in problem._formulas.records]
        self.required = [*self._objectives, *self._constraints, *read_by_formulas]
        self.measurable = [*self._objectives, *self._constraints, *self.records]
        taken = {*problem.variables, *problem.objectives, *problem.constraints, *self.records}
        self._own = [name for name in (VERDICT, NOTE) if name not in taken]
        self.names = [*self.measurable, *self._own]
        self.checks = [name for name in self._constraints if isinstance(problem.constraints[name], PassFail)]
        self.checks += [VERDICT] * (VERDICT in self._own)
        self.texts = [NOTE] * (NOTE in self._own)

    def outcome(self, values: Mapping[str, Any]) -> Outcome:
        F: Any = [values.get(name) for name in self._objectives]
        if self.records:
            F = {name: values.get(name) for name in (*self._objectives, *self.records)}
        verdict, note = (values.get(name) if name in self._own else None for name in (VERDICT, NOTE))
        return Outcome(F, [values.get(name) for name in self._constraints], feasible=verdict, note=note)
