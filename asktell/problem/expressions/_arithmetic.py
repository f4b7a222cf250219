"""Builds terms, working out their constant parts at once, and refuses those beyond the limits."""

import ast
import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from asktell import _limits
from asktell._errors import AskTellError
from asktell.problem.expressions._terms import Call, Node, Numbers, Sum, Term, constant_of, power, remainder

N = TypeVar("N", bound=Node)
_MOST_OPERATIONS = 50_000  # counts and conditions repeat their parts, so a short text can stand for a great many


def may_be_negative(total: Sum) -> bool:
    """A sum of nothing but added terms, such as squares, is taken not to be."""
    return bool(total.linear) or total.constant < 0 or any(weight < 0 for weight, _ in total.others)


def operation(a: Term, op: ast.operator, b: Term) -> Term:
    first, second = constant_of(a), constant_of(b)
    if isinstance(op, ast.Div | ast.Mod) and second == 0:
        raise AskTellError("It divides by zero.")
    match op:
        case ast.Mult() if first is not None:
            return Sum.of((first, b))
        case ast.Mult():
            return Call(np.multiply, [a, b]) if second is None else Sum.of((second, a))
        case ast.Div():
            return applied(np.divide, [a, b]) if second is None or first is not None else Sum.of((1 / second, a))
        case ast.Mod():
            return applied(remainder, [a, b])
        case ast.Pow():
            if abs(second or 0) > _limits.EXPONENT:
                raise AskTellError(f"The exponent {second:g} is beyond the limit of {_limits.EXPONENT}.")
            return applied(power, [a, b])
    raise AskTellError("The operators are + - * / ** and %. For a // b, write (a - a % b) / b.")


def applied(function: Callable[..., Numbers], arguments: list[Term]) -> Term:
    call = Call(function, arguments)
    if any(constant_of(argument) is None for argument in arguments):
        return call
    with np.errstate(all="ignore"):
        return Sum(float(call(np.empty((1, 0)))[0]))


def finite(term: N) -> N:
    if isinstance(term, Sum):
        numbers = [term.constant, *term.linear.values(), *(weight for weight, _ in term.others)]
        if not all(map(math.isfinite, numbers)):
            raise AskTellError("A part of it is too large for floating point, or has no value, like sqrt(-1).")
    return term


def bounded(node: N) -> N:
    if node.operations > _MOST_OPERATIONS:
        raise AskTellError(f"Written out, the expression takes over {_MOST_OPERATIONS:,} operations. Simplify it.")
    return node
