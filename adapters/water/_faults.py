"""Finds what is wrong with a network file, and the line that it is on."""

import re

import numpy as np

from asktell._errors import AskTellError

from ._inp import LINK_SECTIONS, LONGEST_ID, NAMING_SECTIONS, NODE_SECTIONS, Inp, Line
from ._network import JUNCTION, Network
from ._toolkit import EpanetError, Project

_LONGEST_FIELD = 200  # EPANET copies a field into a message buffer of 256 bytes
_MOST_FIELDS = 40
_PIPE_FIELDS = 6  # EPANET makes up those that are missing
_FIRST_NUMBER = dict.fromkeys((*NODE_SECTIONS, "DEMANDS", "EMITTERS", "LEAKAGE", "PATTERNS", "CURVES"), 1) | {
    "PIPES": 3,
    "VALVES": 3,
}


def open_checked(inp: Inp, pressure_unit: str | None = None) -> tuple[Project, Network]:
    """Open a user's network, or say on which line it is wrong."""
    for line in inp.lines:
        if (
            line.has_data
            and line.section not in ("TITLE", "LABELS", "BACKDROP", "END")
            and (fault := _fault(inp, line))
        ):
            raise inp.error(line, fault)
    try:
        project = Project(inp.to_bytes())
    except EpanetError as error:
        raise _refusal(inp, error) from None
    network = Network(inp, project, pressure_unit)
    _check_supply(inp, network)
    return project, network


def _refusal(inp: Inp, error: EpanetError) -> AskTellError:
    # EPANET quotes a faulty line but not its number, so it reads the file again with the numbers as comments.
    numbered = {line: line._replace(text=f"{line.text.partition(';')[0]};@{line.number}") for line in inp.lines}
    try:
        Project(inp.replacing(numbered).to_bytes()).close()
    except EpanetError as again:
        error = again
    report = error.report.decode(inp.encoding, "replace")
    first = re.search(r"(?:Error \d+: +)+(.*?)(?: in following line.*| +in \[\w+\] section)?:?\s*$", report, re.M)
    reason = first[1].strip() if first else str(error)
    if quoted := re.search(r";@(\d+)\s*$", report[first.start() if first else 0 :], re.M):
        line = next((line for line in inp.lines if line.number == int(quoted[1])), None)
    else:
        line = inp.by_id(*(LINK_SECTIONS if "pump" in reason else NODE_SECTIONS)).get(reason.rpartition(" ")[2])
    advice = "Correct the file."
    if "undefined node" in reason and reason.rpartition(" ")[2] in inp.by_id(*NODE_SECTIONS):
        advice = "Move this section below the one that defines the node."
    return inp.error(line, f"EPANET reports: {reason}. {advice}")


def _fault(inp: Inp, line: Line) -> str | None:
    """What EPANET would misread without a word, or would end the whole process on."""
    fields, section = line.fields, line.section
    if section in NAMING_SECTIONS and len(fields[0].encode(inp.encoding)) > LONGEST_ID:
        return f"an id has at most {LONGEST_ID} characters. Shorten it."
    if any(len(field.encode()) > _LONGEST_FIELD for field in fields):
        return f"a value has more than {_LONGEST_FIELD} characters. Shorten it."
    if section == "PIPES" and len(fields) < _PIPE_FIELDS:
        return "a syntax error: a pipe needs an id, two nodes, a length, a diameter and a roughness. Fill them in."
    if section == "PATTERNS" and len(fields) > _MOST_FIELDS:
        return f"EPANET reads only {_MOST_FIELDS} values of a line. Split it."
    if section in ("TIMES", "CONTROLS", "RULES") and any(field.count(":") > 2 for field in fields[-2:]):
        return "a time has at most three parts. Write it as hours:minutes:seconds."
    if (line.starts("PRIORITY") and section == "RULES" and len(fields) < 2) or (
        section == "SOURCES" and len(fields) < 3 and fields[-1].isalpha()
    ):
        return "a number is missing. Fill it in."
    for field in fields[_FIRST_NUMBER.get(section, len(fields)) :]:
        if re.fullmatch(r"[+-]?(nan|inf|infinity)", field, re.I):
            return f"{field} is not a finite number. Fill in the value."
    return None


def _check_supply(inp: Inp, network: Network) -> None:
    supplied = network.node_types != JUNCTION
    while (crossing := supplied[network.start] != supplied[network.end]).any():
        supplied[network.start[crossing]] = supplied[network.end[crossing]] = True
    for node in np.flatnonzero(~supplied):
        name = network.node_ids[node]
        problem = f"no link leads from the junction {name!r} to a reservoir or tank. Connect or remove it."
        raise inp.error(inp.by_id("JUNCTIONS").get(name), problem)
