"""Where evaluations run side by side: in worker processes, on an executor, or on a Dask cluster."""

import asyncio
import logging
import math
import os
import secrets
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from typing import Any, TypeAlias

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, import_extra, show
from asktell.running._evaluator import Attempt, Evaluator, failure_of
from asktell.running._worker import Worker, pack, unpack

_log = logging.getLogger("asktell")

_RECOUNT_SECONDS = 1.0
_QUIET_SECONDS = 2.0
_CONNECT_SECONDS = 10

Job: TypeAlias = Future[Attempt]


class Engine(ABC):
    @abstractmethod
    def slots(self) -> int:
        """How many jobs to keep going at this moment."""

    @abstractmethod
    def submit(self, ids: Ints, X: Floats) -> Job: ...

    def outcome(self, job: Job, ids: Ints) -> Attempt:
        """Of a job that is done. Raises AskTellError if the engine itself is of no more use."""
        try:
            return job.result()
        except AskTellError:
            raise
        except BrokenExecutor as error:
            raise _unusable(error) from error
        except Exception as error:  # the engine has lost the job, with the machine that ran it, say
            return Attempt(failures=dict.fromkeys(ids.tolist(), failure_of(error)))

    def close(self) -> None:  # noqa: B027  (an engine that the user made is the user's to close)
        pass


def engine_for(evaluator: Evaluator, workers: int, executor: Any, timeout: float | None) -> Engine:
    if executor is None:
        return _Processes(pack(evaluator), workers, timeout)
    task, slots = _Task(evaluator, timeout), workers if workers > 1 else None
    if "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client):
        return _Dask(executor, task, slots)
    if isinstance(executor, Executor):
        return _Executor(executor, task, slots)
    raise AskTellError(
        f"executor must be a concurrent.futures.Executor or a Dask client, not {show(executor)}. "
        "For processes on this machine, give workers=N instead."
    )


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`."""
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise AskTellError(
            f"There is no Dask scheduler at {show(address)} ({str(error) or 'no answer'}). "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from error
    with ExitStack() as stack:
        try:
            yield client
        finally:
            if client.status != "running":  # closing it as it tries to reconnect logs tracebacks that hide our error
                stack.enter_context(distributed.utils.silence_logging_cmgr(logging.CRITICAL))
            client.close()


def _unusable(error: Exception) -> AskTellError:
    return AskTellError(
        f"The executor takes no more work ({failure_of(error).reason}). The results so far are safe: run again with "
        "a new one. With workers=N in its place, a process that dies costs only one attempt."
    )


class _Processes(Engine):
    """A pool of threads, each of which waits on a worker process."""

    def __init__(self, packed: bytes, count: int, timeout: float | None) -> None:
        self._workers = [Worker(packed, timeout) for _ in range(count)]
        self._idle = list(self._workers)
        self._threads = ThreadPoolExecutor(count, "asktell worker")

    def slots(self) -> int:
        return len(self._workers)

    def submit(self, ids: Ints, X: Floats) -> Job:
        return self._threads.submit(self._evaluate, ids, X)

    def _evaluate(self, ids: Ints, X: Floats) -> Attempt:
        worker = self._idle.pop()
        try:
            return worker(ids, X)
        finally:
            self._idle.append(worker)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        idle = list(self._idle)
        with ThreadPoolExecutor(len(self._workers)) as together:  # each may take its time, so none waits for another
            list(together.map(Worker.stop, [worker for worker in self._workers if worker not in idle]))
            self._threads.shutdown()
            list(together.map(Worker.close, self._workers))


class _Executor(Engine):
    def __init__(self, executor: Executor, task: "_Task", slots: int | None) -> None:
        self._executor, self._task = executor, task
        # Executors have no public size, but those of the standard library and most others share this name.
        self._slots = slots or getattr(executor, "_max_workers", None) or os.cpu_count() or 1

    def slots(self) -> int:
        return self._slots

    def submit(self, ids: Ints, X: Floats) -> Job:
        if not isinstance(self._executor, ThreadPoolExecutor):
            self._task.packed  # noqa: B018  (refuses here what cannot be sent)
        try:
            return self._executor.submit(self._task, ids, X)
        except RuntimeError as error:
            raise _unusable(error) from error


class _Dask(Engine):
    def __init__(self, client: Any, task: "_Task", slots: int | None) -> None:
        self._client, self._task, self._fixed = client, task.shipped(), slots
        self._threads, self._counted = 1, -math.inf
        self._complain_at = time.monotonic() + _QUIET_SECONDS

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise OSError(f"the Dask client is {self._client.status}")
            yield
        except (OSError, RuntimeError, AttributeError) as error:
            raise AskTellError(
                f"The connection to the Dask scheduler is lost ({error}). The results so far are safe: "
                "run again once it is back."
            ) from error

    def slots(self) -> int:
        """Workers come and go. With none, one job still waits, which makes an adaptive cluster start some."""
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            with suppress(AskTellError), self._connected():
                self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
                if self._threads:
                    self._complain_at = self._counted + _QUIET_SECONDS
                elif self._counted > self._complain_at:
                    _log.warning("The Dask cluster has no workers. Waiting for one to join.")
                    self._complain_at = math.inf
        return self._fixed or max(self._threads, 1)

    def submit(self, ids: Ints, X: Floats) -> Job:
        with self._connected():
            return submit_to_dask(self._client, self._task, ids, X)


def submit_to_dask(client: Any, task: Callable[[Ints, Floats], Attempt], ids: Ints, X: Floats) -> Job:
    remote = client.submit(task, ids, X, key=f"asktell-{secrets.token_hex(16)}")
    return asyncio.run_coroutine_threadsafe(_fetched(remote, ids), client.loop.asyncio_loop)


async def _fetched(remote: Any, ids: Ints) -> Attempt:
    """A result stays on its worker until it is fetched. If the worker dies first, only this waits for the repeat."""
    try:
        attempt: Attempt = await remote
        return attempt
    except CancelledError:  # by the user, or with the scheduler, which the next job then finds gone
        return Attempt(untried=ids.tolist())
    finally:
        remote.release()


class _Task:
    """What an executor calls. Only if the executor pickles it does it turn into a `_Shipped`."""

    def __init__(self, evaluator: Evaluator, timeout: float | None) -> None:
        self._evaluator, self._timeout = evaluator, timeout

    @cached_property
    def packed(self) -> bytes:
        return pack(self._evaluator)

    def shipped(self) -> "_Shipped":
        return _Shipped(self.packed, self._timeout)

    def __call__(self, ids: Ints, X: Floats) -> Attempt:
        return self.shipped()(ids, X) if self._timeout else self._evaluator(ids, X)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Shipped, (self.packed, self._timeout)


_loaded = threading.local()


class _Shipped:
    """Each thread of a remote process loads its own copy of the simulator, and keeps it from job to job."""

    def __init__(self, packed: bytes, timeout: float | None) -> None:
        self._packed, self._timeout = packed, timeout

    def __call__(self, ids: Ints, X: Floats) -> Attempt:
        if self._timeout:  # no executor can stop a job that is running, but a job can stop its own child
            with Worker(self._packed, self._timeout) as worker:
                return worker(ids, X)
        if getattr(_loaded, "packed", None) != self._packed:
            _loaded.evaluator, _loaded.packed = unpack(self._packed), self._packed
        evaluator: Evaluator = _loaded.evaluator
        return evaluator(ids, X)
