"""A problem's variables, outputs and values as the page shows them, and as its fields hold them."""

import json
import math
from typing import Any

from asktell._arrays import Floats
from asktell.insight._outputs import Output, outputs_of
from asktell.problem._objectives import Target
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable
from asktell.tables import _values
from asktell.views._numbers import ABSENT


def problem_view(problem: Problem) -> dict[str, Any]:
    units = problem._units
    return {
        "variables": [_variable(name, it) | {"unit": units.get(name)} for name, it in problem.variables.items()],
        "outputs": [_output(problem, it) | {"unit": units.get(it.name)} for it in outputs_of(problem)],
        "records": [{"name": name, "unit": units.get(name)} for name in problem.records],
        "rules": problem.rules,
    }


def _variable(name: str, variable: Variable) -> dict[str, Any]:
    listed = variable.values if isinstance(variable, Ordinal | Choice) else None
    return {
        "name": name,
        "hint": _values.describe_variable(variable),
        "when": variable.when,
        "log": getattr(variable, "log", False),
        "choices": listed and [{"text": str(value), "value": field_text(variable, value)} for value in listed],
        "ends": [typed(variable.low), typed(variable.high)] if isinstance(variable, Real | Integer) else None,
    }


def _output(problem: Problem, output: Output) -> dict[str, Any]:
    aim = problem._outputs.aims.get(output.name)
    return {
        "name": output.name,
        "hint": wanted(problem, output),
        "sense": problem._outputs.senses.get(output.name),
        "check": output.is_check,
        "formula": getattr(aim or problem.constraints[output.name], "formula", None),
        "limits": [finite(end) for end in output.limits],
        "target": aim.value if isinstance(aim, Target) else None,
    }


def wanted(problem: Problem, output: Output) -> str:
    """What is asked of an output, in as few words as a heading has room for."""
    low, high = output.limits
    limit = "must pass" if output.is_check else ""
    if math.isfinite(low) and math.isfinite(high):
        limit = f"{low:.12g} to {high:.12g}"
    elif output.limits.any:
        limit = f"at least {low:.15g}" if math.isfinite(low) else f"at most {high:.15g}"
    if (aim := problem._outputs.aims.get(output.name)) is None:
        return limit
    goal = (
        f"target {aim.value:.15g}"
        if isinstance(aim, Target)
        else f"{'lower' if aim._sense == 'min' else 'higher'} is better"
    )
    return f"{goal}, {limit}" if limit else goal


def settings(problem: Problem, x: Floats) -> list[str]:
    """A design for people to read, in the order of the variables."""
    pairs = zip(problem.variables.values(), problem._designs.to_params(x).values(), strict=True)
    active = problem._designs.active(x[None])[0]
    return [_values.setting(*pair) if exists else ABSENT for pair, exists in zip(pairs, active, strict=True)]


def field_text(variable: Variable, value: Any) -> str:
    """What a variable's field holds for this value. For a listed one that is JSON, which keeps "7" and 7 apart."""
    return json.dumps(value) if isinstance(variable, Ordinal | Choice) else typed(value)


def typed(value: Any) -> str:
    """With every digit, so that saving a form again stores the same numbers."""
    if isinstance(value, str):
        return value
    shown = _values.measurement(value)
    return shown if isinstance(value, bool) or not shown else repr(value).removesuffix(".0")


def record_text(value: Any) -> str:
    return "" if value is None else _values.measurement(value) if isinstance(value, float) else str(value)


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def numbers(values: Floats) -> list[float | None]:
    return [finite(value) for value in values.tolist()]
