"""Checks the parts of a problem's declaration, and says in which one a fault lies."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

from asktell import _checks, _limits
from asktell._errors import AskTellError, show
from asktell._mistakes import Mistakes
from asktell.problem import _spec
from asktell.problem._constraints import Constraint
from asktell.problem._objectives import Aim, Objective, Target
from asktell.problem._variables import Variable

T = TypeVar("T")
Reader: TypeAlias = Callable[[Any], Any]

_COUNTS = (
    ("variable", 1, _limits.VARIABLES),
    ("objective", 1, _limits.OBJECTIVES),
    ("constraint", 0, _limits.CONSTRAINTS),
)
_EXAMPLES = {
    "variable": ' In Python, write {"height": at.Real(10, 80)}.',
    "objective": ' In Python, write {"mass": "min", "load": "max"}.',
    "constraint": ' In Python, write {"stress": at.AtMost(16)}. A condition on variables goes in rules=["a + b <= 1"].',
}


def parts_from_spec(data: Mapping[str, Any]) -> tuple[Any, Any, Any, Any, Any]:
    if not isinstance(data, Mapping):
        raise AskTellError(f"A problem is a dict of variables, objectives and constraints, not {show(data)}.")
    _spec.check_keys(data, _spec.PARTS)
    _spec.check_placement(data)
    variables, objectives, constraints = all_declared([data.get(part, {}) for part in _spec.PARTS[:3]], FROM_SPEC)
    return variables, objectives, constraints, data.get("rules"), data.get("records")


def all_declared(tables: Sequence[object], readers: Sequence[Reader], *, whole: bool = True) -> list[dict[str, Any]]:
    """The variables, objectives and constraints. Unless they are `whole`, any of them may be empty."""
    mistakes, parts = Mistakes(), []
    for table, read, (what, fewest, most) in zip(tables, readers, _COUNTS, strict=True):
        with mistakes.noting():
            parts.append(declared(table, what, read, fewest if whole else 0, most))
    mistakes.raise_any()
    return parts


def declared(table: object, what: str, read: Callable[[Any], T], fewest: int, most: int) -> dict[str, T]:
    if not isinstance(table, Mapping):
        raise AskTellError(f"The {what}s must be a dict by name, not {show(table)}.{_EXAMPLES.get(what, '')}")
    if len(table) < fewest:
        raise AskTellError(f"A problem needs at least one {what}. Declare one.")
    if len(table) > most:
        raise AskTellError(f"The problem has {len(table):,} {what}s; the limit is {most:,}.")
    values, mistakes = {}, Mistakes()
    for name, value in table.items():
        key = _checks.name(name, f"The name of a{'n' if what == 'objective' else ''} {what}")
        with mistakes.noting(f"In the {what} {name!r}"):
            values[key] = read(value)
    mistakes.raise_any()
    return values


def as_variable(value: object) -> Variable:
    if not isinstance(value, Variable):
        raise AskTellError(f"Expected Real(...), Integer(...), Ordinal([...]) or Choice([...]), not {show(value)}.")
    return value


def as_objective(value: object) -> Objective:
    if isinstance(value, Aim):
        return value if isinstance(value, Target) or value._extras() else value._sense
    if not isinstance(value, str) or value not in ("min", "max"):
        raise AskTellError(f'Expected "min" or "max", or Minimize(...), Maximize(...) or Target(v), not {show(value)}.')
    return value


def as_constraint(value: object) -> Constraint:
    if not isinstance(value, Constraint):
        raise AskTellError(
            f"Expected AtMost(v), AtLeast(v), EqualTo(v), Between(a, b) or PassFail(), not {show(value)}."
        )
    return value


FROM_PYTHON: Sequence[Reader] = (as_variable, as_objective, as_constraint)
FROM_SPEC: Sequence[Reader] = (
    _spec.variable_from_spec,
    lambda spec: as_objective(_spec.objective_from_spec(spec)),
    _spec.constraint_from_spec,
)


def rule_texts(rules: Any) -> dict[str, str]:
    """Each rule by its name. In a list, a rule's text is its name."""
    if isinstance(rules, Mapping):
        return declared(rules, "rule", _rule, 0, _limits.RULES)
    if not _checks.is_sequence(rules):
        raise AskTellError(f'rules must be a list of text, such as ["a + b <= 1"], not {show(rules)}.')
    if len(rules) > _limits.RULES:
        raise AskTellError(f"The problem has {len(rules):,} rules; the limit is {_limits.RULES:,}.")
    return {text: text for text in map(_rule, rules)}


def _rule(value: object) -> str:
    return _checks.text(value, 'A rule, such as "a + b <= 1",', _limits.EXPRESSION_CHARACTERS)


def quoted(name: str, text: str) -> str:
    """A rule as messages name it."""
    return repr(text) if name == text else f"{name!r} ({text})"
