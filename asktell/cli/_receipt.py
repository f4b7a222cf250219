"""What `asktell tell` says: what it stored, or everything that kept it from storing."""

from pathlib import Path

from asktell._errors import AskTellError
from asktell.cli._common import note, show, show_json, show_results
from asktell.sheets._entries import Fault, Sheet
from asktell.sheets._recording import Receipt
from asktell.study._study import Study
from asktell.tables._text import counted
from asktell.views._receipt import LISTED, faults_in_words, receipt_in_words, receipt_warnings
from asktell.views._terminal import results_as_json


def refusal(faults: list[Fault], sheet: Sheet, file: Path | None, as_json: bool) -> AskTellError:
    if as_json:
        show_json({"errors": [fault._asdict() for fault in faults]})
    if file is None:
        lines = [f"{fault.column}: {fault.message}" if fault.column else fault.message for fault in faults]
        return AskTellError("\n  ".join(["Nothing was stored.", *lines]))
    lines = [f"{file} has {counted(len(faults), 'error')}, so nothing was stored.", *faults_in_words(faults, sheet)]
    if any(fault.column == sheet.columns.id for fault in faults):
        lines.append("If the ids in this file are not the study's, add --outside.")
    return AskTellError("\n  ".join(lines))


def show_receipt(study: Study, receipt: Receipt, sheet: Sheet, *, dry_run: bool, as_json: bool) -> None:
    results = receipt.results
    surprises = study._insight.surprises_in(results) if results else []
    if as_json:
        show_json(
            {
                "dry_run": dry_run,
                "results": results_as_json(results) if results else [],
                "outside": receipt.outside,
                "replaced": receipt.replaced,
                "not_evaluated": list(receipt.not_evaluated),
                "unchanged": receipt.unchanged,
                "blank": len(sheet.unfilled),
                "surprises": [surprise._asdict() for surprise in surprises],
            }
            | ({"left_out": [fault._asdict() for fault in receipt.left_out]} if receipt.left_out else {})
        )
    else:
        if results and (dry_run or len(results) <= LISTED):
            show_results(results, verdicts=True)
        show("\n".join(receipt_in_words(receipt, sheet, dry_run)))
    for warning in receipt_warnings(receipt, sheet):
        note(f"Note: {warning}")
    for surprise in surprises:
        note(f"Warning: {surprise}")
    if surprises and not dry_run:
        note("Such a value is stored all the same. If it is a slip, tell the right one with --replace.")
    if not (dry_run or as_json):
        now = study.status()
        note(f"The study has {counted(now.told, 'result')}, and {now.pending:,} pending.")
