"""What stays the same in a network from one solve to the next: its nodes, links and units."""

import copy
import math
from typing import Self

import numpy as np

from asktell._errors import AskTellError, show

from ._codes import Link, Node, Option, Time
from ._inp import Inp
from ._toolkit import Project

JUNCTION, RESERVOIR, TANK = range(3)
_CHECK_VALVE_PIPE, _PIPE, _PUMP = range(3)
_PRESSURE_BREAKER = 5
_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD", "L/s", "L/min", "ML/d", "m3/h", "m3/d", "m3/s")
_FIRST_METRIC_UNIT = 5
_PRESSURE_UNITS = ("psi", "kPa", "m", "bar", "ft")
HEADLOSS_FORMULAS = ("Hazen-Williams", "Darcy-Weisbach", "Chezy-Manning")
# EPANET's own constants. It applies the specific gravity to a pressure, but not to a height of water.
_HEIGHT_PER_FOOT = {"ft": 1.0, "m": 0.3048}
_PRESSURE_PER_FOOT = {"psi": 0.4333, "kPa": 0.4333 * 6.895, "bar": 0.4333 * 0.068948}


class Network:
    """Arrays in the toolkit's order of nodes and of links, in the file's units."""

    def __init__(self, inp: Inp, project: Project, pressure_unit: str | None = None) -> None:
        nodes, links = project.nodes(), project.links()
        self.node_ids = [name.decode(inp.encoding) for name, _ in nodes]
        self.link_ids = [link[0].decode(inp.encoding) for link in links]
        self.node_types = np.array([kind for _, kind in nodes])
        link_types, self.start, self.end = np.array([link[1:] for link in links]).T
        self.junctions = np.flatnonzero(self.node_types == JUNCTION)
        self.tanks = np.flatnonzero(self.node_types == TANK)
        self.pipes = np.flatnonzero((link_types == _PIPE) | (link_types == _CHECK_VALVE_PIPE))
        self.check_valves = np.flatnonzero(link_types == _CHECK_VALVE_PIPE)
        self.pumps = np.flatnonzero(link_types == _PUMP)
        self.elevation = project.reader(Node.ELEVATION, range(len(nodes)))()
        self.length = project.reader(Link.LENGTH, range(len(links)))()
        self.diameter = project.reader(Link.DIAMETER, range(len(links)))()
        self.roughness = project.reader(Link.ROUGHNESS, range(len(links)))()
        self.minor_loss = project.reader(Link.MINOR_LOSS, range(len(links)))()
        self.open_pipes = self.pipes[project.reader(Link.INITIAL_STATUS, self.pipes)() > 0]
        self.leaks = not project.is_22 and any(
            project.reader(what, self.pipes)().any() for what in (Link.LEAK_AREA, Link.LEAK_EXPANSION)
        )
        self.duration, self.is_pressure_driven = project.time(Time.DURATION), project.is_pressure_driven()
        self.headloss_formula = HEADLOSS_FORMULAS[int(project.option(Option.HEADLOSS_FORMULA))]

        emitters = project.reader(Node.EMITTER, self.junctions)()
        demands = [[emitter, *project.base_demands(node)] for node, emitter in enumerate(emitters)]
        self.consumers = self.junctions[[max(values) > 0 for values in demands]]
        has_wells = any(min(values) < 0 for values in demands)
        self.has_inflow = has_wells or bool((self.node_types == RESERVOIR).any())
        lifts = has_wells or bool(np.isin(link_types, (_PUMP, _PRESSURE_BREAKER)).any())
        self.highest_head = math.inf if lifts else self._highest_source(project)
        """What no junction can exceed, whatever the pipes."""

        self.flow_unit = _FLOW_UNITS[project.flow_units()]
        metric = project.flow_units() >= _FIRST_METRIC_UNIT
        self.length_unit, self.diameter_unit = ("m", "mm") if metric else ("ft", "in")
        self.roughness_unit = ("mm" if metric else "millifeet") if self.headloss_formula == "Darcy-Weisbach" else None
        # Only Anytown, which is in psi, is read by 2.2.
        self.file_pressure_unit = _PRESSURE_UNITS[0 if project.is_22 else int(project.option(Option.PRESSURE_UNITS))]
        self.pressure_unit = unit = self.file_pressure_unit if pressure_unit is None else _known(pressure_unit)
        per_foot = _HEIGHT_PER_FOOT.get(unit) or _PRESSURE_PER_FOOT[unit] * project.option(Option.SPECIFIC_GRAVITY)
        self.pressure_per_head = per_foot / _HEIGHT_PER_FOOT[self.length_unit]

    def under(self, duration: int, hydrants: list[int]) -> Self:
        """The network under another loading, in which more junctions may draw water."""
        other = copy.copy(self)
        other.duration, other.consumers = duration, np.union1d(self.consumers, np.array(hydrants, int))
        if duration and not self.duration and len(self.tanks):
            other.highest_head = math.inf
        return other

    def _highest_source(self, project: Project) -> float:
        reservoirs = np.flatnonzero(self.node_types == RESERVOIR)
        if project.reader(Node.PATTERN, reservoirs)().any():
            return math.inf
        levels = project.reader(Node.MAX_LEVEL if self.duration else Node.START_LEVEL, self.tanks)()
        return float(max([*self.elevation[reservoirs], *(self.elevation[self.tanks] + levels)]))


def _known(pressure_unit: object) -> str:
    for unit in _PRESSURE_UNITS:
        if unit.lower() == str(pressure_unit).lower():
            return unit
    raise AskTellError(f"pressure_unit must be one of {', '.join(_PRESSURE_UNITS)}, not {show(pressure_unit)}.")
