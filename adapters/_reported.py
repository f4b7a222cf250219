"""The names that a user's program or model reports for a problem, and the outcome that they make."""

from collections.abc import Mapping
from typing import Any

from asktell.ledger.forms._outcome import Outcome
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem

VERDICT, NOTE = "feasible", "note"


class Reported:
    def __init__(self, problem: Problem) -> None:
        self._objectives, self._constraints = list(problem.objectives), list(problem.constraints)
        self.required = [*self._objectives, *self._constraints]
        self.records: list[str] = []
        self.measurable = [*self.required, *self.records]
        self._own = [name for name in (VERDICT, NOTE) if name not in (*self.required, *problem.variables)]
        self.names = [*self.required, *self._own]
        self.checks = [name for name, kind in problem.constraints.items() if isinstance(kind, PassFail)]
        self.checks += [VERDICT] * (VERDICT in self._own)
        self.texts = [NOTE] * (NOTE in self._own)

    def outcome(self, values: Mapping[str, Any]) -> Outcome:
        F, G = ([values.get(name) for name in names] for names in (self._objectives, self._constraints))
        verdict, note = (values.get(name) if name in self._own else None for name in (VERDICT, NOTE))
        return Outcome(F, G, feasible=verdict, note=note)
