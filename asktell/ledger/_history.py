"""The entries of a study's log."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from asktell.problem._problem import Problem
from asktell.storage._contract import EventRow


@dataclass(frozen=True, kw_only=True)
class Event:
    number: int
    time: datetime
    kind: str
    """asked, told, failed, reclaimed, retracted, extended, switched or configured."""
    trial: int | None
    detail: dict[str, Any]
    """For a result: F, G, feasible, actual and note. For a failure: reason and retry. Otherwise the new settings,
    or what a study file gave the simulator."""


def event_of(problem: Problem, row: EventRow) -> Event:
    detail = row.detail
    if row.kind == "told":
        detail["G"] = problem._outputs.as_told(np.array([detail["G"]], np.float64))[0].tolist()
        if detail["actual"] is not None:
            detail["actual"] = problem._designs.to_params(np.array(detail["actual"]))
    return Event(
        number=row.seq, time=datetime.fromtimestamp(row.at, UTC), kind=row.kind, trial=row.trial, detail=detail
    )
