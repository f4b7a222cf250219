"""The text of an EPANET input file. Edits touch single fields, so the engineer's layout and comments survive."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

from asktell._errors import AskTellError

NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")
NAMING_SECTIONS = (*NODE_SECTIONS, *LINK_SECTIONS, "PATTERNS", "CURVES")
LONGEST_ID = 31  # bytes

_BLANK = " \t\0\x1a"
_FIELD = re.compile(r'"[^"]*"?|[^ \t\0\x1a]+')


class Line(NamedTuple):
    number: int
    """In the user's file, or 0 for a line that was added."""
    section: str
    text: str
    end: str = "\n"

    @property
    def fields(self) -> list[str]:
        return [field.strip('"') for field in _FIELD.findall(self.text.partition(";")[0])]

    @property
    def is_heading(self) -> bool:
        return self.text.lstrip(" \t").startswith("[")

    @property
    def has_data(self) -> bool:
        return self.text.lstrip(_BLANK)[:1] not in ("", ";", "[")

    def starts(self, keyword: str) -> bool:
        """EPANET knows a keyword by its first letters, in any case."""
        return self.text.lstrip(" \t").upper().startswith(keyword)

    def with_field(self, position: int, value: str | float) -> Self:
        field = list(_FIELD.finditer(self.text.partition(";")[0]))[position]
        with suppress(ValueError):
            if float(field[0]) == value:  # 150.00 stays as it is written
                return self
        before, after = self.text[: field.start()], self.text[field.end() :]
        width = len(field[0]) if after.startswith("  ") else 0  # columns stay in line
        return self._replace(text=before + _written(value).ljust(width) + after)


def _written(value: str | float) -> str:
    if isinstance(value, str):
        return f'"{value}"' if " " in value else value
    return repr(float(value)).removesuffix(".0")


@dataclass(frozen=True)
class Inp:
    path: Path
    lines: tuple[Line, ...]
    encoding: str = "utf-8"
    mark: str = ""
    """The byte-order mark, if there is one."""

    @classmethod
    def parse(cls, path: Path, text: str, encoding: str = "utf-8") -> Self:
        """`to_bytes` gives back exactly what was read."""
        lines, section, body = [], "", text.lstrip("\ufeff")
        parts = [*re.split(r"(\r*\n|\r)", body), ""]
        for number, (row, end) in enumerate(zip(parts[::2], parts[1::2], strict=True), 1):
            if section != "END" and (heading := re.match(r"[ \t]*\[([^\]]*)", row)):
                section = heading[1].upper()
            lines.append(Line(number, section, row, end))
        return cls(path, tuple(lines), encoding, text[: len(text) - len(body)])

    def rows(self, *sections: str) -> Iterator[Line]:
        """The lines of these sections that hold data."""
        return (line for line in self.lines if line.section in sections and line.has_data)

    def by_id(self, *sections: str) -> dict[str, Line]:
        return {line.fields[0]: line for line in self.rows(*sections)}

    def settings(self, section: str, keyword: str) -> list[Line]:
        return [line for line in self.rows(section) if line.starts(keyword)]

    def replacing(self, changes: Mapping[Line, Line]) -> Self:
        return replace(self, lines=tuple(changes.get(line, line) for line in self.lines))

    def without(self, lines: Iterable[Line]) -> Self:
        dropped = set(lines)
        return replace(self, lines=tuple(line for line in self.lines if line not in dropped))

    def adding(self, section: str, rows: Iterable[Iterable[str | float]]) -> Self:
        """With more rows at the end of a section."""
        end = self.lines[0].end or "\n"
        added = [Line(0, section, " " + "\t".join(map(_written, row)), end) for row in rows]
        if not added:
            return self
        if inside := [i for i, it in enumerate(self.lines) if it.section == section and it.text.strip(_BLANK)]:
            place = inside[-1] + 1
        else:
            place = next((i for i, line in enumerate(self.lines) if line.section == "END"), len(self.lines))
            added.insert(0, Line(0, section, f"[{section}]", end))
        before = [line if line.end else line._replace(end=end) for line in self.lines[:place]]
        return replace(self, lines=(*before, *added, *self.lines[place:]))

    def to_bytes(self) -> bytes:
        return (self.mark + "".join(line.text + line.end for line in self.lines)).encode(self.encoding)

    def error(self, line: Line | None, problem: str) -> AskTellError:
        if line is None:
            return AskTellError(f"{self.path}: {problem}")
        return AskTellError(
            f"{self.path}, line {line.number}: {problem} The line is {' '.join(line.text.split())[:120]!r}."
        )
