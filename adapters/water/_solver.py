"""Simulates one design after another, and keeps the worst that each junction, pipe and tank sees."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints

from ._codes import Link, Node, Option, Time
from ._decisions import Layout
from ._inp import Inp
from ._measures import resilience, uniformity
from ._network import Network
from ._toolkit import EpanetError, Project

_DELIVERY_TOLERANCE = 1e-4  # of the demand; EPANET meets even a full demand only nearly
_NEXT_TO_NOTHING = 1e-9  # a fire's flow is divided by the multiplier
_HALTED = 110  # EPANET's error for equations that it cannot solve
_DAY = 24 * 3600


class Measure(IntEnum):
    LOW_PRESSURE = auto()
    HIGH_PRESSURE = auto()
    TOP_VELOCITY = auto()
    UNDELIVERED = auto()
    TANK_DROP = auto()
    POWER = auto()


class Demands(NamedTuple):
    """How a loading differs from the file's own."""

    multiplier: float | None = None
    start: int = 0
    """How many seconds into the file's simulation it begins."""
    warms_up: bool = False
    """Whether the time before that is simulated, with the file's own demands, or skipped."""
    fires: Sequence[Mapping[int, float]] = ({},)
    """For each run, the flow that is added at some junctions."""


class Step(NamedTuple):
    time: int
    fire: Collection[int]


class Peak:
    """The most extreme value so far at each node or link, and the step at which it first came."""

    values: Floats
    steps: Ints

    def see(self, values: Floats, step: int, *, lowest: bool = False) -> None:
        if not hasattr(self, "values"):
            self.values, self.steps = values, np.full(len(values), step)
            return
        self.steps[values < self.values if lowest else values > self.values] = step
        self.values = (np.minimum if lowest else np.maximum)(self.values, values)


@dataclass
class Simulation:
    absent: Ints
    """The duplicates that the design lacks."""
    steps: list[Step] = field(default_factory=list)
    peaks: dict[Measure, Peak] = field(default_factory=lambda: defaultdict(Peak))
    resilience: float = math.inf
    """At the step where it is lowest."""
    power: list[Floats] = field(default_factory=list)
    """Of each pump at each step, in kW."""
    warnings: set[int] = field(default_factory=set)


class Solver:
    """The toolkit, kept open between designs."""

    def __init__(self, inp: Inp, network: Network, sized: Ints, demands: Demands, *, is_22: bool) -> None:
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
        self._sized, self._power, self._demands = sized, reader(Link.POWER, network.pumps), demands
        self._status: Callable[[Floats], None] | None = None
        self._burning: Mapping[int, float] = {}
        self._hydrants = {node: self._project.add_steady_demand(node) for fire in demands.fires for node in fire}
        self._usual_multiplier = self._project.option(Option.DEMAND_MULTIPLIER)
        if demands.start and not demands.warms_up:
            self._project.set_time(Time.PATTERN_START, self._project.time(Time.PATTERN_START) + demands.start)
            self._project.set_time(Time.CLOCK_START, (self._project.time(Time.CLOCK_START) + demands.start) % _DAY)

    def close(self) -> None:
        self._project.close()

    def simulate(self, layout: Layout, measures: Collection[Measure], required: Floats | None) -> Simulation:
        """Resilience is measured only if the `required` heads are given."""
        seen = Simulation(self._build(layout))
        weights: Floats | float = 1.0
        if required is not None:
            diameter = self._network.diameter.copy()
            diameter[self._sized], diameter[seen.absent] = layout.diameter, 0.0
            weights = uniformity(self._network, diameter)
        for fire in self._demands.fires:
            self._run(seen, fire, measures, required, weights)
        seen.warnings.discard(0)
        return seen

    def _build(self, layout: Layout) -> Ints:
        """Returns the duplicates that are left out."""
        self._diameter(layout.diameter)
        if layout.roughness is not None:
            self._roughness(layout.roughness)
        # EPANET rescales a minor loss with each new diameter, and the rounding would carry over to the next design.
        self._minor_loss(self._coefficients)
        twins = self._sized[len(self._sized) - len(layout.is_built) :]
        if not len(twins):
            return twins
        self._status = self._status or self._project.writer(Link.INITIAL_STATUS, twins)
        self._status(layout.is_built.astype(float))
        return twins[~layout.is_built]

    def _steps(self, fire: Mapping[int, float]) -> Iterator[tuple[int, int]]:
        """As `Project.run`, under this loading."""
        multiplier, start, warms_up, _ = self._demands
        if multiplier is None:
            yield from self._project.run()
            return
        self._set_demands(self._usual_multiplier, {})
        steps = self._project.run()
        if warms_up:
            time = next((time for time, _ in steps if time >= start), None)
            if time is None:
                raise EpanetError(_HALTED)
        self._set_demands(max(multiplier, _NEXT_TO_NOTHING), fire)
        if warms_up:
            yield self._project.solve()
        yield from ((time + start * (not warms_up), warning) for time, warning in steps)

    def _set_demands(self, multiplier: float, fire: Mapping[int, float]) -> None:
        self._project.set_option(Option.DEMAND_MULTIPLIER, multiplier)
        for node in {*self._burning, *fire}:
            self._hydrants[node](fire.get(node, 0.0) / multiplier)
        self._burning = fire

    def _run(
        self,
        seen: Simulation,
        fire: Mapping[int, float],
        measures: Collection[Measure],
        required: Floats | None,
        weights: Floats | float,
    ) -> None:
        net, peaks, first = self._network, seen.peaks, None
        for step, (time, warning) in enumerate(self._steps(fire), len(seen.steps)):
            seen.steps.append(Step(time, fire))
            seen.warnings.add(warning)
            head = self._head()
            first = head if first is None else first
            pressure = (head - net.elevation) * net.pressure_per_head
            peaks[Measure.LOW_PRESSURE].see(pressure, step, lowest=True)
            if Measure.HIGH_PRESSURE in measures:
                peaks[Measure.HIGH_PRESSURE].see(pressure, step)
            if Measure.TOP_VELOCITY in measures:
                peaks[Measure.TOP_VELOCITY].see(self._velocity(), step)
            if Measure.UNDELIVERED in measures:
                wanted = self._wanted()
                peaks[Measure.UNDELIVERED].see(wanted - self._delivered() - _DELIVERY_TOLERANCE * abs(wanted), step)
            if Measure.POWER in measures:
                seen.power.append(self._power())
            if required is not None:
                used = self._demand() - self._leakage() if net.leaks else self._demand()
                # With NaN in second place, min keeps the first: a step without demand does not count.
                seen.resilience = min(
                    seen.resilience, resilience(net, head, used, self._pump_flow(), required, weights)
                )
        if Measure.TANK_DROP in measures and first is not None:
            peaks[Measure.TANK_DROP].see(first - head, step)
