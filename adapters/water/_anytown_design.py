"""The choices in the Anytown problem, their prices, and the network that a design stands for.

The prices are those of Walski et al. (1987) and Farmani et al. (2005), as the BevarMejo library lists them.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from asktell.problem._variables import Choice, Integer, Ordinal, Real, Variable

from ._inp import Inp

HOURS = 24

# Dollars for a foot, by diameter in inches.
_SIZES = (6, 8, 10, 12, 14, 16, 18, 20, 24, 30)
_NEW = dict(zip(_SIZES, (12.8, 17.8, 22.5, 29.2, 36.2, 43.6, 51.5, 60.1, 77.0, 105.5), strict=True))
_DUPLICATE = {
    "city": dict(zip(_SIZES, (26.2, 27.8, 34.1, 41.4, 50.2, 58.5, 66.2, 76.8, 109.2, 142.5), strict=True)),
    "residential": dict(zip(_SIZES, (14.2, 19.8, 25.1, 32.4, 40.2, 48.5, 57.2, 66.8, 85.5, 116.1), strict=True)),
}
_CLEAN = {
    "city": dict(zip(_SIZES, (17.0, 17.0, 17.0, 17.0, 18.2, 19.8, 21.6, 23.5, 30.1, 41.3), strict=True)),
    "residential": dict(zip(_SIZES[:8], (12.0, 12.0, 12.0, 13.0, 14.2, 15.5, 17.1, 20.2), strict=True)),
}
_TANK_GALLONS = np.array([50e3, 100e3, 250e3, 500e3, 1e6])
_TANK_DOLLARS = np.array([115e3, 145e3, 325e3, 425e3, 600e3])
_GALLONS_PER_CUBIC_FOOT = 1728 / 231
_RISER_FEET = 101
_NEW_ROUGHNESS, _CLEANED_ROUGHNESS = 130, 125

_EXISTING_PIPES = (*range(1, 10), 11, 12, *range(17, 25), *range(26, 42))
_CITY_PIPES = (2, 3, 4, *range(27, 36), 37, 38, 41)
_NEW_PIPES = (110, 113, 114, 115, 116, 125)
_TANK_SITES = [str(node) for node in range(1, 20) if node not in (14, 17)]
_PUMP_PATTERNS = ("2", "3", "4")
_NO_TANK = 0


def variables() -> dict[str, Variable]:
    declared: dict[str, Variable] = {}
    for pipe in _EXISTING_PIPES:
        declared[f"pipe_{pipe}"] = Ordinal(["leave", "clean", *(f"duplicate {size}" for size in _SIZES)])
    for pipe in _NEW_PIPES:
        declared[f"pipe_{pipe}"] = Ordinal(_SIZES)
    for tank in ("tank_1", "tank_2"):
        declared[f"{tank}_site"] = Choice(_TANK_SITES)
        declared[f"{tank}_riser"] = Ordinal([_NO_TANK, *_SIZES])
        declared[f"{tank}_diameter"] = Real(25, 100)
        declared[f"{tank}_overflow"] = Real(200, 250)
        declared[f"{tank}_minimum"] = Real(180, 240)
        declared[f"{tank}_reserve"] = Real(0, 25)
    return declared | {f"pumps_{hour}": Integer(0, len(_PUMP_PATTERNS)) for hour in range(HOURS)}


def has_its_pipes(inp: Inp) -> bool:
    return inp.by_id("PIPES").keys() >= set(map(str, _EXISTING_PIPES + _NEW_PIPES))


def repaired(params: Mapping[str, Any]) -> dict[str, Any]:
    """The nearest design that can be built: one tank on a site, with its overflow a foot or more above its minimum."""
    design = dict(params)
    if design["tank_1_riser"] != _NO_TANK and design["tank_1_site"] == design["tank_2_site"]:
        design["tank_2_riser"] = _NO_TANK
    for tank in _tanks(design):
        low, high = sorted([design[f"{tank}_minimum"], design[f"{tank}_overflow"]])
        design[f"{tank}_minimum"], design[f"{tank}_overflow"] = low, max(high, low + 1)
    return design


def _tanks(design: Mapping[str, Any]) -> list[str]:
    return [tank for tank in ("tank_1", "tank_2") if design[f"{tank}_riser"] != _NO_TANK]


def build(template: Inp, design: Mapping[str, Any], start_level: float) -> tuple[Inp, float]:
    """The network of a repaired design, and what it costs to build."""
    inp, pipe_cost = _with_pipes(template, design)
    inp, tank_cost = _with_tanks(inp, design, start_level)
    # Pump k runs in the hours that ask for at least k pumps.
    schedules = [
        [pattern, *("1" if design[f"pumps_{hour}"] > k else "0" for hour in range(HOURS))]
        for k, pattern in enumerate(_PUMP_PATTERNS)
    ]
    return inp.adding("PATTERNS", schedules), pipe_cost + tank_cost


def prepared(inp: Inp, step_minutes: int, start_level: float) -> Inp:
    """The published file, set up to compute water age, and without its empty pump schedules."""
    changes = {line: line.with_field(1, "AGE") for line in inp.settings("OPTIONS", "QUAL")}
    for line in inp.settings("TIMES", "HYDR") + inp.settings("TIMES", "QUAL"):
        changes[line] = line.with_field(2, f"{step_minutes // 60}:{step_minutes % 60:02}")
    for line in inp.rows("TANKS"):
        low, high = map(float, line.fields[3:5])
        changes[line] = line.with_field(2, _between(low, high, start_level))
    return inp.replacing(changes).without(line for line in inp.rows("PATTERNS") if line.fields[0] in _PUMP_PATTERNS)


def _between(low: float, high: float, share: float) -> float:
    return min(low + share * (high - low), high)


def _with_pipes(inp: Inp, design: Mapping[str, Any]) -> tuple[Inp, float]:
    rows = inp.by_id("PIPES")
    changes, cost = {}, 0.0
    duplicates: list[list[str | float]] = []
    for pipe in _EXISTING_PIPES:
        row, action = rows[str(pipe)], design[f"pipe_{pipe}"]
        _, start, end, length, diameter, *_ = row.fields
        area = "city" if pipe in _CITY_PIPES else "residential"
        if action == "clean":
            changes[row] = row.with_field(5, _CLEANED_ROUGHNESS)
            cost += float(length) * _CLEAN[area][int(diameter)]
        elif action != "leave":
            size = int(action.split()[1])
            duplicates.append([f"{pipe}_duplicate", start, end, length, size, _NEW_ROUGHNESS, 0, "Open"])
            cost += float(length) * _DUPLICATE[area][size]
    for pipe in _NEW_PIPES:
        row, size = rows[str(pipe)], design[f"pipe_{pipe}"]
        changes[row] = row.with_field(4, size)
        cost += float(row.fields[3]) * _NEW[size]
    return inp.replacing(changes).adding("PIPES", duplicates), cost


def _with_tanks(inp: Inp, design: Mapping[str, Any], start_level: float) -> tuple[Inp, float]:
    cost = 0.0
    for tank in _tanks(design):
        site, riser, diameter, overflow, minimum, reserve = (
            design[f"{tank}_{part}"] for part in ("site", "riser", "diameter", "overflow", "minimum", "reserve")
        )
        bottom, height = minimum - reserve, overflow - minimum + reserve
        x, y = map(float, inp.by_id("COORDINATES")[site].fields[1:3])
        start = _between(reserve, height, start_level)
        inp = inp.adding("TANKS", [[tank, bottom, start, reserve, height, diameter, 0]])
        inp = inp.adding("PIPES", [[f"{tank}_riser", site, tank, _RISER_FEET, riser, _NEW_ROUGHNESS, 0, "Open"]])
        inp = inp.adding("COORDINATES", [[tank, round(x - 200, 2), round(y + 250, 2)]])
        cost += _tank_price(math.pi / 4 * diameter**2 * height * _GALLONS_PER_CUBIC_FOOT) + _RISER_FEET * _NEW[riser]
    return inp, cost


def _tank_price(gallons: float) -> float:
    """Linear between the listed volumes, and beyond them along the nearest slope."""
    i = int(np.clip(np.searchsorted(_TANK_GALLONS, gallons), 1, len(_TANK_GALLONS) - 1))
    slope = (_TANK_DOLLARS[i] - _TANK_DOLLARS[i - 1]) / (_TANK_GALLONS[i] - _TANK_GALLONS[i - 1])
    return float(_TANK_DOLLARS[i] + slope * (gallons - _TANK_GALLONS[i]))
