"""Keeps the wanted number of jobs in a batch system: replaces those that end, and cancels all when the run does."""

import logging
import math
import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from asktell._errors import AskTellError
from asktell.running.cluster._guard import Guard
from asktell.running.cluster._systems import BatchSystem, CommandError

_log = logging.getLogger("asktell")

_TICK_SECONDS = 0.1
_FIRST_PAUSE, _LONGEST_PAUSE = 1.0, 30.0  # between looks at the queue, which all of a cluster's users share
_QUIET_SECONDS = 10.0
_PATIENCE_SECONDS = 600.0
_ROUNDS = 3
_LOG_LINES = 12


@dataclass
class _Job:
    id: str
    submitted: float = field(default_factory=time.monotonic)


class Jobs:
    """A thread of its own does the work, since a batch system can be slow and a long `ask` must not hold it up.

    A job goes by the name of its Dask worker. The scheduler calls `joined` and `left`.
    """

    def __init__(self, system: BatchSystem, address: str, key: Path, on_error: Callable[[AskTellError], None]) -> None:
        self._system, self._address, self._key, self._on_error = system, address, key, on_error
        self.wanted = 0
        self.working: dict[str, float] = {}
        """When each job that is connected became so."""
        self._left: set[str] = set()
        self._jobs: dict[str, _Job] = {}
        self._uncancelled: set[str] = set()
        self._submitted = self._false_starts = 0
        self._pause, self._next_look, self._next_submission = _FIRST_PAUSE, 0.0, 0.0
        self._last_manned = time.monotonic()
        self._said: set[str] = set()
        self._closed = threading.Event()
        self._guard = Guard(system.cancel_command, key)
        self._thread = threading.Thread(target=self._keep, name="asktell jobs", daemon=True)
        self._thread.start()

    def joined(self, name: str) -> None:
        self.working[name], self._false_starts = time.monotonic(), 0
        self._said.discard("waiting")

    def left(self, name: str) -> None:
        self._left.add(name)
        self.working.pop(name, None)

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._cancel(list(self._jobs))
        if self._uncancelled:
            _log.warning(
                "Some jobs may be left. They end by themselves once they start, or with: %s",
                " ".join([*self._system.cancel_command, *sorted(self._uncancelled)]),
            )
        self._guard.close()

    def _keep(self) -> None:
        try:
            while not self._closed.wait(_TICK_SECONDS):
                self._cancel_unwanted()
                if time.monotonic() >= self._next_look and (self._waiting() or self._uncancelled):
                    self._look()
                if time.monotonic() >= self._next_submission:
                    self._submit()
        except AskTellError as error:
            self._on_error(error)
        except Exception as error:  # or the run would wait for ever for jobs that nobody submits
            self._on_error(AskTellError(f"No more jobs can be submitted ({error!r}). The results so far are safe."))

    def _waiting(self) -> list[str]:
        return [name for name in self._jobs if name not in self.working and name not in self._left]

    def _cancel_unwanted(self) -> None:
        """A job whose worker has left is cancelled too: it may be cut off, or about to be queued again."""
        gone = [name for name in self._jobs if name in self._left]
        surplus = max(len(self._jobs) - len(gone) - self.wanted, 0)
        if unwanted := gone + self._waiting()[::-1][:surplus]:
            self._cancel(unwanted)

    def _cancel(self, names: list[str]) -> None:
        self._uncancelled |= {self._jobs.pop(name).id for name in names}
        with suppress(CommandError):  # they are tried again at the next look
            try:
                if self._uncancelled:
                    self._system.cancel(sorted(self._uncancelled))
                self._uncancelled.clear()
            except CommandError:  # some systems object to a job that has already ended
                self._uncancelled &= self._system.states().keys()
        self._tell_guard()

    def _tell_guard(self) -> None:
        self._guard.watch([*(job.id for job in self._jobs.values()), *self._uncancelled])

    def _submit(self) -> None:
        while len(self._jobs) < self.wanted and not self._closed.is_set():
            self._submitted += 1  # a submission that seemed to fail may yet start, so its name is not used again
            name = f"job-{self._submitted}"
            try:
                id_ = self._system.submit(self._system.script(self._address, name, self._key), self._key.parent)
            except CommandError as error:
                self._refused(error)
                return
            self._jobs[name], self._pause = _Job(id_), _FIRST_PAUSE
            self._next_look, self._last_manned = time.monotonic() + self._pause, math.inf
            self._tell_guard()

    def _refused(self, error: CommandError) -> None:
        """The first job shows whether the table is right. Later, a limit is reached or the system is down."""
        if not self._jobs:
            self._last_manned = min(self._last_manned, time.monotonic())
            if self._submitted == 1 or time.monotonic() - self._last_manned > _PATIENCE_SECONDS:
                raise AskTellError(f"No job can be submitted. {error} Check the table [cluster], and run again.")
        self._say("refused", f"A job was refused. {error} The run goes on with {len(self._jobs)}, and keeps trying.")
        self._next_submission = time.monotonic() + self._longer_pause()

    def _look(self) -> None:
        """Finds the jobs that have ended before their worker joined, of which Dask knows nothing."""
        self._next_look = time.monotonic() + self._longer_pause()
        try:
            states = self._system.states()
        except CommandError as error:
            self._say("listing", f"The queue cannot be read. {error} Jobs that are running go on.")
            return
        for name in self._waiting():
            if (job := self._jobs[name]).id not in states:
                self._false_start(job)
                self._left.add(name)
            elif not self.working and time.monotonic() - job.submitted > _QUIET_SECONDS:
                self._say("waiting", f"Waiting for the cluster to start a job. Job {job.id}: {states[job.id]}.")
        self._cancel([])

    def _false_start(self, job: _Job) -> None:
        self._false_starts += 1
        if self._false_starts >= _ROUNDS * self.wanted and not self.working:
            raise AskTellError(
                f"The run has stopped, because {self._false_starts} jobs in a row ended before they could take any "
                f"work. {self._last_words(job)}\nMend that and run again. It has cost no budget."
            )
        self._say("false start", f"Job {job.id} ended before it took any work. Its output is in {self._key.parent}.")

    def _last_words(self, job: _Job) -> str:
        folder = self._key.parent
        logs = sorted(path for path in folder.iterdir() if re.search(rf"(?<!\d){job.id}(?!\d)", path.name))
        if not logs:
            return f"Job {job.id} left no output: it was cancelled, or its node cannot write to {folder}."
        lines = [line for log in logs[::-1] for line in log.read_text("utf-8", "replace").splitlines()]
        return "\n    ".join([f"The output of job {job.id}, in {folder}, ends:", *lines[-_LOG_LINES:]])

    def _longer_pause(self) -> float:
        self._pause = min(1.5 * self._pause, _LONGEST_PAUSE)
        return self._pause

    def _say(self, topic: str, words: str) -> None:
        _log.log(logging.INFO if topic in self._said else logging.WARNING, "%s", words)
        self._said.add(topic)
