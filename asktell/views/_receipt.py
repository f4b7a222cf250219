"""What came of a sheet, in sentences: what was stored, what looks odd, and what kept it from being stored."""

from collections.abc import Iterator

import numpy as np

from asktell.ledger._results import Results
from asktell.sheets._entries import Fault, Sheet
from asktell.sheets._recording import Receipt
from asktell.tables._text import counted, listed_ids, shown, spans

LISTED = 50
_ROWS_ALIKE = 5
"""More rows than this with the very same error share one line."""
_FAR = 0.2
"""The mean move of a design's variables, in ranges, that looks like a mix-up. Unrelated designs are 1/3 apart."""


def faults_in_words(faults: list[Fault], sheet: Sheet) -> Iterator[str]:
    alike: dict[tuple[str | None, str], list[Fault]] = {}
    for fault in faults:
        alike.setdefault((fault.column, fault.message), []).append(fault)
    for fault in faults:
        group = alike[fault.column, fault.message]
        if len(group) <= _ROWS_ALIKE:
            yield f"{sheet.place(fault)}: {fault.message}"
        elif fault is group[0]:
            rows = ", ".join(spans([it.row for it in group[1:]]))
            yield f"{sheet.place(fault)}: {fault.message} Likewise in rows {rows}."


def receipt_in_words(receipt: Receipt, sheet: Sheet, dry_run: bool) -> Iterator[str]:
    if results := receipt.results:
        verb = "Would store" if dry_run else "Stored"
        yield f"{verb} {counted(len(results), 'result')}, {np.count_nonzero(results.feasible):,} feasible."
        yield from _edits(results)
    elif receipt.is_empty:
        yield "Nothing new to store."
    for label, ids in (
        ("Partial, until the rest is told", results.ids[results.partial].tolist() if results else []),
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
    if receipt.left_out:
        yield f"Left out: {counted(len({fault.row for fault in receipt.left_out}), 'row')} with an error."
        yield from (f"  {line}" for line in faults_in_words(receipt.left_out, sheet))
    if dry_run:
        yield "This was a dry run, so the study is unchanged."


def _edits(results: Results) -> Iterator[str]:
    edited = results[(results.suggested != results.X).any(axis=1)]
    for trial, built, x in zip(edited.ids.tolist()[:LISTED], edited.params, edited.suggested, strict=False):
        asked = results.problem._designs.to_params(x)
        changed = [name for name in built if repr(built[name]) != repr(asked[name])]
        changes = [f"{name} = {shown(built[name])} for {shown(asked[name])}" for name in changed[:5]]
        yield f"Trial {trial} was built with {', '.join(changes)}{', ...' if len(changed) > 5 else ''}."
    if len(edited) > LISTED:
        yield f"Another {len(edited) - LISTED:,} were built differently too."


def receipt_warnings(receipt: Receipt, sheet: Sheet) -> Iterator[str]:
    if sheet.ignored:
        yield f"These columns mean nothing to the study and were ignored: {', '.join(sheet.ignored)}."
    if sheet.has_loose_notes:
        yield "Notes and records are stored with a result, so those in rows without results were not."
    for trial, earlier in list(receipt.repeats.items())[:LISTED]:
        yield f"Trial {trial} is a repeat measurement of trial {earlier}. If it is a correction, retract {earlier}."
    if not (results := receipt.results):
        return
    designs = results.problem._designs
    if beyond := results.ids[designs.overshoot(results.X) > 0].tolist():
        yield f"Outside the variables' bounds, and so never on the front: {listed_ids(beyond)}."
    rules = results.problem._rules
    for rule, broken in zip(rules.names, rules.broken(results.X, told=True).T > 0, strict=True) if rules else ():
        if broken.any():
            yield f"Against the rule {rule}, and so never on the front: {listed_ids(results.ids[broken].tolist())}."
    moves = np.abs(designs.to_unit(results.X) - designs.to_unit(results.suggested)).mean(axis=1)
    if len(far := results.ids[moves > _FAR].tolist()) > 1:
        yield (
            f"Far from what was suggested: {listed_ids(far)}. "
            "If the rows were mixed up or come from another study, retract these."
        )
