"""What Windows has in place of process groups and SIGTERM: job objects, and named events."""

import ctypes
import os
import signal
import sys
import threading
from ctypes import wintypes
from typing import Any

assert sys.platform == "win32"

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
for _function in (_kernel.CreateJobObjectW, _kernel.OpenProcess, _kernel.CreateEventW, _kernel.OpenEventW):
    _function.restype = wintypes.HANDLE

_PROCESS_ID_LIST, _EXTENDED_LIMITS = 3, 9
_KILL_ON_CLOSE, _NO_CRASH_DIALOG = 0x2000, 0x400
_MAY_SET_QUOTA, _MAY_TERMINATE, _MAY_SET_EVENT = 0x100, 0x1, 0x2
_FOR_EVER = wintypes.DWORD(0xFFFFFFFF)
_MOST_LISTED = 4096


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of 64-bit Windows."""

    _fields_ = (("times", ctypes.c_int64 * 2), ("flags", wintypes.DWORD), ("others", ctypes.c_uint64 * 15))


class _Members(ctypes.Structure):
    _fields_ = (("assigned", wintypes.DWORD), ("listed", wintypes.DWORD), ("ids", ctypes.c_size_t * _MOST_LISTED))


def _checked(result: Any) -> Any:
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result


class Job:
    """Holds a process and all that it starts. Windows ends them when this is closed, or when its owner dies."""

    def __init__(self) -> None:
        self._handle = wintypes.HANDLE(_checked(_kernel.CreateJobObjectW(None, None)))
        limits = _Limits(flags=_KILL_ON_CLOSE | _NO_CRASH_DIALOG)
        _checked(
            _kernel.SetInformationJobObject(self._handle, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits))
        )

    def add(self, pid: int) -> None:
        process = wintypes.HANDLE(_checked(_kernel.OpenProcess(_MAY_SET_QUOTA | _MAY_TERMINATE, False, pid)))
        try:
            _checked(_kernel.AssignProcessToJobObject(self._handle, process))
        finally:
            _kernel.CloseHandle(process)

    def members(self) -> list[int]:
        found = _Members()
        _kernel.QueryInformationJobObject(
            self._handle, _PROCESS_ID_LIST, ctypes.byref(found), ctypes.sizeof(found), None
        )
        return list(found.ids[: found.listed])

    def close(self) -> None:
        _kernel.CloseHandle(self._handle)


def _event_of(pid: int) -> str:
    return f"asktell-please-end-{pid}"


def listen() -> None:
    """From now on `ask_to_end` raises SIGINT in this process. No other signal wakes a sleep on Windows."""
    event = wintypes.HANDLE(_checked(_kernel.CreateEventW(None, True, False, _event_of(os.getpid()))))

    def wait() -> None:
        _kernel.WaitForSingleObject(event, _FOR_EVER)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=wait, name="asktell listener", daemon=True).start()


def ask_to_end(pid: int) -> bool:
    """Whether that process listens."""
    if event := wintypes.HANDLE(_kernel.OpenEventW(_MAY_SET_EVENT, False, _event_of(pid))):
        _kernel.SetEvent(event)
        _kernel.CloseHandle(event)
    return bool(event)
