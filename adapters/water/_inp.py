"""The text of an EPANET input file. Edits touch single fields, so the engineer's layout and comments survive."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

from asktell._errors import AskTellError

NODE_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS")
LINK_SECTIONS = ("PIPES", "PUMPS", "VALVES")
NAMING_SECTIONS = (*NODE_SECTIONS, *LINK_SECTIONS, "PATTERNS", "CURVES")
LONGEST_ID = 31  # bytes

_FIELD = re.compile(r'"[^"]*"?|[^ \t]+')


class Line(NamedTuple):
    number: int
    """In the user's file, or 0 for a line that was added."""
    section: str
    text: str

    @property
    def fields(self) -> list[str]:
        return [field.strip('"') for field in _FIELD.findall(self.text.partition(";")[0])]

    @property
    def is_heading(self) -> bool:
        return self.text.lstrip(" \t").startswith("[")

    @property
    def has_data(self) -> bool:
        return self.text.lstrip(" \t")[:1] not in ("", ";", "[")

    def starts(self, keyword: str) -> bool:
        """EPANET knows a keyword by its first letters, in any case."""
        return self.text.lstrip(" \t").upper().startswith(keyword)

    def with_field(self, position: int, value: str | float) -> Self:
        start, end = list(_FIELD.finditer(self.text.partition(";")[0]))[position].span()
        return self._replace(text=self.text[:start] + _written(value).ljust(end - start) + self.text[end:])


def _written(value: str | float) -> str:
    return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")


@dataclass(frozen=True)
class Inp:
    path: Path
    lines: tuple[Line, ...]
    encoding: str = "utf-8"

    @classmethod
    def parse(cls, path: Path, text: str) -> Self:
        lines, section = [], ""
        for number, row in enumerate(re.split(r"\r*\n|\r", text.rstrip("\r\n")), 1):
            if section != "END" and (heading := re.match(r"[ \t]*\[([^\]]*)", row)):
                section = heading[1].upper()
            lines.append(Line(number, section, row))
        return cls(path, tuple(lines))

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
        added = [Line(0, section, " " + "\t".join(map(_written, row))) for row in rows]
        if inside := [i for i, line in enumerate(self.lines) if line.section == section and line.text.strip()]:
            place = inside[-1] + 1
        else:
            place = next((i for i, line in enumerate(self.lines) if line.section == "END"), len(self.lines))
            added.insert(0, Line(0, section, f"[{section}]"))
        return replace(self, lines=(*self.lines[:place], *added, *self.lines[place:]))

    def to_bytes(self) -> bytes:
        return "".join(line.text + "\n" for line in self.lines).encode(self.encoding)

    def error(self, line: Line | None, problem: str) -> AskTellError:
        if line is None:
            return AskTellError(f"{self.path}: {problem}")
        return AskTellError(
            f"{self.path}, line {line.number}: {problem} The line is {' '.join(line.text.split())[:120]!r}."
        )
