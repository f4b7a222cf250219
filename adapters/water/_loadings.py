"""The demands that a design must stand: the file's own, and further ones such as a peak or a fire."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError, show, suggest

from ._codes import Node, Option, Time
from ._inp import Inp
from ._limits import Limit, read_limits
from ._network import Network
from ._options import Ids
from ._solver import Demands
from ._toolkit import Project

_HOUR, _DAY, _WEEK = 3600, 24 * 3600, 7 * 24 * 3600
_LIMITS = ("min_pressure", "max_pressure", "max_velocity", "junctions", "max_tank_drop")
_KEYS = ("demand_factor", "fire_flow", "together", "start_hour", "hours", *_LIMITS)


@dataclass(frozen=True)
class Loading:
    name: str | None
    """None for the file's own."""
    inp: Inp
    network: Network
    demands: Demands
    limits: list[Limit]

    def constraint(self, name: str) -> str:
        return name if self.name is None else f"{self.name}_{name}"


def read_loadings(given: Any, inp: Inp, net: Network, limits: Mapping[str, Any]) -> list[Loading]:
    """The file's own comes first. `limits` are its options, which the others take over unless they have their own."""
    if not isinstance(given, Mapping | None) or not all(isinstance(it, Mapping) for it in (given or {}).values()):
        raise AskTellError(f"loadings must be tables by name, such as [simulator.loadings.peak], not {show(given)}.")
    loadings = [Loading(None, inp, net, Demands(), read_limits(net, **limits))]
    for name, options in (given or {}).items():
        try:
            loadings.append(_loading(_checks.name(name, "Its name"), options, inp, net, limits))
        except AskTellError as error:
            raise AskTellError(f"In the loading {show(name)}: {error}") from None
    return loadings


def _loading(name: str, options: Mapping[str, Any], inp: Inp, net: Network, limits: Mapping[str, Any]) -> Loading:
    for key, value in options.items():
        if key not in _KEYS:
            raise AskTellError(f"There is no key {show(key)}. {suggest(key, _KEYS)}")
        if isinstance(value, str) and key != "junctions":
            raise AskTellError(f"{key} cannot be the text {value!r}. Write the values themselves.")
    if (factor := _checks.finite(options.get("demand_factor", 1), "demand_factor")) < 0:
        raise AskTellError(f"demand_factor must be 0 or more, not {factor:g}.")
    length, fires = _seconds(options.get("hours", 0), "hours"), _fires(options, net)
    with Project(inp.to_bytes()) as project:
        factor *= project.option(Option.DEMAND_MULTIPLIER)
        if "start_hour" in options:
            start = _seconds(options["start_hour"], "start_hour")
        else:
            start = _busiest_time(project, net)
    loaded = net.under(length, [node for fire in fires for node in fire])
    # Tank levels and the state of pumps and valves at that hour depend on the hours before it.
    warms_up = net.duration > 0 and (len(net.tanks) > 0 or any(inp.rows("CONTROLS", "RULES")))
    inp = lasting(inp, (length + start * warms_up) / _HOUR)
    # A loading is an emergency or a peak: tanks are there to be drawn on, and pipes are flushed on other days.
    own: dict[str, Any] = {**limits, "min_velocity": None, "max_tank_drop": None}
    own |= {key: options[key] for key in _LIMITS if key in options}
    checks = read_limits(loaded, **own)
    checks = [limit for limit in checks if limit.option != "max_tank_drop" or "max_tank_drop" in options]
    return Loading(name, inp, loaded, Demands(factor, start, warms_up, fires), checks)


def _fires(options: Mapping[str, Any], net: Network) -> tuple[dict[int, float], ...]:
    together = _checks.flag(options.get("together", False), "together")
    if "fire_flow" not in options:
        return ({},)
    nodes, flows = Ids("junction", net.node_ids, net.junctions).limit(options["fire_flow"], "fire_flow", net.consumers)
    if flows.min() <= 0:
        raise AskTellError(f"A fire_flow must be above 0 {net.flow_unit}, not {flows.min():g}.")
    fires = dict(zip(nodes.tolist(), flows.tolist(), strict=True))
    return (fires,) if together else tuple({node: flow} for node, flow in fires.items())


def _busiest_time(project: Project, net: Network) -> int:
    """When the patterns give the greatest total demand. At the file's start, often midnight, any design would pass."""
    offset, wanted = project.time(Time.PATTERN_START), project.reader(Node.FULL_DEMAND, net.junctions)
    times, totals = range(0, min(max(net.duration, _DAY), _WEEK), project.time(Time.PATTERN_STEP)), []
    for time in times:
        project.set_time(Time.PATTERN_START, offset + time)
        project.apply_demands()
        totals.append(math.fsum(np.maximum(wanted(), 0)))
    return times[int(np.argmax(totals))]


def _seconds(hours: Any, what: str) -> int:
    if not 0 <= (value := _checks.finite(hours, what)) <= 24 * 366:
        raise AskTellError(f"{what} must be between 0 and {24 * 366}, not {hours}.")
    return round(value * _HOUR)


def lasting(inp: Inp, hours: Any) -> Inp:
    minutes, seconds = divmod(_seconds(hours, "hours"), 60)
    duration = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return inp.without(inp.settings("TIMES", "DURA")).adding("TIMES", [["Duration", duration]])
