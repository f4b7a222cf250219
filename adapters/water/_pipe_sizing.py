"""Pipe diameters for any EPANET network: least cost against greatest network resilience."""

import logging
import math
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError
from asktell.problem._constraints import AtMost, Constraint, PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Ordinal
from asktell.study._outcome import Outcome

from .._simulator import as_path
from ._base import WaterSimulator
from ._faults import open_checked
from ._inp import Inp
from ._measures import resilience, violation
from ._network import Network
from ._options import Ids, Limit, read_prices
from ._repair import read_network
from ._toolkit import UNBALANCED, EpanetError, Link, Node, Project, message

_log = logging.getLogger("asktell.adapters.water")

_DIAMETER_FIELD, _ROUGHNESS_FIELD = 4, 5  # in a row of [PIPES]


class PipeSizing(WaterSimulator):
    """Chooses each pipe's diameter from a price list. All values are in the network file's own units.

    `prices` is a CSV or xlsx file with the columns diameter, price and optionally roughness, or a dict from diameter
    to the price of a unit of length. Each limit is one number, a dict by id, or a file of ids and values; a number
    applies to every pipe, or to `junctions`: "all", "demand" or a list of ids. `pipes` lists the pipes to size.
    The limits must hold throughout the file's simulation, or for `hours` if that is given (0 is a single solve).
    """

    _currency = 1.0  # the unit of the cost objective, in the price list's money

    def __init__(
        self,
        network: str | Path,
        prices: str | Path | Mapping[Any, float] | Sequence[Sequence[float]],
        min_pressure: float | Mapping[Any, float] | str | Path,
        max_pressure: float | Mapping[Any, float] | str | Path | None = None,
        max_velocity: float | Mapping[Any, float] | str | Path | None = None,
        min_velocity: float | Mapping[Any, float] | str | Path | None = None,
        pipes: Sequence[str | int] | None = None,
        junctions: str | Sequence[str | int] = "all",
        hours: float | None = None,
        encoding: str | None = None,
        pass_fail: bool = False,
    ) -> None:
        encoding = None if encoding is None else _checks.text(encoding, "encoding")
        inp, self.repairs = read_network(as_path(network, "network").absolute(), encoding)
        self._inp = inp if hours is None else _lasting(inp, hours)
        project, net = open_checked(self._inp)
        with project:
            self._network = net
            nodes, links = Ids("junction", net.node_ids, net.junctions), Ids("pipe", net.link_ids, net.pipes)
            self._sized = net.pipes if pipes is None else links.find(pipes, "pipes")
            self._minor_loss = project.reader(Link.MINOR_LOSS, self._sized)()
            is_open = project.reader(Link.INITIAL_STATUS, net.pipes)() > 0
            consumers = _consumers(project, net)
        if not consumers or not len(self._sized):
            raise inp.error(None, "the network needs a pipe to size and a junction with a demand. Add them.")
        if isinstance(junctions, str) and junctions in ("all", "demand"):
            served = net.junctions if junctions == "all" else np.array(consumers)
        else:
            served = nodes.find(junctions, 'junctions, unless it is "all" or "demand",')
        self._prices = read_prices(prices, net)
        self._limits = {"pressure_deficit": nodes.limit(min_pressure, "min_pressure", served, net.pressure_unit)}
        if max_pressure is not None:
            self._limits["pressure_excess"] = nodes.limit(max_pressure, "max_pressure", served, net.pressure_unit)
        if max_velocity is not None:
            self._limits["velocity_excess"] = links.limit(max_velocity, "max_velocity", net.pipes, net.length_unit)
        if min_velocity is not None:
            flowing = net.pipes[is_open]
            self._limits["velocity_deficit"] = links.limit(min_velocity, "min_velocity", flowing, net.length_unit)
        _check_range(self._limits, "pressure", net.node_ids)
        _check_range(self._limits, "velocity", net.link_ids)

        least = self._limits["pressure_deficit"]
        self._required = net.elevation.copy()
        self._required[least.indices] += least.values / net.pressure_per_head
        self._pass_fail = _checks.flag(pass_fail, "pass_fail")
        constraints: dict[str, Constraint] = dict.fromkeys(self._limits, AtMost(0))
        if self._pass_fail:
            constraints = {f"{name.partition('_')[0]}_ok": PassFail() for name in self._limits}
        sizes = Ordinal([int(size) if size.is_integer() else size for size in self._prices.diameter.tolist()])
        self._rows = {size: row for row, size in enumerate(sizes.values)}
        variables = {f"pipe_{net.link_ids[pipe]}": sizes for pipe in self._sized}
        self.problem = Problem(variables, {"cost": "min", "resilience": "max"}, constraints)
        self._solver: _Solver | None = None
        self._lock = threading.Lock()
        if self.repairs:
            _log.warning("%s was repaired in memory and is itself unchanged: %s.", inp.path, "; ".join(self.repairs))

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        chosen = self._price_rows(params)
        cost = float(self._network.length[self._sized] @ self._prices.price[chosen]) / self._currency
        try:
            with self._lock:
                lowest, beyond, warnings = self._simulate(chosen)
        except EpanetError as error:
            return Outcome([cost, math.nan], feasible=False, note=f"EPANET found no solution. {error}")
        G: dict[str, Any] = {name: violation(values) for name, values in beyond.items()}
        note = "; ".join(f"EPANET {message(code)}" for code in sorted(warnings)) or None
        if self._pass_fail:
            G = {
                flag: all(G[name] <= 0 for name in G if name.startswith(flag[:-2])) for flag in self.problem.constraints
            }
        return Outcome([cost, lowest], list(G.values()), feasible=False if UNBALANCED in warnings else None, note=note)

    def _price_rows(self, params: Mapping[str, Any]) -> Ints:
        # The full check of a design takes as long as the solve, so it is kept for those that are not plainly right.
        with suppress(KeyError, TypeError):
            if isinstance(params, dict) and len(params) == len(self._sized):
                return np.array([self._rows[params[name]] for name in self.problem.variables])
        return np.searchsorted(self._prices.diameter, self._vector(params))

    def _simulate(self, chosen: Ints) -> tuple[float, dict[str, Floats], set[int]]:
        """The lowest resilience, how far each junction or pipe goes beyond each limit, and EPANET's warnings."""
        net, x = self._network, self._prices.diameter[chosen]
        if self._solver is None:
            self._solver = _Solver(self._inp, net, self._sized, self._minor_loss)
        solver = self._solver
        solver.set_sizes(x, None if self._prices.roughness is None else self._prices.roughness[chosen])
        uniformity = self._uniformity(x)
        needs_velocity = "velocity_excess" in self._limits or "velocity_deficit" in self._limits
        low, high = np.full(len(net.node_ids), np.inf), np.full(len(net.node_ids), -np.inf)
        fastest = np.zeros(len(net.link_ids))
        lowest, warnings = math.inf, set()
        for _, warning in solver.project.run():
            head = solver.head()
            low, high = np.minimum(low, head), np.maximum(high, head)
            if needs_velocity:
                fastest = np.maximum(fastest, solver.velocity())
            # With NaN in second place, min keeps the first: a step without demand does not count.
            lowest = min(lowest, resilience(net, head, solver.demand(), solver.pump_flow(), self._required, uniformity))
            warnings.add(warning)
        measured = {
            "pressure_deficit": (low - net.elevation) * net.pressure_per_head,
            "pressure_excess": (high - net.elevation) * net.pressure_per_head,
            "velocity_excess": fastest,
            "velocity_deficit": fastest,
        }
        beyond = {
            name: (measured[name][indices] - values) * (1 if name.endswith("excess") else -1)
            for name, (indices, values) in self._limits.items()
        }
        return lowest, beyond, warnings - {0}

    def _uniformity(self, x: Floats) -> Floats:
        """For each node, the mean diameter of its pipes over the largest."""
        net = self._network
        diameter = net.diameter.copy()
        diameter[self._sized] = x
        ends = np.concatenate([net.start[net.pipes], net.end[net.pipes]])
        meeting = np.concatenate([diameter[net.pipes]] * 2)
        largest = np.zeros(len(net.node_ids))
        np.maximum.at(largest, ends, meeting)
        ceiling = np.bincount(ends, minlength=len(largest)) * largest
        uniformity: Floats = np.ones(len(largest))
        np.divide(np.bincount(ends, meeting, len(largest)), ceiling, out=uniformity, where=ceiling > 0)
        return uniformity

    def _built(self, x: Floats) -> Inp:
        rows, changes = self._inp.by_id("PIPES"), {}
        for pipe, chosen in zip(self._sized, np.searchsorted(self._prices.diameter, x), strict=True):
            row = rows[self._network.link_ids[pipe]]
            changes[row] = row.with_field(_DIAMETER_FIELD, self._prices.diameter[chosen])
            if self._prices.roughness is not None:
                changes[row] = changes[row].with_field(_ROUGHNESS_FIELD, self._prices.roughness[chosen])
        return self._inp.replacing(changes)

    def close(self) -> None:
        with self._lock:
            if self._solver is not None:
                self._solver.project.close()
            self._solver = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_solver", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _solver=None, _lock=threading.Lock())


class _Solver:
    """The toolkit, kept open between designs."""

    def __init__(self, inp: Inp, network: Network, sized: Ints, minor_loss: Floats) -> None:
        self.project = Project(inp.to_bytes())
        self.head = self.project.reader(Node.HEAD, range(len(network.node_ids)))
        self.demand = self.project.reader(Node.DEMAND, range(len(network.node_ids)))
        self.velocity = self.project.reader(Link.VELOCITY, range(len(network.link_ids)))
        self.pump_flow = self.project.reader(Link.FLOW, network.pumps)
        self._diameter = self.project.writer(Link.DIAMETER, sized)
        self._roughness = self.project.writer(Link.ROUGHNESS, sized)
        self._minor_loss = self.project.writer(Link.MINOR_LOSS, sized[minor_loss > 0])
        self._coefficients = minor_loss[minor_loss > 0]

    def set_sizes(self, diameter: Floats, roughness: Floats | None) -> None:
        self._diameter(diameter)
        if roughness is not None:
            self._roughness(roughness)
        # EPANET rescales a minor loss with each new diameter, and the rounding would carry over to the next design.
        self._minor_loss(self._coefficients)


def _lasting(inp: Inp, hours: float) -> Inp:
    if not 0 <= _checks.finite(hours, "hours") <= 24 * 366:
        raise AskTellError(f"hours must be between 0 and {24 * 366}, not {hours}.")
    minutes, seconds = divmod(round(hours * 3600), 60)
    duration = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return inp.without(inp.settings("TIMES", "DURA")).adding("TIMES", [["Duration", duration]])


def _consumers(project: Project, network: Network) -> list[int]:
    emitters = zip(network.junctions.tolist(), project.reader(Node.EMITTER, network.junctions)(), strict=True)
    return [node for node, emitter in emitters if max([emitter, *project.base_demands(node)]) > 0]


def _check_range(limits: dict[str, Limit], quantity: str, ids: list[str]) -> None:
    if f"{quantity}_deficit" in limits and f"{quantity}_excess" in limits:
        least = dict(zip(*limits[f"{quantity}_deficit"], strict=True))
        for index, most in zip(*limits[f"{quantity}_excess"], strict=True):
            if least.get(index, -math.inf) > most:
                raise AskTellError(
                    f"At {ids[index]!r}, min_{quantity} ({least[index]:g}) is above max_{quantity} ({most:g}), "
                    "so no design can be feasible. Correct one of them."
                )
