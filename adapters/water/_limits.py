"""What a design must meet, and the words for where and when it does not."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError

from ._network import Network
from ._options import Bounds, Ids
from ._solver import Measure, Simulation, Step

FURTHER = ("demand_deficit", "tank_deficit")
"""The constraints that studies stored by release 0.1 lack. They come last."""

_LEVEL_TOLERANCE = {"ft": 0.01, "m": 0.003048}  # EPANET fills and empties a tank only to the nearest second


class Limit(NamedTuple):
    constraint: str
    option: str | None
    """The option that sets it. None for what must hold in any network."""
    measure: Measure
    sign: int
    """1 for a greatest value, and -1 for a least one."""
    indices: Ints
    values: Floats


def read_limits(
    net: Network,
    *,
    twins: Mapping[int, int],
    junctions: Any,
    min_pressure: Any,
    max_pressure: Any,
    max_velocity: Any,
    min_velocity: Any,
    max_tank_drop: Any,
) -> list[Limit]:
    """In the order of the problem's constraints. `twins` gives each pipe's duplicate, which shares its limits."""
    pipes, open_pipes = (np.setdiff1d(some, list(twins.values())) for some in (net.pipes, net.open_pipes))
    nodes, links = Ids("junction", net.node_ids, net.junctions), Ids("pipe", net.link_ids, pipes)
    if isinstance(junctions, str) and junctions in ("all", "demand"):
        served = net.junctions if junctions == "all" else net.consumers
    else:
        served = nodes.find(junctions, 'junctions, unless it is "all" or "demand",')
    least = nodes.limit(min_pressure, "min_pressure", served, net.pressure_unit)
    limits = [Limit("pressure_deficit", "min_pressure", Measure.LOW_PRESSURE, -1, *least)]
    if len(others := np.setdiff1d(net.consumers, least.indices)):  # below 0, EPANET delivers water that is not there
        limits.append(Limit("pressure_deficit", None, Measure.LOW_PRESSURE, -1, others, np.zeros(len(others))))
    if max_pressure is not None:
        most = nodes.limit(max_pressure, "max_pressure", served, net.pressure_unit)
        limits.append(Limit("pressure_excess", "max_pressure", Measure.HIGH_PRESSURE, 1, *most))
    if max_velocity is not None:
        most = _shared(links.limit(max_velocity, "max_velocity", pipes, net.length_unit), twins)
        limits.append(Limit("velocity_excess", "max_velocity", Measure.TOP_VELOCITY, 1, *most))
    if min_velocity is not None:
        least = _shared(links.limit(min_velocity, "min_velocity", open_pipes, net.length_unit), twins)
        limits.append(Limit("velocity_deficit", "min_velocity", Measure.TOP_VELOCITY, -1, *least))
    if net.is_pressure_driven:
        limits.append(
            Limit("demand_deficit", None, Measure.UNDELIVERED, 1, net.consumers, np.zeros(len(net.consumers)))
        )
    _check_range(limits, "pressure", net.node_ids)
    _check_range(limits, "velocity", net.link_ids)
    return limits + _tank_limits(net, max_tank_drop)


def _shared(bounds: Bounds, twins: Mapping[int, int]) -> Bounds:
    doubled = np.isin(bounds.indices, list(twins))
    more = np.array([twins[pipe] for pipe in bounds.indices[doubled]], int)
    return Bounds(np.append(bounds.indices, more), np.append(bounds.values, bounds.values[doubled]))


def _tank_limits(net: Network, given: Any) -> list[Limit]:
    drop = np.full(len(net.node_ids), _LEVEL_TOLERANCE[net.length_unit])
    if given is not None:
        allowed = Ids("tank", net.node_ids, net.tanks).limit(given, "max_tank_drop", net.tanks, net.length_unit)
        drop[allowed.indices] += allowed.values
    # Tanks that are a network's only sources cannot but drain.
    if not (len(net.tanks) and net.duration and (net.has_inflow or given is not None)):
        return []
    return [Limit("tank_deficit", "max_tank_drop", Measure.TANK_DROP, 1, net.tanks, drop[net.tanks])]


def _check_range(limits: list[Limit], quantity: str, ids: list[str]) -> None:
    given = {limit.option: dict(zip(limit.indices, limit.values, strict=True)) for limit in limits}
    least = given.get(f"min_{quantity}", {})
    for index, most in given.get(f"max_{quantity}", {}).items():
        if least.get(index, -math.inf) > most:
            raise AskTellError(
                f"At {ids[index]!r}, min_{quantity} ({least[index]:g}) is above max_{quantity} ({most:g}), "
                "so no design can be feasible. Correct one of them."
            )


def required_heads(net: Network, limits: list[Limit]) -> Floats:
    """Each node's head at its least pressure."""
    heads = net.elevation.copy()
    heads[limits[0].indices] += limits[0].values / net.pressure_per_head
    return heads


def judge(net: Network, limits: list[Limit], seen: Simulation) -> tuple[dict[str, float], list[str]]:
    """Each constraint's value, and for each broken limit the place and the hour at which it is broken most."""
    values: dict[str, float] = {}
    breaches = []
    for limit in limits:
        peak = seen.peaks[limit.measure]
        beyond = (peak.values[limit.indices] - limit.values) * limit.sign
        if limit.measure is Measure.TOP_VELOCITY and len(seen.absent):
            beyond[np.isin(limit.indices, seen.absent)] = -np.inf
        worst = int(beyond.argmax())
        if (margin := float(beyond[worst])) <= 0:
            values.setdefault(limit.constraint, margin)  # that of the user's own limit, which comes first
            continue
        broken, index = beyond[~(beyond <= 0)], int(limit.indices[worst])
        values[limit.constraint] = max(values.get(limit.constraint, 0.0), 0.0) + float(broken.sum())
        when, others = _when(net, seen.steps[peak.steps[index]]), len(broken) - 1
        text = _breach(net, limit, index, float(peak.values[index]), float(limit.values[worst]), when)
        breaches.append(text + f", and {others} more fail{'s' * (others == 1)} likewise" * (others > 0))
    return values, breaches


def _when(net: Network, step: Step) -> str:
    hour = f"at hour {step.time // 3600}:{step.time // 60 % 60:02}"
    return f"{hour} with a fire at {', '.join(repr(net.node_ids[node]) for node in step.fire)}" if step.fire else hour


def _breach(net: Network, limit: Limit, index: int, value: float, bound: float, when: str) -> str:
    against = f"against {limit.option} {bound:g}"
    if limit.measure is Measure.TOP_VELOCITY:
        reach = "has" if limit.sign > 0 else "reaches only"
        return f"pipe {net.link_ids[index]!r} {reach} {value:.3f} {net.length_unit}/s {when} {against}"
    name = net.node_ids[index]
    if limit.measure is Measure.TANK_DROP:
        return (
            f"tank {name!r} is {value:.2f} {net.length_unit} lower {when} than at the start "
            "(max_tank_drop can allow that)"
        )
    if limit.measure is Measure.UNDELIVERED:
        return f"junction {name!r} lacks {value:.3g} {net.flow_unit} of its demand {when}"
    found = f"junction {name!r} has {value:.2f} {net.pressure_unit} {when}"
    if limit.option is None:
        return f"{found}, so it cannot draw its demand"
    return f"{found} {against}{remark(net, index, bound) if limit.sign < 0 else ''}"


def ceiling(net: Network, junction: int) -> float:
    """The pressure that no design can exceed at a junction."""
    return float((net.highest_head - net.elevation[junction]) * net.pressure_per_head)


def remark(net: Network, junction: int, least: float) -> str:
    """What makes a least pressure hopeless or needless at this junction."""
    remarks = []
    if (most := ceiling(net, junction)) < least:
        remarks.append(f"no design can give it more than {most:.2f} {net.pressure_unit}")
    if junction not in net.consumers:
        remarks.append('it draws no water, and junctions = "demand" leaves such junctions out')
    return f" ({'; '.join(remarks)})" if remarks else ""
