"""Does to a process or a file what a user does, on Unix and on Windows."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

WINDOWS = sys.platform == "win32"

KILLED = 9 if WINDOWS else -9
"""The exit code of a process after `os.kill(pid, 9)`."""

OWN_TERMINAL = {"creationflags": subprocess.CREATE_NO_WINDOW} if WINDOWS else {"process_group": 0}
"""Options of `Popen`, for a process that is to get Ctrl-C."""

_READ_AND_WRITE, _READ_ATTRIBUTES = 0xC0000000, 0x80
_CTRL_C = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
assert kernel.SetConsoleCtrlHandler(None, True) and kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def stop(process, how):
    """Press Ctrl-C in the process's own terminal ("SIGINT"), or send it another signal. Windows can only kill."""
    if not WINDOWS:
        os.killpg(process.pid, getattr(signal, how))
    elif how == "SIGINT":
        subprocess.run([sys.executable, "-S", "-c", _CTRL_C, str(process.pid)], check=True)
    else:
        assert how == "SIGKILL"
        os.kill(process.pid, 9)


def held_open(path, *, may_be_read=True):
    """On Windows, as Excel holds a workbook. It lets others read one, unless OneDrive is saving it."""
    return _handle(path, _READ_AND_WRITE, sharing=int(may_be_read))


def looked_at(path):
    """On Windows, as `os.stat` or a virus scanner holds a file. Others may delete it, but it stays until the end."""
    return _handle(path, _READ_ATTRIBUTES, sharing=7)


@contextmanager
def _handle(path, access, sharing):
    import _winapi

    handle = _winapi.CreateFile(str(path), access, sharing, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)
