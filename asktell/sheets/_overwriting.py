"""Opens a sheet for a study, and keeps one from being overwritten while it is the only copy of a result."""

from contextlib import suppress
from itertools import count
from pathlib import Path

from asktell._errors import AskTellError
from asktell.ledger._ledger import Ledger
from asktell.sheets._cells import CellReader
from asktell.sheets._entries import Sheet
from asktell.sheets._reading import read_table
from asktell.sheets._recording import is_foreign, record_sheet
from asktell.tables._columns import Columns


def sheet_at(ledger: Ledger, path: Path) -> Sheet | None:
    """None if there is no such file, or it cannot be read as a sheet of this study."""
    if not path.is_file():
        return None
    try:
        return Sheet(read_table(path, Columns(ledger.problem).all), ledger.problem, CellReader())
    except AskTellError:
        return None


def check_nothing_is_lost(ledger: Ledger, path: Path, sheet: Sheet | None, *, forms_only: bool = False) -> None:
    """`sheet` is the `sheet_at` that path. With `forms_only`, only one that `ask` wrote is protected."""
    if not path.is_file() or not path.stat().st_size:
        return
    if forms_only and not (sheet and sheet.columns.not_evaluated in sheet.positions):
        return
    if sheet and not (sheet.ignored or sheet.has_loose_notes or is_foreign(ledger, sheet.origin)):
        receipt = record_sheet(ledger, sheet, dry_run=True)
        if receipt.is_empty and not receipt.faults:
            return
    raise AskTellError(
        f"{path} exists, and may hold something that the study does not. "
        "Send its results with `asktell tell`, give another name, or add --force to overwrite it."
    )


def pending_in(ledger: Ledger, sheet: Sheet | None) -> list[int]:
    """Its trials that still wait for a result."""
    if sheet is None or is_foreign(ledger, sheet.origin):
        return []
    listed = {*sheet.unfilled_ids, *sheet.ids.values()}
    return sorted(trial for trial in ledger.open_trials(failed=False).ids.tolist() if trial in listed)


def keep_copy(path: Path) -> Path:
    """Beside it, under the first free name such as round.old1.xlsx."""
    data, numbers = path.read_bytes(), count(1)
    while True:
        copy = path.with_suffix(f".old{next(numbers)}{path.suffix}")
        with suppress(FileExistsError), copy.open("xb") as file:
            file.write(data)
            return copy
