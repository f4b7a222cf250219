"""Variables, objectives and constraints as plain data: the form they have in study files and in storage."""

from collections.abc import Collection, Mapping
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show, suggest
from asktell._mistakes import Mistakes
from asktell.problem._constraints import AtLeast, AtMost, Between, Constraint, EqualTo, PassFail
from asktell.problem._objectives import Maximize, Minimize, Objective, Target
from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable

PARTS = ("variables", "objectives", "constraints", "rules", "records")

# For each type: its class, the keys it needs and the keys it may have besides unit and when.
_VARIABLES: dict[str, tuple[type[Variable], tuple[str, ...], tuple[str, ...]]] = {
    "real": (Real, ("low", "high"), ("log", "step")),
    "integer": (Integer, ("low", "high"), ("log",)),
    "ordinal": (Ordinal, ("values",), ()),
    "choice": (Choice, ("values",), ()),
}
_LIMITS: dict[str, type[AtMost | AtLeast | EqualTo]] = {"at_most": AtMost, "at_least": AtLeast, "equal_to": EqualTo}
_PASS_FAIL = "pass/fail"
# What other tools call these, which no likeness in spelling would find.
_OTHER_WORDS = {
    "low": "min minimum from start",
    "high": "max maximum upper to stop",
    "values": "choices options levels",
    "at_most": "max maximum upper below",
    "at_least": "min minimum lower above",
    "real": "float double continuous number",
    "integer": "int",
    "choice": "categorical category enum",
}


def check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    mistakes = Mistakes()
    for key in table:
        if key not in known:
            mistakes.add(f"There is no key {show(key)}. {_suggest(key, known)}")
    mistakes.raise_any()


def _suggest(word: object, known: Collection[str]) -> str:
    meant = [ours for ours in known if str(word).lower() in _OTHER_WORDS.get(ours, "").split()]
    return suggest(meant[0] if meant else word, known)


def variable_to_spec(variable: Variable) -> dict[str, Any]:
    kind = next(kind for kind, (cls, _, _) in _VARIABLES.items() if isinstance(variable, cls))
    if isinstance(variable, Ordinal | Choice):
        return {"type": kind, "values": list(variable.values)} | variable._extras()
    _, needed, optional = _VARIABLES[kind]
    keys = [*needed, *(key for key in optional if getattr(variable, key))]
    return {"type": kind} | {key: getattr(variable, key) for key in keys} | variable._extras()


def variable_from_spec(spec: object) -> Variable:
    if not isinstance(spec, Mapping):
        raise AskTellError(f'Expected a table such as {{ type = "real", low = 0, high = 1 }}, not {show(spec)}.')
    mistakes = Mistakes()
    with mistakes.noting():
        check_keys(spec, ("type", "low", "high", "log", "step", "values", "unit", "when"))
    if "type" not in spec:
        mistakes.add(f"The key 'type' is missing. Choose from: {', '.join(_VARIABLES)}.")
    elif not isinstance(spec["type"], str) or spec["type"] not in _VARIABLES:
        mistakes.add(f"There is no type {show(spec['type'])}. {_suggest(spec['type'], _VARIABLES)}")
    mistakes.raise_any()
    cls, needed, optional = _VARIABLES[spec["type"]]
    check_keys(spec, ("type", *needed, *optional, "unit", "when"))
    for key in needed:
        if key not in spec:
            raise AskTellError(f"The key {key!r} is missing. The type {spec['type']!r} needs {' and '.join(needed)}.")
    return cls(**{key: value for key, value in spec.items() if key != "type"})


def objective_to_spec(objective: Objective) -> str | dict[str, Any]:
    if isinstance(objective, str):
        return objective
    aim = {"target": objective.value} if isinstance(objective, Target) else {"goal": objective._sense}
    return aim | objective._extras()


def objective_from_spec(spec: Any) -> Any:
    if not isinstance(spec, Mapping):
        return spec
    check_keys(spec, ("goal", "target", "at_most", "at_least", "unit", "formula"))
    extras = {key: value for key, value in spec.items() if key not in ("goal", "target")}
    if "target" in spec and "goal" not in spec:
        return Target(spec["target"], **extras)
    if "target" in spec or spec.get("goal") not in ("min", "max"):
        raise AskTellError('Give one of goal = "min", goal = "max" and a target such as target = 60.')
    return (Minimize if spec["goal"] == "min" else Maximize)(**extras)


def constraint_to_spec(constraint: Constraint) -> str | dict[str, Any]:
    extras = constraint._extras()
    if isinstance(constraint, PassFail):
        return {"pass_fail": True} | extras if extras else _PASS_FAIL
    if isinstance(constraint, Between):
        return {"between": [constraint.low, constraint.high]} | extras
    key = next(key for key, cls in _LIMITS.items() if isinstance(constraint, cls))
    return {key: constraint.value} | ({"tol": constraint.tol} if isinstance(constraint, EqualTo) else {}) | extras


def constraint_from_spec(spec: object) -> Constraint:
    if spec == _PASS_FAIL:
        return PassFail()
    if not isinstance(spec, Mapping):
        raise AskTellError(f'Expected "{_PASS_FAIL}" or a table such as {{ at_most = 16 }}, not {show(spec)}.')
    kinds = (*_LIMITS, "between", "pass_fail")
    check_keys(spec, (*kinds, "tol", "unit", "formula"))
    extras = {key: value for key, value in spec.items() if key not in kinds}
    given = [key for key in kinds if key in spec]
    if "tol" in spec and given != ["equal_to"]:
        raise AskTellError("tol goes with equal_to only. Remove it.")
    match given:
        case ["at_most", "at_least"]:
            return Between(spec["at_least"], spec["at_most"], **extras)
        case ["between"]:
            if not _checks.is_sequence(spec["between"]) or len(spec["between"]) != 2:
                raise AskTellError(f"between takes two numbers, as in [6, 8], not {show(spec['between'])}.")
            return Between(*spec["between"], **extras)
        case ["pass_fail"]:
            if spec["pass_fail"] is not True or "formula" in spec:
                raise AskTellError("A check is written pass_fail = true, and is told, so it has no formula.")
            return PassFail(**extras)
        case [key]:
            return _LIMITS[key](spec[key], **extras)
    raise AskTellError(f"Give exactly one of {', '.join(kinds)}.")


def check_placement(data: Mapping[str, Any]) -> None:
    """In TOML, a line at the end of the file belongs to the last table, which is rarely what its writer meant."""
    for part in PARTS[:3]:
        for key in PARTS[3:]:
            if isinstance(table := data.get(part), Mapping) and isinstance(table.get(key), list):
                raise AskTellError(f"{key} = [...] stands under [{part}]. Move it to the top, above the first table.")
