"""Keeps what a study computed under `feasible` from being stored as a verdict, where the sheet names no causes."""

from enum import StrEnum

import numpy as np

from asktell.ledger import _verdicts
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.ledger.forms._targets import read_designs
from asktell.sheets._entries import Entry, Fault, Sheet
from asktell.storage._contract import TOLD


class FeasibleColumn(StrEnum):
    """What the TRUE and FALSE under `feasible` are, where the sheet does not show it."""

    verdict = "verdict"
    computed = "computed"


def drop_computed_verdicts(ledger: Ledger, sheet: Sheet, entries: list[Entry], all_computed: bool) -> list[Fault]:
    """Leaves it to the values to decide where `feasible` is what a study made of them. Doubts are faults."""
    problem = ledger.problem
    entries = [it for it in entries if it.params and it.feasible is not None and (it.may_be_computed or all_computed)]
    if not entries:
        return []
    F, G = (
        np.array([[entry.values.get(name, np.nan) for name in names] for entry in entries], np.float64)
        for names in (problem.objectives, problem.constraints)
    )
    if problem._formulas:
        F, G = problem._formulas.computed(
            read_designs(problem, [it.params for it in entries]), F, G, [it.values for it in entries]
        )
    audit = _verdicts.audit(
        problem, F, G, np.array([it.feasible for it in entries]), [*sheet.positions, *sheet.columns.computed]
    )
    complete, faults = _verdicts.is_complete(F, G), []
    rejections = {it.id for it in entries if it.id is not None and not it.feasible}
    explained = set() if sheet.columns.infeasible_by in sheet.positions else _failed_on_values(ledger, rejections)
    for row, entry in enumerate(entries):
        if complete[row] and (all_computed or entry.id in explained or (entry.id is None and audit.computed[row])):
            entry.feasible = None
        elif entry.id is None and row in audit.doubts:
            advice = (
                "Add the missing values, or give --feasible-column verdict."
                if entry.feasible
                else "Write no to reject the design, or empty the cell to go by the values. "
                "For all rows, give --feasible-column verdict or --feasible-column computed."
            )
            faults.append(Fault(entry.row, sheet.columns.feasible, f"{audit.doubts[row]} {advice}"))
    return faults


def _failed_on_values(ledger: Ledger, trials: set[int]) -> set[int]:
    """Those of `trials` that an export has shown as infeasible for their values, which may be corrected by now."""
    problem, store = ledger.problem, ledger.store
    with store.transaction(write=False) as header:
        ids = np.array([trial for trial in trials if 0 <= trial < header.trials], np.int64)
        standing = Results(problem, store.results_of(ids[store.trials(ids).state == TOLD]))
        changed = trials - set(standing.ids[~standing.feasible].tolist())
        revised = max((event.seq for event in store.events_of_kind("revised")), default=0)
        events = store.events(revised) if changed and header.epoch else []
    failed = set(standing.ids[standing._fails_on_values].tolist())
    for event in events:
        if event.kind == "told" and event.trial in changed:
            F, G = (np.array([event.detail[part]], np.float64) for part in "FG")
            if _verdicts.fails_on_values(problem, F, G)[0]:
                failed.add(event.trial)
    return failed
