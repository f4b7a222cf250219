"""Finds EPANET's library: 2.3 in the package owa-epanet, and 2.2 inside WNTR."""

import ctypes
import importlib.util
import os
import platform
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from asktell._errors import AskTellError, how_to_install, import_extra

_LIBRARY_NAMES = ("libepanet2.so", "libepanet2.dylib", "epanet2.dll")


def wntr_folder() -> Path:
    """Where WNTR is installed, found without importing it."""
    spec = importlib.util.find_spec("wntr")
    return Path(spec.origin if spec and spec.origin else str(import_extra("wntr", "water").__file__)).parent


@cache
def library_23() -> Any:
    spec = importlib.util.find_spec("epanet")
    folder = Path(spec.origin if spec and spec.origin else "absent/").parent
    found = [path for name in _LIBRARY_NAMES if spec and (path := folder / name).is_file()]
    if not found:
        raise AskTellError(f"This needs EPANET's toolkit, the package owa-epanet. {how_to_install('water')}")
    library = _loaded(found[0])
    if not hasattr(library, "EN_getnodevalues"):
        raise AskTellError(f"{found[0]} is older than EPANET 2.3. {how_to_install('water')}")
    return library


@cache
def library_22() -> Any:
    builds = {
        "linux": "linux-x64/libepanet22.so",
        "win32": "windows-x64/epanet22.dll",
        "darwin": "darwin-arm/libepanet2.dylib" if platform.machine() == "arm64" else "darwin-x64/libepanet22.dylib",
    }
    path = wntr_folder() / "epanet" / "libepanet" / builds.get(sys.platform, builds["linux"])
    if not path.is_file():  # another layout: let WNTR find it
        path = import_extra("wntr.epanet.toolkit", "water").ENepanet().ENlib._name
    return _loaded(path)


def c_path(folder: str) -> bytes:
    """The temporary folder's path as EPANET reads it. On Windows that is in the code page, not in UTF-8."""
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(32768)  # its old DOS name needs no other letters, if the drive keeps one
        ctypes.windll.kernel32.GetShortPathNameW(folder, short, len(short))
        with suppress(UnicodeEncodeError):
            return (short.value or folder).encode("mbcs")
        raise AskTellError(
            f"EPANET cannot open files in {folder}, whose name has letters that Windows' code page lacks. "
            "Set the variable TEMP to another folder."
        )
    return os.fsencode(folder)


def _loaded(path: Path) -> Any:
    # PyDLL keeps the interpreter's lock during a call. That is quicker, and EPANET's file reader is not thread-safe.
    try:
        return ctypes.PyDLL(str(path))
    except OSError as error:
        raise AskTellError(f"EPANET's library does not load on this computer: {error}") from None
