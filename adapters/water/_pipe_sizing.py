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
from asktell.ledger._earlier import WithFurther, mark_further
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._constraints import AtMost, Constraint, PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Ordinal

from .._simulator import as_path
from ._base import WaterSimulator
from ._doubts import doubts
from ._faults import open_checked
from ._inp import Inp
from ._limits import FURTHER, judge, read_limits, required_heads
from ._options import Ids
from ._prices import read_prices
from ._repair import read_as_found, repaired
from ._solver import Simulation, Solver
from ._toolkit import UNBALANCED, EpanetError, message

_log = logging.getLogger("asktell.adapters.water")

_DIAMETER_FIELD, _ROUGHNESS_FIELD = 4, 5  # in a row of [PIPES]


class PipeSizing(WaterSimulator):
    """Chooses each pipe's diameter from a price list. All values are in the network file's own units.

    `prices` is a CSV or xlsx file with the columns diameter, price and optionally roughness, or a dict from diameter
    to the price of a unit of length. Each limit is one number, a dict by id, or a file of ids and values; a number
    applies to every pipe, or to `junctions`: "all", "demand" or a list of ids. `pipes` lists the pipes to size.
    The limits must hold throughout the file's simulation, or for `hours` if that is given (0 is a single solve).
    Every demand must be delivered, and no tank may end more than `max_tank_drop` below its first level.
    """

    _currency = 1.0  # the unit of the cost objective, in the price list's money
    _is_22 = False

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
        max_tank_drop: float | Mapping[Any, float] | None = None,
    ) -> None:
        encoding = None if encoding is None else _checks.text(encoding, "encoding")
        self._found = read_as_found(as_path(network, "network").absolute(), encoding)
        inp, self.repairs = repaired(self._found, encoding)
        self._inp = inp if hours is None else _lasting(inp, hours)
        project, net = open_checked(self._inp)
        project.close()
        self._network = net
        self._sized = net.pipes if pipes is None else Ids("pipe", net.link_ids, net.pipes).find(pipes, "pipes")
        if not len(net.consumers) or not len(self._sized):
            raise inp.error(None, "the network needs a pipe to size and a junction with a demand. Add them.")
        self._prices = read_prices(prices, net)
        self._limits = read_limits(
            net,
            junctions,
            min_pressure=min_pressure,
            max_pressure=max_pressure,
            max_velocity=max_velocity,
            min_velocity=min_velocity,
            max_tank_drop=max_tank_drop,
        )
        self._required = required_heads(net, self._limits)
        self._pass_fail = _checks.flag(pass_fail, "pass_fail")
        names = dict.fromkeys(limit.constraint for limit in self._limits)
        constraints: dict[str, Constraint] = dict.fromkeys(names, AtMost(0))
        if self._pass_fail:
            constraints = {f"{name.partition('_')[0]}_ok": PassFail() for name in names}
        sizes = Ordinal([int(size) if size.is_integer() else size for size in self._prices.diameter.tolist()])
        self._rows = {size: row for row, size in enumerate(sizes.values)}
        variables = {f"pipe_{net.link_ids[pipe]}": sizes for pipe in self._sized}
        self.problem = Problem(variables, {"cost": "min", "resilience": "max"}, constraints)
        self._further = len(names.keys() & FURTHER)
        mark_further(self.problem, self._further)
        self._solver: Solver | None = None
        self._lock = threading.Lock()
        if self.repairs:
            _log.warning("%s was repaired in memory and is itself unchanged: %s.", inp.path, "; ".join(self.repairs))
        for doubt in doubts(net, self._limits):
            _log.warning("%s: %s", inp.path.name, doubt)

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        chosen = self._price_rows(params)
        cost = float(self._network.length[self._sized] @ self._prices.price[chosen]) / self._currency
        try:
            with self._lock:
                day = self._simulate(chosen)
        except EpanetError as error:
            return Outcome([cost, math.nan], feasible=False, note=f"EPANET found no solution. {error}")
        margins, breaches = judge(self._network, self._limits, day)
        note = "; ".join([*breaches, *(f"EPANET {message(code)}" for code in sorted(day.warnings))]) or None
        G: dict[str, Any] = margins
        if self._pass_fail:
            G = {
                flag: all(G[name] <= 0 for name in G if name.startswith(flag[:-2])) for flag in self.problem.constraints
            }
        values = WithFurther(G.values(), self._further) if self._further else list(G.values())
        feasible = False if UNBALANCED in day.warnings else None
        return Outcome([cost, day.resilience], values, feasible=feasible, note=note)

    def _price_rows(self, params: Mapping[str, Any]) -> Ints:
        # The full check of a design takes as long as the solve, so it is kept for those that are not plainly right.
        with suppress(KeyError, TypeError):
            if isinstance(params, dict) and len(params) == len(self._sized):
                return np.array([self._rows[params[name]] for name in self.problem.variables])
        return np.searchsorted(self._prices.diameter, self._vector(params))

    def _simulate(self, chosen: Ints) -> Simulation:
        x = self._prices.diameter[chosen]
        if self._solver is None:
            self._solver = Solver(self._inp, self._network, self._sized, is_22=self._is_22)
        self._solver.set_sizes(x, None if self._prices.roughness is None else self._prices.roughness[chosen])
        return self._solver.simulate({limit.measure for limit in self._limits}, self._required, self._uniformity(x))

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
        return self._with_sizes(self._inp, x)

    def _exported(self, x: Floats) -> Inp:
        return self._with_sizes(self._found, x)

    def _with_sizes(self, inp: Inp, x: Floats) -> Inp:
        rows, changes = inp.by_id("PIPES"), {}
        for pipe, chosen in zip(self._sized, np.searchsorted(self._prices.diameter, x), strict=True):
            row = rows[self._network.link_ids[pipe]]
            changes[row] = row.with_field(_DIAMETER_FIELD, self._prices.diameter[chosen])
            if self._prices.roughness is not None:
                changes[row] = changes[row].with_field(_ROUGHNESS_FIELD, self._prices.roughness[chosen])
        return inp.replacing(changes)

    def close(self) -> None:
        with self._lock:
            if self._solver is not None:
                self._solver.close()
            self._solver = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_solver", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _solver=None, _lock=threading.Lock())


def _lasting(inp: Inp, hours: float) -> Inp:
    if not 0 <= _checks.finite(hours, "hours") <= 24 * 366:
        raise AskTellError(f"hours must be between 0 and {24 * 366}, not {hours}.")
    minutes, seconds = divmod(round(hours * 3600), 60)
    duration = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return inp.without(inp.settings("TIMES", "DURA")).adding("TIMES", [["Duration", duration]])
