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

_BACKSLASHES = "In a path, write / for \\, or put the path in single quotes."
# "C:\temp" and "models\beam.inp" are valid TOML, but hold a tab and a backspace.
_ESCAPES = {"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"}
_SPOILT_PATH = re.compile(
    r"([A-Za-z]:|\.\.?|\{base\}|\{folder\})[\b\t\n\f\r]\w|[\w.-]+([\b\t\n\f\r][\w-]+)+\.\w{1,8}(:\w+)?\Z"
)
_PATH_KEYS = ("python", "template", "input", "output", "file", "files", "keep_files", "folder", "network", "prices")

# What TOML's own error means, by the look of the line that it is on.
_SYNTAX_ADVICE = {
    "[\u201c\u201d\u201e\u2018\u2019]": 'Use straight quotes ("), not curly ones.',
    "\u00a0": "The line holds a no-break space. Type its spaces again.",
    r'"[^"]*\\': _BACKSLASHES,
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
            tables = tomllib.loads("\n".join(lines))
        except (ValueError, RecursionError) as error:
            message = f"{path} is not valid TOML: {error}."
            if not (found := re.search(r"at line (\d+)", str(error))):
                mistakes.add(message)
                return None
        else:
            _check_paths(tables.get("simulator"), path, mistakes)
            return tables
        at = int(found[1]) - 1
        advice = next((words for look, words in _SYNTAX_ADVICE.items() if re.search(look, lines[at][:200])), "")
        mistakes.add(f"{message}\n    {lines[at][:200]}\n{advice}".rstrip())
        if not _stands_alone(lines, at):
            return None
        lines[at] = ""
    return None


def _check_paths(value: object, path: Path, mistakes: Mistakes, key: str = "") -> None:
    if isinstance(value, dict):
        for name, item in value.items():
            if name != "pattern":
                _check_paths(item, path, mistakes, name)
    elif isinstance(value, list):
        for item in value:
            _check_paths(item, path, mistakes, key)
    elif isinstance(value, str) and (found := next((it for it in value if it in _ESCAPES), None)):  # noqa: SIM102
        if (key in _PATH_KEYS and not value.endswith("\n")) or _SPOILT_PATH.match(value):
            typed = value[:200].translate(str.maketrans(_ESCAPES))
            mistakes.add(
                f'{key} has "{typed}", where TOML takes {_ESCAPES[found]} for a control character. {_BACKSLASHES}',
                f"{path}, [simulator]",
            )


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
