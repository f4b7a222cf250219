"""Reads a network file as it is found, repairing in memory only what cannot change the hydraulics."""

import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from asktell._errors import AskTellError, show
from asktell._files import encoding_of

from ._inp import LINK_SECTIONS, LONGEST_ID, NAMING_SECTIONS, NODE_SECTIONS, Inp, Line

_LONGEST_LINE = 1000  # EPANET reads the rest of a longer one as a new line
_DRAWING = ("TITLE", "COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS", "END")
_SECTIONS = {
    *NODE_SECTIONS, *LINK_SECTIONS, *_DRAWING, "CONTROLS", "RULES", "DEMANDS", "SOURCES", "EMITTERS", "PATTERNS",
    "CURVES", "QUALITY", "STATUS", "ROUGHNESS", "ENERGY", "REACTIONS", "MIXING", "REPORT", "TIMES", "OPTIONS",
    "LEAKAGE",
}  # fmt: skip


def read_network(path: Path, encoding: str | None = None) -> tuple[Inp, list[str]]:
    """The file in a form that EPANET reads, and a note on each repair."""
    return repaired(read_as_found(path, encoding), encoding)


def read_as_found(path: Path, encoding: str | None = None) -> Inp:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise AskTellError(f"The network file {path} cannot be read: {error.strerror}. Check the path.") from None
    return Inp.parse(path, *_decode(path, data, encoding))


def repaired(found: Inp, code_page: str | None) -> tuple[Inp, list[str]]:
    notes = ["dropped the byte-order mark"] if found.mark else []
    is_unicode = found.encoding.startswith("utf")
    if not is_unicode and not code_page:
        notes.append("read its names as Latin-1 (Windows-1252); for another code page, give the option encoding")
    inp = Inp(found.path, tuple(line._replace(end="\n") for line in found.lines if line.text or line.end))
    for repair in (_padding, _sections, _long_lines, _drawing, _default_pattern, _other_files):
        inp = repair(inp, notes)
    # UTF-8 is what WNTR reads too, but it takes more bytes, and EPANET counts those.
    if not is_unicode and any(len(name.encode()) > LONGEST_ID for name in inp.by_id(*NAMING_SECTIONS)):
        inp = replace(inp, encoding=found.encoding)
    return inp, notes


def _decode(path: Path, data: bytes, code_page: str | None) -> tuple[str, str]:
    """The text and its encoding. The user's code page is for a file that is not Unicode."""
    try:
        "a".encode(code_page or "utf-8")
    except (LookupError, UnicodeError):
        raise AskTellError(f"There is no encoding {show(code_page)}. Give one such as 'cp1250'.") from None
    encoding = encoding_of(data)
    if encoding == "cp1252" and code_page:
        encoding = code_page
    elif encoding == "cp1252" and "\ufffd" in data.decode(encoding, "replace"):
        encoding = "latin-1"  # it has one of the five bytes that Windows leaves undefined
    try:
        return data.decode(encoding), encoding
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise AskTellError(f"{path}, line {line}: this is not {encoding} text. Save the file as UTF-8.") from None


def _numbers(lines: Iterable[Line]) -> str:
    numbers = [str(line.number) for line in lines]
    more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
    return f"line{'s' * (len(numbers) > 1)} {', '.join(numbers[:8])}{more}"


def _padding(inp: Inp, notes: list[str]) -> Inp:
    """NUL bytes, and the end-of-file mark of DOS."""
    changes = {}
    for line in inp.lines:
        if "\0" not in line.text and "\x1a" not in line.text:
            continue
        kept = line.text.rstrip("\0\x1a \t")
        if "\0" in kept and line.section not in _DRAWING:
            if not line.section:
                raise inp.error(None, "this is not a text file. In EPANET, write one with File > Export > Network.")
            raise inp.error(line, "NUL bytes stand before other text, so data may be lost. Restore the file.")
        changes[line] = line._replace(text=kept.replace("\0", ""))
    if changes:
        notes.append(f"dropped NUL padding ({_numbers(changes)})")
    return inp.replacing(changes)


def _sections(inp: Inp, notes: list[str]) -> Inp:
    if not any(inp.rows("JUNCTIONS")):
        raise inp.error(None, "there are no [JUNCTIONS]. Give an EPANET input file (File > Export > Network).")
    for line in inp.rows(""):
        raise inp.error(line, "text stands before the first section. Move it into one, or put ; before it.")
    unknown = [line for line in inp.lines if line.section and line.section not in _SECTIONS]
    for line in unknown:
        if line.is_heading and any(inp.rows(line.section)):
            raise inp.error(line, "EPANET has no such section. Correct its name, or remove it.")
    if unknown:
        notes.append(f"dropped empty sections that EPANET does not know ({_numbers(unknown)})")
    return inp.without(unknown)


def _long_lines(inp: Inp, notes: list[str]) -> Inp:
    changes = {}
    for line in inp.lines:
        if len(line.text.encode()) > _LONGEST_LINE:
            if line.section not in _DRAWING and len(line.text.partition(";")[0].rstrip().encode()) > _LONGEST_LINE:
                raise inp.error(line, f"EPANET reads at most {_LONGEST_LINE} characters of a line. Split it.")
            changes[line] = line._replace(text=line.text.encode()[:_LONGEST_LINE].decode(errors="ignore"))
    if changes:
        notes.append(f"shortened comments that are too long for EPANET ({_numbers(changes)})")
    return inp.replacing(changes)


def _is_point(fields: list[str]) -> bool:
    try:
        return math.isfinite(float(fields[1]) + float(fields[2]))
    except (IndexError, ValueError):
        return False


def _drawing(inp: Inp, notes: list[str]) -> Inp:
    nodes, links = inp.by_id(*NODE_SECTIONS), inp.by_id(*LINK_SECTIONS)
    tagged = {"NODE": nodes, "LINK": links}
    stray = {
        "coordinates of absent nodes": [line for line in inp.rows("COORDINATES") if line.fields[0] not in nodes],
        "vertices of absent links": [line for line in inp.rows("VERTICES") if line.fields[0] not in links],
        "unreadable coordinates": [line for line in inp.rows("COORDINATES", "VERTICES") if not _is_point(line.fields)],
        "tags of absent nodes and links": [
            line
            for line in inp.rows("TAGS")
            if len(line.fields) < 3 or line.fields[1] not in tagged.get(line.fields[0].upper(), ())
        ],
    }
    notes += [f"dropped {what} ({_numbers(lines)})" for what, lines in stray.items() if lines]
    return inp.without(line for lines in stray.values() for line in lines)


def _default_pattern(inp: Inp, notes: list[str]) -> Inp:
    """With an undefined default pattern, EPANET keeps demands constant. With no such option, it uses pattern 1."""
    options = [line for line in inp.settings("OPTIONS", "PATT") if len(line.fields) > 1]
    patterns = inp.by_id("PATTERNS")
    if not options or options[-1].fields[1] in (*patterns, "1"):
        return inp
    option = options[-1]
    notes.append(
        f"kept demands constant, as the default pattern {option.fields[1]!r} is undefined ({_numbers([option])})"
    )
    if "1" not in patterns:
        return inp.without(options)
    used = {field for line in inp.lines for field in line.fields}
    name = next(name for i in range(len(used) + 1) if (name := f"constant{i or ''}") not in used)
    return inp.without(options[:-1]).replacing({option: option.with_field(1, name)}).adding("PATTERNS", [[name, 1]])


def _other_files(inp: Inp, notes: list[str]) -> Inp:
    """Hydraulics saved for one design say nothing about another, and no run may write among the user's files."""
    lines = inp.settings("OPTIONS", "HYDR") + inp.settings("REPORT", "FILE")
    if lines:
        notes.append(f"dropped the names of hydraulics and report files ({_numbers(lines)})")
    return inp.without(lines)
