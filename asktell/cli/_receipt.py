"""What `asktell tell` says: what it stored, or everything that kept it from storing."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from asktell._errors import AskTellError
from asktell.cli._common import listed_ids, note, show, show_json, show_results, spans
from asktell.ledger._results import Results
from asktell.sheets._entries import Fault, Sheet
from asktell.sheets._recording import Receipt
from asktell.study._study import Study
from asktell.tables._text import counted, shown
from asktell.views._terminal import results_as_json

_LISTED = 50
_ROWS_ALIKE = 5
"""More rows than this with the very same error share one line."""
_FAR = 0.2
"""The mean move of a design's variables, in ranges, that looks like a mix-up. Unrelated designs are 1/3 apart."""


def refusal(faults: list[Fault], sheet: Sheet, file: Path | None, as_json: bool) -> AskTellError:
    if as_json:
        show_json({"errors": [{"row": it.row, "column": it.column, "message": it.message} for it in faults]})
    if file is None:
        lines = [f"{fault.column}: {fault.message}" if fault.column else fault.message for fault in faults]
        return AskTellError("\n  ".join(["Nothing was stored.", *lines]))
    alike: dict[tuple[str | None, str], list[Fault]] = {}
    for fault in faults:
        alike.setdefault((fault.column, fault.message), []).append(fault)
    lines = [f"{file} has {counted(len(faults), 'error')}, so nothing was stored."]
    for fault in faults:
        group = alike[fault.column, fault.message]
        if len(group) <= _ROWS_ALIKE:
            lines.append(f"{sheet.place(fault)}: {fault.message}")
        elif fault is group[0]:
            rows = ", ".join(spans([it.row for it in group[1:]]))
            lines.append(f"{sheet.place(fault)}: {fault.message} Likewise in rows {rows}.")
    if any(fault.column == sheet.columns.id for fault in faults):
        lines.append("If the ids in this file are not the study's, add --outside.")
    return AskTellError("\n  ".join(lines))


def show_receipt(study: Study, receipt: Receipt, sheet: Sheet, *, dry_run: bool, as_json: bool) -> None:
    results = receipt.results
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
            }
        )
    else:
        if results and (dry_run or len(results) <= _LISTED):
            show_results(results, verdicts=True)
        show("\n".join(_summary(receipt, sheet, dry_run)))
    for warning in _warnings(receipt, sheet):
        note(f"Note: {warning}")
    if not (dry_run or as_json):
        now = study.status()
        note(f"The study has {counted(now.told, 'result')}, and {now.pending:,} pending.")


def _summary(receipt: Receipt, sheet: Sheet, dry_run: bool) -> Iterator[str]:
    if results := receipt.results:
        verb = "Would store" if dry_run else "Stored"
        yield f"{verb} {counted(len(results), 'result')}, {np.count_nonzero(results.feasible):,} feasible."
        yield from _edits(results)
    elif receipt.is_empty:
        yield "Nothing new to store."
    for label, ids in (
        ("Outside results, which cost no budget", receipt.outside),
        ("In place of an earlier result", receipt.replaced),
        ("Could not be evaluated", list(receipt.not_evaluated)),
    ):
        if ids:
            yield f"{label}: {listed_ids(ids)}."
    if receipt.unchanged:
        yield f"Already known: {counted(receipt.unchanged, 'row')}."
    if sheet.unfilled:
        yield f"Left for later: {counted(len(sheet.unfilled), 'row')} without results."
    if dry_run:
        yield "This was a dry run, so the study is unchanged."


def _edits(results: Results) -> Iterator[str]:
    edited = results[(results.suggested != results.X).any(axis=1)]
    for trial, built, x in zip(edited.ids.tolist()[:_LISTED], edited.params, edited.suggested, strict=False):
        asked = results.problem._designs.to_params(x)
        changed = [name for name in built if repr(built[name]) != repr(asked[name])]
        changes = [f"{name} = {shown(built[name])} for {shown(asked[name])}" for name in changed[:5]]
        yield f"Trial {trial} was built with {', '.join(changes)}{', ...' if len(changed) > 5 else ''}."
    if len(edited) > _LISTED:
        yield f"Another {len(edited) - _LISTED:,} were built differently too."


def _warnings(receipt: Receipt, sheet: Sheet) -> Iterator[str]:
    if sheet.ignored:
        yield f"These columns mean nothing to the study and were ignored: {', '.join(sheet.ignored)}."
    if sheet.has_loose_notes:
        yield "A note is stored with a result, so those in rows without results were not."
    for trial, earlier in list(receipt.repeats.items())[:_LISTED]:
        yield f"Trial {trial} is a repeat measurement of trial {earlier}. If it is a correction, retract {earlier}."
    if not (results := receipt.results):
        return
    designs = results.problem._designs
    if beyond := results.ids[designs.overshoot(results.X) > 0].tolist():
        yield f"Outside the variables' bounds, and so never on the front: {listed_ids(beyond)}."
    moves = np.abs(designs.to_unit(results.X) - designs.to_unit(results.suggested)).mean(axis=1)
    if len(far := results.ids[moves > _FAR].tolist()) > 1:
        yield (
            f"Far from what was suggested: {listed_ids(far)}. "
            "If the rows were mixed up or come from another study, retract these."
        )
