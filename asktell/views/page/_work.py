"""The round in hand: the designs that wait for results, those that come next, and the latest entries."""

from typing import Any

import numpy as np

from asktell._arrays import Floats
from asktell.ledger._ledger import Ledger
from asktell.ledger._results import Results
from asktell.ledger._status import Status
from asktell.problem._problem import Problem
from asktell.storage._contract import Header, Store
from asktell.tables import _values
from asktell.views import _summary
from asktell.views.page._wording import field_text, record_text, settings, typed

_LATEST_ROWS = 8
_RECENT_EVENTS = 500


def work_view(ledger: Ledger, most: int) -> dict[str, Any]:
    """The counts, the first `most` pending designs that no run has taken, and the latest entries."""
    status, marks, store = ledger.status(), ledger.marks(), ledger.store
    with store.transaction(write=False) as header:
        problem, holds, revision = ledger.problem, store.holds(), header.revisions
        stamp = f"{header.told} {header.epoch} {header.failed} {marks}"
        waiting = [trial for trial, hold in holds.items() if not hold.failed and hold.holder is None]
        designs = store.trials(np.array(waiting[:most], np.int64)).X
        begun = Results(problem, store.pending_results(waiting[:most]))
        latest = store.results(after=max(header.events - _RECENT_EVENTS, 0))
        failed = reasons(store, header, [trial for trial, hold in holds.items() if hold.failed])
        queue = store.queue()[:_LATEST_ROWS]
    so_far = {trial: begun[row] for row, trial in enumerate(begun.ids.tolist())}
    newest = Results(problem, latest)[: -_LATEST_ROWS - 1 : -1]
    return {
        "revision": revision,
        "stamp": stamp,
        "marks": marks,
        "counts": _summary.counts(status),
        "advice": _advice(status, len(waiting)),
        "budget": status.budget,
        "spent": status.asked >= status.budget,
        "left": 0 if status.exhausted and not status.queued else status.budget - status.asked,
        "waiting": waiting,
        "round": [row_of(problem, trial, x, so_far.get(trial)) for trial, x in zip(waiting, designs, strict=False)],
        "queued": status.queued,
        "queue": [settings(problem, x) for x in queue],
        "latest": [entry_of(newest[row]) for row in range(len(newest))],
        "failed": [{"id": trial, "reason": reason} for trial, reason in failed.items()],
    }


def row_of(problem: Problem, trial: int | None, x: Floats, so_far: Results | None = None) -> dict[str, Any]:
    """A design's row in the round, with what has been saved of its result."""
    return {"id": trial, "design": settings(problem, x), "saved": so_far and form_of(so_far)}


def form_of(result: Results) -> dict[str, Any]:
    """One result as the fields that would store it again."""
    problem, rows = result.problem, result._rows
    measured = zip(
        [*problem.objectives, *problem.constraints], [*result.F[0].tolist(), *result.G[0].tolist()], strict=True
    )
    values = {name: typed(value) for name, value in measured if name not in problem._formulas.names}
    values |= {name: "" if it is None else str(it) for name, (it,) in result.records.items()}
    changed = (result.X[0] != result.suggested[0]) & problem._designs.active(result.X)[0]
    built = {
        name: field_text(problem.variables[name], value)
        for (name, value), differs in zip(result.params[0].items(), changed, strict=True)
        if differs
    }
    explained = result.feasible[0] or result.partial[0] or not problem._outputs.within(rows.F, rows.G)[0]
    outcome = "measured" if explained and not rows.rejected[0] else "rejected"
    return {
        "outcome": outcome,
        "values": values,
        "built": built,
        "note": result.notes[0] or "",
        "event": int(rows.seq[0]),
    }


def entry_of(result: Results) -> dict[str, Any]:
    """One result as it was told, and what undoing it takes."""
    rows, values = result._rows, [*result.F[0].tolist(), *result.G[0].tolist()]
    return {
        "id": int(rows.ids[0]),
        "event": int(rows.seq[0]),
        "outside": bool(rows.tickets[0, 0] < 0),
        "verdict": "feasible" if result.feasible[0] else "partial" if result.partial[0] else "infeasible",
        "values": [*map(_values.measurement, values), *(record_text(it) for (it,) in result.records.values())],
        "note": result.notes[0] or "",
    }


def reasons(store: Store, header: Header, failed: list[int]) -> dict[int, str]:
    """The latest failures, with the reasons that are still near the end of the log."""
    events = store.events(max(header.events - _RECENT_EVENTS, 0)) if failed else []
    recent = {event.trial: event for event in events if event.kind == "failed"}
    newest = sorted(failed, key=lambda trial: (recent[trial].seq if trial in recent else 0, trial), reverse=True)
    return {
        trial: _values.shortened(recent[trial].detail["reason"]) if trial in recent else ""
        for trial in newest[:_LATEST_ROWS]
    }


def _advice(status: Status, waiting: int) -> str:
    running = (
        f"A run has taken {status.pending - waiting:,} of the pending designs. " if status.pending > waiting else ""
    )
    if status.exhausted and not status.queued:
        return f"{running}Every possible design has been handed out."
    if status.asked >= status.budget:
        return f"{running}The budget is used up."
    return running if status.pending else "Nothing is waiting. Ask for designs to evaluate."
