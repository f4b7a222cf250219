"""What pumping costs over the years."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from asktell import _checks
from asktell._arrays import Floats, Ints
from asktell._errors import AskTellError, show, suggest

from ._codes import Link, Option, Time
from ._inp import Inp
from ._network import Network
from ._toolkit import Project

_KEYS = ("price", "years", "discount_rate")
_HOURS_A_YEAR = 365 * 24


def mean_power(times: Ints, power: Floats) -> float:
    """Of all pumps together, from each one's power at each step. A single solve stands for all day."""
    if len(times) == 1:
        return float(power.sum())
    return float(np.diff(times) @ power[:-1].sum(axis=1) / times[-1])


class Tariff:
    """The option `energy`: one price for a kWh, or else the prices and patterns of the file's [ENERGY]."""

    def __init__(self, given: Any, inp: Inp, net: Network) -> None:
        if not isinstance(given, Mapping) or "years" not in given:
            raise AskTellError(f"energy must be a table such as {{ price = 0.15, years = 20 }}, not {show(given)}.")
        for key in given:
            if key not in _KEYS:
                raise AskTellError(f"In energy: there is no key {show(key)}. {suggest(key, _KEYS)}")
        price, years, rate = (_checks.finite(given.get(key, 0), f"In energy: {key}") for key in _KEYS)
        if price < 0 or years <= 0 or not 0 <= rate < 1:
            raise AskTellError(
                "In energy: price must be 0 or more, years above 0, and discount_rate from 0 to below 1 (0.05 is 5%)."
            )
        if not len(net.pumps):
            raise inp.error(None, "there is no pump, so there is no energy to price. Remove the option energy.")
        self._present_hours = _HOURS_A_YEAR * ((1 - (1 + rate) ** -years) / rate if rate else years)
        with Project(inp.to_bytes()) as project:
            self._start, self._step = project.time(Time.PATTERN_START), project.time(Time.PATTERN_STEP)
            self._prices = [np.array([price])] * len(net.pumps) if "price" in given else _of_file(project, net)
        if "price" not in given and not any(prices.any() for prices in self._prices):
            raise inp.error(None, "its [ENERGY] has no price. Give the option energy a price for a kWh.")

    def present_cost(self, times: Ints, power: Floats) -> float:
        periods = (times + self._start) // self._step
        prices = np.column_stack([prices[periods % len(prices)] for prices in self._prices])
        if len(times) == 1:
            prices = np.array([[prices.mean() for prices in self._prices]])
        return float(mean_power(times, power * prices) * self._present_hours)


def _of_file(project: Project, net: Network) -> list[Floats]:
    """Each pump's price in each period of its pattern."""
    own = (project.reader(what, net.pumps)() for what in (Link.ENERGY_PRICE, Link.ENERGY_PATTERN))
    return [
        (price or project.option(Option.ENERGY_PRICE))
        * project.pattern(int(pattern or project.option(Option.ENERGY_PATTERN)))
        for price, pattern in zip(*own, strict=True)
    ]
