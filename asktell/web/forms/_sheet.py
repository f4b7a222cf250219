"""A sheet to fill in, and one that comes back: first as a preview, and then to store."""

import re
from typing import Any, Literal

from pydantic import Base64Bytes, BaseModel

from asktell._errors import AskTellError, show
from asktell.insight._insight import Insight
from asktell.ledger._ledger import Ledger
from asktell.sheets._cells import CellReader
from asktell.sheets._entries import Sheet
from asktell.sheets._feasible_column import FeasibleColumn
from asktell.sheets._percent import Percent
from asktell.sheets._reading import table_in
from asktell.sheets._recording import is_foreign, record_sheet, sheet_for
from asktell.tables._columns import Columns
from asktell.views._receipt import LISTED, faults_in_words, receipt_in_words, receipt_warnings

# The reader's advice names the options of `asktell tell`. These are their controls on the page.
_CONTROLS = {
    "partial": "Rows may have gaps",
    "replace": "Replace earlier results",
    "outside": "Ignore the ids",
    "blank-formulas": "Formulas without a value are empty",
    "decimal": "Decimal mark",
    "pass-value": "Passed is written",
    "percent": "2% means",
    "feasible-column": "The feasible column",
    "sheet": "Worksheet",
    "encoding": "Encoding",
}


class Blank(BaseModel):
    format: Literal["csv", "xlsx"]
    decimal: Literal[".", ","] | None = None


class Upload(BaseModel):
    name: str
    data: Base64Bytes
    store: bool = False
    columns: list[tuple[str, str]] = []
    """For some headings, the name that each stands for."""
    partial: bool = False
    skip_bad_rows: bool = False
    replace: bool = False
    outside: bool = False
    blank_formulas: bool = False
    decimal: Literal[".", ","] | None = None
    pass_value: Literal["0", "1"] | None = None
    percent: Percent | None = None
    feasible_column: FeasibleColumn | None = None
    worksheet: str | None = None
    encoding: str | None = None


def blank(ledger: Ledger, wanted: Blank) -> bytes:
    """For the pending designs that no run has taken."""
    batch, taken = ledger.open_trials(failed=False), {it for it, hold in ledger.holds().items() if hold.holder}
    if not (rows := [row for row, trial in enumerate(batch.ids.tolist()) if trial not in taken]):
        raise AskTellError("No design is waiting. Ask for some first.")
    return sheet_for(ledger, batch[rows], wanted.format, wanted.decimal)


def upload(ledger: Ledger, insight: Insight, form: Upload) -> dict[str, Any]:
    view = {"names": Columns(ledger.problem).all, "ignored": [], "errors": [], "summary": [], "warnings": []}
    try:
        sheet = _read(ledger, form)
        view["ignored"], columns = sheet.ignored, sheet.columns
        if not sheet.positions.keys() & {*columns.results, columns.feasible, columns.not_evaluated}:
            raise AskTellError(f"It has no column for results, which are {show(columns.results)}.")
        receipt = record_sheet(
            ledger,
            sheet,
            replace=form.replace,
            dry_run=not form.store,
            feasible=form.feasible_column,
            skip_bad_rows=form.skip_bad_rows,
        )
    except AskTellError as error:
        return view | {"errors": _for_the_page([str(error)])}
    if receipt.faults:
        return view | {"errors": _for_the_page(["Nothing can be stored yet.", *faults_in_words(receipt.faults, sheet)])}
    summary = list(receipt_in_words(receipt, sheet, not form.store))
    surprises = insight.surprises_in(receipt.results) if receipt.results and not form.store else []
    return view | {
        "summary": _for_the_page(summary if form.store else summary[:-1]),  # the dialog says that it is a preview
        "warnings": _for_the_page([*map(str, surprises), *receipt_warnings(receipt, sheet)]),
        "surprising": bool(surprises),
        "storable": not receipt.is_empty,
    }


def _read(ledger: Ledger, form: Upload) -> Sheet:
    problem, aliases = ledger.problem, dict(form.columns)
    names = Columns(problem).all
    if unknown := set(aliases.values()) - set(names):
        raise AskTellError(f"The study has no {show(min(unknown))}. Reload the page.")
    table = table_in(form.data, form.name, [*names, *aliases], sheet=form.worksheet, encoding=form.encoding)
    if not form.outside and is_foreign(ledger, table.origin):
        raise AskTellError(
            "It was written by another study, so its ids mean other designs here. "
            "To take its rows as outside results, use --outside."
        )
    passed = None if form.pass_value is None else int(form.pass_value)
    reader = CellReader(form.decimal, passed, has_options=True, percent=form.percent)
    return Sheet(
        table,
        problem,
        reader,
        use_ids=not form.outside,
        blank_formulas=form.blank_formulas,
        aliases=aliases,
        partial=form.partial,
    )


def _for_the_page(lines: list[str]) -> list[str]:
    option = re.compile(rf"(?:\b(add|give) )?(?<![\w'\"-])--({'|'.join(_CONTROLS)})\b")
    shown = [option.sub(lambda it: f"{'use ' * bool(it[1])}“{_CONTROLS[it[2]]}”", line) for line in lines[:LISTED]]
    shown = [re.sub(r"withdraw it with `asktell retract DB \d+`", "undo it", line) for line in shown]
    return shown + ([f"And {len(lines) - LISTED:,} more."] if len(lines) > LISTED else [])
