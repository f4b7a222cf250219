"""The sheet that a person fills in: a row for each design, and empty columns for its results."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from asktell._errors import show
from asktell.problem._constraints import AtLeast, AtMost, Between, Constraint, PassFail
from asktell.problem._objectives import Maximize, Objective, Target
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Variable
from asktell.tables._columns import Columns


class Form(NamedTuple):
    """What a workbook has beside the values."""

    to_fill_in: frozenset[str]
    lists: Mapping[str, Sequence[str]]
    """For some columns, the words to pick from."""
    guide: list[tuple[str, str]]
    origin: str


def blank_columns(problem: Problem, ids: Sequence[int], designs: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    columns = Columns(problem)
    table: dict[str, list[Any]] = {name: [design.get(name) for design in designs] for name in columns.all}
    return table | {columns.id: list(ids)}


def form_of(problem: Problem, origin: str) -> Form:
    columns = Columns(problem)
    guide = [
        (columns.id, "Leave it as it is. A new row without an id is a design of your own."),
        *(
            (name, f"{range_of(it)}. If you built something else, overwrite it.")
            for name, it in problem.variables.items()
        ),
        *((name, f"The measured value: {aim_of(it)}.") for name, it in problem.objectives.items()),
        *((name, f"The outcome: {limit_of(it)}.") for name, it in problem.constraints.items()),
        (columns.feasible, "Optional. no rejects the design, and then it needs no other results."),
        (columns.not_evaluated, "The reason, if the test itself broke. This says nothing about the design."),
        (columns.note, "Anything that you want to keep with the result."),
        ("", "A row without results stays pending, and can be sent later."),
    ]
    lists = dict.fromkeys(columns.checks, ("pass", "fail")) | {columns.feasible: ("yes", "no")}
    return Form(frozenset(columns.results), lists, guide, origin)


def range_of(variable: Variable) -> str:
    if isinstance(variable, Ordinal | Choice):
        return f"One of {show(list(variable.values))}"
    if isinstance(variable, Integer):
        return f"A whole number from {variable.low} to {variable.high}"
    steps = f" in steps of {variable.step:.15g}" if variable.step else ""
    return f"From {variable.low:.15g} to {variable.high:.15g}{steps}"


def aim_of(objective: Objective) -> str:
    if isinstance(objective, Target):
        return f"nearer to {objective.value:.15g} is better"
    return "more is better" if objective == "max" or isinstance(objective, Maximize) else "less is better"


def limit_of(constraint: Constraint) -> str:
    if isinstance(constraint, PassFail):
        return "pass or fail"
    if isinstance(constraint, AtMost | AtLeast):
        return f"must be at {'most' if isinstance(constraint, AtMost) else 'least'} {constraint.value:.15g}"
    if isinstance(constraint, Between):
        return f"must be from {constraint.low:.15g} to {constraint.high:.15g}"
    return f"must be {constraint.value:.15g}, within {constraint.tol:g}"
