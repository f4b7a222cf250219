"""Designs and results as text that fits the terminal, and as JSON."""

import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from asktell.cli._common import note, show
from asktell.study._results import Results
from asktell.tables._text import aligned, counted


def terminal_width() -> int:
    """Output for a file or a program is never cut."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize


def wrapped(label: str, text: str) -> str:
    width = max(terminal_width(), len(label) + 20)
    return textwrap.fill(text, width, initial_indent=label, subsequent_indent=" " * len(label), break_on_hyphens=False)


def check_word(passed: Any) -> str | None:
    return None if passed is None else "pass" if passed else "fail"


def show_results(results: Results, *, verdicts: bool) -> None:
    """A table with the objectives first. The columns that do not fit the terminal are left out."""
    problem, columns = results.problem, results._columns()
    checks = [name for name, kind in zip(problem.constraints, problem._outputs.pass_fail, strict=True) if kind]
    columns |= {name: list(map(check_word, columns[name])) for name in checks}
    feasible = problem._column("feasible")
    columns[feasible] = ["yes" if verdict else "no" for verdict in columns[feasible]]
    first = [problem._column("id"), *([feasible] if verdicts else []), *problem.objectives]
    then = [*problem.constraints, *problem.variables] if verdicts else [*problem.variables, *problem.constraints]
    names = [name for name in (*first, *then, problem._column("note")) if name in columns]
    shown = _fitting({name: columns[name] for name in names}, len(first))
    show("\n".join(aligned(shown)))
    if hidden := len(names) - len(shown):
        note(f"There is no room for {counted(hidden, 'more column')}. --json and `asktell export` give them all.")


def _fitting(columns: Mapping[str, Sequence[Any]], least: int) -> dict[str, Sequence[Any]]:
    shown: dict[str, Sequence[Any]] = {}
    room = terminal_width()
    for name, values in columns.items():
        room -= max(map(len, aligned({name: values}))) + 2
        if room < -2 and len(shown) >= least:
            break
        shown[name] = values
    return shown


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
