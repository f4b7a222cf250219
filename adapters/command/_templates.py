"""Text with placeholders such as `{height}` and `{height:10.4E}`: a program's arguments, and its input file.

Input files are full of braces of their own, so only braces round a known name count.
"""

import difflib
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from asktell._errors import AskTellError, show
from asktell._files import encoding_of
from asktell.problem._variables import Choice, Ordinal, Variable

TRIAL = "trial"
_OWN = ("input", "output", "folder", "base", "python")
_SUFFIXES = (".template", ".tmpl", ".tpl")
_WIDEST_FIELD = 1000
_NUMBER_WIDTH = 20
_NO_PRECISION = re.compile(r"(.?[<>^])?\d*")
_BRACES = re.compile(r"(?<!\$)\{(?P<doubled>\{)?(?P<inside>[^{}\r\n]+)\}(?(doubled)\})")


class _Field(NamedTuple):
    name: str
    format: str


class Template:
    """`{name}` is replaced, `{{name}}` gives `{name}`, and all else stays, `${name}` included."""

    def __init__(self, text: str, variables: Mapping[str, Variable], source: str) -> None:
        self._variables = dict(variables)
        self._parts: list[str | _Field] = []
        end = 0
        for match in _BRACES.finditer(text):
            try:
                self._parts += [text[end : match.start()], self._part(match)]
            except AskTellError as error:
                line = text.count("\n", 0, match.start()) + 1
                where = f", in line {line}," if "\n" in text else ""
                raise AskTellError(f"{source}{where} has {match[0]}. {error}") from None
            end = match.end()
        self._parts.append(text[end:])
        self.names = {part.name for part in self._parts if isinstance(part, _Field)}

    def _part(self, match: re.Match[str]) -> str | _Field:
        name, spec = match["inside"], ""
        if name not in self._variables and ":" in name:
            name, _, spec = name.rpartition(":")
        is_known = name in self._variables or name in (*_OWN, TRIAL)
        meant = name if is_known else _nearest(name.strip(), [*self._variables, *_OWN])
        if meant is None:
            return match[0]
        if match["doubled"]:
            return match[0][1:-1]
        if not is_known:
            raise AskTellError(f"Did you mean {{{meant}}}? To keep the text as it is, double its braces.")
        if name in self._variables and name in _OWN:
            raise AskTellError(f"It could mean the variable or asktell's own {name}. Rename the variable.")
        if spec and (fault := _format_fault(spec, _samples(name, self._variables.get(name)))):
            raise AskTellError(f"{fault} Use a Python format that suits the value, such as .3f, 10.4E or 5d.")
        return _Field(name, spec)

    def fill(self, values: Mapping[str, Any]) -> str:
        return "".join(
            part if isinstance(part, str) else _written(values[part.name], part.format) for part in self._parts
        )


class TemplateFile(Template):
    """A template whose filled copy keeps every other byte: its encoding, byte-order mark and line ends."""

    def __init__(self, path: Path, variables: Mapping[str, Variable]) -> None:
        self.path = path
        self.filled_name = path.stem if path.suffix.lower() in _SUFFIXES else path.name
        try:
            data = path.read_bytes()
            self._encoding = encoding_of(data)
            text = data.decode(self._encoding, "surrogateescape")
        except (OSError, UnicodeError) as error:
            raise AskTellError(f"The template {path} cannot be read: {error}. Give a text file.") from None
        self._is_script = data.startswith(b"#!")
        super().__init__(text, variables, f"The template {path}")

    def write(self, path: Path, values: Mapping[str, Any]) -> dict[int, str]:
        """Returns the lines that were filled in, by their numbers."""
        text = self.fill(values)
        try:
            path.write_bytes(text.encode(self._encoding, "surrogateescape"))
        except UnicodeEncodeError as error:
            raise AskTellError(
                f"The template {self.path} is in {self._encoding}, which has no "
                f"{error.object[error.start : error.end]!r}. Save the template as UTF-8."
            ) from None
        if self._is_script:
            path.chmod(0o755)
        lines, filled, number = text.split("\n"), {}, 1
        for part in self._parts:
            if isinstance(part, _Field):
                filled[number] = lines[number - 1].rstrip("\r")
            number += (part if isinstance(part, str) else _written(values[part.name], part.format)).count("\n")
        return filled


def _nearest(word: str, known: list[str]) -> str | None:
    """The name of which `word` is likely a misspelling."""
    if not re.fullmatch(r"[\w -]+", word):
        return None
    names = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), names, n=1, cutoff=0.8)
    return names[close[0]] if close else None


def _samples(name: str, variable: Variable | None) -> Collection[object]:
    """Values of every type that a placeholder can take."""
    if variable is None:
        return [0 if name == TRIAL else ""]
    return variable.values if isinstance(variable, Ordinal | Choice) else [variable.low]


def _format_fault(spec: str, samples: Collection[object]) -> str | None:
    if any(len(digits) > 9 or int(digits) > _WIDEST_FIELD for digits in re.findall("[0-9]+", spec)):
        return f"A field can be {_WIDEST_FIELD} characters wide at most."
    for value in samples:
        try:
            _written(value, spec)
        except (TypeError, ValueError, OverflowError):
            return f"The format {spec!r} cannot write {show(value)}."
    return None


def _written(value: object, spec: str) -> str:
    if value is None or (isinstance(value, bool) and not spec.endswith("d")):
        value = {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, float) and _NO_PRECISION.fullmatch(spec):
        value = _shortened(value)
    return format(value, spec)


def _shortened(value: float) -> float:
    """The nearest number that fits a field of CalculiX or Abaqus, which would drop the end of its exponent."""
    candidates = (float(f"{value:.{digits}g}") for digits in range(17, 0, -1))
    return next(number for number in candidates if len(repr(number)) <= _NUMBER_WIDTH)
