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
from asktell.cli._receipt import refusal
from asktell.cli._sheet_options import ColumnNames, Decimal, Encoding, Worksheet, saved_table
from asktell.sheets._cells import CellReader
from asktell.sheets._entries import Sheet
from asktell.sheets._typed import column_names, typed_variables
from asktell.study._study import Study
from asktell.tables._text import aligned, counted


def enqueue(
    db: Db,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID] [NAME=VALUE...]", help="A design, or the id of one to repeat and any values to change in it."
        ),
    ] = None,
    times: Annotated[int, typer.Option("--times", metavar="N", min=1, help="How often each is wanted.")] = 1,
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
      asktell enqueue beam.db 3 --times 2
      asktell enqueue beam.db --file plan.csv
    """
    if words and file:
        raise AskTellError("Give the designs in one of two ways: NAME=VALUE..., or --file FILE.")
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
        if designs:
            study.enqueue(designs, times)
        queue = study.queued()
    if as_json:
        show_json({"queued": queue})
    elif words or file:
        show(f"Queued {counted(len(designs) * times, 'design')}. {len(queue):,} wait to be handed out.")
        note(f"To get them: {command_line('ask', db, name, '-n', max(len(queue), 1))}")
    else:
        show(
            "\n".join(aligned({it: [row[it] for row in queue] for it in queue[0]})) if queue else "The queue is empty."
        )


def _typed(study: Study, words: list[str], reader: CellReader) -> dict[str, Any]:
    if "=" in words[0]:
        return typed_variables(study.problem, words, reader)
    suggested, result = study._ledger.trial(reader.id(words[0]))
    params = result.params[0] if result else study.problem._designs.to_params(suggested)
    return params | typed_variables(study.problem, words[1:], reader)
