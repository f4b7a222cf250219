"""The options of the commands that read a sheet."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from asktell.cli._common import DecimalMark
from asktell.problem._problem import Problem
from asktell.sheets._table import Table
from asktell.tables._columns import Columns

ColumnNames = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="HEADING=NAME", help="Read the column under this heading as that name. Repeatable."
    ),
]
Decimal = Annotated[
    DecimalMark | None, typer.Option("--decimal", metavar="point|comma", help="Settles what 1,200 or 1.200 means.")
]
Worksheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="Which sheet of a workbook.")]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="A CSV file's code page, such as cp1250.")
]


def saved_table(
    problem: Problem, file: Path, aliases: Mapping[str, str], worksheet: str | None, encoding: str | None
) -> Table:
    from asktell.sheets._reading import read_table

    return read_table(file, [*Columns(problem).all, *aliases], sheet=worksheet, encoding=encoding)
