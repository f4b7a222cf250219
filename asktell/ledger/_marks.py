"""Names for results. Each is an event in the log, and the latest event for a name stands."""

import numpy as np

from asktell._errors import AskTellError, show, suggest
from asktell.ledger.forms._targets import look_up
from asktell.problem._problem import Problem
from asktell.storage._contract import Header, Store

_KIND = "marked"


def marks(store: Store) -> dict[str, int]:
    latest = {event.detail["label"]: event.trial for event in store.events_of_kind(_KIND)}
    return {label: trial for label, trial in latest.items() if trial is not None}


def mark(problem: Problem, store: Store, header: Header, trial: int | None, label: str) -> None:
    """A trial can be marked before it has its result. None takes the mark away."""
    known = marks(store)
    if trial is not None:
        look_up(problem, store, header, np.array([trial]), None)
    elif label not in known:
        raise AskTellError(f"No result is marked {show(label)}. {suggest(label, known)}")
    if known.get(label) != trial:
        store.add_event(_KIND, trial, {"label": label})
