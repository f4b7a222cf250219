"""Starts and ends trees of processes. Every call that exists only on POSIX or only on Windows is here.

This file is also run as a script, to clean up after a process that was killed, so it imports nothing of asktell.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

import psutil

GRACE_SECONDS = 2.0
"""How long a process that was asked to end may take, to hand back a licence say, before it is killed."""

# Reads a process id, and then waits for the end of its input, which comes only when its parent is gone.
_GUARD = """
import sys
if pid := sys.stdin.read():
    import subprocess
    subprocess.call([sys.executable, "-P", sys.argv[1], pid])
"""

if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}

    def _group_of(leader: int) -> list[int]:
        return []  # Windows cannot list a group, so there the descendants are all that is found

else:
    _OWN_GROUP: dict[str, Any] = {"start_new_session": True}

    def _group_of(leader: int) -> list[int]:
        """The leader's whole session, since mpirun, timeout and their like make process groups of their own."""
        members = []
        for pid in psutil.pids():
            with suppress(OSError):
                if pid and os.getsid(pid) == leader:
                    members.append(pid)
        return members


@contextmanager
def supervised(arguments: Sequence[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """Start a program in a process group of its own, with the `options` of `Popen`.

    The whole group ends with the block, or with this process if that ends first, even by SIGKILL.
    """
    watch = [sys.executable, "-I", "-S", "-c", _GUARD, __file__]
    with subprocess.Popen(watch, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, **_OWN_GROUP) as guard:
        assert guard.stdin is not None
        program = subprocess.Popen(arguments, **options, **_OWN_GROUP)
        try:
            guard.stdin.write(str(program.pid).encode())
            yield program
        finally:
            end_tree(program.pid)
            guard.kill()
            program.wait()


def end_tree(pid: int, grace: float = GRACE_SECONDS) -> None:
    """End a process, its descendants and the group that it leads: by asking, and after `grace` seconds by force."""
    alive = _family([pid], pid)
    for process in alive:
        with suppress(psutil.Error):
            process.terminate()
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


def around_forks(before: Callable[[], None], after: Callable[[], None]) -> None:
    """`after` runs in both processes. Windows has no forks."""
    if sys.platform != "win32":
        os.register_at_fork(before=before, after_in_parent=after, after_in_child=after)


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
    return f"exited with code {code}"


if __name__ == "__main__":
    end_tree(int(sys.argv[1]))
