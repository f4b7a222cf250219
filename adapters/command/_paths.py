"""Paths in the options of a command: those beside the study file, and those inside a trial's folder."""

# Path's own methods raise on words that cannot be files' names.
# ruff: noqa: PTH110, PTH111

import os
from pathlib import Path, PurePath

from asktell import _checks
from asktell._errors import AskTellError, show

from .._options import word

STDOUT, STDERR = "stdout.txt", "stderr.txt"


def beside(base: Path, path: object, what: str) -> Path:
    return base / os.path.expanduser(word(path, what))


def existing(base: Path, path: object, what: str) -> Path:
    if not os.path.exists(found := beside(base, path, what)):
        raise AskTellError(f"{what} is {show(str(path))}, but {found} does not exist. Correct the path.")
    return found


def inside(value: object, what: str) -> str:
    path = PurePath(name := _checks.name(word(value, what), what))
    if path.anchor or ".." in path.parts or not path.parts:
        raise AskTellError(
            f"{what} is a file in the trial's folder, so give a name alone, or a path within it, and not {show(name)}."
        )
    if any("**" in part and part != "**" for part in path.parts):
        raise AskTellError(f"{what} is {show(name)}, but ** stands for whole folders, as in **/*.csv. Write *.")
    return path.as_posix()


def found_in(folder: Path, name: str) -> Path | None:
    """The file that `name` stands for. It may hold wildcards, for a program that numbers or dates its files."""
    if (folder / name).is_file():
        return folder / name
    files = sorted(path for path in folder.glob(name) if path.is_file())
    if len(files) > 1:
        names = [path.relative_to(folder).as_posix() for path in files]
        raise AskTellError(f"{name} matches several files: {show(names)}. Name one of them.")
    return files[0] if files else None
