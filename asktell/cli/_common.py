"""The options, exit codes and output that all commands share.

A command raises AskTellError for a user's error. Its docstring is its help, and ends with an example.
"""

import json
import math
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell.cli._json_output import json_stream
from asktell.cli._wording import without_password
from asktell.ledger._ledger import DEFAULT_NAME as DEFAULT_NAME
from asktell.ledger._results import Results
from asktell.storage._urls import as_shown
from asktell.study._study import Study
from asktell.tables._numbers import COMMA, POINT
from asktell.tables._text import counted, printable
from asktell.views._terminal import results_text

USER_ERROR, NOTHING_TO_ASK, INTERRUPTED = 2, 3, 130

Db = Annotated[str, typer.Argument(metavar="DB", help="The study's database: a file or a URL.")]
Name = Annotated[
    str, typer.Option("--name", metavar="NAME", help="Which study, if the database holds several.", show_default=False)
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for other programs.")]


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"

    @property
    def mark(self) -> str:
        return COMMA if self is DecimalMark.comma else POINT


CsvDecimal = Annotated[
    DecimalMark,
    typer.Option(
        "--decimal",
        metavar="point|comma",
        help="For a CSV file: comma writes 1,5 and semicolons, as Excel in much of Europe expects.",
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Overwrite a sheet even if it holds results that are not stored.")]


def open_study(db: str, name: str) -> Study:
    """An existing study, to be used in a `with` block."""
    if "://" not in db and db.lower().endswith(".toml"):
        raise AskTellError(
            f"{db} is a study file, and this command takes the database that `asktell create` or `asktell run` "
            f"makes from it. Unless you chose another with --db, give {Path(db).stem}.db."
        )
    return Study.load(db, name)


def show(text: str = "") -> None:
    """Data, on standard output."""
    _write(sys.stdout, text)


def note(text: str = "") -> None:
    """Progress or advice, on standard error."""
    sys.stdout.flush()  # keeps the order where both go to one file
    _write(sys.stderr, without_password(text))


def show_json(data: Any) -> None:
    """JSON has no NaN or infinity, so those become null."""
    _write(json_stream(), json.dumps(_finite(data), allow_nan=False))
    json_stream().flush()


def show_results(results: Results, *, verdicts: bool) -> None:
    table, hidden = results_text(results, verdicts=verdicts)
    show(table)
    if hidden:
        note(f"There is no room for {counted(hidden, 'more column')}. --json and `asktell export` give them all.")


def command_line(command: str, db: str, name: str, *rest: object) -> str:
    """A command on this study that the user can copy, except for a password."""
    words = [command, as_shown(db), *map(str, rest), *(["--name", name] if name != DEFAULT_NAME else [])]
    return f"asktell {quoted(words)}"


def quoted(words: list[str]) -> str:
    if os.name != "nt":
        return shlex.join(words)
    typed = (subprocess.list2cmdline([word]) for word in words)  # which knows nothing of the shell's own signs
    return " ".join(f'"{word}"' if '"' not in word and set(word) & set("&|<>^();,") else word for word in typed)


def _write(stream: Any, text: str) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(printable(text, keep="\n").encode(encoding, "backslashreplace").decode(encoding), file=stream)


def _finite(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
