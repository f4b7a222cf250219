"""A child process that evaluates trials, so that a simulator that crashes or hangs takes nothing else with it.

It is a fresh interpreter that gets the simulator through cloudpickle. Unlike those of multiprocessing it never runs
the user's script again, so no main guard is needed, and it can be ended alone, with all that it has started.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from typing import IO, Any, Self

import cloudpickle

from asktell import _processes
from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError
from asktell.running._evaluator import Attempt, Evaluator, Failure, failure_of

# The standard streams become private pipes before anything is imported that might print. Printing goes to stderr.
_BOOTSTRAP = """
import os, pickle, sys
requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.stdout = sys.stderr  # or it would keep the pipe's encoding, which on Windows has few letters
sys.path[:], sys.argv[:] = pickle.load(requests)
from asktell.running._worker import serve
serve(requests, replies)
"""
_GONE = (EOFError, OSError, pickle.UnpicklingError)


def pack(evaluator: Evaluator) -> bytes:
    try:
        packed: bytes = cloudpickle.dumps(evaluator)
    except Exception as error:
        raise AskTellError(
            f"The evaluation cannot be sent to other processes ({error}). Open files, locks and connections inside "
            "the function instead of outside it, or use threads: executor=concurrent.futures.ThreadPoolExecutor(4)."
        ) from error
    return packed


def unpack(packed: bytes) -> Evaluator:
    try:
        evaluator: Evaluator = pickle.loads(packed)
    except (Exception, SystemExit) as error:
        raise AskTellError(
            f"A worker cannot load the evaluation: {failure_of(error).reason}. "
            "Every module that it uses must be importable where the workers run."
        ) from None
    return evaluator


class Worker:
    """Starts on first use, and again after each death. One thread calls it; any other may `stop` it."""

    def __init__(self, packed: bytes, timeout: float | None) -> None:
        self._packed, self._timeout = packed, timeout
        self._process: subprocess.Popen[bytes] | None = None
        self._supervision = ExitStack()
        self._lock = threading.Lock()
        self._stopped = self._overran = False

    def __call__(self, ids: Ints, X: Floats) -> Attempt:
        if not isinstance(result := self._try(ids, X), Failure):
            return result
        if len(ids) == 1:
            return Attempt(failures={int(ids[0]): result})
        attempt = Attempt()  # the design at fault is found by trying each alone, and only that one is charged
        for row in range(len(ids)):
            single = self(ids[row : row + 1], X[row : row + 1])
            attempt.reports += single.reports
            attempt.dropped |= single.dropped
            attempt.failures |= single.failures
            attempt.seconds += single.seconds
        return attempt

    def _try(self, ids: Ints, X: Floats) -> Attempt | Failure:
        self._overran = False
        try:
            if self._process is None or self._process.poll() is not None:
                self._start()
            return self._timed((ids, X))
        except _GONE as error:
            if (process := self._process) is None:
                raise AskTellError(f"A worker process cannot be started ({error}). Use fewer workers.") from error
            with suppress(subprocess.TimeoutExpired):
                process.wait(_processes.GRACE_SECONDS)
            self._discard()
            if self._overran:
                return Failure(f"The evaluation was stopped after the timeout of {self._timeout:g} s.")
            return Failure(f"The worker process {_processes.describe_exit(process.returncode)}.")

    def _start(self) -> None:
        self._discard()
        with self._lock:
            if self._stopped:
                raise AskTellError("The run has ended.")
            command = [sys.executable, "-u", "-P", "-X", "faulthandler", "-c", _BOOTSTRAP]
            started = _processes.supervised(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self._process = self._supervision.enter_context(started)
        if refusal := self._exchange((sys.path, sys.argv), self._packed):
            raise AskTellError(refusal)

    def _timed(self, request: tuple[Ints, Floats]) -> Attempt:
        assert self._process is not None
        timer = threading.Timer(self._timeout or 0, self._expire, [self._process.pid])
        if self._timeout:
            timer.start()
        try:
            attempt: Attempt = self._exchange(request)
            return attempt
        finally:
            timer.cancel()
            if self._timeout:
                timer.join()

    def _expire(self, pid: int) -> None:
        self._overran = True
        _processes.end_tree(pid)

    def _exchange(self, *messages: object) -> Any:
        assert self._process and self._process.stdin and self._process.stdout
        for message in messages:
            _send(self._process.stdin, message)
        return _processes.interruptibly(pickle.load, self._process.stdout)

    def _discard(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        self._supervision.close()
        for pipe in (process.stdin, process.stdout) if process else ():
            with suppress(OSError):
                pipe.close()  # type: ignore[union-attr]

    def stop(self) -> None:
        """End the process for good. A call that is under way returns soon after."""
        with self._lock:
            self._stopped, process = True, self._process
        if process is not None and process.poll() is None:
            _processes.end_tree(process.pid)

    def close(self) -> None:
        """Let an idle process tidy up and leave."""
        if self._process and self._process.stdin:
            with suppress(OSError, subprocess.TimeoutExpired):
                _send(self._process.stdin, None)
                self._process.wait(_processes.GRACE_SECONDS)
        self._discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            self.stop()
        self.close()


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


class _Dismissed(BaseException):
    """Unwinds the simulator on SIGTERM, so that its `finally` blocks can hand back a licence or remove files."""


def serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """The worker's side."""
    pid = os.getpid()

    def dismiss(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if os.getpid() == pid:
            raise _Dismissed
        signal.raise_signal(signal.SIGTERM)

    _processes.when_asked_to_end(dismiss)
    _processes.close_in_forks(replies)  # or a fork that outlives this process would hide its death
    try:
        try:
            evaluator = unpack(pickle.load(requests))
        except AskTellError as error:
            _send(replies, str(error))
            return
        try:
            _send(replies, None)
            while request := pickle.load(requests):
                _send(replies, evaluator(*request))
        finally:
            evaluator.close()
    except (EOFError, BrokenPipeError):  # the driver has died
        os._exit(1)
    except _Dismissed:
        signal.raise_signal(signal.SIGTERM)
