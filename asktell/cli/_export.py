"""`asktell export`: the results as a table for other programs."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from asktell._errors import AskTellError
from asktell._files import replacing
from asktell.cli._common import (
    DEFAULT_NAME,
    CsvDecimal,
    Db,
    DecimalMark,
    Force,
    Json,
    Name,
    note,
    open_study,
    show_json,
)
from asktell.sheets._overwriting import check_nothing_is_lost, sheet_at
from asktell.sheets._writing import kind_of, to_bytes
from asktell.tables._columns import Columns
from asktell.tables._text import as_csv, counted, printable
from asktell.views._terminal import results_as_json


def export(
    db: Db,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="An .xlsx or .csv file. Default: CSV on standard output."),
    ] = None,
    front: Annotated[bool, typer.Option("--front", help="Only the designs on the front.")] = False,
    decimal: CsvDecimal = DecimalMark.point,
    force: Force = False,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Write all results, or the front, as a table.

    Example:
      asktell export beam.db --front --out front.xlsx
    """
    if as_json and out is not None:
        raise AskTellError("--json prints to standard output. Leave out --out, and redirect it with > FILE.")
    with open_study(db, name) as study:
        results = study.front() if front else study.results()
        if as_json:
            show_json(results_as_json(results))
        elif out is None:
            text = as_csv(results._columns(), decimal_comma=decimal is DecimalMark.comma)
            sys.stdout.buffer.write((printable(text, keep="\r\n") if sys.stdout.isatty() else text).encode())
            sys.stdout.flush()
        else:
            kind = kind_of(out)
            if not force:
                check_nothing_is_lost(study._ledger, out, sheet_at(study._ledger, out), forms_only=True)
            with replacing(out) as draft:
                draft.write_bytes(
                    to_bytes(Columns(study.problem).with_units(results._columns()), kind, decimal=decimal.mark)
                )
            note(f"Wrote {counted(len(results), 'result')} to {out}.")
        if front and not len(results):
            note("The front is empty. `asktell front` shows the designs that come closest.")
