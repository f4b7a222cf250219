"""Declarations in messages, as a study file writes them. The keys are those of Python's arguments too."""

import json
from collections.abc import Mapping
from typing import Any

from asktell.problem import _spec
from asktell.problem._constraints import Constraint
from asktell.problem._variables import Variable

_LONGEST = 300


def written(declared: Any) -> str:
    """A variable, objective or constraint, such as { at_most = 16 }."""
    return as_toml(_keys(declared))


def contrasted(one: Any, other: Any) -> tuple[str, str]:
    """Only what differs, such as "high = 30 and no step" and "high = 40 and step = 0.5"."""
    sides = [{key: f"{key} = {as_toml(value)}" for key, value in _keys(it).items()} for it in (one, other)]
    if not (keys := [key for key in sides[0] | sides[1] if sides[0].get(key) != sides[1].get(key)]):
        return repr(one), repr(other)  # they differ only in a value's type, as 1 and 1.0 do
    first, second = (" and ".join(_cut(side.get(key, f"no {key}")) for key in keys) for side in sides)
    return first, second


def as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {as_toml(it)}' for key, it in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return repr(value).removesuffix(".0") if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST // 2]} ... {text[-_LONGEST // 2 :]}"


def _keys(declared: Any) -> dict[str, Any]:
    if isinstance(declared, Variable):
        return _spec.variable_to_spec(declared)
    if isinstance(declared, Constraint):
        spec = _spec.constraint_to_spec(declared)
        return {"pass_fail": True} if isinstance(spec, str) else spec
    spec = _spec.objective_to_spec(declared)
    return {"goal": spec} if isinstance(spec, str) else spec
