"""`asktell check`: one design through a study file's simulator, with all that was written and read."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell.cli._common import Json, quoted, show, show_json
from asktell.ledger._results import Results
from asktell.problem._problem import Problem
from asktell.sheets._cells import CellReader
from asktell.sheets._table import named_value
from asktell.tables._values import measurement
from asktell.views._terminal import results_as_json, wrapped

if TYPE_CHECKING:
    from asktell.study_file._check import Check

_LINES_SHOWN, _LINE_WIDTH = 40, 200
_NOTHING_READ = (
    "No value was read, so the template or the patterns may be wrong. Look at what the program wrote in that folder. "
    "If the design is really at fault, check one that you know to work, with NAME=VALUE after the file's name."
)


def check(
    file: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME=VALUE]...", help="The design. Default: the middle of each range."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Try a study file's simulator on one design.

    Shows the input that was written and where each value was read. Nothing is stored, and no budget is spent.
    The exit code is 2 if the trial would fail, or if no value was read from a program.

    Examples:
      asktell init --example command
      asktell check command.toml
      asktell check command.toml wire=4 turns=8
    """
    from asktell.study_file import _check
    from asktell.study_file._reading import load_study_file

    study_file = load_study_file(file)
    done = _check.check(study_file, _given(study_file.problem, words or []))
    if as_json:
        show_json(_as_json(done))
    else:
        _show_run(done)
    if not isinstance(done.result, Results):
        raise AskTellError(f"The trial would fail. {done.result.trace.strip() or done.result.reason}")
    if not as_json:
        _show_result(done, done.result)
    if done.read_nothing:
        raise AskTellError(_NOTHING_READ)


def _given(problem: Problem, words: list[str]) -> dict[str, Any]:
    given = {}
    for name, text in (named_value(word, list(problem.variables)) for word in words):
        try:
            given[name] = CellReader().variable(problem.variables[name], text)
        except AskTellError as error:
            raise AskTellError(f"{name}: {error}") from None
    return given


def _as_json(done: "Check") -> dict[str, Any]:
    trace = asdict(done.trace) | {"folder": done.trace.folder and str(done.trace.folder)}
    ending: dict[str, Any]
    if isinstance(done.result, Results):
        ending = {"result": results_as_json(done.result)[0], "error": _NOTHING_READ if done.read_nothing else None}
    else:
        ending = {"result": None, "error": done.result.reason}
    return {"params": done.params, **trace, "seconds": done.seconds, **ending}


def _show_run(done: "Check") -> None:
    show(wrapped("Design: ", ", ".join(f"{name}={value}" for name, value in done.params.items() if value is not None)))
    for name, lines in done.trace.inputs.items():
        show(f"\nWritten to {name}:")
        for number, line in list(lines.items())[:_LINES_SHOWN]:
            show(f"{number:>6}  {line[:_LINE_WIDTH].expandtabs()}")
        if len(lines) > _LINES_SHOWN:
            show(f"{'':6}  and {len(lines) - _LINES_SHOWN:,} more lines")
    show()
    for command in done.trace.commands:
        show(f"Ran: {quoted(command)}")


def _show_result(done: "Check", result: Results) -> None:
    show(f"It took {done.seconds:.3g} s.\n")
    row = results_as_json(result)[0]
    outputs = row["F"] | row["G"] | {name: column[0] for name, column in result.records.items()}
    pairs = {
        name: f"{name} = {value if isinstance(value, str) else measurement(value) or 'no value'}"
        for name, value in outputs.items()
    }
    width = max(map(len, pairs.values()))
    for name, pair in pairs.items():
        source = done.trace.sources.get(name)
        show(f"  {pair:<{width}}  from {source}" if source else f"  {pair}")
    verdict = "feasible" if result.feasible[0] else "infeasible"
    show(f"\nA run would count it as {verdict}." if done.read_nothing else f"\nThe design is {verdict}.")
    if remark := (result.notes[0] or "").removesuffix(f"folder: {done.trace.folder}").removesuffix("; "):
        show(f"Note: {remark}")
    if done.trace.folder:
        show(f"Its files are in {done.trace.folder}")
