"""Problems and results as tables of text for people to read: in a notebook, in the report and on the page."""

import html
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from asktell.ledger._status import Status
from asktell.problem._constraints import AtLeast, AtMost, Constraint, EqualTo
from asktell.problem._problem import Problem
from asktell.problem._variables import Integer, Real, Variable

if TYPE_CHECKING:
    from asktell.ledger._overview import Overview
    from asktell.ledger._results import Results

_DIGITS = 6
_COLUMNS_OF_A_KIND = 12
_VALUES_LISTED = 12
_NOTE_CHARACTERS = 80
_NOTEBOOK_ROWS = 20


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]

    def with_first_column(self, heading: str, cells: list[str]) -> "Table":
        return Table([heading, *self.headings], [[cell, *row] for cell, row in zip(cells, self.rows, strict=True)])

    def to_html(self) -> str:
        head = "".join(f"<th>{_escaped(heading)}</th>" for heading in self.headings)
        body = "".join(f"<tr>{''.join(f'<td>{_escaped(cell)}</td>' for cell in row)}</tr>" for row in self.rows)
        return (
            f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
        )


def _escaped(text: str) -> str:
    return html.escape(text).replace("$", "<span>$</span>")  # a notebook would typeset what lies between two


def measurement(value: float | bool | None, digits: int = _DIGITS) -> str:
    """Empty for what was not measured."""
    if isinstance(value, bool):
        return "pass" if value else "fail"
    if value is None or math.isnan(value):
        return ""
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


def setting(variable: Variable, value: Any) -> str:
    """A variable's value, with digits enough to tell designs apart even in a narrow range far from zero."""
    if not isinstance(variable, Real):
        return str(value)
    width = variable.high - variable.low
    if variable.step or not width:
        return f"{value:.15g}"
    shared_digits = math.floor(math.log10(max(-variable.low, variable.high, width) / width))
    return measurement(value, min(_DIGITS + shared_digits, 17))


def describe_variable(variable: Variable) -> str:
    if isinstance(variable, Integer):
        return f"whole, {variable.low} to {variable.high}"
    if isinstance(variable, Real):
        scale = ", log scale" if variable.log else f" in steps of {variable.step:.15g}" if variable.step else ""
        return f"{variable.low:.15g} to {variable.high:.15g}{scale}"
    more = len(variable.values) - _VALUES_LISTED
    return ", ".join(map(str, variable.values[:_VALUES_LISTED])) + (f" and {more:,} more" if more > 0 else "")


def describe_objective(sense: str) -> str:
    return "lower is better" if sense == "min" else "higher is better"


def describe_constraint(constraint: Constraint) -> str:
    if isinstance(constraint, EqualTo):
        return f"{constraint.value:.15g} ± {constraint.tol:.15g}"
    if isinstance(constraint, AtMost | AtLeast):
        return f"{'at most' if isinstance(constraint, AtMost) else 'at least'} {constraint.value:.15g}"
    return "must pass"


def shortened(note: str) -> str:
    return note if len(note) <= _NOTE_CHARACTERS else f"{note[:_NOTE_CHARACTERS]}…"


def counts(status: Status) -> dict[str, str]:
    shown = {"Results": status.told, "Feasible": status.feasible, "Pending": status.pending}
    shown |= {"Not evaluated": status.failed} if status.failed else {}
    used = {"Budget used": f"{status.asked:,} of {status.budget:,}"}
    return {name: f"{count:,}" for name, count in shown.items()} | used


def front_in_words(overview: "Overview") -> str:
    size, rows = len(overview.best), overview.rows
    if size == 1:
        return "One feasible design is better than all others."
    if size:
        return f"{size:,} feasible designs that no other beats."
    if rows.feasible.any():
        return "The front is empty: every feasible design lies outside the bounds."
    return f"The front is empty: {'no design is feasible' if len(rows.ids) else 'there are no results'} yet."


def problem_table(problem: Problem, most_of_a_kind: int) -> Table:
    kinds: list[tuple[str, Mapping[str, Any], Any]] = [
        ("objective", problem.objectives, describe_objective),
        ("constraint", problem.constraints, describe_constraint),
        ("variable", problem.variables, describe_variable),
    ]
    rows = []
    for kind, declared, describe in kinds:
        rows += [[name, kind, describe(declared[name])] for name in list(declared)[:most_of_a_kind]]
        if len(declared) > most_of_a_kind:
            rows.append([f"and {len(declared) - most_of_a_kind:,} more", kind, ""])
    return Table(["Name", "Role", "Declared as"], rows)


def results_table(results: "Results", most_of_a_kind: int = _COLUMNS_OF_A_KIND) -> Table:
    """The id and the objectives, and then up to that many constraints and variables each.

    There is a column of verdicts only if some design is infeasible, and one of notes only if there are any.
    """
    problem = results.problem
    columns = [(problem._column("id"), list(map(str, results.ids.tolist())))]
    if not results.feasible.all():
        verdicts = ["feasible" if feasible else "infeasible" for feasible in results.feasible]
        columns.append((problem._column("verdict"), verdicts))
    objectives, constraints = (
        [(name, list(map(measurement, cells))) for name, cells in zip(names, values.T.tolist(), strict=False)]
        for names, values in ((problem.objectives, results.F), (problem.constraints, results.G[:, :most_of_a_kind]))
    )
    variables = [
        (name, [setting(variable, params[name]) for params in results.params])
        for name, variable in list(problem.variables.items())[:most_of_a_kind]
    ]
    columns += objectives + (variables + constraints if results.feasible.any() else constraints + variables)
    hidden = sum(max(len(part) - most_of_a_kind, 0) for part in (problem.variables, problem.constraints))
    if hidden and most_of_a_kind:
        columns.append((f"{hidden:,} more", ["…"] * len(results)))
    if any(results.notes):
        columns.append((problem._column("note"), [shortened(note or "") for note in results.notes]))
    headings, cells = zip(*columns, strict=True)
    return Table(list(headings), [list(row) for row in zip(*cells, strict=True)])


def results_html(results: "Results") -> str:
    half, count = _NOTEBOOK_ROWS // 2, len(results)
    table = results_table(results if count <= _NOTEBOOK_ROWS else results[np.r_[:half, -half:0]])
    if count > _NOTEBOOK_ROWS:
        table.rows.insert(half, ["…"] * len(table.headings))
    return f"{table.to_html()}<p>{count:,} result{'' if count == 1 else 's'}</p>"


def study_html(title: str, problem: Problem, status: Status) -> str:
    shown = counts(status) | {"Algorithm": status.algorithm}
    tables = Table(list(shown), [list(shown.values())]), problem_table(problem, _COLUMNS_OF_A_KIND)
    return f"<p><b>{_escaped(title)}</b></p>{''.join(table.to_html() for table in tables)}"
