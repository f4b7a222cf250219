"""Comparisons with variables that list text. They come down to which positions in the list are allowed."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError, show, suggest
from asktell.problem._variables import Ordinal
from asktell.problem.expressions._conditions import Among, Condition, all_of, any_of
from asktell.problem.expressions._scope import Scope

TESTS: dict[type[ast.cmpop], Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
MIRRORED: dict[type[ast.cmpop], type[ast.cmpop]] = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Gt: ast.Lt, ast.GtE: ast.LtE}
_MOST_PAIRED = 1000


def against_value(scope: Scope, name: str, test: type[ast.cmpop], value: Any) -> Condition:
    column = scope.columns[name]
    labels = scope.labels[column]
    if value not in labels:
        advice = suggest(value, map(str, labels))
        raise AskTellError(f"{name!r} is never {show(value)}. {advice}")
    if test in (ast.Eq, ast.NotEq):
        return Among(column, np.array([TESTS[test](label, value) for label in labels]))
    _check_ordered(scope, name)
    return Among(column, TESTS[test](np.arange(len(labels)), labels.index(value)))


def against_variable(scope: Scope, name: str, test: type[ast.cmpop], other: str) -> Condition:
    ours, theirs = scope.columns[name], scope.columns[other]
    if test not in (ast.Eq, ast.NotEq):
        _check_ordered(scope, name)
        if getattr(scope.variables[ours], "values", None) != getattr(scope.variables[theirs], "values", None):
            raise AskTellError(f"{name!r} and {other!r} list different values, so neither comes before the other.")
    if max(len(scope.labels[ours]), len(scope.labels[theirs])) > _MOST_PAIRED:
        raise AskTellError(f"Two listed variables can be compared only up to {_MOST_PAIRED:,} values each.")
    shared = [label for label in scope.labels[ours] if label in scope.labels[theirs]]
    if not shared:
        raise AskTellError(f"{name!r} and {other!r} have no value in common.")
    sought = ast.Eq if test is ast.NotEq else test
    holds = any_of(
        all_of([against_value(scope, other, ast.Eq, label), against_value(scope, name, sought, label)])
        for label in shared
    )
    return holds.negated() if test is ast.NotEq else holds


def truth(scope: Scope, name: str) -> Condition:
    """A bare name as a condition, for a list such as [None, True, False]."""
    labels = scope.labels[scope.columns[name]]
    if not any(map(_checks.is_bool, labels)):
        raise AskTellError(f"{name!r} is not true or false. Compare it, as in {name} == {show(labels[0])}.")
    return Among(scope.columns[name], np.array([label is True for label in labels]))


def _check_ordered(scope: Scope, name: str) -> None:
    if not isinstance(scope.variables[scope.columns[name]], Ordinal):
        raise AskTellError(
            f"{name!r} is a Choice, whose values have no order. Use ==, != or in, or make it an Ordinal."
        )
