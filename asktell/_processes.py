"""Starts and ends trees of processes. What differs between Unix and Windows in that is here.

On Unix this file is also run as a script, to clean up after a killed process, so there it imports nothing of asktell.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from typing import IO, Any, TypeVar

import psutil

T = TypeVar("T")

GRACE_SECONDS = 2.0
"""How long a process that was asked to end may take, to hand back a licence say, before it is killed."""

# Reads a process id, and then waits for the end of its input, which comes only when its parent is gone.
_GUARD = """
import sys
if pid := sys.stdin.read():
    import subprocess
    subprocess.call([sys.executable, "-P", sys.argv[1], pid])
"""

_WINDOWS_CRASHES = {
    0xC0000005: "an access violation",
    0xC000007B: "a DLL that is for another kind of processor",
    0xC00000FD: "a stack overflow",
    0xC0000135: "a DLL that was not found",
    0xC000013A: "Ctrl-C",
    0xC0000409: "a fatal error",
}

if sys.platform == "win32":
    from asktell import _windows

    _SUSPENDED = 0x4
    _jobs: dict[int, _windows.Job] = {}

    @contextmanager
    def _guarded(arguments: Sequence[str], options: dict[str, Any]) -> Iterator["subprocess.Popen[bytes]"]:
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | _SUSPENDED  # it must start nothing before it is in the job
        with closing(_windows.Job()) as job:
            program = subprocess.Popen(arguments, **options, creationflags=flags)
            _jobs[program.pid] = job
            try:
                job.add(program.pid)
                psutil.Process(program.pid).resume()
                yield program
            finally:
                end_tree(program.pid)
                del _jobs[program.pid]
                program.wait()

    def _group_of(leader: int) -> list[int]:
        return job.members() if (job := _jobs.get(leader)) else []

    def _ask_to_end(family: list[psutil.Process], leader: int) -> None:
        """Only workers can be asked. The leader may be a venv's launcher, whose end would be the worker's too."""
        asked = [process.pid for process in family if _windows.ask_to_end(process.pid)]
        _terminate([process for process in family if not (asked and process.pid in (leader, *asked))])

else:

    @contextmanager
    def _guarded(arguments: Sequence[str], options: dict[str, Any]) -> Iterator["subprocess.Popen[bytes]"]:
        watch, quiet = [sys.executable, "-I", "-S", "-c", _GUARD, __file__], subprocess.DEVNULL
        with subprocess.Popen(watch, bufsize=0, stdin=subprocess.PIPE, stdout=quiet, start_new_session=True) as guard:
            assert guard.stdin is not None
            program = subprocess.Popen(arguments, **options, start_new_session=True)
            try:
                guard.stdin.write(str(program.pid).encode())
                yield program
            finally:
                end_tree(program.pid)
                guard.kill()
                program.wait()

    def _ask_to_end(family: list[psutil.Process], leader: int) -> None:
        _terminate(family)

    def _group_of(leader: int) -> list[int]:
        """The leader's whole session, since mpirun, timeout and their like make process groups of their own."""
        members = []
        for pid in psutil.pids():
            with suppress(OSError):
                if pid and os.getsid(pid) == leader:
                    members.append(pid)
        return members


def supervised(arguments: Sequence[str], **options: Any) -> AbstractContextManager["subprocess.Popen[bytes]"]:
    """Start a program in a process group of its own, with the `options` of `Popen`.

    The whole group ends with the block, or with this process if that ends first, even by SIGKILL.
    """
    return _guarded(arguments, options)


def when_asked_to_end(handler: Callable[..., None]) -> None:
    """Have `end_tree` call this signal handler in the present process, before it uses force."""
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, handler)
        _windows.listen()
    else:
        signal.signal(signal.SIGTERM, handler)


def interruptibly(wait: Callable[..., T], *arguments: Any) -> T:
    """Call a function that waits for a process or a pipe. On Windows, Ctrl-C would not reach it until it returned."""
    if os.name != "nt" or threading.current_thread() is not threading.main_thread():
        return wait(*arguments)
    outcome: Future[T] = Future()

    def call() -> None:
        try:
            outcome.set_result(wait(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=call, name="asktell wait", daemon=True).start()
    while True:
        with suppress(TimeoutError):
            outcome.exception(0.1)
            break
    return outcome.result()


def _terminate(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.terminate()


def end_tree(pid: int, grace: float = GRACE_SECONDS) -> None:
    """End a process, its descendants and the group that it leads: by asking, and after `grace` seconds by force."""
    alive = _family([pid], pid)
    _ask_to_end(alive, pid)
    deadline = time.monotonic() + grace
    # Each round looks again, for processes that were started meanwhile. One stuck in the kernel is given up on.
    while alive and time.monotonic() < deadline + GRACE_SECONDS:
        time.sleep(0.01)
        alive = _family([process.pid for process in alive if process.is_running()], pid)
        if time.monotonic() >= deadline:
            for process in alive:
                with suppress(psutil.Error):
                    process.kill()


def _family(roots: list[int], leader: int) -> list[psutil.Process]:
    """What still runs of `roots`, of the group of `leader`, and of their descendants."""
    found: dict[int, psutil.Process] = {}
    for pid in (*roots, *_group_of(leader)):
        if pid not in found:
            with suppress(psutil.Error):
                found[pid] = psutil.Process(pid)
                found |= {child.pid: child for child in found[pid].children(recursive=True)}
    return [process for process in found.values() if is_running(process)]


def close_in_forks(file: IO[bytes]) -> None:
    """Keep a pipe from the copies of this process that a fork makes."""
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=file.close)


def is_running(process: psutil.Process) -> bool:
    """Whether a process is at work. A zombie has ended, though its parent has not noticed yet."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def describe_exit(code: int) -> str:
    """A `returncode` in words, to follow the name of the program."""
    with suppress(ValueError):
        if code < 0:
            return f"was ended by the signal {signal.Signals(-code).name}"
    if code in _WINDOWS_CRASHES:
        return f"was ended by {_WINDOWS_CRASHES[code]} (code 0x{code:X})"
    return f"exited with code {code}"


if __name__ == "__main__":
    end_tree(int(sys.argv[1]))
