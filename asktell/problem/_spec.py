"""Variables and constraints as plain data: the form they have in study files and in storage."""

from collections.abc import Collection, Mapping
from typing import Any

from asktell._errors import AskTellError, show, suggest
from asktell.problem._constraints import AtLeast, AtMost, Constraint, EqualTo, PassFail
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable

# For each type: its class, the keys it needs and the keys it may have.
_VARIABLES: dict[str, tuple[type[Variable], tuple[str, ...], tuple[str, ...]]] = {
    "real": (Real, ("low", "high"), ("log", "step")),
    "integer": (Integer, ("low", "high"), ()),
    "ordinal": (Ordinal, ("values",), ()),
    "choice": (Choice, ("values",), ()),
}
_LIMITS: dict[str, type[AtMost | AtLeast | EqualTo]] = {"at_most": AtMost, "at_least": AtLeast, "equal_to": EqualTo}
_PASS_FAIL = "pass/fail"


def check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            raise AskTellError(f"There is no key {show(key)}. {suggest(key, known)}")


def variable_to_spec(variable: Variable) -> dict[str, Any]:
    kind = next(kind for kind, (cls, _, _) in _VARIABLES.items() if isinstance(variable, cls))
    if isinstance(variable, Ordinal | Choice):
        return {"type": kind, "values": list(variable.values)}
    _, needed, optional = _VARIABLES[kind]
    keys = [*needed, *(key for key in optional if getattr(variable, key))]
    return {"type": kind} | {key: getattr(variable, key) for key in keys}


def variable_from_spec(spec: object) -> Variable:
    if not isinstance(spec, Mapping):
        raise AskTellError(f'Expected a table such as {{ type = "real", low = 0, high = 1 }}, not {show(spec)}.')
    check_keys(spec, ("type", "low", "high", "log", "step", "values"))
    if "type" not in spec:
        raise AskTellError(f"The key 'type' is missing. Choose from: {', '.join(_VARIABLES)}.")
    if not isinstance(spec["type"], str) or spec["type"] not in _VARIABLES:
        raise AskTellError(f"There is no type {show(spec['type'])}. {suggest(spec['type'], _VARIABLES)}")
    cls, needed, optional = _VARIABLES[spec["type"]]
    check_keys(spec, ("type", *needed, *optional))
    for key in needed:
        if key not in spec:
            raise AskTellError(f"The key {key!r} is missing. The type {spec['type']!r} needs {' and '.join(needed)}.")
    return cls(**{key: value for key, value in spec.items() if key != "type"})


def constraint_to_spec(constraint: Constraint) -> str | dict[str, float]:
    if isinstance(constraint, PassFail):
        return _PASS_FAIL
    key = next(key for key, cls in _LIMITS.items() if isinstance(constraint, cls))
    return {key: constraint.value} | ({"tol": constraint.tol} if isinstance(constraint, EqualTo) else {})


def constraint_from_spec(spec: object) -> Constraint:
    if spec == _PASS_FAIL:
        return PassFail()
    if not isinstance(spec, Mapping):
        raise AskTellError(f'Expected "{_PASS_FAIL}" or a table such as {{ at_most = 16 }}, not {show(spec)}.')
    check_keys(spec, (*_LIMITS, "tol"))
    limits = [key for key in spec if key in _LIMITS]
    if len(limits) != 1:
        raise AskTellError(f"Give exactly one of {', '.join(_LIMITS)}. For a range, declare two constraints.")
    if "tol" not in spec:
        return _LIMITS[limits[0]](spec[limits[0]])
    if limits != ["equal_to"]:
        raise AskTellError("tol goes with equal_to only. Remove it.")
    return EqualTo(spec["equal_to"], spec["tol"])
