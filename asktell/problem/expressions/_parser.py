"""From a syntax tree to terms and conditions. What is not handled here is not allowed."""

import ast
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from asktell import _limits
from asktell._errors import AskTellError, show
from asktell.problem.expressions import _labels
from asktell.problem.expressions._arithmetic import applied, bounded, finite, may_be_negative, operation
from asktell.problem.expressions._conditions import (
    ALWAYS,
    NEVER,
    Condition,
    Indicator,
    Switch,
    all_of,
    any_of,
    comparison,
    either,
)
from asktell.problem.expressions._scope import Scope, as_numbers
from asktell.problem.expressions._syntax import too_deep
from asktell.problem.expressions._terms import (
    OF_ONE,
    OF_SEVERAL,
    Lookup,
    Sum,
    Term,
    radicands,
)

_BEYOND_ALL = 1e308


class Gaps(NamedTuple):
    """What a comparison is where a side is inactive, and where it has no value."""

    inactive: bool
    undefined: bool


IN_A_RULE, IN_A_TEST = Gaps(True, False), Gaps(False, False)


class Quantity(NamedTuple):
    term: Term
    present: Condition = ALWAYS


class Parser:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._depth = 0

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > _limits.EXPRESSION_DEPTH:
            raise too_deep()
        yield
        self._depth -= 1

    def condition(self, node: ast.expr, gaps: Gaps) -> Condition:
        with self._deeper():
            return bounded(self._condition(node, gaps))

    def _condition(self, node: ast.expr, gaps: Gaps) -> Condition:
        match node:
            case ast.BoolOp(op, values):
                return (all_of if isinstance(op, ast.And) else any_of)([self.condition(v, gaps) for v in values])
            case ast.UnaryOp(ast.Not(), operand):
                return self.condition(operand, Gaps(not gaps.inactive, not gaps.undefined)).negated()
            case ast.IfExp(test, then, otherwise):
                return either(self.condition(test, IN_A_TEST), *(self.condition(v, gaps) for v in (then, otherwise)))
            case ast.Compare(left, tests, rights):
                links = zip([left, *rights], tests, rights, strict=False)
                return all_of([self._compare(a, type(test), b, gaps) for a, test, b in links])
            case ast.Constant(bool(value)):
                return ALWAYS if value else NEVER
            case ast.Name(name) if self._is_label(node):
                return _where(self._active(name), _labels.truth(self._scope, name), gaps)
            case ast.Name(name) if name in self._scope.columns and self._scope.is_flag(name):
                return self._compare(node, ast.Gt, ast.Constant(0.5), gaps)
        self.quantity(node, False)
        raise AskTellError("A number stands where a condition is needed. Compare it with something, as in a + b <= 1.")

    def _is_label(self, node: ast.expr) -> bool:
        return isinstance(node, ast.Name) and self._scope.columns.get(node.id) in self._scope.labels

    def _is_text(self, node: ast.expr) -> bool:
        if isinstance(node, ast.IfExp):
            with self._deeper():
                return self._is_text(node.body) or self._is_text(node.orelse)
        return self._is_label(node) or (isinstance(node, ast.Constant) and isinstance(node.value, str | None))

    def _active(self, name: str) -> Condition:
        return self._scope.conditions.get(self._scope.columns[name], ALWAYS)

    def _compare(self, a: ast.expr, test: type[ast.cmpop], b: ast.expr, gaps: Gaps) -> Condition:
        if test in (ast.In, ast.NotIn):
            if not isinstance(b, ast.List | ast.Tuple | ast.Set):
                raise AskTellError("After `in` comes a list, as in fan in ['axial', 'radial'].")
            join, each = (any_of, ast.Eq) if test is ast.In else (all_of, ast.NotEq)
            return bounded(join([self._compare(a, each, item, gaps) for item in b.elts]))
        if self._is_text(a) or self._is_text(b):
            with self._deeper():
                if (holds := self._compare_text(a, test, b, gaps)) is not None:
                    return bounded(holds)
        left, right = self.quantity(a, False), self.quantity(b, False)
        sign = -1.0 if test in (ast.Gt, ast.GtE) else 1.0
        excess = finite(Sum.of((sign, left.term), (-sign, right.term)))
        operator = "<" if test in (ast.Lt, ast.Gt) else "<=" if test in (ast.LtE, ast.GtE) else "=="
        holds = self._comparison(excess, operator, gaps.undefined != (test is ast.NotEq))
        return _where(all_of([left.present, right.present]), holds.negated() if test is ast.NotEq else holds, gaps)

    def _comparison(self, excess: Sum, operator: str, undefined: bool) -> Condition:
        """Spells out that roots need values of 0 or more. That changes no verdict, but shows a solver the way there."""
        holds = comparison(excess, operator, self._scope.rounding(excess), undefined)
        sides = [Sum.of((-1.0, part)) for part in radicands(excess) if isinstance(part, Sum) and may_be_negative(part)]
        defined = all_of(comparison(side, "<=", self._scope.rounding(side), False) for side in sides)
        return _where(defined, holds, Gaps(undefined, undefined))

    def _compare_text(self, a: ast.expr, test: type[ast.cmpop], b: ast.expr, gaps: Gaps) -> Condition | None:
        """None if the sides can only be meant as numbers."""
        scope = self._scope
        for (one, other), how in (((a, b), test), ((b, a), _labels.MIRRORED.get(test, test))):
            match one, other:
                case ast.IfExp(choice, then, otherwise), _:
                    branches = (self._compare(branch, how, other, gaps) for branch in (then, otherwise))
                    return either(self.condition(choice, IN_A_TEST), *branches)
                case ast.Name(name), ast.Constant(None) if how in (ast.Eq, ast.NotEq) and name in scope.columns:
                    lacking = self._active(name).negated()
                    if None in scope.labels.get(scope.columns[name], ()):
                        lacking = any_of([lacking, _labels.against_value(scope, name, ast.Eq, None)])
                    return lacking if how is ast.Eq else lacking.negated()
                case ast.Name(name), ast.Constant(value) if self._is_label(one):
                    if isinstance(value, str | None) or how in (ast.Eq, ast.NotEq):
                        return _where(self._active(name), _labels.against_value(scope, name, how, value), gaps)
                case ast.Name(name), ast.Name(second) if self._is_label(one) and self._is_label(other):
                    present = all_of([self._active(name), self._active(second)])
                    return _where(present, _labels.against_variable(scope, name, how, second), gaps)
                case ast.Constant(first), ast.Constant(value) if how in (ast.Eq, ast.NotEq):
                    return ALWAYS if _labels.TESTS[how](first, value) else NEVER
        return None

    def quantity(self, node: ast.expr, zeroed: bool) -> Quantity:
        """If `zeroed`, inactive variables count as 0. Otherwise the term means something only where it is present."""
        with self._deeper():
            term, present = self._quantity(node, zeroed)
        return Quantity(finite(bounded(term)), bounded(present))

    def _quantity(self, node: ast.expr, zeroed: bool) -> Quantity:
        match node:
            case ast.Constant(int(value) | float(value)):
                return Quantity(Sum(float(value) if abs(value) < _BEYOND_ALL else math.inf))
            case ast.Constant(value):
                raise AskTellError(
                    f"{show(value)} is not a number, and can only be compared with a variable that lists it."
                )
            case ast.Name(name):
                return self._name(name, zeroed) if name in self._scope.columns else Quantity(Sum(math.pi))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                term, present = self.quantity(operand, zeroed)
                return Quantity(Sum.of((-1.0 if isinstance(op, ast.USub) else 1.0, term)), present)
            case ast.BinOp(_, ast.Add() | ast.Sub(), _):
                return self._sum(node, zeroed)
            case ast.BinOp(left, op, right):
                a, b = self.quantity(left, zeroed), self.quantity(right, zeroed)
                return Quantity(operation(a.term, op, b.term), all_of([a.present, b.present]))
            case ast.IfExp(test, then, otherwise):
                holds, a, b = self.condition(test, IN_A_TEST), *(self.quantity(v, zeroed) for v in (then, otherwise))
                return Quantity(Switch(holds, a.term, b.term), either(holds, a.present, b.present))
            case ast.Call(ast.Name(function), arguments, []):
                return self._call(function, arguments, zeroed)
            case ast.Compare() | ast.UnaryOp(ast.Not()) | ast.BoolOp():
                return Quantity(Indicator(self.condition(node, IN_A_TEST)))
        raise AskTellError("Brackets and commas are misplaced. Lists go after `in`, and decimal numbers have a point.")

    def _name(self, name: str, zeroed: bool) -> Quantity:
        column, present = self._scope.columns[name], self._active(name)
        term: Term = Sum(linear={column: 1.0})
        if column in self._scope.labels:
            term = Lookup(column, numbers := as_numbers(self._scope.labels[column]))
            if np.isnan(numbers).all():
                example = f"{name} == {show(self._scope.labels[column][0])}"
                raise AskTellError(f"{name!r} is text, not a number. Compare it with a value, as in {example}.")
        return Quantity(Switch(present, term, Sum()) if zeroed and present is not ALWAYS else term, present)

    def _sum(self, node: ast.expr, zeroed: bool) -> Quantity:
        addends = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            addends.append((-1.0 if isinstance(node.op, ast.Sub) else 1.0, node.right))
            node = node.left
        addends = [(1.0, node), *reversed(addends)]
        signs = [sign for sign, addend in addends if self._varies(addend)]
        # An inactive variable drops out of a total, but the difference of two things needs both.
        is_total = len(signs) > 1 and sorted(signs) != [-1, 1]
        parts = [(sign, self.quantity(addend, zeroed or is_total)) for sign, addend in addends]
        present = (any_of if is_total else all_of)([part.present for _, part in parts if part.term.reads] or [ALWAYS])
        return Quantity(Sum.of(*((sign, part.term) for sign, part in parts)), present)

    def _varies(self, node: ast.expr) -> bool:
        return any(isinstance(part, ast.Name) and part.id in self._scope.columns for part in ast.walk(node))

    def _call(self, function: str, arguments: list[ast.expr], zeroed: bool) -> Quantity:
        if function in OF_ONE:
            if len(arguments) != 1:
                raise AskTellError(f"{function} takes one value, not {len(arguments)}.")
            term, present = self.quantity(arguments[0], zeroed)
            return Quantity(applied(OF_ONE[function], [term]), present)
        if len(arguments) == 1 and isinstance(arguments[0], ast.List | ast.Tuple):
            arguments = arguments[0].elts
        if function not in (*OF_SEVERAL, "count") or not arguments:
            raise AskTellError(f"{function}(...) cannot be worked out. Give it values, or write * for a product.")
        if function == "count":
            return Quantity(Sum(others=[(1.0, Indicator(self.condition(each, IN_A_TEST))) for each in arguments]))
        parts, skipped = [self.quantity(each, zeroed) for each in arguments], Sum(_BEYOND_ALL)
        skipped = skipped if function == "min" else Sum.of((-1.0, skipped))
        terms = [term if present is ALWAYS else Switch(present, term, skipped) for term, present in parts]
        term, present = applied(OF_SEVERAL[function], terms), any_of([part.present for part in parts])
        return Quantity(term if present is ALWAYS else Switch(present, term, Sum()), present)


def _where(present: Condition, holds: Condition, gaps: Gaps) -> Condition:
    return any_of([present.negated(), holds]) if gaps.inactive else all_of([present, holds])
