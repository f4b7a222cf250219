"""Completes the OpenAPI description with what the framework cannot know: the token, and this study's own names."""

from typing import Any

from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Integer, Real, Variable


def describe_study(description: dict[str, Any], problem: Problem) -> None:
    components = description["components"]
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    description["security"] = [{}, {"token": []}]
    actual = _object({name: _variable(variable) for name, variable in problem.variables.items()})
    params = actual | {"required": list(problem.variables)}
    measured = {"anyOf": [{"type": ["number", "null"]}, {"enum": ["NaN", "Infinity", "-Infinity"]}]}
    values = _object(
        dict.fromkeys(problem.objectives, measured)
        | {
            name: {"type": ["boolean", "null"]} if isinstance(constraint, PassFail) else measured
            for name, constraint in problem.constraints.items()
        }
    )
    example = dict.fromkeys(problem.objectives, 1.5) | {
        name: True if isinstance(constraint, PassFail) else 1.5 for name, constraint in problem.constraints.items()
    }
    body = description["paths"]["/api/tell"]["post"]["requestBody"]["content"]["application/json"]
    body["example"] = {"id": 0, "values": example}
    for message in components["schemas"].values():
        for field, known in (("params", params), ("actual", actual), ("values", values)):
            if schema := message.get("properties", {}).get(field):
                schema.get("anyOf", [schema])[0].update(known)


def _object(properties: dict[str, Any]) -> dict[str, Any]:
    return {"properties": properties, "additionalProperties": False}


def _variable(variable: Variable) -> dict[str, Any]:
    """No bounds, because a design outside them can be told."""
    if isinstance(variable, Real | Integer):
        return {"type": "number" if isinstance(variable, Real) else "integer"}
    return {"enum": list(variable.values)}
