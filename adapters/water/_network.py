"""What stays the same in a network from one solve to the next: its nodes, links and units."""

import re

import numpy as np

from asktell._errors import AskTellError

from ._inp import LINK_SECTIONS, NODE_SECTIONS, Inp
from ._toolkit import EpanetError, Link, Node, Project

JUNCTION, RESERVOIR, TANK = range(3)
_CHECK_VALVE_PIPE, _PIPE, _PUMP = range(3)
_FIRST_METRIC_UNIT = 5  # LPS; before it come CFS, GPM, MGD, IMGD and AFD
_PSI_PER_FOOT = 0.4333  # EPANET's own constants
_PRESSURE_PER_HEAD = {"psi": _PSI_PER_FOOT, "m": 1.0, "kPa": 6.895 * _PSI_PER_FOOT / 0.3048}


class Network:
    """Arrays in the toolkit's order of nodes and of links, in the file's units."""

    def __init__(self, inp: Inp, project: Project) -> None:
        nodes, links = project.nodes(), project.links()
        self.node_ids = [name.decode(inp.encoding) for name, _ in nodes]
        self.link_ids = [link[0].decode(inp.encoding) for link in links]
        self.node_types = np.array([kind for _, kind in nodes])
        link_types, self.start, self.end = np.array([link[1:] for link in links]).T
        self.junctions = np.flatnonzero(self.node_types == JUNCTION)
        self.tanks = np.flatnonzero(self.node_types == TANK)
        self.pipes = np.flatnonzero((link_types == _PIPE) | (link_types == _CHECK_VALVE_PIPE))
        self.pumps = np.flatnonzero(link_types == _PUMP)
        self.elevation = project.reader(Node.ELEVATION, range(len(nodes)))()
        self.length = project.reader(Link.LENGTH, range(len(links)))()
        self.diameter = project.reader(Link.DIAMETER, range(len(links)))()

        metric = project.flow_units() >= _FIRST_METRIC_UNIT
        self.length_unit, self.diameter_unit, self.pressure_unit = ("m", "mm", "m") if metric else ("ft", "in", "psi")
        asked = [line.fields[-1].upper() for line in inp.settings("OPTIONS", "PRESSURE") if len(line.fields) == 2]
        if metric and asked and asked[-1].startswith("KPA"):
            self.pressure_unit = "kPa"
        self.pressure_per_head = _PRESSURE_PER_HEAD[self.pressure_unit] * project.specific_gravity()


def open_checked(inp: Inp) -> tuple[Project, Network]:
    """Open a user's network, or say on which line it is wrong."""
    try:
        project = Project(inp.to_bytes())
    except EpanetError as error:
        raise _refusal(inp, error) from None
    _check_numbers(inp)
    network = Network(inp, project)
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
    if quoted := re.search(r";@(\d+)\s*$", report, re.M):
        line = next(line for line in inp.lines if line.number == int(quoted[1]))
    else:
        line = inp.by_id(*(LINK_SECTIONS if "pump" in reason else NODE_SECTIONS)).get(reason.rpartition(" ")[2])
    advice = "Correct the file."
    if "undefined node" in reason and reason.rpartition(" ")[2] in inp.by_id(*NODE_SECTIONS):
        advice = "Move this section below the one that defines the node."
    return inp.error(line, f"EPANET reports: {reason}. {advice}")


def _check_numbers(inp: Inp) -> None:
    """EPANET takes nan and inf, which scripts write for missing values, as numbers."""
    first_number = {"JUNCTIONS": 1, "RESERVOIRS": 1, "TANKS": 1, "DEMANDS": 1, "EMITTERS": 1, "PATTERNS": 1}
    first_number |= {"CURVES": 1, "PIPES": 3, "VALVES": 3}
    for line in inp.rows(*first_number):
        for field in line.fields[first_number[line.section] :]:
            if re.fullmatch(r"[+-]?(nan|inf|infinity)", field, re.I):
                raise inp.error(line, f"{field} is not a finite number. Fill in the value.")


def _check_supply(inp: Inp, network: Network) -> None:
    supplied = network.node_types != JUNCTION
    while (crossing := supplied[network.start] != supplied[network.end]).any():
        supplied[network.start[crossing]] = supplied[network.end[crossing]] = True
    for node in np.flatnonzero(~supplied):
        name = network.node_ids[node]
        problem = f"no link leads from the junction {name!r} to a reservoir or tank. Connect or remove it."
        raise inp.error(inp.by_id("JUNCTIONS").get(name), problem)
