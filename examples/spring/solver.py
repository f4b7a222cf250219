"""Stands in for your own program: reads an input deck and writes a report, as a Fortran solver would.

It analyses a steel compression spring under a load, and knows nothing of asktell.
"""

import math
import sys
from pathlib import Path

SHEAR_MODULUS = {"carbon": 79_300, "stainless": 69_000}  # MPa
DENSITY = 7.85e-3  # g/mm³


def analyse(steel, wire, coil, turns, load):
    index = coil / wire
    if index < 4:
        return ["feasible = false", "note = too tight to wind"]
    rate = SHEAR_MODULUS[steel] * wire / (8 * index**3 * turns)
    wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    free_length = (turns + 2) * wire + 1.15 * load / rate
    results = [
        ("mass", DENSITY * math.pi**2 / 4 * wire**2 * coil * (turns + 2), "g"),
        ("travel", load / rate, "mm"),
        ("stress", wahl_factor * 8 * load * index / (math.pi * wire**2), "MPa"),
        ("length", free_length, "mm"),
    ]
    lines = [f"{name} = {value:.6E} {unit}".replace("E", "D") for name, value, unit in results]
    return [*lines, f"stable = {'T' if free_length < 5.26 * coil else 'F'}"]


def main(deck, report):
    cards = dict(line.split() for line in Path(deck).read_text().splitlines() if line and not line.startswith("*"))
    numbers = [float(cards[name]) for name in ("WIRE", "COIL", "TURNS", "LOAD")]
    Path(report).write_text("\n".join(["SPRING ANALYSIS", *analyse(cards["STEEL"], *numbers), ""]))


if __name__ == "__main__":
    main(*sys.argv[1:])
