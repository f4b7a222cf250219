"""`asktell tell`: results from the command line, from a sheet or from a dialogue."""

from pathlib import Path
from typing import Annotated

import typer

from asktell._errors import AskTellError, show
from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, open_study
from asktell.cli._receipt import refusal, show_receipt
from asktell.cli._sheet_options import ColumnNames, Decimal, Encoding, Worksheet, saved_table
from asktell.sheets._cells import CellReader
from asktell.sheets._entries import Sheet
from asktell.sheets._feasible_column import FeasibleColumn
from asktell.sheets._percent import Percent
from asktell.sheets._recording import is_foreign, record_sheet
from asktell.sheets._table import Row, Table, named_value
from asktell.sheets._typed import column_names
from asktell.study._study import Study
from asktell.tables._columns import Columns
from asktell.tables._numbers import readings


def tell(
    db: Db,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID] NAME=VALUE...",
            help="A trial's id and its results. Name a variable too if you built another value. "
            "Without an id, give a whole design of your own.",
        ),
    ] = None,
    infeasible: Annotated[bool, typer.Option("--infeasible", help="Reject the design. It needs no values.")] = False,
    feasible: Annotated[bool, typer.Option("--feasible", help="The design passed. It needs no constraints.")] = False,
    remark: Annotated[str | None, typer.Option("--note", metavar="TEXT", help="Keep this with the result.")] = None,
    file: Annotated[
        Path | None, typer.Option("--file", "-f", metavar="FILE", help="Read the results from an xlsx or CSV sheet.")
    ] = None,
    interactive: Annotated[
        bool, typer.Option("--interactive", "-i", help="Show one design at a time and ask for each value.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be stored, and store nothing.")] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Retract the results that these contradict.")] = False,
    outside: Annotated[
        bool, typer.Option("--outside", help="Ignore the sheet's ids: they are not this study's.")
    ] = False,
    partial: Annotated[
        bool, typer.Option("--partial", help="Store rows that lack values. A later tell gives the rest.")
    ] = False,
    column: ColumnNames = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Leave out the rows that have an error, and list them.")
    ] = False,
    decimal: Decimal = None,
    pass_value: Annotated[
        int | None, typer.Option("--pass-value", metavar="0|1", min=0, max=1, help="The number that means passed.")
    ] = None,
    percent: Annotated[
        Percent | None, typer.Option("--percent", metavar="number|share", help="Whether 2% means 2 or 0.02.")
    ] = None,
    feasible_column: Annotated[
        FeasibleColumn | None,
        typer.Option(
            "--feasible-column",
            metavar="verdict|computed",
            help="Whether TRUE and FALSE under feasible are your verdicts, or what another study made of the values.",
        ),
    ] = None,
    blank_formulas: Annotated[
        bool, typer.Option("--blank-formulas", help="Take a formula that has no stored value as an empty cell.")
    ] = False,
    worksheet: Worksheet = None,
    encoding: Encoding = None,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Store results: one, a sheet of them, or in a dialogue.

    A sheet is stored whole or not at all, and sending it again changes nothing.

    Examples:
      asktell tell beam.db 3 mass=41.5 stress=12 stable=pass
      asktell tell beam.db 4 --infeasible --note "cracked in the mould"
      asktell tell beam.db --file sheet.xlsx --dry-run
      asktell tell beam.db --file old.csv --partial --column "Weight=mass"
      asktell tell beam.db --interactive
    """
    typed = bool(words) or infeasible or feasible or remark is not None
    if typed + (file is not None) + interactive != 1:
        raise AskTellError("Give the results in one of three ways: ID NAME=VALUE..., --file FILE or --interactive.")
    if infeasible and feasible:
        raise AskTellError("Give one of --feasible and --infeasible.")
    if interactive and (dry_run or as_json):
        raise AskTellError("--interactive stores each result as it is typed, so it takes no --dry-run or --json.")
    reader = CellReader(decimal.mark if decimal else None, pass_value, has_options=True, percent=percent)
    with open_study(db, name) as study:
        if interactive:
            from asktell.cli._interactive import Dialogue

            Dialogue(study, db, reader).run()
            return
        aliases = column_names(study.problem, column or [])
        if file is None:
            table = _typed_table(study, words or [], feasible if feasible or infeasible else None, remark)
        else:
            table = _saved_table(study, file, aliases, worksheet, encoding, outside)
        sheet = Sheet(
            table,
            study.problem,
            reader,
            use_ids=not (file and outside),
            blank_formulas=blank_formulas,
            aliases=aliases,
            partial=partial,
        )
        _check_reports(sheet, file)
        receipt = record_sheet(
            study._ledger,
            sheet,
            replace=replace,
            dry_run=dry_run,
            feasible=feasible_column,
            skip_bad_rows=skip_bad_rows and file is not None,
        )
        if receipt.faults:
            error = refusal(receipt.faults, sheet, file, as_json)
            if file and len({fault.row for fault in receipt.faults} - {sheet.header_row}) in range(1, len(sheet.ids)):
                raise AskTellError(f"{error}\n  To store the other rows, add --skip-bad-rows.")
            raise error
        show_receipt(study, receipt, sheet, dry_run=dry_run, as_json=as_json)


def _saved_table(
    study: Study, file: Path, aliases: dict[str, str], worksheet: str | None, encoding: str | None, outside: bool
) -> Table:
    table = saved_table(study.problem, file, aliases, worksheet, encoding)
    if not outside and is_foreign(study._ledger, table.origin):
        raise AskTellError(
            f"{file} was written by another study, so its ids mean other designs here. Send it to that study, "
            "or add --outside to take its rows as outside results."
        )
    return table


def _typed_table(study: Study, words: list[str], verdict: bool | None, remark: str | None) -> Table:
    """The arguments as a sheet of one row, so that they are read by the same rules."""
    columns = Columns(study.problem)
    cells: list[tuple[str, object]] = [(columns.feasible, verdict), (columns.note, remark)]
    cells = [(column, cell) for column, cell in cells if cell is not None]
    if words and "=" not in words[0]:
        if words[0].lower().endswith((".csv", ".xlsx")):
            raise AskTellError(f"To send a sheet, write --file {words[0]}.")
        if not readings(words[0]):
            raise AskTellError(f"Expected a trial's id or NAME=VALUE, not {show(words[0])}.")
        cells.append((columns.id, words[0]))
        words = words[1:]
    cells += [named_value(word, [*columns.all, *columns.computed]) for word in words]
    names = [column for column, _ in cells]
    for column in names:
        if column in columns.computed:
            raise AskTellError(f"{column!r} is computed by its formula, so it is not told. Leave it out.")
        if names.count(column) > 1:
            raise AskTellError(f"{column!r} is given twice. Keep one.")
    return Table(Row(0, names), [Row(1, [cell for _, cell in cells])])


def _check_reports(sheet: Sheet, file: Path | None) -> None:
    columns = sheet.columns
    if file is None and sheet.unfilled:
        raise AskTellError(f"There is no result to store. Give {show(columns.results)} as NAME=VALUE, or --infeasible.")
    if (
        file
        and not sheet.positions.keys() & {*columns.results, columns.feasible, columns.not_evaluated}
        and not sheet.faults
    ):
        others = f" Its other columns are {show(sheet.ignored)}." if sheet.ignored else ""
        raise AskTellError(f"{file} has no column for results, which are {show(columns.results)}.{others}")
