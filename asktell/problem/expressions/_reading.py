"""Reads a problem's three uses of expressions: `when`, rules and formulas."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter

from asktell._errors import AskTellError, show
from asktell.problem.expressions._conditions import Condition
from asktell.problem.expressions._parser import IN_A_RULE, IN_A_TEST, Parser
from asktell.problem.expressions._scope import Scope
from asktell.problem.expressions._syntax import syntax_tree
from asktell.problem.expressions._terms import Term


@contextmanager
def _inside(place: str) -> Iterator[None]:
    try:
        yield
    except AskTellError as error:
        raise AskTellError(f"In {place}: {error}") from None


def read_rule(scope: Scope, name: str, text: str, outputs: list[str]) -> Condition:
    with _inside(f"the rule {name}"):
        tree = syntax_tree(text, [*scope.columns, *outputs])
        for output in sorted(_names(tree) & set(outputs)):
            raise AskTellError(
                f"{output!r} is an output, and a rule is about variables. Put a limit on the output, "
                "or declare a constraint with a formula."
            )
        return Parser(scope).condition(tree, IN_A_RULE)


def read_conditions(scope: Scope, texts: Mapping[str, str]) -> None:
    """Fill `scope.conditions` from each conditional variable's `when`."""
    for name, tree in _in_order(scope, texts, "condition"):
        with _inside(f"the condition {show(texts[name])} of {name!r}"):
            scope.conditions[scope.columns[name]] = Parser(scope).condition(tree, IN_A_TEST)


def read_formulas(scope: Scope, texts: Mapping[str, str]) -> dict[str, Term]:
    """In an order in which they can be computed."""
    terms = {}
    for name, tree in _in_order(scope, texts, "formula"):
        with _inside(f"the formula {show(texts[name])} of {name!r}"):
            terms[name] = Parser(scope).quantity(tree, True).term
    return terms


def _names(tree: ast.expr) -> set[str]:
    functions = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and node not in functions}


def _in_order(scope: Scope, texts: Mapping[str, str], what: str) -> list[tuple[str, ast.expr]]:
    trees = {}
    for name, text in texts.items():
        with _inside(f"the {what} {show(text)} of {name!r}"):
            trees[name] = syntax_tree(text, scope.columns)
    needs = {name: sorted(_names(tree) & trees.keys()) for name, tree in trees.items()}
    try:
        return [(name, trees[name]) for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        circle = ", which needs ".join(map(repr, reversed(error.args[1])))
        raise AskTellError(f"The {what}s go in a circle: {circle}. Change one of them.") from None
