"""Checks told values for slips, in no more than a small share of the server's time."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from asktell._errors import StorageError
from asktell.insight._insight import Insight
from asktell.insight._surprises import Surprise
from asktell.ledger._ledger import Ledger

_SHARE = 0.03
_MOST_SECONDS = 0.3  # of checks in a row, after a pause
_OTHER_EVENTS = 500  # that other workers may have added since the results were stored


class SecondLook:
    """A check costs many times what a tell does, and fast workers are programs, which do not mistype."""

    def __init__(self, ledger: Ledger, insight: Insight, clock: Callable[[], float] = time.monotonic) -> None:
        self._ledger, self._insight, self._clock = ledger, insight, clock
        self._lock = threading.Lock()
        self._seconds, self._since = _MOST_SECONDS, clock()

    def at(self, ids: Sequence[int]) -> list[Surprise]:
        """The surprises in these results, which are stored; none if there is no time to look."""
        if not self._lock.acquire(blocking=False):
            return []
        try:
            start = self._clock()
            self._seconds, self._since = min(self._seconds + _SHARE * (start - self._since), _MOST_SECONDS), start
            if self._seconds <= 0:
                return []
            latest = self._ledger.latest(len(ids) + _OTHER_EVENTS)
            found = self._insight.surprises_in(latest[np.isin(latest.ids, ids)])
            self._seconds -= min(self._clock() - start, _MOST_SECONDS)  # a stall must not end the checks for long
            return found
        except StorageError:  # the results are durable, and the reply must say so
            return []
        finally:
            self._lock.release()


def in_reply(surprises: Sequence[Surprise]) -> list[dict[str, Any]]:
    return [surprise._asdict() | {"message": str(surprise)} for surprise in surprises]
