"""One call of `optimize` as the study sees it: it takes trials, and stores what came of them."""

import logging
import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from asktell import _checks, _limits
from asktell._errors import ConflictError, StorageError, show
from asktell.ledger import _open_trials, _telling
from asktell.ledger._ledger import Ledger
from asktell.ledger._status import finished
from asktell.ledger._trials import Batch
from asktell.ledger.forms._arguments import Report
from asktell.ledger.forms._targets import Targets
from asktell.problem._problem import Problem
from asktell.running._baseline import Baseline
from asktell.running._breaker import Breaker
from asktell.running._evaluator import Attempt
from asktell.running._heartbeat import Heartbeat
from asktell.running._interrupts import Interrupts
from asktell.running._stopping import Stopping
from asktell.storage._contract import Header
from asktell.storage._database import repeated_if_cut_off

_log = logging.getLogger("asktell")

POLL_SECONDS = 0.25
_SWEEP_SECONDS = 1.0
_FAILURES_SHOWN = 5


class Run:
    def __init__(
        self,
        ledger: Ledger,
        problem: Problem,
        heartbeat: Heartbeat,
        interrupts: Interrupts,
        report: Callable[[], None],
        stopping: Stopping,
        baseline: Baseline,
    ) -> None:
        self._ledger, self._store, self._heartbeat, self._report = ledger, ledger.store, heartbeat, report
        self.interrupts, self._problem, self._stopping = interrupts, problem, stopping
        self._baseline = baseline
        self._dropped: set[str] = set()
        header = ledger.header()
        self.breaker = Breaker(header.trials, header.told, header.failed)
        self.finished = finished(header)
        """The study's count of finished trials, when this run last looked."""
        self._budget = header.budget
        self._next_sweep = -math.inf
        self._failures = 0
        self._said_waiting = False

    def ask(self, count: int) -> Batch | None:
        """None once the run is to stop."""
        if not (count := self._stopping.allowed(count, self.finished)):
            return None
        if time.monotonic() >= self._next_sweep:
            self._heartbeat.sweep()
            self._next_sweep = time.monotonic() + min(_SWEEP_SECONDS, self._heartbeat.lease / 4)
        batch = self.interrupts.allowing(
            partial(self._ledger.ask, known_as=self._problem), count, self._heartbeat.holder, self._heartbeat.lease
        )
        self._baseline.mark_among(batch.ids, batch.X)
        return batch

    def remaining(self) -> int:
        """How many more trials this run may finish, at most."""
        return 0 if self._stopping.reason else self._budget - self.finished

    def wait_for_more(self) -> bool:
        """With nothing running and nothing to ask: whether it is worth asking again, after a wait if need be."""
        if self._stopping.is_due(self.finished):
            return False
        self._next_sweep = -math.inf
        if self._heartbeat.release():  # handed to this run by a commit whose reply was lost
            return True
        if (lease_end := self._heartbeat.in_doubt()) is None:
            return False
        if (seconds := lease_end - time.time()) > _SWEEP_SECONDS and not self._said_waiting:
            self._said_waiting = True
            _log.warning(
                "Another run holds the last trials. Waiting up to %.0f s to see whether it is alive; "
                "if you know that it is not, `asktell reclaim` ends the wait.",
                seconds,
            )
        self.interrupts.allowing(time.sleep, POLL_SECONDS)
        return True

    def store(self, attempt: Attempt) -> None:
        """Make an attempt durable. A full disk is waited out for as long as evaluating again would take."""
        if self.interrupts.received:  # the signal may have reached the simulator too, which is no fault of the design
            attempt.failures.clear()
        deadline, warned = time.monotonic() + attempt.seconds, False
        while True:
            try:
                self.breaker.note(attempt, self._write(attempt))
                break
            except StorageError as error:
                if time.monotonic() + POLL_SECONDS > deadline or self.interrupts.received:
                    for report in attempt.reports:
                        _log.error("This could not be stored, and will be evaluated again: %s", _describe(report))
                    raise
                if not warned:
                    _log.warning("%s Keeping the result, and trying for %.0f s.", error, attempt.seconds)
                warned = True
                time.sleep(POLL_SECONDS)
        for name in sorted(attempt.dropped - self._dropped):
            computed = name in self._problem._formulas.names
            advice = "its formula gives that" if computed else "to keep it, add it to the problem's records"
            _log.warning("The evaluation returns %r, which is dropped: %s.", name, advice)
        self._dropped |= attempt.dropped
        for trial, failure in attempt.failures.items():
            self._failures += 1
            level = logging.WARNING if self._failures <= _FAILURES_SHOWN else logging.INFO
            more = " Further failures go to the study's history only." if self._failures == _FAILURES_SHOWN else ""
            _log.log(level, "Trial %d failed: %s%s", trial, failure.reason, more)

    def record(self, attempt: Attempt) -> None:
        self.store(attempt)
        self.interrupts.allowing(self._report)

    @repeated_if_cut_off
    def _write(self, attempt: Attempt) -> list[int]:
        """Returns the trials that have now failed for good."""
        store, given_up = self._store, []
        with store.transaction(write=True) as header:
            for report in attempt.reports:
                self._tell(header, report)
            if attempt.failures or attempt.untried:
                for trial, hold in store.holds([*attempt.failures, *attempt.untried]).items():
                    if hold.holder != self._heartbeat.holder:  # it has been offered again meanwhile
                        continue
                    if trial not in attempt.failures:
                        _open_trials.offer_again(store, header, {trial: hold})
                        continue
                    retry = self.breaker.is_worth_retrying(attempt.failures[trial])
                    reason = _checks.storable(attempt.failures[trial].reason)[-_limits.TEXT_CHARACTERS :]
                    _open_trials.fail(store, header, {trial: hold}, reason, retry=retry)
                    if not retry or hold.failures >= header.retries:
                        given_up.append(trial)
            self.finished, self._budget = finished(header), header.budget
        return given_up

    def _tell(self, header: Header, report: Report) -> None:
        try:
            current = self._ledger.as_revised(self._problem, report)
            _telling.record(self._ledger.problem, self._store, header, current, overrule=True)
        except ConflictError:
            if report.targets.size == 1:
                _log.warning("Another result was told first, and it stands. This one is dropped: %s", _describe(report))
                return
            assert report.targets.ids is not None
            for row in np.arange(report.targets.size)[:, None]:
                values = report.values.take(row)
                self._tell(header, Report(Targets(report.targets.ids[row], None, True), values, {}, {}))

    @repeated_if_cut_off
    def stop_if_broken(self) -> None:
        """At the end of a run. A simulator counts as broken, too, if the study has never had a result from it."""
        if not self.breaker.suspects:
            return
        with self._store.transaction(write=True) as header:
            if not self.breaker.is_tripped() and finished(header) > header.failed:
                return
            holds = self._store.holds(sorted(self.breaker.suspects))
            _open_trials.offer_again(self._store, header, {t: hold for t, hold in holds.items() if hold.holder is None})
        raise self.breaker.error()


def _describe(report: Report) -> str:
    return f"trials {show(report.targets.ids)}, F={show(report.values.F)}, G={show(report.values.G)}."
