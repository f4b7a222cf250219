"""Designs and results as text that fits the terminal, and as JSON."""

import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from asktell.ledger._results import Results
from asktell.ledger._trials import Batch
from asktell.tables._columns import Columns
from asktell.tables._text import aligned, shown
from asktell.tables._values import check_word


def terminal_width() -> int:
    """Output for a file or a program is never cut."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize


def wrapped(label: str, text: str) -> str:
    width = max(terminal_width(), len(label) + 20)
    return textwrap.fill(text, width, initial_indent=label, subsequent_indent=" " * len(label), break_on_hyphens=False)


def one_line(remark: object) -> str:
    """A result's note on one line."""
    return textwrap.shorten(str(remark), 600, placeholder=" ...")


def designs_text(batch: Batch) -> str:
    """A table or, if that is too wide to show every value, a block for each design."""
    problem = batch._problem
    absent = {name: "-" if variable.when else "None" for name, variable in problem.variables.items()}
    designs = [{name: absent[name] if value is None else value for name, value in it.items()} for it in batch.params]
    columns = {name: [design[name] for design in designs] for name in designs[0]}
    lines = aligned({batch._problem._column("id"): batch.ids.tolist()} | Columns(problem).with_units(columns))
    if len(lines[0]) <= terminal_width():
        return "\n".join(lines)
    return "\n".join(
        wrapped(f"id {trial}:  ", "  ".join(f"{name}={shown(value)}" for name, value in design.items()))
        for trial, design in zip(batch.ids.tolist(), designs, strict=True)
    )


def results_text(results: Results, *, verdicts: bool) -> tuple[str, int]:
    """A table with the objectives first, and how many columns are left out since they do not fit the terminal."""
    problem, columns = results.problem, results._columns()
    checks = [name for name, kind in zip(problem.constraints, problem._outputs.pass_fail, strict=True) if kind]
    columns |= {name: list(map(check_word, columns[name])) for name in checks}
    columns |= {
        name: [None if it != it else it for it in columns[name]] for name in (*problem.objectives, *problem.constraints)
    }
    feasible = problem._column("feasible")
    columns[feasible] = np.select([results.feasible, results.partial], ["yes", "partial"], "no").tolist()
    first = [problem._column("id"), *([feasible] if verdicts else []), *problem.objectives]
    then = [*problem.constraints, *problem.variables] if verdicts else [*problem.variables, *problem.constraints]
    names = [name for name in (*first, *then, *problem.records, problem._column("note")) if name in columns]
    fitting = _fitting(Columns(problem).with_units({name: columns[name] for name in names}), len(first))
    return "\n".join(aligned(fitting)), len(names) - len(fitting)


def _fitting(columns: Mapping[str, Sequence[Any]], least: int) -> dict[str, Sequence[Any]]:
    fitting: dict[str, Sequence[Any]] = {}
    room = terminal_width()
    for name, values in columns.items():
        room -= max(map(len, aligned({name: values}))) + 2
        if room < -2 and len(fitting) >= least:
            break
        fitting[name] = values
    return fitting


def results_as_json(results: Results) -> list[dict[str, Any]]:
    problem, records = results.problem, results.records
    columns = (results.ids.tolist(), results.params, results.F.tolist(), results.G.tolist(), results.feasible.tolist())
    return [
        {
            "id": trial,
            "params": params,
            "F": dict(zip(problem.objectives, F, strict=True)),
            "G": dict(zip(problem.constraints, G, strict=True)),
            "feasible": feasible,
            "suggested": None if (x == asked).all() else problem._designs.to_params(asked),
            "note": remark,
        }
        | ({"records": {name: column[row] for name, column in records.items()}} if records else {})
        | ({"partial": True} if results.partial[row] else {})
        for row, (trial, params, F, G, feasible, x, asked, remark) in enumerate(
            zip(*columns, results.X, results.suggested, results.notes, strict=True)
        )
    ]
