"""The sheet that a person fills in: a row for each design, and empty columns for its results."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from asktell._errors import show
from asktell.ledger._results import Results
from asktell.problem._constraints import AtLeast, AtMost, Between, Constraint, PassFail
from asktell.problem._objectives import Maximize, Objective, Target
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Variable
from asktell.tables._columns import Columns
from asktell.tables._values import check_word, limits_on


class Form(NamedTuple):
    """What a workbook has beside the values."""

    to_fill_in: frozenset[str]
    lists: Mapping[str, Sequence[str]]
    """For some columns, the words to pick from."""
    guide: list[tuple[str, str]]
    origin: str


def blank_columns(problem: Problem, ids: Sequence[int], designs: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """By heading. `designs` may hold the values that have been told so far, too."""
    columns = Columns(problem)
    table: dict[str, list[Any]] = {name: [design.get(name) for design in designs] for name in columns.all}
    table |= {name: list(map(check_word, table[name])) for name in columns.checks}
    return columns.with_units(table | {columns.id: list(ids)})


def told_values(results: Results) -> list[dict[str, Any]]:
    """For each result, what was told of it, by name."""
    columns, table = Columns(results.problem), results._columns(causes=False)
    names = [*columns.results, *columns.records]
    rows = zip(*(table[name] for name in names), strict=True) if names else [()] * len(results)
    return [{name: it for name, it in zip(names, row, strict=True) if it is not None and it == it} for row in rows]


def form_of(problem: Problem, origin: str) -> Form:
    columns = Columns(problem)
    guide = [
        (columns.id, "Leave it as it is. A new row without an id is a design of your own."),
        *((name, _variable_guide(variable)) for name, variable in problem.variables.items()),
        *(
            (name, f"The measured value: {aim_of(problem.objectives[name])}.")
            for name in problem._outputs.told_objectives
        ),
        *((name, f"The outcome: {limit_of(problem.constraints[name])}.") for name in problem._outputs.told_constraints),
        *((name, "A number or text, which is kept with the result.") for name in columns.records),
        (columns.feasible, "Optional. no rejects the design, and then it needs no other results."),
        (columns.not_evaluated, "The reason, if the test itself broke. This says nothing about the design."),
        (columns.note, "Anything that you want to keep with the result."),
        ("", "A row without results stays pending, and can be sent later."),
        *(("", f"{name} is computed by its formula, so it has no column.") for name in columns.computed),
        *(("", f"Every design meets the rule {rule}.") for rule in problem.rules),
    ]
    lists = dict.fromkeys(columns.checks, ("pass", "fail")) | {columns.feasible: ("yes", "no")}
    to_fill_in = frozenset(map(columns.heading, [*columns.results, *columns.records]))
    return Form(to_fill_in, columns.with_units(lists), [(columns.heading(name), text) for name, text in guide], origin)


def _variable_guide(variable: Variable) -> str:
    condition = f", and empty unless {variable.when}" if variable.when else ""
    return f"{range_of(variable)}{condition}. If you built something else, overwrite it."


def range_of(variable: Variable) -> str:
    if isinstance(variable, Ordinal | Choice):
        return f"One of {show(list(variable.values))}"
    if isinstance(variable, Integer):
        return f"A whole number from {variable.low} to {variable.high}"
    steps = f" in steps of {variable.step:.15g}" if variable.step else ""
    return f"From {variable.low:.15g} to {variable.high:.15g}{steps}"


def aim_of(objective: Objective) -> str:
    if isinstance(objective, Target):
        return f"nearer to {objective.value:.15g} is better{limits_on(objective)}"
    more = objective == "max" or isinstance(objective, Maximize)
    return f"{'more' if more else 'less'} is better{limits_on(objective)}"


def limit_of(constraint: Constraint) -> str:
    if isinstance(constraint, PassFail):
        return "pass or fail"
    if isinstance(constraint, AtMost | AtLeast):
        return f"must be at {'most' if isinstance(constraint, AtMost) else 'least'} {constraint.value:.15g}"
    if isinstance(constraint, Between):
        return f"must be from {constraint.low:.15g} to {constraint.high:.15g}"
    return f"must be {constraint.value:.15g}, within {constraint.tol:g}"
