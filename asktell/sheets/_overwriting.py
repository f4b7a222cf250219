"""Opens a sheet for a study, and keeps one from being overwritten while it is the only copy of a result."""

from pathlib import Path

from asktell._errors import AskTellError
from asktell.ledger._ledger import Ledger
from asktell.sheets._cells import CellReader
from asktell.sheets._entries import Sheet
from asktell.sheets._reading import read_table
from asktell.sheets._recording import is_foreign, record_sheet
from asktell.tables._columns import Columns


def check_nothing_is_lost(ledger: Ledger, path: Path, *, forms_only: bool = False) -> None:
    """With `forms_only`, any file may be overwritten except a sheet that `ask` wrote."""
    if not path.is_file() or not path.stat().st_size:
        return
    columns = Columns(ledger.problem)
    try:
        sheet = Sheet(read_table(path, columns.all), ledger.problem, CellReader())
    except AskTellError:
        sheet = None
    if forms_only and not (sheet and columns.not_evaluated in sheet.positions):
        return
    if sheet and not (sheet.ignored or sheet.has_loose_notes or is_foreign(ledger, sheet.origin)):
        receipt = record_sheet(ledger, sheet, dry_run=True)
        if receipt.is_empty and not receipt.faults:
            return
    raise AskTellError(
        f"{path} exists, and may hold something that the study does not. "
        "Send its results with `asktell tell`, give another name, or add --force to overwrite it."
    )
