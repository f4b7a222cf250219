"""What runs inside a batch job: a Dask worker that evaluates in a child process, and leaves when its driver has."""

import argparse
import asyncio
import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from asktell._arrays import Floats, Ints
from asktell._errors import import_extra
from asktell._processes import GRACE_SECONDS
from asktell.running._evaluator import Attempt
from asktell.running._worker import Worker

_CONNECT_SECONDS = 60
_SETTLE_SECONDS = 0.5

_children: list[Worker] = []
_evaluating = threading.Lock()
_ending = threading.Event()


def security(key: Path) -> Any:
    """Dask runs whatever it is sent, and a cluster has other users. Only who can read this file is let in."""
    files = {f"tls_{role}_cert": str(key) for role in ("client", "scheduler", "worker")}
    return import_extra("distributed", "cluster").Security(require_encryption=True, tls_ca_file=str(key), **files)


def evaluate(packed: bytes, timeout: float | None, path: list[str], ids: Ints, X: Floats) -> Attempt:
    """In a child, so that a simulator that crashes or hangs does not cost the job its place in the queue."""
    with _evaluating:
        if not _children:
            sys.path[:] = path
            _children.append(Worker(packed, timeout))
        attempt = _children[0](ids, X)
    # The signal that ends a job may reach the simulator first. What it then leaves says nothing about the design.
    if _ending.wait(_SETTLE_SECONDS if attempt.failures else min(_SETTLE_SECONDS, attempt.seconds / 10)):
        threading.Event().wait()
    attempt.worker = import_extra("distributed", "cluster").get_worker().name
    return attempt


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("address")
    parser.add_argument("--name")
    parser.add_argument("--key", type=Path)
    options, _ = parser.parse_known_args()  # dask-jobqueue adds others, which are for Dask's own command
    if not options.key.exists():
        sys.exit(f"There is no {options.key}. Either the run has ended, or this node does not share that folder.")
    asyncio.run(_work(options.address, options.name, options.key))


async def _work(address: str, name: str, key: Path) -> None:
    worker = import_extra("distributed", "cluster").Worker(
        address,
        name=name,
        nthreads=1,
        memory_limit=0,
        security=security(key),
        death_timeout=_CONNECT_SECONDS,
        dashboard_address="127.0.0.1:0",
    )
    try:
        await worker
    except (OSError, RuntimeError) as error:
        sys.exit(f"The driver cannot be reached at {address} ({error}). If it runs, set `host` under [cluster].")
    signal.signal(signal.SIGTERM, lambda *_: _ending.set())
    while not _ending.is_set() and worker.status.name not in ("closing", "closed", "failed"):
        await asyncio.sleep(0.1)
    _leave()


def _leave() -> None:
    """Dask's own way out would wait for the evaluation, which may take days."""
    # A child that has had the signal too is already handing back its licence, and a second would cut that short.
    idle = _evaluating.acquire(timeout=GRACE_SECONDS if _ending.is_set() else 0)
    _ending.set()
    for child in _children:
        with suppress(OSError):
            child.close() if idle else child.stop()
    os._exit(0)
