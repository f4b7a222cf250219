"""Reads a study file's TOML, and explains each line that is not valid."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from asktell import _limits
from asktell._errors import AskTellError
from asktell._files import read_bytes, text_of
from asktell._mistakes import Mistakes

_MOST_READ_AGAIN = 2_000_000  # characters, over all the attempts
_MOST_ATTEMPTS = 30

# What TOML's own error means, by the look of the line that it is on.
_SYNTAX_ADVICE = {
    "[\u201c\u201d\u201e\u2018\u2019]": 'Use straight quotes ("), not curly ones.',
    "\u00a0": "The line holds a no-break space. Type its spaces again.",
    r'"[^"]*\\': "In a path, write / for \\, or put the path in single quotes.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in small letters.",
    r"=\s*-?\d+,\d": "Write numbers with a decimal point and no commas, as in 1200.5.",
    r"=\s*-?\.\d": "Write a digit before the decimal point, as in 0.5.",
    r"=\s*(?!true\b|false\b|inf\b)[^\W\d]": 'Put text in quotes, as in "min".',
    r"^\s*[^\s\"'=#\[]+\s+[^\s=].*=|^[^\"'=#]*[^\x00-\x7f].*=": (
        'A name with spaces or accents goes in quotes, as in "wall height".'
    ),
}


def parse(path: Path, mistakes: Mistakes) -> dict[str, Any] | None:
    """The tables, without the lines that are noted as `mistakes`. None if the rest cannot be read either."""
    if not os.path.exists(path) and os.path.exists(f"{path}.txt"):  # noqa: PTH110  (Path raises on odd names)
        raise AskTellError(f"There is no {path}, but there is {path}.txt, as Notepad saves it. Rename that file.")
    data = read_bytes(path, _limits.STUDY_FILE_BYTES, "a study file")
    if data.startswith(b"SQLite format"):
        raise AskTellError(f"{path} is a study's database. This command takes the TOML file that describes the study.")
    lines = text_of(data).split("\n")
    for _ in range(min(_MOST_ATTEMPTS, 1 + _MOST_READ_AGAIN // (1 + len(data)))):
        try:
            return tomllib.loads("\n".join(lines))
        except (ValueError, RecursionError) as error:
            message = f"{path} is not valid TOML: {error}."
            if not (found := re.search(r"at line (\d+)", str(error))):
                mistakes.add(message)
                return None
        at = int(found[1]) - 1
        advice = next((words for look, words in _SYNTAX_ADVICE.items() if re.search(look, lines[at][:200])), "")
        mistakes.add(f"{message}\n    {lines[at][:200]}\n{advice}".rstrip())
        if not _stands_alone(lines, at):
            return None
        lines[at] = ""
    return None


def _stands_alone(lines: list[str], at: int) -> bool:
    """Whether the other lines mean the same without this one."""
    line = lines[at].strip()
    if line.startswith("[") or line.count("[") + line.count("{") > line.count("]") + line.count("}"):
        return False
    try:
        tomllib.loads("\n".join(lines[:at]))
    except (ValueError, RecursionError):
        return False
    return '"""' not in line and "'''" not in line
