"""Values, variables and limits as text for people to read."""

import math
from typing import Any

from asktell.problem._constraints import AtLeast, AtMost, Between, Constraint, EqualTo
from asktell.problem._objectives import Objective, Target, aim_of
from asktell.problem._variables import Integer, Real, Variable

_DIGITS = 6
_VALUES_LISTED = 12
_NOTE_CHARACTERS = 80


def check_word(passed: Any) -> str | None:
    return None if passed is None else "pass" if passed else "fail"


def measurement(value: float | bool | None, digits: int = _DIGITS) -> str:
    """Empty for what was not measured."""
    if isinstance(value, bool):
        return "pass" if value else "fail"
    if value is None or math.isnan(value):
        return ""
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


def setting(variable: Variable, value: Any) -> str:
    """A variable's value, with digits enough to tell designs apart even in a narrow range far from zero."""
    if value is None and variable.when:
        return ""
    if not isinstance(variable, Real):
        return str(value)
    width = variable.high - variable.low
    if variable.step or not width:
        return f"{value:.15g}"
    shared_digits = math.floor(math.log10(max(-variable.low, variable.high, width) / width))
    return measurement(value, min(_DIGITS + shared_digits, 17))


def describe_variable(variable: Variable) -> str:
    if isinstance(variable, Integer):
        return f"whole, {variable.low} to {variable.high}"
    if isinstance(variable, Real):
        scale = ", log scale" if variable.log else f" in steps of {variable.step:.15g}" if variable.step else ""
        return f"{variable.low:.15g} to {variable.high:.15g}{scale}"
    more = len(variable.values) - _VALUES_LISTED
    return ", ".join(map(str, variable.values[:_VALUES_LISTED])) + (f" and {more:,} more" if more > 0 else "")


def describe_objective(objective: Objective) -> str:
    if isinstance(objective, Target):
        return f"nearer to {objective.value:.15g} is better{limits_on(objective)}"
    return f"{'lower' if aim_of(objective)._sense == 'min' else 'higher'} is better{limits_on(objective)}"


def limits_on(objective: Objective) -> str:
    """To be appended to what is wanted of it."""
    limits = {"least": aim_of(objective).at_least, "most": aim_of(objective).at_most}
    return "".join(f", at {side} {limit:.15g}" for side, limit in limits.items() if limit is not None)


def describe_constraint(constraint: Constraint) -> str:
    if isinstance(constraint, Between):
        return f"from {constraint.low:.15g} to {constraint.high:.15g}"
    if isinstance(constraint, EqualTo):
        return f"{constraint.value:.15g} ± {constraint.tol:.15g}"
    if isinstance(constraint, AtMost | AtLeast):
        return f"{'at most' if isinstance(constraint, AtMost) else 'at least'} {constraint.value:.15g}"
    return "must pass"


def shortened(note: str) -> str:
    return note if len(note) <= _NOTE_CHARACTERS else f"{note[:_NOTE_CHARACTERS]}…"
