"""The headings that a table of designs and results has."""

from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem


class Columns:
    """The names of a problem's columns."""

    def __init__(self, problem: Problem) -> None:
        self.id, self.feasible, self.not_evaluated, self.note = map(
            problem._column, ("id", "feasible", "not_evaluated", "note")
        )
        self.infeasible_by = problem._column("infeasible_by")
        """Only in exports."""
        self.checks = [name for name, kind in problem.constraints.items() if isinstance(kind, PassFail)]
        self.results = [*problem.objectives, *problem.constraints]
        self.all = [self.id, *problem.variables, *self.results, self.feasible, self.not_evaluated, self.note]
