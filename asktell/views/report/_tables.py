"""The report's tables of designs, and of the problem."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from asktell.insight._assessment import Assessment
from asktell.insight._outputs import outputs_of
from asktell.ledger._results import Results
from asktell.problem._problem import Problem
from asktell.problem._variables import Integer, Real, is_indexed
from asktell.tables import _values
from asktell.views._numbers import ABSENT, column, number, settings_column, stated, with_unit
from asktell.views.report._markup import Html, joined, quiet, table, tag

ROWS = 50
_COLUMNS_OF_A_KIND, _NAMES_OF_A_KIND = 30, 200


def designs(results: Results, reasons: Sequence[str] = (), *, variables: bool = True) -> Html:
    """A row for each: the objectives, then variables, constraints, records and the note."""
    problem, Y = results.problem, np.hstack([results.F, results._rows.G])
    outputs = {
        it.name: [_verdict(value) for value in values] if it.is_check else column(values, *it.limits)
        for it, values in zip(outputs_of(problem), Y.T.tolist(), strict=True)
    }
    kinds = [
        {name: outputs[name] for name in problem.objectives},
        _variables(results) if variables else {},
        {name: outputs[name] for name in problem.constraints},
        {name: _records(values) for name, values in results.records.items()},
    ]
    pairs = zip(results.ids.tolist(), reasons or [""] * len(results), strict=True)
    columns: list[tuple[str, Sequence[str]]] = [("Design", [joined(str(it), tag("small", why)) for it, why in pairs])]
    if not results.feasible.all():
        verdicts = np.select([results.feasible, results.partial], ["feasible", "partial"], "infeasible").tolist()
        columns.append(("Verdict", verdicts))
    for kind in kinds:
        listed = list(kind.items())[:_COLUMNS_OF_A_KIND]
        columns += [(joined(name, tag("small", problem._units.get(name))), cells) for name, cells in listed]
        if more := len(kind) - len(listed):
            columns.append((f"{more:,} more", ["…"] * len(results)))
    columns.append(("Note", [_values.shortened(note or "") for note in results.notes]))
    headings, cells = zip(*columns, strict=True)
    return table(headings, zip(*cells, strict=True), "designs")


def _verdict(value: float) -> str:
    return ABSENT if math.isnan(value) else "pass" if value else "fail"


def _records(values: list[Any]) -> list[str]:
    if all(isinstance(value, float) for value in values):
        return column(values)
    return list(map(_record, values))


def _record(value: Any) -> str:
    return "" if value is None else number(value) if isinstance(value, float) else _values.shortened(str(value))


def _variables(results: Results) -> dict[str, list[str]]:
    problem, columns = results.problem, {}
    active = problem._designs.active(results.X)
    for place, (name, variable) in enumerate(problem.variables.items()):
        if isinstance(variable, Real):
            columns[name] = settings_column(variable, np.where(active[:, place], results.X[:, place], np.nan).tolist())
        else:
            pairs = zip(results.params, active[:, place], strict=True)
            columns[name] = [_values.setting(variable, params[name]) if on else ABSENT for params, on in pairs]
    return columns


def settings(design: Assessment, baseline: Assessment | None) -> Html:
    """The variables have all the digits that it takes to build the design, since a limit may be close."""
    problem, rows = design.repeats.problem, []
    ours, theirs = _settings(design), {} if baseline is None else _settings(baseline)
    for name, value in list(ours.items())[:_NAMES_OF_A_KIND]:
        variable, end = (
            problem.variables.get(name),
            {"low": "lowest", "high": "highest", "": ""}[design.on_bound.get(name, "")],
        )
        remark = "" if variable else "recorded"
        if isinstance(variable, Real | Integer):
            remark = f"{stated(variable.low)} to {stated(variable.high)}"
        cell = tag("span", value, tag("small", end and f"{end} allowed"), style="tight" if end else "")
        rows.append([joined(name, tag("small", remark)), cell, theirs.get(name, "")])
    more = f"The first {_NAMES_OF_A_KIND} of {len(ours):,}." if len(ours) > _NAMES_OF_A_KIND else ""
    return joined(table(["Variable", f"Design {design.id}", "Baseline"], rows, "wraps settings"), quiet(more))


def _settings(design: Assessment) -> dict[str, str]:
    problem, results = design.repeats.problem, design.repeats
    pairs = zip(problem.variables.items(), problem._designs.active(results.X[:1])[0], strict=True)
    texts = {name: _values.setting(it, design.params[name]) if on else ABSENT for (name, it), on in pairs}
    if len(results) == 1:  # those of repeats have a table of their own
        texts |= {name: _record(values[0]) for name, values in results.records.items() if values[0] is not None}
    listed = [name for name, variable in problem.variables.items() if is_indexed(variable)]
    return {name: text if name in listed else with_unit(problem, name, text) for name, text in texts.items()}


def declaration(problem: Problem) -> Html:
    kinds: dict[str, tuple[Any, Any]] = {
        "Objective": (problem._outputs.aims, _values.describe_objective),
        "Constraint": (problem.constraints, _values.describe_constraint),
        "Variable": (problem.variables, _values.describe_variable),
        "Record": (dict.fromkeys(problem.records), lambda _: "kept, but not optimized"),
    }
    rows = []
    for role, (declared, describe) in kinds.items():
        for name, it in list(declared.items())[:_NAMES_OF_A_KIND]:
            formula, when = getattr(it, "formula", None), getattr(it, "when", None)
            remark = (
                joined("computed as ", tag("code", formula))
                if formula
                else when and joined("only if ", tag("code", when))
            )
            rows.append([name, role.lower(), joined(describe(it), tag("small", remark)), problem._units.get(name, "")])
        if len(declared) > _NAMES_OF_A_KIND:
            rows.append([f"and {len(declared) - _NAMES_OF_A_KIND:,} more", role.lower(), "", ""])
    rules = [tag("li", tag("code", rule)) for rule in problem.rules]
    return joined(
        table(["Name", "Role", "Declared as", "Unit"], rows, "words"),
        joined(tag("h3", "Rules that every design must meet"), tag("ul", *rules)) if rules else None,
    )
