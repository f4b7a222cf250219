"""The headings that a table of designs and results has."""

from collections.abc import Mapping
from typing import TypeVar

from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem

T = TypeVar("T")


class Columns:
    """The names of a problem's columns."""

    def __init__(self, problem: Problem) -> None:
        self.id, self.feasible, self.not_evaluated, self.note = map(
            problem._column, ("id", "feasible", "not_evaluated", "note")
        )
        self.infeasible_by = problem._column("infeasible_by")
        """Only in exports."""
        self.checks = [name for name, kind in problem.constraints.items() if isinstance(kind, PassFail)]
        self.computed = problem._formulas.names
        self.results = [name for name in (*problem.objectives, *problem.constraints) if name not in self.computed]
        """The objectives and constraints that are told."""
        self.records = list(problem.records)
        self.all = [self.id, *problem.variables, *self.results, *self.records]
        self.all += [self.feasible, self.not_evaluated, self.note]
        self._units = problem._units

    def heading(self, name: str) -> str:
        return f"{name} ({self._units[name]})" if name in self._units else name

    def with_units(self, columns: Mapping[str, T]) -> dict[str, T]:
        return {self.heading(name): column for name, column in columns.items()}
