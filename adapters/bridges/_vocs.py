"""Between a `Problem` and the VOCS by which the gest-api standard describes one."""

import math
from typing import Any

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError, import_extra, show
from asktell.problem._constraints import AtLeast, AtMost, Between, Constraint, EqualTo
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable

standard = import_extra("gest_api.vocs", "gest")


class GeneratorError(AskTellError, ValueError):
    """The standard wants a ValueError."""


def to_vocs(problem: Problem) -> Any:
    """It has no formulas, which the caller need not know, and no targets, whose values become observables."""
    outputs = problem._outputs
    senses = {name: outputs.senses[name] for name in outputs.told_objectives}
    return standard.VOCS(
        variables={name: _field(variable) for name, variable in problem.variables.items()},
        objectives={name: f"{sense.upper()}IMIZE" for name, sense in senses.items() if sense != "target"},
        constraints={name: _limit(problem.constraints[name]) for name in outputs.told_constraints},
        observables={name for name, sense in senses.items() if sense == "target"} | set(problem._formulas.records),
    )


def from_vocs(vocs: Any) -> tuple[Problem, list[str]]:
    """The problem, and for each of its constraints the name of the output that it limits."""
    if not isinstance(vocs, standard.VOCS):
        raise GeneratorError(f"Give a gest_api.vocs.VOCS or an asktell.Problem, not {show(vocs)}.")
    senses = {standard.MinimizeObjective: "min", standard.MaximizeObjective: "max"}
    for name, objective in vocs.objectives.items():
        if type(objective) not in senses:
            raise GeneratorError(f"The objective {name!r} is {type(objective).__name__}. Use MINIMIZE or MAXIMIZE.")
    constraints: dict[str, Constraint] = {}
    outputs = []
    for name, field in vocs.constraints.items():
        # In a problem each name is a column, and has one limit.
        limits: dict[str, Constraint]
        if isinstance(field, standard.BoundsConstraint):
            limits = {f"{name}_low": AtLeast(field.range[0]), f"{name}_high": AtMost(field.range[1])}
        else:
            kind = AtMost if isinstance(field, standard.LessThanConstraint) else AtLeast
            limits = {f"{name}_limit" if name in vocs.objectives else name: kind(field.value)}
        if taken := limits.keys() & constraints.keys():
            raise GeneratorError(f"Two constraints would be called {taken.pop()!r} in the study. Rename {name!r}.")
        constraints |= limits
        outputs += [name] * len(limits)
    variables = {name: _variable(name, field) for name, field in vocs.variables.items()}
    return Problem(
        variables, {name: senses[type(kind)] for name, kind in vocs.objectives.items()}, constraints
    ), outputs


def _variable(name: str, field: Any) -> Variable:
    if isinstance(field, standard.DiscreteVariable):
        # A set has no order, and the study must be declared alike every time it is opened.
        if all(map(_checks.is_number, field.values)):
            return Ordinal(sorted(field.values))
        return Choice(sorted(field.values, key=repr))
    if isinstance(field.dtype, tuple) or not all(map(math.isfinite, field.domain)):
        raise GeneratorError(f"The variable {name!r} is an array or has no bounds. Declare bounded scalars.")
    low, high = field.domain
    return Integer(math.ceil(low), math.floor(high)) if np.dtype(field.dtype).kind in "iu" else Real(low, high)


def _field(variable: Variable) -> Any:
    if isinstance(variable, Ordinal | Choice):
        # libEnsemble keeps each variable in an array, which needs one type.
        kinds = set(map(type, variable.values))
        dtype = None if len(kinds) == 1 else float if kinds == {int, float} else object
        return standard.DiscreteVariable(values=set(variable.values), dtype=dtype)
    if variable.low == variable.high:
        return standard.DiscreteVariable(values={variable.low})
    return standard.ContinuousVariable(domain=[variable.low, variable.high], dtype=type(variable.low))


def _limit(kind: Constraint) -> list[Any]:
    if isinstance(kind, AtMost | AtLeast):
        return ["LESS_THAN" if isinstance(kind, AtMost) else "GREATER_THAN", kind.value]
    if isinstance(kind, Between):
        return ["BOUNDS", kind.low, kind.high]
    if isinstance(kind, EqualTo):
        return ["BOUNDS", kind.value - kind.tol, math.nextafter(kind.value + kind.tol, math.inf)]
    return ["GREATER_THAN", 0.5]  # the standard has numbers only, and True is stored as 1
