"""Keeps every slot of an engine busy, asking again the moment that an evaluation ends."""

import queue
import time
from contextlib import suppress

import numpy as np

from asktell._arrays import Ints
from asktell._errors import AskTellError
from asktell.running._batching import Batching
from asktell.running._engines import Engine, Job
from asktell.running._evaluator import BATCH_SECONDS, Attempt
from asktell.running._run import POLL_SECONDS, Run


class SideBySide:
    def __init__(self, run: Run, engine: Engine, batching: Batching, *, vectorized: bool) -> None:
        self._run, self._engine = run, engine
        self._batching, self._vectorized = batching, vectorized
        self._running: dict[Job, Ints] = {}
        self._done: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self._size = 1  # of a job; it grows while evaluations prove cheap

    def drive(self) -> None:
        try:
            while self._fill() or self._running or self._is_more_to_come():
                for job in self._wait() if self._running else ():
                    self._run.record(self._collect(job))
        except Exception:
            self._drain()  # what is running may have taken days, and is not at fault
            raise
        finally:
            self._abandon()

    def _is_more_to_come(self) -> bool:
        return not self._run.breaker.is_tripped() and self._run.wait_for_more()

    def _fill(self) -> bool:
        """Start a job in each free slot, and return whether there was any to start."""
        slots, started = self._engine.slots(), False
        self._run.breaker.slots = slots
        if self._run.breaker.is_tripped():  # a result from a job that is still running resets it
            return False
        share = max(self._batching.in_flight(self._run.finished) // slots, 1)
        size = share if self._vectorized else min(self._size, share)
        # One ask for each job, so that with a slow model the first slot does not wait for the designs of the last.
        while len(self._running) < slots and (batch := self._run.ask(size)):
            if self._running:  # a lease can end under a running trial, if the machine was asleep
                batch = batch[~np.isin(batch.ids, np.concatenate(list(self._running.values())))]
            if not batch:
                break
            job, started = self._engine.submit(batch.ids, batch.X), True
            self._running[job] = batch.ids
            job.add_done_callback(self._done.put)
        return started

    def _wait(self) -> list[Job]:
        """The jobs that are done. It returns at times without any, since new slots or trials may have turned up."""
        try:
            first = self._run.interrupts.allowing(self._done.get, True, POLL_SECONDS)
        except queue.Empty:
            return []
        return [first, *(self._done.get() for _ in range(self._done.qsize()))]

    def _collect(self, job: Job) -> Attempt:
        ids = self._running.pop(job)
        attempt = self._engine.outcome(job, ids)
        quick = not attempt.failures and not attempt.untried and attempt.seconds < BATCH_SECONDS / 4
        self._size = 2 * len(ids) if quick else len(ids) if attempt.seconds < BATCH_SECONDS else 1
        return attempt

    def _drain(self) -> None:
        while self._running:
            if not self._store_finished():
                self._run.interrupts.allowing(time.sleep, POLL_SECONDS / 10)

    def _store_finished(self) -> bool:
        finished = [job for job in self._running if job.done()]
        for job in finished:
            with suppress(AskTellError):  # the run is already ending, for a reason of its own
                self._run.store(self._collect(job))
        return bool(finished)

    def _abandon(self) -> None:
        self._store_finished()
        for job in self._running:
            with suppress(Exception):
                job.cancel()
