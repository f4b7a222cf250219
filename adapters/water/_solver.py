"""Simulates one design after another, and keeps the worst that each junction, pipe and tank sees."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from asktell._arrays import Floats, Ints

from ._inp import Inp
from ._measures import resilience
from ._network import Network
from ._toolkit import Link, Node, Project

_DELIVERY_TOLERANCE = 1e-4  # of the demand; EPANET meets even a full demand only nearly


class Measure(Enum):
    LOW_PRESSURE = auto()
    HIGH_PRESSURE = auto()
    TOP_VELOCITY = auto()
    UNDELIVERED = auto()
    TANK_DROP = auto()


class Peak:
    """The most extreme value so far at each node or link, and the second at which it first came."""

    values: Floats
    times: Ints

    def see(self, values: Floats, time: int, *, lowest: bool = False) -> None:
        if not hasattr(self, "values"):
            self.values, self.times = values, np.full(len(values), time)
            return
        self.times[values < self.values if lowest else values > self.values] = time
        self.values = (np.minimum if lowest else np.maximum)(self.values, values)


@dataclass
class Simulation:
    resilience: float = math.inf
    """At the step where it is lowest."""
    peaks: dict[Measure, Peak] = field(default_factory=lambda: defaultdict(Peak))
    warnings: set[int] = field(default_factory=set)


class Solver:
    """The toolkit, kept open between designs."""

    def __init__(self, inp: Inp, network: Network, sized: Ints, *, is_22: bool) -> None:
        self._network, self._project = network, Project(inp.to_bytes(), is_22=is_22)
        reader, writer = self._project.reader, self._project.writer
        nodes, links = range(len(network.node_ids)), range(len(network.link_ids))
        self._head, self._demand = reader(Node.HEAD, nodes), reader(Node.DEMAND, nodes)
        self._wanted, self._delivered = reader(Node.FULL_DEMAND, nodes), reader(Node.DELIVERED, nodes)
        self._leakage = reader(Node.LEAKAGE, nodes)
        self._velocity, self._pump_flow = reader(Link.VELOCITY, links), reader(Link.FLOW, network.pumps)
        self._diameter, self._roughness = writer(Link.DIAMETER, sized), writer(Link.ROUGHNESS, sized)
        with_losses = sized[network.minor_loss[sized] > 0]
        self._minor_loss, self._coefficients = writer(Link.MINOR_LOSS, with_losses), network.minor_loss[with_losses]

    def close(self) -> None:
        self._project.close()

    def set_sizes(self, diameter: Floats, roughness: Floats | None) -> None:
        self._diameter(diameter)
        if roughness is not None:
            self._roughness(roughness)
        # EPANET rescales a minor loss with each new diameter, and the rounding would carry over to the next design.
        self._minor_loss(self._coefficients)

    def simulate(self, measures: Collection[Measure], required: Floats, uniformity: Floats) -> Simulation:
        net, seen, first = self._network, Simulation(), None
        for time, warning in self._project.run():
            head = self._head()
            first = head if first is None else first
            pressure = (head - net.elevation) * net.pressure_per_head
            seen.peaks[Measure.LOW_PRESSURE].see(pressure, time, lowest=True)
            if Measure.HIGH_PRESSURE in measures:
                seen.peaks[Measure.HIGH_PRESSURE].see(pressure, time)
            if Measure.TOP_VELOCITY in measures:
                seen.peaks[Measure.TOP_VELOCITY].see(self._velocity(), time)
            if Measure.UNDELIVERED in measures:
                wanted = self._wanted()
                seen.peaks[Measure.UNDELIVERED].see(
                    wanted - self._delivered() - _DELIVERY_TOLERANCE * abs(wanted), time
                )
            used = self._demand() - self._leakage() if net.leaks else self._demand()
            # With NaN in second place, min keeps the first: a step without demand does not count.
            seen.resilience = min(seen.resilience, resilience(net, head, used, self._pump_flow(), required, uniformity))
            seen.warnings.add(warning)
        if Measure.TANK_DROP in measures and first is not None:
            seen.peaks[Measure.TANK_DROP].see(first - head, time)
        seen.warnings.discard(0)
        return seen
