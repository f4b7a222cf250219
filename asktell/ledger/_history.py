"""The entries of a study's log."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from asktell.problem._problem import Problem
from asktell.storage._contract import EventRow, Header, Store

_RESULTS = ("told", "partial")


@dataclass(frozen=True, kw_only=True)
class Event:
    """One entry of the log, such as an ask, a result, a failure or a retraction."""

    number: int
    time: datetime
    kind: str
    """asked, told, partial, failed, reclaimed, retracted, enqueued, dequeued, extended, switched, revised,
    configured or marked."""
    trial: int | None
    detail: dict[str, Any]
    """For a result: F, G, feasible, actual, note and any records. For a failure: reason and retry. Otherwise the new
    settings, the queued designs, the changes to the problem, or what a study file gave the simulator."""


def read_history(problem: Problem, store: Store, header: Header, after: int, limit: int | None) -> list[Event]:
    """A result from before a revision is as it was told then, and says under "outputs" what its F and G stand for."""
    revisions = store.events_of_kind("revised") if header.revisions else []
    former = [Problem._from_stored(event.detail["before"]) for event in revisions]
    events = []
    for row in store.events(after, limit):
        era = sum(event.seq < row.seq for event in revisions)
        if era < len(former) and row.kind in _RESULTS:
            row.detail["outputs"] = [*former[era].objectives, *former[era].constraints]
        events.append(_event_of([*former, problem][era], row))
    return events


def _event_of(problem: Problem, row: EventRow) -> Event:
    detail = row.detail
    if row.kind in _RESULTS:
        detail["G"] = problem._outputs.as_told(np.array([detail["G"]], np.float64))[0].tolist()
        if detail["actual"] is not None:
            detail["actual"] = problem._designs.to_params(np.array(detail["actual"]))
    return Event(
        number=row.seq, time=datetime.fromtimestamp(row.at, UTC), kind=row.kind, trial=row.trial, detail=detail
    )
