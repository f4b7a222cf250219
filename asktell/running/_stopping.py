"""Ends a run before its budget: after some time, or when the front has stopped improving."""

import math
import time

from asktell import _checks
from asktell._errors import AskTellError
from asktell.ledger._improvement import improvement
from asktell.ledger._ledger import Ledger
from asktell.tables._text import counted


class Stopping:
    """It only keeps new evaluations from starting. Those under way finish, and are stored."""

    def __init__(self, ledger: Ledger, time_limit: object, patience: object) -> None:
        self._ledger = ledger
        self._seconds = math.inf if time_limit is None else _checks.number(time_limit, "time_limit")
        if not self._seconds >= 0:
            raise AskTellError(f"time_limit is the seconds that the run may take, and cannot be {self._seconds}.")
        self._deadline = time.monotonic() + self._seconds
        self._patience = None if patience is None else _checks.whole(patience, "patience", 1)
        self._next_look = 0
        self.reason: str | None = None

    def is_due(self, finished: int) -> bool:
        if self.reason is None and time.monotonic() >= self._deadline:
            self.reason = f"Stopped at the time limit of {self._seconds:g} s. Run again to go on."
        if self.reason is None and self._patience is not None and finished >= self._next_look:
            overview = self._ledger.overview()
            since = improvement(overview).results_since
            self._next_look = finished + self._patience - since  # patience cannot run out any sooner
            if since >= self._patience:
                what = "did not improve the front" if len(overview.best) else "came no closer to a feasible design"
                self.reason = (
                    f"Stopped, since the last {counted(since, 'result')} {what}. To go on, raise the patience."
                )
        return self.reason is not None

    def allowed(self, count: int, finished: int) -> int:
        """How many of `count` trials to ask for now."""
        if self.is_due(finished):
            return 0
        return count if self._patience is None else min(count, self._next_look - finished)
