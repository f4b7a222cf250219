"""The loop behind `Study.optimize`."""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, StorageError, show
from asktell.ledger import _asking
from asktell.ledger._ledger import Ledger
from asktell.problem._problem import Problem
from asktell.running._baseline import Baseline
from asktell.running._batching import Batching, batching_for
from asktell.running._engines import Engine, engine_for
from asktell.running._evaluator import Evaluation, Evaluator
from asktell.running._heartbeat import Heartbeat
from asktell.running._interrupts import Interrupts
from asktell.running._parallel import SideBySide
from asktell.running._progress import reporting
from asktell.running._run import Run
from asktell.running._stopping import Stopping
from asktell.running._worker import Worker, pack
from asktell.running.cluster._engine import ClusterEngine
from asktell.running.cluster._settings import Cluster
from asktell.storage._contract import Store
from asktell.storage._sql import SqlStore

_log = logging.getLogger("asktell")

_MOST_PROCESSES = 1024
_MOST_JOBS = 100_000
_HURRIED_SECONDS = 1.0


def optimize(
    ledger: Ledger,
    problem: Problem,
    evaluate: Any,
    *,
    workers: Any,
    executor: Any,
    timeout: Any,
    progress: Any,
    time_limit: Any,
    patience: Any,
) -> None:
    if not callable(evaluate) or isinstance(evaluate, type):
        raise AskTellError(f"evaluate must be a simulator or a function that takes params, not {show(evaluate)}.")
    workers = _checks.whole(workers, "workers", 1, _MOST_PROCESSES if executor is None else _MOST_JOBS)
    timeout, evaluator = _checked_timeout(timeout), Evaluator(problem, evaluate)
    stopping = Stopping(ledger, time_limit, patience)
    baseline = Baseline(ledger, problem, evaluate)
    with _impatience(ledger.store) as hurry, Interrupts(hurry) as interrupts:
        try:
            with reporting(ledger, progress) as report, Heartbeat(ledger.store, ledger.header().lease) as heartbeat:
                try:
                    _drive(
                        Run(ledger, problem, heartbeat, interrupts, report, stopping, baseline),
                        ledger,
                        evaluator,
                        workers,
                        executor,
                        timeout,
                    )
                except StorageError:
                    hurry()
                    raise
        except BaseException as error:
            if interrupts.received or isinstance(error, KeyboardInterrupt):
                _log.warning("%s", _how_to_resume(ledger), extra={"how_to_resume": True})
            raise
    header = ledger.header()
    stopped_early = stopping.reason if header.asked < header.budget or header.pending else None
    if left_over := stopped_early or _asking.explain_empty(header):
        _log.warning("%s", left_over)


def _drive(run: Run, ledger: Ledger, evaluator: Evaluator, workers: int, executor: Any, timeout: float | None) -> None:
    alone = workers == 1 and executor is None
    batching = Batching() if alone and not evaluator.vectorized else run.interrupts.allowing(batching_for, ledger)
    if not alone:
        with closing(_engine(run, evaluator, workers, executor, timeout)) as engine:
            SideBySide(run, engine, batching, vectorized=evaluator.vectorized).drive()
    elif timeout is None:
        _in_turn(run, evaluator, batching)
    else:
        with Worker(pack(evaluator), timeout) as worker:
            _in_turn(run, worker, batching)
    run.stop_if_broken()


def _engine(run: Run, evaluator: Evaluator, workers: int, executor: Any, timeout: float | None) -> Engine:
    if not isinstance(executor, Cluster):
        return engine_for(evaluator, workers, executor, timeout)
    cluster = replace(executor, jobs=workers) if workers > 1 else executor
    return ClusterEngine(cluster, evaluator, timeout, run.remaining)


def _in_turn(run: Run, evaluation: Evaluation, batching: Batching) -> None:
    while not run.breaker.is_tripped():
        if batch := run.ask(batching.size(run.finished)):
            run.record(run.interrupts.allowing(evaluation, batch.ids, batch.X))
        elif not run.wait_for_more():
            return


def _checked_timeout(timeout: object) -> float | None:
    seconds = math.inf if timeout is None else _checks.number(timeout, "timeout")
    if not seconds > 0:
        raise AskTellError(
            f"timeout is the seconds that one evaluation may take, so it must be above 0, not {seconds}."
        )
    return seconds if seconds < threading.TIMEOUT_MAX else None


def _how_to_resume(ledger: Ledger) -> str:
    if ledger.durable:
        return f"Interrupted. The results so far are kept in {ledger.location}. To resume, run the same command again."
    return "Interrupted. The study in memory keeps every finished result. To resume, call optimize() on it again."


@contextmanager
def _impatience(store: Store) -> Iterator[Callable[[], None]]:
    """Gives a function that cuts short every wait for the database, for when the run is ending anyway."""
    if not isinstance(store, SqlStore):
        yield lambda: None
        return
    usual = store.database.patience
    try:
        yield partial(setattr, store.database, "patience", _HURRIED_SECONDS)
    finally:
        store.database.patience = usual
