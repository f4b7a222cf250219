"""Designs and results as text that fits the terminal, and as JSON."""

import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from asktell.cli._common import note, show
from asktell.ledger._results import Results
from asktell.ledger._trials import Batch
from asktell.sheets._form import Columns
from asktell.tables._text import aligned, counted, shown


def terminal_width() -> int:
    """Output for a file or a program is never cut."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize


def wrapped(label: str, text: str) -> str:
    width = max(terminal_width(), len(label) + 20)
    return textwrap.fill(text, width, initial_indent=label, subsequent_indent=" " * len(label), break_on_hyphens=False)


def shortened(remark: object) -> str:
    """A result's note on one line."""
    return textwrap.shorten(str(remark), 600, placeholder=" ...")


def check_word(passed: Any) -> str | None:
    return None if passed is None else "pass" if passed else "fail"


def show_designs(batch: Batch) -> None:
    """A table or, if that is too wide to show every value, a block for each design."""
    designs = [{name: "None" if value is None else value for name, value in it.items()} for it in batch.params]
    columns = {name: [design[name] for design in designs] for name in designs[0]}
    lines = aligned({batch._problem._column("id"): batch.ids.tolist()} | columns)
    if len(lines[0]) <= terminal_width():
        show("\n".join(lines))
        return
    for trial, design in zip(batch.ids.tolist(), designs, strict=True):
        show(wrapped(f"id {trial}:  ", "  ".join(f"{name}={shown(value)}" for name, value in design.items())))


def show_results(results: Results, *, verdicts: bool) -> None:
    """A table with the objectives first. The columns that do not fit the terminal are left out."""
    problem, columns = results.problem, results._columns()
    checks = [name for name, kind in zip(problem.constraints, problem._outputs.pass_fail, strict=True) if kind]
    columns |= {name: list(map(check_word, columns[name])) for name in checks}
    columns |= {name: [None if it != it else it for it in columns[name]] for name in Columns(problem).results}
    feasible = problem._column("feasible")
    columns[feasible] = ["yes" if verdict else "no" for verdict in columns[feasible]]
    first = [problem._column("id"), *([feasible] if verdicts else []), *problem.objectives]
    then = [*problem.constraints, *problem.variables] if verdicts else [*problem.variables, *problem.constraints]
    names = [name for name in (*first, *then, problem._column("note")) if name in columns]
    fitting = _fitting({name: columns[name] for name in names}, len(first))
    show("\n".join(aligned(fitting)))
    if hidden := len(names) - len(fitting):
        note(f"There is no room for {counted(hidden, 'more column')}. --json and `asktell export` give them all.")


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
    problem = results.problem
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
        for trial, params, F, G, feasible, x, asked, remark in zip(
            *columns, results.X, results.suggested, results.notes, strict=True
        )
    ]
