"""The Anytown problem of the C-TAEA paper: pipes, tanks and pump schedules, judged over a simulated day."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._constraints import AtMost
from asktell.problem._problem import Problem

from .._simulator import as_path
from . import _anytown_design as anytown
from ._base import WaterSimulator
from ._codes import Link, Node
from ._faults import open_checked
from ._inp import Inp
from ._library import wntr_folder
from ._measures import flow_entropy, resilience, violation
from ._network import Network
from ._repair import read_network
from ._toolkit import UNBALANCED, EpanetError, Project, message

_MIN_PRESSURE = 40  # psi
_CONSUMERS = range(19)  # the junctions with a demand come first in the file
_DOLLARS_PER_DAILY_KWH = 0.12 * 365 * (1 - 1.12**-20) / 0.12  # $0.12 a kWh for 20 years, discounted at 12%
_LEVEL_TOLERANCE = 0.01  # feet; EPANET fills and empties a tank only to the nearest second


class Anytown(WaterSimulator):
    """Pipes, tanks and pump schedules for a growing town, judged over one day. Sizes are in inches. Its 77 variables:

    - `pipe_ID` for 35 existing pipes: `leave`, `clean` (and line), or `duplicate 6` to `duplicate 30` (ten sizes).
    - `pipe_ID` for 6 new pipes: one of the ten sizes.
    - For each of two tanks: `tank_N_site`, one of 17 junctions; `_riser`, one of the ten sizes or 0 for no tank;
      `_diameter`, 25 to 100 ft; the elevations `_overflow`, 200 to 250 ft, and `_minimum`, 180 to 240 ft; and
      `_reserve`, 0 to 25 ft below the minimum.
    - `pumps_0` to `pumps_23`: how many of the three pumps run in that hour.

    A second tank on the same site is left out, and an overflow is put at least a foot above its minimum. The repaired
    design is the outcome's `actual`. The outputs are:

    - `cost`, minimised: dollars for pipes, tanks, and 20 years of pumping at $0.12 a kWh, discounted at 12%.
    - `resilience`, maximised: Todini's index, in the hour where it is lowest.
    - `entropy`, maximised: flow entropy, as the mean over the hours.
    - `water_age`, minimised: the greatest age at any consumer, in hours.
    - `pressure_deficit`, at most 0: the shortfall below 40 psi, summed over the consumers and averaged over the day.
    - `tank_deficit`, at most 0: the feet by which tanks end the day lower than they began it, beyond 0.01 ft.

    A design in which a consumer's pressure falls below 0 is infeasible and has no objectives, since EPANET then
    delivers water that is not there.

    Args:
        step_minutes: The time step. Long steps let EPANET create water in tanks, so confirm a chosen design at 1.
        start_level: How full every tank starts, from 0 (its minimum level) to 1 (its overflow).
        network: `Anytown.inp`, for an installation of WNTR that lacks it.
    """

    def __init__(self, step_minutes: int = 5, start_level: float = 0.5, network: str | Path | None = None) -> None:
        step_minutes = _checks.whole(step_minutes, "step_minutes", 1, 60)
        self._start_level = _checks.finite(start_level, "start_level")
        if not 0 <= self._start_level <= 1:
            raise AskTellError(f"start_level must be from 0 (minimum level) to 1 (overflow), not {start_level}.")
        inp, self.repairs = read_network(_shipped() if network is None else as_path(network, "network").absolute())
        project, net = open_checked(inp)
        project.close()
        if (len(net.pipes), len(net.tanks), len(net.pumps)) != (43, 2, 3) or not anytown.has_its_pipes(inp):
            raise inp.error(None, "this is not WNTR's Anytown.inp, with 43 pipes, 2 tanks and 3 pumps. Give that file.")
        self._inp = anytown.prepared(inp, step_minutes, self._start_level)
        self.problem = Problem(
            anytown.variables(),
            {"cost": "min", "resilience": "max", "entropy": "max", "water_age": "min"},
            {"pressure_deficit": AtMost(0), "tank_deficit": AtMost(0)},
        )

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        asked = self._params(self._vector(params))
        design = anytown.repaired(asked)
        actual = None if design == asked else design
        inp, capital = anytown.build(self._inp, design, self._start_level)
        # A design adds nodes and links, so each is opened from its own text: the very file that write_inp gives.
        # EPANET 2.3 gives slightly other results here, and a benchmark's must stay comparable.
        try:
            with Project(inp.to_bytes(), is_22=True) as project:
                day = _Day(project, Network(inp, project))
        except EpanetError as error:
            return Outcome(feasible=False, actual=actual, note=f"EPANET found no solution. {error}")
        F = [capital + _DOLLARS_PER_DAILY_KWH * day.energy, day.resilience, day.entropy, day.water_age]
        G = [day.pressure_deficit, day.tank_deficit]
        if day.runs_dry:  # EPANET then delivers water that is not there, which looks cheap and fresh
            return Outcome(None, G, feasible=False, actual=actual, note="A junction runs dry.")
        if UNBALANCED in day.warnings:
            return Outcome(F, G, feasible=False, actual=actual, note=f"EPANET {message(UNBALANCED)}")
        return Outcome(F, G, actual=actual)

    def _params(self, x: Floats) -> dict[str, Any]:
        designs = self.problem._designs
        for name, value, low, high in zip(designs.names, x.tolist(), designs.low, designs.high, strict=True):
            if not low <= value <= high:
                raise AskTellError(f"{name!r} must be from {low:g} to {high:g}, not {value:g}.")
        return designs.to_params(x)

    def _built(self, x: Floats) -> Inp:
        return anytown.build(self._inp, anytown.repaired(self._params(x)), self._start_level)[0]


class _Day:
    """What one simulated day shows."""

    def __init__(self, project: Project, network: Network) -> None:
        nodes, links = range(len(network.node_ids)), range(len(network.link_ids))
        pressure, age = project.reader(Node.PRESSURE, _CONSUMERS), project.reader(Node.QUALITY, _CONSUMERS)
        head, demand = project.reader(Node.HEAD, nodes), project.reader(Node.DEMAND, nodes)
        flow, power = project.reader(Link.FLOW, links), project.reader(Link.POWER, network.pumps)
        steps, hourly = [], []
        self.warnings = set()
        for time, warning in project.run(quality=True):
            steps.append((time, pressure(), age(), power()))
            self.warnings.add(warning)
            if time % 3600 == 0:
                hourly.append((head(), demand(), flow()))
        times, pressures, ages, powers = map(np.array, zip(*steps, strict=True))
        hours = np.diff(times) / 3600
        self.energy = float(hours @ powers[:-1].sum(axis=1))  # kWh
        self.water_age = float(ages.max())
        self.runs_dry = bool(pressures.min() < 0)

        # With the pumps off and the tanks empty, EPANET gives pressures of minus millions. They count as 0 here,
        # so that such designs differ by how long the town is dry.
        short = _MIN_PRESSURE - np.maximum(pressures, 0.0)
        weights = np.maximum(np.append(hours, 0.0), 1 / 3600) / anytown.HOURS
        self.pressure_deficit = violation(short * weights[:, None]) if short.max() > 0 else float(short.max())
        required = network.elevation + _MIN_PRESSURE / network.pressure_per_head
        samples = hourly[: anytown.HOURS]
        indices = [resilience(network, h, q, f[network.pumps], required) for h, q, f in samples]
        # An index above 1 means that even the sources lack the required head: the worst case, not the best.
        self.resilience = max(min(index if index <= 1 else 0.0 for index in indices), 0.0)
        self.entropy = float(np.mean([flow_entropy(network, q, f) for _, q, f in samples]))
        self.tank_deficit = violation((hourly[0][0] - hourly[-1][0])[network.tanks] - _LEVEL_TOLERANCE)


def _shipped() -> Path:
    path = wntr_folder() / "tests" / "networks_for_testing" / "Anytown.inp"
    if not path.is_file():
        raise AskTellError(
            f"This installation of WNTR lacks {path}. Install wntr 1.5.0, "
            "or give that file from WNTR's repository as the option network."
        )
    return path
