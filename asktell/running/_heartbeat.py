"""One run's claim on its trials: it keeps their leases alive, and takes back the trials of runs that have died."""

import logging
import math
import threading
import time
from contextlib import suppress
from typing import Self

from asktell._errors import StorageError
from asktell.ledger import _open_trials
from asktell.running import _liveness
from asktell.running._liveness import Life
from asktell.storage._contract import Hold, Store
from asktell.storage._database import repeated_if_cut_off

_log = logging.getLogger("asktell")

RUN_LEASE_SECONDS = 60.0
"""In a study without a lease, how long a run on another machine may be silent before it counts as dead."""
_BEATS_PER_LEASE = 4


class Heartbeat:
    def __init__(self, store: Store, lease: float) -> None:
        self._store = store
        self.holder = _liveness.enrol()
        # A study in memory cannot outlive its run.
        self.lease = math.inf if not store.durable else RUN_LEASE_SECONDS if lease == math.inf else lease
        self._ended = threading.Event()
        self._heart = threading.Thread(target=self._beat, name="asktell heartbeat", daemon=True)
        self._first_seen: dict[str, float] = {}

    def __enter__(self) -> Self:
        if self._store.durable:
            self._heart.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        _liveness.retire(self.holder)
        with suppress(StorageError):  # the next run takes the trials back in any case
            self.release()
        if self._store.durable:
            self._heart.join()

    def _beat(self) -> None:
        while not self._ended.wait(min(self.lease, RUN_LEASE_SECONDS) / _BEATS_PER_LEASE):
            try:
                with self._store.transaction(write=True):
                    self._extend({trial: hold for trial, hold in self._held().items() if hold.holder == self.holder})
            except StorageError as error:
                _log.debug("A heartbeat was missed: %s", error)

    def _held(self) -> dict[int, Hold]:
        return {trial: hold for trial, hold in self._store.holds().items() if hold.holder is not None}

    def _extend(self, holds: dict[int, Hold]) -> None:
        _open_trials.renew(self._store, holds, self.lease)

    @repeated_if_cut_off
    def release(self) -> bool:
        """Offer again whatever this run holds, at no cost in retries. Returns whether there was anything."""
        with self._store.transaction(write=False):
            if all(hold.holder != self.holder for hold in self._held().values()):
                return False
        with self._store.transaction(write=True) as header:
            ours = {trial: hold for trial, hold in self._held().items() if hold.holder == self.holder}
            _open_trials.offer_again(self._store, header, ours)
        return True

    @repeated_if_cut_off
    def sweep(self) -> None:
        """Go over the other runs of this machine, which need no lease to be judged by."""
        with self._store.transaction(write=False):
            if not any(self._misheld()):
                return
        with self._store.transaction(write=True) as header:
            dead, late = self._misheld()
            _open_trials.offer_again(self._store, header, dead)
            self._extend(late)
        if dead:
            _log.info("Took back %s trials from a run that has died.", f"{len(dead):,}")

    def _misheld(self) -> tuple[dict[int, Hold], dict[int, Hold]]:
        """The trials of dead runs, and those of live ones whose heartbeat is late: compiled code can block it."""
        held, soon = self._held(), time.time() + min(self.lease, RUN_LEASE_SECONDS) / 2
        lives = {holder: _liveness.life_of(holder) for holder in {hold.holder for hold in held.values()} if holder}
        dead = {trial: hold for trial, hold in held.items() if lives[str(hold.holder)] is Life.DEAD}
        alive = {trial: hold for trial, hold in held.items() if lives[str(hold.holder)] is Life.ALIVE}
        return dead, {trial: hold for trial, hold in alive.items() if hold.lease_end < soon}

    @repeated_if_cut_off
    def in_doubt(self) -> float | None:
        """When the leases end of runs that may be dead, having shown no heartbeat since this was first called."""
        ends: dict[str, float] = {}
        with self._store.transaction(write=False):
            for hold in self._held().values():
                ends[str(hold.holder)] = max(hold.lease_end, ends.get(str(hold.holder), 0.0))
        silent = [
            end
            for holder, end in ends.items()
            if _liveness.life_of(holder) is not Life.ALIVE
            and end <= self._first_seen.setdefault(holder, end) < math.inf
        ]
        return max(silent, default=None)
