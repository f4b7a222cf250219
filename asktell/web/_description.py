"""Completes the OpenAPI description with what the framework cannot know: the token, and this study's own names."""

from typing import Any

from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Integer, Ordinal, Variable, is_indexed


def describe_study(description: dict[str, Any], problem: Problem) -> None:
    components = description["components"]
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    description["security"] = [{}, {"token": []}]
    actual = _object({name: _variable(variable) for name, variable in problem.variables.items()})
    params = actual | {"required": [name for name, variable in problem.variables.items() if not variable.when]}
    measured = {"anyOf": [{"type": ["number", "null"]}, {"enum": ["NaN", "Infinity", "-Infinity"]}]}
    values = _object(
        dict.fromkeys(problem.objectives, measured)
        | {
            name: {"type": ["boolean", "null"]} if isinstance(constraint, PassFail) else measured
            for name, constraint in problem.constraints.items()
        }
        | {name: {"type": ["number", "string", "boolean", "null"]} for name in problem.records}
    )
    example = dict.fromkeys(problem.objectives, 1.5) | {
        name: True if isinstance(constraint, PassFail) else 1.5 for name, constraint in problem.constraints.items()
    }
    body = description["paths"]["/api/tell"]["post"]["requestBody"]["content"]["application/json"]
    body["example"] = {"id": 0, "values": {it: example[it] for it in example if it not in problem._formulas.names}}
    for message in components["schemas"].values():
        for field, known in (("params", params), ("actual", actual), ("given", actual), ("values", values)):
            if schema := message.get("properties", {}).get(field):
                schema.get("anyOf", [schema])[0].update(known)


def _object(properties: dict[str, Any]) -> dict[str, Any]:
    return {"properties": properties, "additionalProperties": False}


def _variable(variable: Variable) -> dict[str, Any]:
    """No bounds, steps or lists of numbers, because a design beyond them can be told."""
    if isinstance(variable, Ordinal | Choice) and is_indexed(variable):
        return {"enum": [*variable.values, *([None] if variable.when and None not in variable.values else [])]}
    kind = "integer" if isinstance(variable, Integer) else "number"
    return {"type": [kind, "null"] if variable.when else kind}
