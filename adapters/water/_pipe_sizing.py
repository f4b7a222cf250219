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
from asktell._errors import AskTellError, show
from asktell.ledger._earlier import WithFurther, mark_further
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._constraints import AtMost, Constraint, PassFail
from asktell.problem._problem import Problem

from .._simulator import as_path
from ._base import WaterSimulator
from ._decisions import Decisions, Layout
from ._doubts import doubts
from ._energy import Tariff, mean_power
from ._faults import open_checked
from ._inp import Inp
from ._limits import FURTHER, judge, required_heads
from ._loadings import Loading, lasting, read_loadings
from ._network import Network
from ._prices import read_prices
from ._repair import read_as_found, repaired
from ._scope import read_scopes
from ._solver import Measure, Simulation, Solver
from ._toolkit import UNBALANCED, EpanetError, message

_log = logging.getLogger("asktell.adapters.water")

_OBJECTIVES = {"cost": "min", "resilience": "max", "energy": "min"}


class PipeSizing(WaterSimulator):
    """Chooses each pipe's diameter from a price list. All values are in the network file's own units.

    Args:
        network: The EPANET input file. It is never changed.
        prices: Diameters and prices per unit of length: a CSV or xlsx file, a table such as `{ 100 = 53 }`, or by
            material with roughness, as in `{ PVC = [[150, 74, 145]] }`.
        min_pressure: One number, a table by junction id, or a file of ids and values. `default` stands for the rest.
        max_pressure: Likewise.
        max_velocity: Likewise, by pipe id. One number applies to every pipe, sized or not.
        min_velocity: Likewise. It spares closed pipes.
        pipes: The pipes that must be laid: by default all, or none with `replace` or `duplicate`. The others keep
            their diameters and cost nothing.
        junctions: Where one number for a pressure applies: `"all"`, `"demand"` (those that draw water) or a list.
        hours: The length of the simulation, by default the file's. 0 is a single solve.
        encoding: The code page of a network file that is not Unicode, such as `"cp1250"`.
        pass_fail: Report only the checks `pressure_ok`, `velocity_ok`, `demand_ok` and `tank_ok`.
        max_tank_drop: How far below its first level a tank may end: one number, by default 0, or a table by tank.
        replace: Pipes that are kept or replaced: a list, or `"all"` that are not in `pipes`.
        duplicate: Pipes that may get a second one beside them. Likewise, and a pipe may be in both.
        groups: Pipes that share one variable, `group_NAME`: a table of lists, or `"tags"` for their tags in EPANET.
            A group's name may stand for its pipes in `pipes`, `replace`, `duplicate` and `materials`.
        materials: Those allowed: a list, or a table by pipe or group in which `default` stands for the rest.
        loadings: Peaks and fires that a design must also stand, by name.
        energy: `price` of a kWh, `years` and `discount_rate`, to add pumping to the cost.
        objectives: One or more of `"cost"`, `"resilience"` and `"energy"` (kWh a day). By default the first two.
        pressure_unit: That of your limits, if not the file's: `"m"`, `"ft"`, `"psi"`, `"kPa"` or `"bar"`.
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
        replace: str | Sequence[str | int] | None = None,
        duplicate: str | Sequence[str | int] | None = None,
        groups: str | Mapping[str, Sequence[str | int]] | None = None,
        materials: str | Sequence[str] | Mapping[Any, str | Sequence[str]] | None = None,
        loadings: Mapping[str, Mapping[str, Any]] | None = None,
        energy: Mapping[str, float] | None = None,
        objectives: Sequence[str] | None = None,
        pressure_unit: str | None = None,
    ) -> None:
        encoding = None if encoding is None else _checks.text(encoding, "encoding")
        self._found = read_as_found(as_path(network, "network").absolute(), encoding)
        inp, self.repairs = repaired(self._found, encoding)
        self._inp = inp if hours is None else lasting(inp, hours)
        net = _network(self._inp, pressure_unit)
        scopes = read_scopes(
            inp, net, pipes=pipes, replace=replace, duplicate=duplicate, groups=groups, materials=materials
        )
        if not len(net.consumers) or not scopes:
            raise inp.error(None, "the network needs a pipe to size and a junction with a demand. Add them.")
        self._decisions = Decisions(scopes, read_prices(prices, net), inp, net)

        widest = self._decisions.with_every_twin(self._inp)
        net = _network(widest, pressure_unit) if self._decisions.twins else net
        index = {name: link for link, name in enumerate(net.link_ids)}
        self._sized = np.array([index[name] for name in self._decisions.link_ids])
        limits = {
            "twins": {index[name]: index[twin] for name, twin in self._decisions.twins.items()},
            "junctions": junctions,
            "min_pressure": min_pressure,
            "max_pressure": max_pressure,
            "max_velocity": max_velocity,
            "min_velocity": min_velocity,
            "max_tank_drop": max_tank_drop,
        }
        self._loadings = read_loadings(loadings, widest, net, limits)
        self._tariff = None if energy is None else Tariff(energy, widest, net)
        self._pass_fail = _checks.flag(pass_fail, "pass_fail")
        self.problem = Problem(self._decisions.variables, _objectives(objectives, net), self._constraints())
        own = self._loadings[0].limits
        self._further = 0 if loadings else sum(limit.constraint in FURTHER for limit in own)
        mark_further(self.problem, self._further)
        self._required = required_heads(net, own) if "resilience" in self.problem.objectives else None
        self._needs_power = energy is not None or "energy" in self.problem.objectives
        self._solvers: dict[str | None, Solver] = {}
        self._lock = threading.Lock()
        if self.repairs:
            _log.warning("%s was repaired in memory and is itself unchanged: %s.", inp.path, "; ".join(self.repairs))
        for doubt in doubts(net, own):
            _log.warning("%s: %s", inp.path.name, doubt)

    def _constraints(self) -> dict[str, Constraint]:
        names = [loading.constraint(limit.constraint) for loading in self._loadings for limit in loading.limits]
        return dict.fromkeys(map(_check_of, names), PassFail()) if self._pass_fail else dict.fromkeys(names, AtMost(0))

    def baseline(self) -> dict[str, Any] | None:
        """The network as it is today, provided that the price list has the file's diameter for each new pipe."""
        return self._decisions.today and dict(self._decisions.today)

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        layout = self._decisions.layout(self._chosen(params))
        try:
            with self._lock:
                simulations = [self._simulate(loading, layout) for loading in self._loadings]
        except EpanetError as error:
            F = [layout.cost / self._currency if name == "cost" else math.nan for name in self.problem.objectives]
            return Outcome(F, feasible=False, note=f"EPANET found no solution. {error}")
        G: dict[str, Any] = {}
        notes = []
        for loading, seen in zip(self._loadings, simulations, strict=True):
            margins, breaches = judge(loading.network, loading.limits, seen)
            G |= {loading.constraint(name): value for name, value in margins.items()}
            breaches += [f"EPANET {message(code)}" for code in sorted(seen.warnings)]
            notes += [text if loading.name is None else f"under {loading.name!r}, {text}" for text in breaches]
        if self._pass_fail:
            G = {
                check: all(G[name] <= 0 for name in G if _check_of(name) == check) for check in self.problem.constraints
            }
        return Outcome(
            self._objective_values(layout, simulations[0]),
            WithFurther(G.values(), self._further) if self._further else list(G.values()),
            feasible=False if any(UNBALANCED in seen.warnings for seen in simulations) else None,
            note="; ".join(notes) or None,
        )

    def _chosen(self, params: Mapping[str, Any]) -> Ints:
        # The full check of a design takes as long as the solve, so it is kept for those that are not plainly right.
        with suppress(KeyError, TypeError):
            if isinstance(params, dict) and len(params) == len(self._decisions.variables):
                return self._decisions.chosen(params)
        return self._checked(self._vector(params))

    def _checked(self, x: Floats) -> Ints:
        params = self.problem._designs.to_params(x)
        self._decisions.check(params)
        return self._decisions.chosen(params)

    def _simulate(self, loading: Loading, layout: Layout) -> Simulation:
        if loading.name not in self._solvers:
            solver = Solver(loading.inp, loading.network, self._sized, loading.demands, is_22=self._is_22)
            self._solvers[loading.name] = solver
        measures, is_own = {limit.measure for limit in loading.limits}, loading.name is None
        if is_own and self._needs_power:
            measures.add(Measure.POWER)
        return self._solvers[loading.name].simulate(layout, measures, self._required if is_own else None)

    def _objective_values(self, layout: Layout, seen: Simulation) -> list[float]:
        values = {"cost": layout.cost / self._currency, "resilience": seen.resilience}
        if self._needs_power:
            times, power = np.array([step.time for step in seen.steps]), np.array(seen.power)
            values["energy"] = 24 * mean_power(times, power)
            values["cost"] += self._tariff.present_cost(times, power) if self._tariff else 0.0
        return [values[name] for name in self.problem.objectives]

    def _built(self, x: Floats) -> Inp:
        return self._decisions.written(self._inp, self._checked(x))

    def _exported(self, x: Floats) -> Inp:
        return self._decisions.written(self._found, self._checked(x))

    def close(self) -> None:
        with self._lock:
            while self._solvers:
                self._solvers.popitem()[1].close()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_solvers", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _solvers={}, _lock=threading.Lock())


def _network(inp: Inp, pressure_unit: str | None) -> Network:
    project, net = open_checked(inp, pressure_unit)
    project.close()
    return net


def _check_of(constraint: str) -> str:
    """The pass/fail check that a constraint is part of."""
    return f"{constraint.rpartition('_')[0]}_ok"


def _objectives(given: Any, net: Network) -> dict[str, str]:
    names = ["cost", "resilience"] if given is None else [given] if isinstance(given, str) else given
    if not _checks.is_sequence(names) or not len(names) or not all(str(name) in _OBJECTIVES for name in names):
        raise AskTellError(f"objectives must list one or more of {show(list(_OBJECTIVES))}, not {show(given)}.")
    if "energy" in names and not len(net.pumps):
        raise AskTellError("The network has no pump, so it uses no energy. Remove that objective.")
    return {name: _OBJECTIVES[name] for name in names}
