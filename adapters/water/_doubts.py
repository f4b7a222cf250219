"""What is worth a warning before any budget is spent on a network."""

from collections.abc import Iterator

import numpy as np

from ._limits import Limit, ceiling, remark
from ._network import Network
from ._prices import misfit_roughness

_NAMED = 3
_READ_ALIKE = {"m": ("m", "kPa", "bar", "ft"), "ft": ("psi", "bar", "ft")}  # by EPANET 2.2, unless it refuses the file


def doubts(net: Network, limits: list[Limit]) -> Iterator[str]:
    if net.file_pressure_unit not in _READ_ALIKE[net.length_unit]:
        yield (
            f"its pressures are in {net.file_pressure_unit}, as its option Pressure says. "
            f"EPANET 2.2 and older take them as {_READ_ALIKE[net.length_unit][0]}: if that is meant, remove the option."
        )
    if misfit := misfit_roughness(float(np.median(net.roughness[net.pipes])), net):
        yield f"among its pipes, {misfit}. Check its option Headloss."
    least = zip(limits[0].indices.tolist(), limits[0].values.tolist(), strict=True)
    hopeless = [(junction, value) for junction, value in least if ceiling(net, junction) < value]
    for junction, value in hopeless[:_NAMED]:
        yield f"junction {net.node_ids[junction]!r} cannot meet min_pressure {value:g}{remark(net, junction, value)}."
    if len(hopeless) > _NAMED:
        yield f"{len(hopeless)} junctions in all cannot meet min_pressure, which is in {net.pressure_unit}."
