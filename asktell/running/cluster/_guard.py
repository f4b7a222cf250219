"""A process that outlives the driver, even one killed by SIGKILL, to cancel its jobs and remove their key.

This file is run as a script, so it imports nothing of asktell.
"""

import signal
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


class Guard:
    def __init__(self, cancel_command: list[str], key: Path) -> None:
        command = [sys.executable, "-I", "-S", __file__, str(key), *cancel_command]
        quiet = subprocess.DEVNULL
        self._process = subprocess.Popen(
            command, bufsize=0, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
        )

    def watch(self, ids: Iterable[str]) -> None:
        """These jobs take the place of those named before."""
        assert self._process.stdin
        with suppress(OSError):  # without it, jobs still leave once they find the driver gone
            self._process.stdin.write(f"{' '.join(ids)}\n".encode())

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()


def _guard(key: str, *cancel_command: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a batch system sends it to all of a driver's processes
    ids: list[str] = []
    for line in sys.stdin:  # ends when the driver does
        ids = line.split() if line.endswith("\n") else ids
    with suppress(OSError):
        Path(key).unlink()
    if ids:
        subprocess.call([*cancel_command, *ids])


if __name__ == "__main__":
    _guard(*sys.argv[1:])
