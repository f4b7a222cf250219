"""Writes files without ever replacing one."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from asktell._errors import AskTellError


def check_free(paths: list[Path]) -> None:
    if taken := [str(path) for path in paths if os.path.lexists(path)]:
        raise AskTellError(
            f"{' and '.join(taken)} {'is' if len(taken) == 1 else 'are'} already there, and nothing is overwritten. "
            "Give another name or folder with --out."
        )


def write_new(files: Mapping[Path, bytes]) -> None:
    """All of them or none. A file that already has this very content is left as it is."""
    try:
        new = [path for path, data in files.items() if not (path.is_file() and path.read_bytes() == data)]
        check_free(new)
        with ExitStack() as undo:
            for path in new:
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("xb") as file:
                    undo.callback(path.unlink)
                    file.write(files[path])
            undo.pop_all()
    except OSError as error:
        raise AskTellError(
            f"Cannot write {error.filename or 'the study file'}: {error.strerror}. Give another path with --out."
        ) from error
