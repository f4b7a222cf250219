"""Makes a comparison's missing runs on several processes, and shows their progress."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress

from rich import progress
from rich.console import Console
from threadpoolctl import threadpool_limits

from asktell._errors import AskTellError
from asktell._processes import end_tree
from asktell.compare._runs import Job
from asktell.study._study import Study

_REFRESH_SECONDS = 1.0
_LOG_SECONDS = 30.0


def run_all(jobs: list[Job], workers: int, note: Callable[[str], None] | None) -> None:
    """After a run has failed no other starts, and those under way are kept. Without `note` it shows no progress."""
    waiting = deque(job for job in jobs if not job.is_finished())
    if not waiting:
        return
    for folder in {job.path.parent for job in waiting}:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise AskTellError(f"Cannot create {folder}: {error.strerror}. Give another folder with --out.") from None
    running: dict[Future[None], Job] = {}
    failure: BaseException | None = None
    with _processes(min(workers, len(waiting))) as pool, _Progress(jobs, list(waiting), note) as bar:
        while running or (waiting and not failure):
            while waiting and not failure and len(running) < workers:
                job = waiting.popleft()
                running[pool.submit(_run, job)] = job
            for future in wait(running, _REFRESH_SECONDS, FIRST_COMPLETED).done:
                job = running.pop(future)
                if raised := future.exception():
                    failure = failure or _explained(raised, job)
                else:
                    bar.finish(job)
            bar.update(list(running.values()))
    if failure:
        raise failure


def _explained(error: BaseException, job: Job) -> BaseException:
    kept = "The finished runs are kept, and the same command goes on from there."
    if isinstance(error, BrokenProcessPool):
        return AskTellError(f"A process died during the run of {job}: a simulator crashed, or memory ran out. {kept}")
    return AskTellError(f"The run of {job} stopped. {error}\n{kept}") if isinstance(error, AskTellError) else error


@contextmanager
def _processes(count: int) -> Iterator[ProcessPoolExecutor]:
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            yield pool
        except BaseException:  # the pool would wait for the runs under way
            for worker in set(multiprocessing.active_children()) - others:
                if worker.pid is not None:
                    end_tree(worker.pid)
            raise


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    os.dup2(2, 1)  # what a simulator prints is not the command's data
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(job: Job) -> None:
    try:
        with threadpool_limits(1):  # the runs are what goes in parallel
            job.run()
    finally:
        getattr(job.subject.simulator, "close", lambda: None)()


class _Progress:
    """A bar on a terminal, and now and then a line anywhere else."""

    def __init__(self, jobs: list[Job], missing: list[Job], note: Callable[[str], None] | None) -> None:
        console = Console(stderr=True)
        self._runs, self._finished = len(jobs), len(jobs) - len(missing)
        self._total = sum(job.subject.budget for job in jobs)
        self._evaluations = self._total - sum(job.subject.budget for job in missing)
        self._note, self._logged = None if console.is_terminal else note, -_LOG_SECONDS
        columns = (
            "{task.description}",
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
        )
        self._bar = progress.Progress(
            *columns,
            console=console,
            disable=not (note and console.is_terminal),
            transient=True,
            speed_estimate_period=3600,
        )
        self._task = self._bar.add_task("", total=self._total, completed=self._evaluations)

    def __enter__(self) -> "_Progress":
        self.update([])
        if not self._bar.disable:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def finish(self, job: Job) -> None:
        self._finished += 1
        self._evaluations += job.subject.budget

    def update(self, running: list[Job]) -> None:
        due = self._note and time.monotonic() - self._logged >= _LOG_SECONDS
        if self._bar.disable and not due:
            return
        done, text = self._evaluations + sum(map(_told, running)), f"{self._finished:,} of {self._runs:,} runs"
        self._bar.update(self._task, completed=done, description=text)
        if due and self._note:
            self._note(f"{text} finished, {done / self._total:.0%} of the evaluations.")
            self._logged = time.monotonic()


def _told(job: Job) -> int:
    with suppress(AskTellError):  # the worker may not have created the study yet
        if job.database:
            with Study.load(job.database) as study:
                return study.status().told
    return 0
