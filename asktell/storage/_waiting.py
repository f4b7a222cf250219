"""A wait for a lock or a server, which says that it is waiting and comes to an end."""

import logging
import random
import time
from typing import Protocol

_log = logging.getLogger("asktell")
_jitter = random.SystemRandom()  # leaves the user's random numbers alone

QUIET_SECONDS = 3.0
"""Turns among a study's own writers are shorter than this, and not worth a word."""


class Patient(Protocol):
    location: str
    patience: float


class Wait:
    """It counts from its creation. It sleeps in short turns, so that Ctrl-C and a change of patience reach it."""

    def __init__(self, database: Patient) -> None:
        self._database = database
        self._started = time.monotonic()
        self._announced = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def is_over(self) -> bool:
        return self.seconds > self._database.patience

    def announce(self, trouble: str) -> None:
        if not self._announced:
            _log.warning(
                "%s %s. Waiting up to %.0f s for it.", self._database.location, trouble, self._database.patience
            )
        self._announced = True

    def for_lock(self) -> bool:
        """Sleep until the next try. False if there is to be none."""
        if self.is_over():
            return False
        if self.seconds > QUIET_SECONDS:
            self.announce("is locked by another program, such as a database browser or another run")
        time.sleep(_jitter.uniform(0.001, min(0.003 + self.seconds / 4, 0.03)))
        return True
