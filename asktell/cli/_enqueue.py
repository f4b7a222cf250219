"""`asktell enqueue`: designs of the user's own, and repeats."""

from pathlib import Path
from typing import Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell.cli._common import (
    DEFAULT_NAME,
    Db,
    DecimalMark,
    Json,
    Name,
    command_line,
    note,
    open_study,
    show,
    show_json,
)
from asktell.cli._designs import assessed, trial_in_brief, trial_named
from asktell.cli._receipt import refusal
from asktell.cli._sheet_options import ColumnNames, Decimal, Encoding, Worksheet, saved_table
from asktell.ledger.forms._targets import read_designs
from asktell.sheets._cells import CellReader
from asktell.sheets._entries import Sheet
from asktell.sheets._typed import column_names, typed_variables
from asktell.study._study import Study
from asktell.tables._text import aligned, counted
from asktell.views._insight_text import design_text


def enqueue(
    db: Db,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID|MARK] [NAME=VALUE...]", help="A design, or one to repeat and any values to change in it."
        ),
    ] = None,
    times: Annotated[
        int | None, typer.Option("--times", metavar="N", min=1, help="How often each is wanted. Default: once.")
    ] = None,
    remove: Annotated[
        bool, typer.Option("--remove", help="Take the designs off the queue: every copy, or --times N of them.")
    ] = False,
    clear: Annotated[bool, typer.Option("--clear", help="Take all designs off the queue.")] = False,
    file: Annotated[
        Path | None, typer.Option("--file", "-f", metavar="FILE", help="Read designs from an xlsx or CSV sheet.")
    ] = None,
    column: ColumnNames = None,
    decimal: Decimal = None,
    worksheet: Worksheet = None,
    encoding: Encoding = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Have designs handed out next: a baseline, a plan or a repeat.

    They count towards the budget once they are handed out. Without a design, it lists those that wait.

    Examples:
      asktell enqueue beam.db height=40 bolts=6 alloy=6061
      asktell enqueue beam.db chosen --times 2
      asktell enqueue beam.db 3 --remove
      asktell enqueue beam.db --file plan.csv
    """
    if words and file:
        raise AskTellError("Give the designs in one of two ways: NAME=VALUE..., or --file FILE.")
    if clear and (words or file):
        raise AskTellError("--clear empties the whole queue, and takes no design. For some designs, use --remove.")
    if remove and not (words or file or clear):
        raise AskTellError("--remove needs the designs to take off the queue. For all of them, use --clear.")
    reader = CellReader(decimal.mark if isinstance(decimal, DecimalMark) else None)
    with open_study(db, name) as study:
        designs = [_typed(study, words, reader)] if words else []
        if file:
            aliases = column_names(study.problem, column or [])
            table = saved_table(study.problem, file, aliases, worksheet, encoding)
            sheet = Sheet(table, study.problem, reader, aliases=aliases, of_designs=True)
            designs = sheet.designs()
            if sheet.faults:
                raise refusal(sheet.faults, sheet, file, as_json)
        count = len(designs) * (times or 1)
        if remove or clear:
            X = None if clear else read_designs(study.problem, designs)
            count = study._ledger.dequeue(study.problem, X, times)
            if not (count or clear):
                raise AskTellError(f"That is not in the queue. To see what is: {command_line('enqueue', db, name)}")
        elif designs:
            study.enqueue(designs, times or 1)
        queue = study.queued()
        if as_json:
            show_json({"queued": queue})
        elif remove or clear:
            show(f"Took {counted(count, 'design')} off the queue, which leaves {len(queue):,}.")
        elif words or file:
            show(f"Queued {counted(count, 'design')}. {len(queue):,} wait to be handed out.")
            if words:
                note(_described(study, words, designs[0]))
            _note_next_steps(study, db, words, count)
        elif queue:
            show("\n".join(aligned({it: [row[it] for row in queue] for it in queue[0]})))
        else:
            show("The queue is empty.")


def _described(study: Study, words: list[str], params: dict[str, Any]) -> str:
    if len(words) == 1 and "=" not in words[0]:
        trial = trial_named(study, words[0])
        return trial_in_brief(study, trial, assessed(study, trial))
    return design_text(study.problem, params)


def _note_next_steps(study: Study, db: str, words: list[str] | None, added: int) -> None:
    now = study.status()

    def offer(purpose: str, command: str, *rest: object) -> None:
        note(f"{purpose}: {command_line(command, db, study.name, *rest)}")

    if (earlier := now.queued - added) > 0:
        offer(f"The {counted(earlier, 'design')} queued earlier will go first. To list the queue", "enqueue")
    if now.asked + now.queued > now.budget:
        offer("To make room", "extend", now.asked + now.queued)
    offer("To get them", "ask", "-n", max(now.queued, 1))
    if words:
        offer("To take it off the queue", "enqueue", *words, "--remove")
    else:
        offer("To empty the queue", "enqueue", "--clear")


def _typed(study: Study, words: list[str], reader: CellReader) -> dict[str, Any]:
    if "=" in words[0]:
        return typed_variables(study.problem, words, reader)
    suggested, result = study._ledger.trial(trial_named(study, words[0]))
    params = result.params[0] if result else study.problem._designs.to_params(suggested)
    return params | typed_variables(study.problem, words[1:], reader)
