"""Dakota's parameters file, standard or APREPRO, and its results file, so that its analysis drivers run unchanged."""

import json
import re
from collections.abc import Mapping
from typing import Any

from asktell._errors import AskTellError, show
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Ordinal, Real

from .._reported import Reported
from ._values import Found, looks_like_value

_APREPRO_TAGS = {
    "variables": "DAKOTA_VARS",
    "functions": "DAKOTA_FNS",
    "derivative_variables": "DAKOTA_DER_VARS",
    "analysis_components": "DAKOTA_AN_COMPS",
    "eval_id": "DAKOTA_EVAL_ID",
    "metadata": "DAKOTA_METADATA",
}
_VALUE_ONLY = 1  # the request for a function's value, without derivatives
_DERIVATIVES = re.compile(r"(?<!\S)\[.*", re.DOTALL)


def check_names(problem: Problem) -> None:
    for name in (*problem.variables, *Reported(problem).measurable):
        if len(name.split()) > 1:
            raise AskTellError(f"Dakota's files cannot hold a name with a space, such as {name!r}. Rename it.")
    for name, variable in problem.variables.items():
        if isinstance(variable, Ordinal | Choice) and any(re.search("[\r\n]", str(it)) for it in variable.values):
            raise AskTellError(f"Dakota's files cannot hold a line break, which a value of {name!r} has.")


def parameters(problem: Problem, params: Mapping[str, Any], trial: int, format: str) -> str:
    responses = Reported(problem).measurable
    reals = [(n, name) for n, (name, kind) in enumerate(problem.variables.items(), 1) if isinstance(kind, Real)]
    blocks: dict[str, list[tuple[str, Any]]] = {
        "variables": list(params.items()),
        "functions": [(f"ASV_{n}:{name}", _VALUE_ONLY) for n, name in enumerate(responses, 1)],
        "derivative_variables": [(f"DVV_{n}:{name}", place) for n, (place, name) in enumerate(reals, 1)],
        "analysis_components": [],
        "eval_id": [],
        "metadata": [],
    }
    lines = []
    for tag, rows in blocks.items():
        first = (_APREPRO_TAGS[tag] if format == "aprepro" else tag, trial if tag == "eval_id" else len(rows))
        for label, value in (first, *rows):
            text = (
                f"{value:.15e}" if isinstance(value, float) else str(int(value) if isinstance(value, bool) else value)
            )
            if format == "aprepro":
                text = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else text
                lines.append(f"{'':20}{{ {label:<15} = {text:>22} }}\n")
            else:
                lines.append(f"{'':21}{text:>22} {label}\n")
    return "".join(lines)


def results(text: str, names: list[str], checks: list[str]) -> dict[str, Found]:
    """Values in the order of `names`, each perhaps followed by a label."""
    if text.lstrip()[:4].lower() == "fail":
        raise AskTellError("The driver reports that it failed.")
    values: list[Found] = []
    labels: dict[int, str] = {}
    for number, line in enumerate(_DERIVATIVES.sub("", text).split("\n"), 1):
        for token in line.split():
            is_verdict = bool(checks) and looks_like_value(token, check=True)
            if token not in names and (is_verdict or looks_like_value(token, check=False)):
                values.append(Found(token, number))
            elif not values or len(values) - 1 in labels:
                raise AskTellError(f"Line {number} is {show(line.strip())}. Write a value, and at most its label.")
            else:
                labels[len(values) - 1] = token
    for name in names:
        if list(labels.values()).count(name) > 1:
            raise AskTellError(f"The label {name!r} is there twice. Write each value once.")
    known = {label: values[position] for position, label in labels.items() if label in names}
    if len(known) == len(names) or len(known) == len(values):
        return known
    if len(values) != len(names):
        raise AskTellError(f"It has {len(values)} values, and needs one for each of {show(names)}, in that order.")
    for position, label in labels.items():
        if label in names and label != names[position]:
            raise AskTellError(f"{label!r} stands where {names[position]!r} belongs. Label every value by its name.")
    return dict(zip(names, values, strict=True))
