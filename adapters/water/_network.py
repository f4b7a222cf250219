"""What stays the same in a network from one solve to the next: its nodes, links and units."""

import numpy as np

from ._inp import Inp
from ._toolkit import Link, Node, Project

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
