"""Names each run of `optimize`, so that another can tell whether it is still alive."""

import os
import secrets
import socket
import zlib
from contextlib import suppress
from enum import Enum, auto
from functools import cache
from pathlib import Path

import psutil

_START_TOLERANCE_SECONDS = 2.0  # some systems derive a process's start from a clock that drifts

_running_here: set[str] = set()


class Life(Enum):
    ALIVE = auto()
    DEAD = auto()
    UNKNOWN = auto()
    """On another machine, or suspended. Only its lease can tell."""


def enrol() -> str:
    """The name of a new run: its machine, its process, that process's start, and a token."""
    holder = f"{_machine()} {os.getpid()} {_start(psutil.Process()):.0f} {secrets.token_hex(4)}"
    _running_here.add(holder)
    return holder


def retire(holder: str) -> None:
    _running_here.discard(holder)


def life_of(holder: str) -> Life:
    try:
        machine, pid, start, _ = holder.rsplit(" ", 3)
        if machine != _machine():
            return Life.UNKNOWN
        if int(pid) == os.getpid():
            return Life.ALIVE if holder in _running_here else Life.DEAD
        process = psutil.Process(int(pid))
        status = process.status()
        if status == psutil.STATUS_ZOMBIE or abs(_start(process) - float(start)) > _START_TOLERANCE_SECONDS:
            return Life.DEAD
    except psutil.NoSuchProcess:
        return Life.DEAD
    except (psutil.Error, ValueError):
        return Life.UNKNOWN
    return Life.UNKNOWN if status == psutil.STATUS_STOPPED else Life.ALIVE


def _start(process: psutil.Process) -> float:
    """Tells a process from a later one with the same id. Linux counts from boot, whatever the clock is set to."""
    return process.create_time() - (psutil.boot_time() if psutil.LINUX else 0.0)


@cache
def _machine() -> str:
    """The same wherever a process id means the same process. Containers may share a host name, but not their ids."""
    scope = ""
    with suppress(OSError):
        scope = Path("/proc/sys/kernel/random/boot_id").read_text() + str(Path("/proc/self/ns/pid").readlink())
    return f"{socket.gethostname()}/{zlib.crc32(scope.encode()):08x}"
