"""The errors that a user can cause, and helpers that word them."""

import difflib
import importlib
import reprlib
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType


class AskTellError(Exception):
    """Something is wrong with what was given. The message says what, and nothing was stored."""


class ConflictError(AskTellError):
    """The request contradicts what the study already holds, such as a second result for one trial."""


class UnknownTrialError(AskTellError):
    """The study has no trial with that id."""


class StorageError(AskTellError):
    """The study's file or database cannot be read or written."""


_short = reprlib.Repr()
_short.maxstring = _short.maxother = 80


def show(value: object) -> str:
    """`value` as a message quotes it: short, and without numpy's wrappers."""
    return _short.repr(value.tolist() if hasattr(value, "tolist") else value)


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `word`, or lists them."""
    names = {name.lower(): name for name in known}
    if close := difflib.get_close_matches(str(word).lower(), names, n=1):
        return f"Did you mean {names[close[0]]!r}?"
    if not names:
        return "There are none to choose from."
    listed = list(names.values())
    return f"Choose from: {', '.join(listed[:30])}{', ...' if len(listed) > 30 else ''}."


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise AskTellError(
            f"This needs {module.partition('.')[0]}, which cannot be imported ({error}). {how_to_install(extra)}"
        ) from error


def how_to_install(extra: str) -> str:
    """Names the extra's own packages: there may be no clone, and an index may hold someone else's asktell."""
    from importlib import metadata  # slow to import

    try:
        listed = [line.partition(";") for line in metadata.requires("asktell") or []]
    except metadata.PackageNotFoundError:
        listed = []
    packages = [f'"{name.strip()}"' for name, _, marker in listed if f'extra == "{extra}"' in marker]
    if not packages:
        return f'In your clone of asktell, run: pip install ".[{extra}]"'
    is_on_path = Path(shutil.which("pip") or "").parent == Path(sys.executable).parent
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"To add the extra {extra}, run: {'' if is_on_path else f'{python} -m '}pip install {' '.join(packages)}"
