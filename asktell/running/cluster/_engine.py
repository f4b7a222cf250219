"""The engine of a run on a batch system. It has a Dask scheduler of its own, whose workers are the jobs."""

import logging
import os
import socket
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, import_extra
from asktell.running._engines import Engine, Job, submit_to_dask
from asktell.running._evaluator import Attempt, Evaluator, Failure
from asktell.running._worker import pack
from asktell.running.cluster import _node
from asktell.running.cluster._jobs import Jobs
from asktell.running.cluster._settings import Cluster
from asktell.running.cluster._systems import BatchSystem

_MARGIN = 1.25  # on the longest evaluation so far, when judging whether a job has time for another


class ClusterEngine(Engine):
    """`remaining` gives how many trials the study still needs, so that no job is held without work."""

    def __init__(
        self, cluster: Cluster, evaluator: Evaluator, timeout: float | None, remaining: Callable[[], int]
    ) -> None:
        self._cluster, self._remaining = cluster, remaining
        self._task = partial(_node.evaluate, pack(evaluator), timeout, [str(Path(it).absolute()) for it in sys.path])
        self._system = BatchSystem(cluster)
        self._dask = import_extra("distributed", "cluster")
        import_extra("cryptography", "cluster")
        self._stack = ExitStack()
        self._jobs: Jobs | None = None
        self._running: set[Job] = set()
        self._error: AskTellError | None = None
        self._longest = 0.0

    def _start(self) -> Jobs:
        """Only once there is a trial to evaluate."""
        key = _new_key(self._cluster.logs, self._dask)
        self._stack.callback(key.unlink, missing_ok=True)
        host = self._cluster.host or socket.gethostname()
        try:
            local = self._dask.LocalCluster(
                n_workers=0,
                host=socket.gethostbyname(host),
                protocol="tls://",
                security=_node.security(key),
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        except (OSError, RuntimeError, ValueError) as error:
            raise AskTellError(
                f"The run cannot listen for its jobs at {host} ({error}). Under [cluster], set `host` to a name or "
                "address of this machine that the nodes can reach."
            ) from error
        self._local = self._stack.enter_context(local)
        self._client = self._stack.enter_context(self._dask.Client(local, set_as_default=False))
        jobs = Jobs(self._system, local.scheduler_address, key, self._give_up)
        self._stack.callback(jobs.close)
        local.scheduler.add_plugin(_reporter(self._dask, jobs))
        return jobs

    def _give_up(self, error: AskTellError) -> None:
        self._error = error
        for job in list(self._running):
            job.cancel()

    def slots(self) -> int:
        """A design is asked for when a job is ready for it, so that it draws on every result until then."""
        if self._error:
            raise self._error
        if self._jobs is None:
            return 1
        self._jobs.wanted = min(self._cluster.jobs, max(self._remaining(), len(self._running)))
        if self._jobs.wanted:
            for worker in self._idle()[: max(len(self._jobs.working) - self._jobs.wanted, 0)]:
                self._dismiss(worker)
        return max(len(self._jobs.working), 1)

    def submit(self, ids: Ints, X: Floats) -> Job:
        self._jobs = self._jobs or self._start()
        self._running.add(job := submit_to_dask(self._client, self._task, ids, X))
        if self._error:
            job.cancel()
        return job

    def outcome(self, job: Job, ids: Ints) -> Attempt:
        self._running.discard(job)
        if job.cancelled():
            return Attempt(untried=ids.tolist())
        if isinstance(error := job.exception(), self._dask.KilledWorker):
            reason = (
                f"{error.allowed_failures + 1} jobs ended in the midst of this evaluation. It may need more walltime "
                f"or memory than [cluster] gives. Their output is in {self._cluster.logs}."
            )
            return Attempt(failures=dict.fromkeys(ids.tolist(), Failure(reason)))
        attempt = super().outcome(job, ids)
        self._longest = max(self._longest, attempt.seconds)
        self._dismiss_if_short_of_time(attempt.worker)
        return attempt

    def _dismiss_if_short_of_time(self, name: str) -> None:
        """A fresh job takes its place, and no evaluation is begun only to be cut off."""
        assert self._jobs
        since = self._jobs.working.get(name)
        if since is not None and time.monotonic() - since + _MARGIN * self._longest > self._cluster.walltime:
            for worker in self._workers():
                if worker.name == name:
                    self._dismiss(worker)

    def _workers(self) -> list[Any]:
        async def listed() -> list[Any]:  # on the scheduler's own thread
            return list(self._local.scheduler.workers.values())

        return list(self._local.sync(listed))

    def _idle(self) -> list[Any]:
        return [worker for worker in self._workers() if not worker.processing and not worker.nbytes]

    def _dismiss(self, worker: Any) -> None:
        self._local.sync(self._local.scheduler.remove_worker, worker.address, stimulus_id="asktell", expected=True)

    def close(self) -> None:
        self._stack.close()


def _reporter(dask: Any, jobs: Jobs) -> Any:
    names: dict[str, str] = {}

    class Reporter(dask.SchedulerPlugin):  # type: ignore[misc]
        def add_worker(self, scheduler: Any, worker: str) -> None:
            names[worker] = scheduler.workers[worker].name
            jobs.joined(names[worker])

        def remove_worker(self, scheduler: Any, worker: str, **_: Any) -> None:
            with suppress(KeyError):
                jobs.left(names.pop(worker))

    return Reporter()


def _new_key(logs: Path, dask: Any) -> Path:
    """In a new folder for this run's jobs, and for the user's eyes alone."""
    made = dask.Security.temporary()
    try:
        logs.mkdir(parents=True, exist_ok=True)
        key = Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d-%H%M%S-"), dir=logs)) / "key.pem"
        with os.fdopen(os.open(key, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(made.tls_worker_key + made.tls_worker_cert)
    except OSError as error:
        raise AskTellError(
            f"The jobs' folder cannot be made: {error}. Set `logs` under [cluster] to another."
        ) from None
    return key
