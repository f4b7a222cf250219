"""`asktell ask`: designs to evaluate, on the screen or in a sheet to fill in."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell.cli._common import (
    DEFAULT_NAME,
    NOTHING_TO_ASK,
    CsvDecimal,
    Db,
    DecimalMark,
    Force,
    Json,
    Name,
    command_line,
    note,
    open_study,
    show,
    show_json,
)
from asktell.ledger._trials import Batch
from asktell.sheets._cells import CellReader
from asktell.sheets._typed import typed_variables
from asktell.study._study import Study
from asktell.tables._columns import Columns
from asktell.tables._text import counted, listed_ids
from asktell.views._terminal import designs_text


def ask(
    db: Db,
    count: Annotated[
        int | None, typer.Option("-n", metavar="N", min=1, help="How many designs. Default: 1, or all with --pending.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="Write a sheet to fill in: .xlsx or .csv.")
    ] = None,
    pending: Annotated[
        bool, typer.Option("--pending", help="Give the designs that still wait for a result, and no new ones.")
    ] = False,
    given: Annotated[
        list[str] | None,
        typer.Option("--given", metavar="NAME=VALUE", help="Fix a variable for these designs. Repeatable."),
    ] = None,
    same: Annotated[
        list[str] | None,
        typer.Option("--same", metavar="NAME", help="A variable that these designs share. Repeatable."),
    ] = None,
    decimal: CsvDecimal = DecimalMark.point,
    force: Force = False,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Get designs to evaluate.

    Each counts against the budget and stays pending until its result is told. The exit code is 3 if there is
    nothing to hand out. A sheet whose designs are still pending is kept under a name such as sheet.old1.xlsx
    before it is replaced.

    Examples:
      asktell ask beam.db -n 10 --out sheet.xlsx
      asktell ask beam.db -n 4 --given alloy=6061 --same height
    """
    if pending and (given or same):
        raise AskTellError("--pending gives designs that were handed out before, so it takes no --given or --same.")
    with open_study(db, name) as study:
        fixed = typed_variables(study.problem, given or [], CellReader())
        take = partial(_take, study, count, pending, fixed, same)
        batch = take() if out is None else _into_sheet(study, db, take, out, decimal, force)
        if as_json:
            show_json([{"id": trial.id, "params": trial.params} for trial in batch])
        if not batch:
            note("No design is pending." if pending else why_nothing(study, db))
            raise typer.Exit(NOTHING_TO_ASK)
        if out is None and not as_json:
            show(designs_text(batch))
        if count and len(batch) < count and not pending:
            note(_why_fewer(study, db, len(batch), count, bool(given or same)))
        if out is not None:
            note(f"Wrote {counted(len(batch), 'design')} to {out} ({listed_ids(batch.ids.tolist())}).")
            note(f"Fill in the results, and then: {command_line('tell', db, name, '--file', out)}")
        elif not as_json:
            blanks = [f"{output}=..." for output in Columns(study.problem).results]
            note(f"Then: {command_line('tell', db, name, batch.ids[0], *blanks[:8])}")


def _take(study: Study, count: int | None, pending: bool, given: dict[str, Any], same: list[str] | None) -> Batch:
    # Study.ask would explain an empty batch in the words of Python.
    return study.pending()[:count] if pending else study._ledger.ask(count or 1, given=given, same=same)


def _into_sheet(
    study: Study, db: str, take: Callable[[], Batch], path: Path, decimal: DecimalMark, force: bool
) -> Batch:
    from asktell._files import replacing
    from asktell.sheets._overwriting import check_nothing_is_lost, keep_copy, pending_in, sheet_at
    from asktell.sheets._recording import sheet_for
    from asktell.sheets._writing import check_fits, kind_of

    problem, kind, batch = study.problem, kind_of(path), None
    check_fits(kind, 0, len(Columns(problem).all))
    old = sheet_at(study._ledger, path)
    waiting, copy = pending_in(study._ledger, old), None
    if not force:
        check_nothing_is_lost(study._ledger, path, old)
    try:
        with suppress(_NothingLeft), replacing(path) as draft:  # no design is taken unless the file can be written
            if not (batch := take()):
                raise _NothingLeft
            draft.write_bytes(sheet := sheet_for(study._ledger, batch, kind, decimal.mark))
            if waiting and not force and sheet != path.read_bytes():
                copy = keep_copy(path)
    except AskTellError as error:
        if not batch:
            raise
        again = command_line("ask", db, study.name, "--pending", "--out", f"other.{kind}")
        raise AskTellError(f"{error} The designs are pending, so this writes them again: {again}") from error
    assert batch is not None
    if copy:
        note(f"{path} held designs that have no result yet, so the old sheet is kept as {copy}.")
    if batch and (left := sorted(set(waiting) - set(batch.ids.tolist()))):
        again = command_line("ask", db, study.name, "--pending", "--out", f"pending.{kind}")
        note(f"Still pending from the old sheet, and counted against the budget: {listed_ids(left)}.")
        note(f"For one sheet of all that are pending: {again}")
    return batch


class _NothingLeft(Exception):
    """Leaves the file as it was."""


def _why_fewer(study: Study, db: str, got: int, wanted: int, has_values: bool) -> str:
    now, share = study.status(), f"{got:,} of the {wanted:,} asked for"
    if now.asked < now.budget:
        return f"That is all that was left{' with those values' * has_values}: {share}."
    lines = [
        f"That is all that was left of the budget of {now.budget:,}: {share}.",
        f"To raise it: {command_line('extend', db, study.name, now.budget + wanted - got)}",
    ]
    if (earlier := now.pending - got) > 0:
        lines.append(f"{earlier:,} earlier still pending: {command_line('ask', db, study.name, '--pending')}")
    return "\n".join(lines)


def why_nothing(study: Study, db: str) -> str:
    now = study.status()
    if now.exhausted:
        lines = ["There is nothing to hand out: every possible design has been handed out or told."]
    elif now.asked < now.budget:
        lines = ["There is nothing to hand out: every design with those values has been handed out or told."]
    else:
        lines = [
            f"There is nothing to hand out: the budget of {now.budget:,} is used up.",
            f"To raise it: {command_line('extend', db, study.name, 2 * now.budget)}",
        ]
    if now.pending:
        lines.append(f"{now.pending:,} still pending: {command_line('ask', db, study.name, '--pending')}")
    if now.failed:
        lines.append(f"To offer the {now.failed:,} failed again: {command_line('reclaim', db, study.name, '--failed')}")
    return "\n".join(lines)
