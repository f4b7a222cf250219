"""Draws a network's diameters and pressures."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from asktell._arrays import Floats
from asktell._errors import AskTellError, import_extra
from asktell._files import replacing

from ._codes import Node
from ._inp import Inp
from ._network import RESERVOIR, TANK, Network
from ._toolkit import EpanetError, Project

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".svg", ".pdf")
_MOST_IN_LEGEND = 14
_MOST_LABELLED = 40  # junctions; more would hide the pipes


def draw_map(inp: Inp, path: Path | None, title: str | None) -> "Figure":
    if path is not None and path.suffix.lower() not in _FORMATS:
        raise AskTellError(f"A map cannot be saved as {path.name!r}. End the name with {', '.join(_FORMATS)}.")
    figure: Figure = import_extra("matplotlib.figure", "water").Figure(figsize=(9, 6), layout="constrained")
    network, pressure, steady = _lowest_pressures(inp)
    places = _places(inp, network)
    axes = figure.add_subplot(aspect="equal")
    axes.set_axis_off()
    axes.set_title(inp.path.stem if title is None else title, parse_math=False)
    _draw_links(axes, network, _routes(inp, network, places))
    label = f"{'Pressure' if steady else 'Lowest pressure'} ({network.pressure_unit})"
    _draw_nodes(axes, network, places, pressure, label)
    figure.legend(loc="outside left center", frameon=False, fontsize="small")
    if path is not None:
        with replacing(path) as draft:
            figure.savefig(draft, format=path.suffix[1:].lower(), dpi=110)
    return figure


def _lowest_pressures(inp: Inp) -> tuple[Network, Floats, bool]:
    try:
        with Project(inp.to_bytes()) as project:
            network = Network(inp, project)
            read = project.reader(Node.PRESSURE, network.junctions)
            steps = [read() for _ in project.run()]
    except EpanetError as error:
        raise AskTellError(f"EPANET cannot solve this design, so it has no pressures to draw. {error}") from None
    return network, np.min(steps, axis=0), len(steps) == 1


def _places(inp: Inp, network: Network) -> Floats:
    given = {name: line.fields[1:3] for name, line in inp.by_id("COORDINATES").items()}
    places = np.array([given.get(name, ["nan", "nan"]) for name in network.node_ids], dtype=np.float64)
    known = ~np.isnan(places[:, 0])
    if known.all():
        return places
    networkx = import_extra("networkx", "water")  # it comes with WNTR
    graph = networkx.Graph(zip(network.start.tolist(), network.end.tolist(), strict=True))
    if known.sum() < 2 or not (extent := np.ptp(places[known], axis=0).max()):
        layout = networkx.kamada_kawai_layout(graph) if len(places) <= 300 else networkx.spectral_layout(graph)
        return np.array([layout[node] for node in range(len(places))])
    origin = places[known].min(axis=0)
    fixed = {node: (places[node] - origin) / extent for node in np.flatnonzero(known).tolist()}
    layout = networkx.spring_layout(graph, k=0.3 / np.sqrt(len(places)), pos=fixed, fixed=fixed, seed=0)
    return np.array([layout[node] * extent + origin for node in range(len(places))])


def _routes(inp: Inp, network: Network, places: Floats) -> list[Floats]:
    bends: dict[str, list[list[float]]] = {}
    for name, x, y, *_ in (line.fields for line in inp.rows("VERTICES")):
        bends.setdefault(name, []).append([float(x), float(y)])
    routes = []
    drawn: Counter[frozenset[int]] = Counter()
    for name, first, second in zip(network.link_ids, network.start, network.end, strict=True):
        start, end = places[first], places[second]
        if name not in bends:  # bow a link that would hide another between the same nodes
            (dx, dy), ends = end - start, frozenset((first, second))
            aside = 0.05 * drawn[ends] * np.array([-dy, dx])
            bends[name] = [start + share * (end - start) + aside for share in (0.2, 0.8)]
            drawn[ends] += 1
        routes.append(np.array([start, *bends[name], end]))
    return routes


def _draw_links(axes: Any, network: Network, routes: list[Floats]) -> None:
    collection = import_extra("matplotlib.collections", "water").LineCollection
    diameters = network.diameter[network.pipes].round(6)
    sizes = np.unique(diameters)
    widest = np.clip(60 / np.sqrt(len(diameters)), 1.5, 5.5)
    for rank, size in enumerate(sizes):
        share = size / sizes[-1]
        listed = (len(sizes) - 1 - rank) % -(-len(sizes) // _MOST_IN_LEGEND) == 0
        lines = collection(
            [routes[pipe] for pipe in network.pipes[diameters == size]],
            linewidths=0.3 + widest * share,
            colors=str(0.65 - 0.5 * share),
            capstyle="round",
            label=f"{size:g} {network.diameter_unit}" if listed else None,
        )
        axes.add_collection(lines)
    valves = np.setdiff1d(np.arange(len(routes)), [*network.pipes, *network.pumps])
    for links, label, colour in ((network.pumps, "Pump", "tab:orange"), (valves, "Valve", "tab:purple")):
        if len(links):
            axes.add_collection(collection([routes[link] for link in links], colors=colour, linewidths=3, label=label))


def _draw_nodes(axes: Any, network: Network, places: Floats, pressure: Floats, label: str) -> None:
    size = float(np.clip(4000 / len(pressure), 4, 70))
    # A starved junction can show a pressure of minus millions, which would flatten the scale.
    scale = {"vmin": max(pressure.min(), 0), "vmax": max(pressure.max(), 1)}
    dots = axes.scatter(
        *places[network.junctions].T, c=pressure, s=size, zorder=3, edgecolors="w", lw=size / 140, **scale
    )
    dots.set_cmap(dots.get_cmap().with_extremes(under="red"))
    axes.figure.colorbar(dots, label=label, shrink=0.7, extend="min" if pressure.min() < 0 else "neither")
    for kind, name, marker in ((RESERVOIR, "Reservoir", "s"), (TANK, "Tank", "^")):
        if (chosen := network.node_types == kind).any():
            axes.scatter(*places[chosen].T, marker=marker, s=170, c="skyblue", edgecolors="k", zorder=2.5, label=name)
    if len(pressure) <= _MOST_LABELLED:
        box = {"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 0.5}
        for node, value in zip(network.junctions, pressure, strict=True):
            text = f"{network.node_ids[node]}: {value:.1f}" if value >= 0 else f"{network.node_ids[node]}: < 0"
            axes.annotate(text, places[node], (6, 6), textcoords="offset points", size=7, bbox=box, parse_math=False)
