"""What differs between Unix and Windows in finding a program and giving it its arguments."""

import os
import re
import shutil
from pathlib import Path

from asktell._errors import AskTellError, show

WINDOWS = os.name == "nt"

_BATCH = (".bat", ".cmd")
_PROGRAMS = (".com", ".exe", *_BATCH)

HOW_TO_MAKE_IT_RUN = (
    "Put its interpreter first in the command."
    if WINDOWS
    else "Run chmod +x on it, or put its interpreter first in the command."
)
WHY_IT_MAY_NOT_START = (
    "If it is a script, put its interpreter first in the command."
    if WINDOWS
    else "If it is a script, check that its #! line names an interpreter that exists, and has no Windows line end."
)


def program_at(path: Path) -> str | None:
    """On Windows its ending may be left out, so `./solve` can name a script on Unix and solve.bat there."""
    if not WINDOWS:
        return shutil.which(path)
    names = [str(path)] if path.suffix.lower() in _PROGRAMS else [f"{path}{ending}" for ending in _PROGRAMS]
    return next(filter(os.path.isfile, names), None)


def launch(arguments: list[str], env: dict[str, str]) -> tuple[list[str] | str, dict[str, str]]:
    """The command and the whole environment, as `Popen` takes them."""
    if not WINDOWS:
        return arguments, os.environ | env
    env = os.environ | {name.upper(): value for name, value in env.items()}  # Path is to replace PATH
    if not arguments[0].lower().endswith(_BATCH):
        return arguments, env
    # Only cmd.exe runs a batch file, and it would act on the & in a value or a folder's name.
    shell = Path(os.environ.get("SYSTEMROOT", r"C:\Windows"), "System32", "cmd.exe")
    line = " ".join(_quoted(text, arguments[0]) for text in arguments)
    return f'"{shell}" /d /v:off /s /c "{line}"', env


def _quoted(text: str, program: str) -> str:
    if re.search(r'["%\r\n]', text):
        raise AskTellError(
            f"{Path(program).name} is a batch file, which cannot take a quote, a % or a line end, as in {show(text)}. "
            "Give such a value in the input file, or rename such a folder."
        )
    return text if re.fullmatch(r"[\w.+:/\\-]+", text) else f'"{text}"'
