"""Reads a price list, and checks that its numbers are in the network's units."""

import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from asktell._arrays import Floats
from asktell._errors import AskTellError, show

from .._simulator import as_path
from ._network import Network
from ._options import number
from ._price_files import read_price_file

_log = logging.getLogger("asktell.adapters.water")

# Wider than any pipe material needs. For Darcy-Weisbach it is in mm or millifeet.
_ROUGHNESS = {"Hazen-Williams": (20.0, 200.0), "Chezy-Manning": (0.005, 0.1), "Darcy-Weisbach": (0.001, 30.0)}
_USUAL_DIAMETERS = {"mm": (15, 7500), "in": (0.5, 300)}
_LARGE_MAIN = 48  # inches
_SLIP = 5  # nearer to 25.4 than to 1, as a factor


class Product(NamedTuple):
    """A pipe that can be bought."""

    diameter: float
    price: float
    roughness: float | None = None
    material: str | None = None


def read_prices(given: Any, network: Network) -> list[Product]:
    """By ascending diameter. From a table file, a dict from diameter to price, rows of diameter, price and optionally
    roughness, or a dict from material to either of the last two."""
    rows: list[tuple[str, str | None, Any]]
    unit_is_stated = False
    if isinstance(given, str | os.PathLike):
        rows, unit_is_stated = read_price_file(as_path(given, "prices"), network)
    elif isinstance(given, Mapping) and given and all(isinstance(it, Mapping | list | tuple) for it in given.values()):
        rows = [row for material, table in given.items() for row in _rows(table, str(material))]
    else:
        rows = _rows(given, None)
    listed: dict[tuple[float, str | None], Product] = {}
    for where, material, row in rows:
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (2, 3) or len(row) != len(rows[0][2]):
            raise AskTellError(f"{where}: give a diameter and a price, and a roughness in every row or in none.")
        values = [number(v, f"{where}: the {n}") for v, n in zip(row, ("diameter", "price", "roughness"), strict=False)]
        if values[1] < 0 or min(values[::2]) <= 0:
            raise AskTellError(f"{where}: a diameter and a roughness must be above 0, and a price 0 or more.")
        product = Product(values[0], values[1], values[2] if len(values) == 3 else None, material)
        if product.roughness and (misfit := misfit_roughness(product.roughness, network)):
            raise AskTellError(f"{where}: {misfit}. Convert it, or leave it out to keep each pipe's own.")
        if listed.setdefault((product.diameter, material), product) is not product:
            raise AskTellError(f"{where}: the diameter {values[0]:g} is listed twice. Remove one, or name materials.")
    if not listed:
        raise AskTellError(f"The price list {show(given)} leaves nothing to choose. List at least two diameters.")
    products = sorted(listed.values(), key=lambda product: (product.diameter, product.price))
    if slip := _slip(np.array([product.diameter for product in products]), network):
        slip = f"{given if isinstance(given, str | Path) else 'The price list'} {slip}"
        if not unit_is_stated:
            heading = f"diameter_{network.diameter_unit}"
            raise AskTellError(f"{slip} Convert it or, if it is right, give it as a file with the heading {heading}.")
        _log.warning("%s", slip)
    return products


def _rows(table: Any, material: str | None) -> list[tuple[str, str | None, Any]]:
    if not isinstance(table, Iterable):
        raise AskTellError(f"prices must be a file or a dict from diameter to price, not {show(table)}.")
    rows = table.items() if isinstance(table, Mapping) else table
    return [(f"In prices, at {show(row)}", material, row) for row in rows]


def misfit_roughness(value: float, network: Network) -> str | None:
    """Words for a roughness that cannot be meant for the network's head loss formula."""
    fitting = [formula for formula, (low, high) in _ROUGHNESS.items() if low <= value <= high]
    if (formula := network.headloss_formula) in fitting:
        return None
    low, high = _ROUGHNESS[formula]
    unit = f" {roughness_unit}" if (roughness_unit := network.roughness_unit) else ""
    guess = f" looks like a {' or '.join(fitting)} value" if fitting else " is out of range"
    return f"the roughness {value:g}{guess}: the network uses {formula}, with values from {low:g} to {high:g}{unit}"


def _slip(sizes: Floats, network: Network) -> str | None:
    """Words for a list that is in millimetres where inches are needed, or in inches or metres for millimetres."""
    unit = network.diameter_unit
    smallest, largest = _USUAL_DIAMETERS[unit]
    existing = network.diameter[network.pipes]
    existing = existing[(smallest <= existing) & (existing <= largest)]  # others stand for pipes yet to be sized
    ratio = np.exp(np.log(sizes).mean()) / np.median(existing) if len(existing) else 1.0
    if unit == "in":
        meant, slipped = "mm", sizes[-1] > largest or (ratio > _SLIP and sizes[-1] > _LARGE_MAIN)
    else:
        meant = "inches" if sizes[-1] > 3 else "metres"
        slipped = sizes[-1] <= smallest or (ratio < 1 / _SLIP and sizes[-1] <= 2 * _LARGE_MAIN and sizes[0] < 25)
    if not slipped:
        return None
    beside = f", and its pipes have about {np.median(existing):g}" if len(existing) else ""
    return f"has diameters of {sizes[0]:g} to {sizes[-1]:g}, which look like {meant}. The network is in {unit}{beside}."
