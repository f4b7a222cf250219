"""Has a new study evaluate the design that its simulator offers as today's, and marks it."""

import logging
from collections.abc import Mapping
from typing import Any

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError
from asktell.ledger._ledger import Ledger
from asktell.ledger.forms._targets import read_targets
from asktell.problem._problem import Problem

_log = logging.getLogger("asktell")

_LABEL = "baseline"


class Baseline:
    def __init__(self, ledger: Ledger, problem: Problem, evaluate: Any) -> None:
        self._ledger = ledger
        self._unmarked: Floats | None = None
        if (params := _offered(evaluate)) is None or _LABEL in ledger.marks():
            return
        is_new = not ledger.header().asked
        try:
            targets = read_targets(problem, params)
            self._unmarked = targets.X
            if is_new:
                results = ledger.results()  # it may be among results that were told from outside
                self.mark_among(results.ids, results.X)
            if is_new and self._unmarked is not None:
                ledger.enqueue(problem, targets, 1, as_opening=True)
        except AskTellError as error:
            if type(error) is not AskTellError:  # trouble with the storage, and not with the design
                raise
            _log.log(logging.WARNING if is_new else logging.INFO, "The simulator's baseline is left out: %s", error)

    def mark_among(self, ids: Ints, X: Floats) -> None:
        if self._unmarked is not None and len(found := ids[(self._unmarked == X).all(axis=1)]):
            self._ledger.mark(int(found[0]), _LABEL)
            self._unmarked = None


def _offered(evaluate: Any) -> Mapping[str, Any] | None:
    """A user's simulator may have a `baseline` of its own that means something else, which must not stop the run."""
    if not hasattr(evaluate, "problem") or not callable(offer := getattr(evaluate, "baseline", None)):
        return None
    try:
        params = offer()
    except Exception as error:
        _log.warning("The simulator's baseline is left out: %s", error)
        return None
    return params if isinstance(params, Mapping) else None
