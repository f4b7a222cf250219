"""Keeps standard output for the JSON alone, whatever a simulator, its C library or its child processes print."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import TextIO

OWN_PROCESS = "own process"
"""Marks a command that ends its process, unlike one that a program calls."""

_STDOUT, _STDERR = 1, 2
_reserved: list[TextIO] = []


def json_stream() -> TextIO:
    return _reserved[-1] if _reserved else sys.stdout


@contextmanager
def reserved_for_json(*, for_good: bool) -> Iterator[None]:
    """Sends all other output to standard error. `for_good` also catches what is printed as the process ends."""
    with ExitStack() as stack:
        stream = sys.stdout
        _flush()
        with suppress(OSError):  # one of the two is closed
            kept = os.dup(_STDOUT)
            stack.callback(os.close, kept)
            os.dup2(_STDERR, _STDOUT)
            if not for_good:
                stack.callback(os.dup2, kept, _STDOUT)
            stack.callback(_flush)
            if _descriptor(stream) == _STDOUT:
                stream = stack.enter_context(open(kept, "w", encoding="utf-8", closefd=False))
        stack.enter_context(redirect_stdout(sys.stderr))
        _reserved.append(stream)
        stack.callback(_reserved.pop)
        yield


def _descriptor(stream: TextIO) -> int | None:
    with suppress(AttributeError, OSError, ValueError):
        return stream.fileno()
    return None


def _flush() -> None:
    """Python's buffer and C's."""
    with suppress(AttributeError, OSError, ValueError):
        sys.stdout.flush()
    with suppress(AttributeError, OSError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
