"""A comparison's pictures: the front that each algorithm found, and how fast it got there."""

import math
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np

from asktell._arrays import Floats
from asktell._errors import import_extra
from asktell.compare._scores import INDICATORS, Contest, quartiles

_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]  # Okabe and Ito's
_DASHES = ["-", "--", ":", "-."]
_GREY = "#BBBBBB"
_MOST_LINES = 200
# Names are the user's text, in which a dollar sign must not start a formula. wrap=True would ignore this.
_STYLE = {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}


def check_available() -> None:
    import_extra("matplotlib", "plot")


def write_plots(contest: Contest, indicator: str, scores: dict[str, Floats], fronts: Path, convergence: Path) -> None:
    with import_extra("matplotlib", "plot").rc_context(_STYLE):
        fronts_figure(contest, scores).savefig(fronts, format="png", dpi=130)
        convergence_figure(contest, indicator).savefig(convergence, format="png", dpi=130)


def fronts_figure(contest: Contest, scores: dict[str, Floats]) -> Any:
    """A panel for each algorithm, with its run of median score before the reference front, all on the same scales."""
    shown = {name: runs[np.argsort(scores[name])[len(runs) // 2]].found for name, runs in contest.runs.items()}
    m, columns = len(contest.objectives), min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    figure = _figure(max(columns * (4.0 if m <= 5 else 5.5), 6), rows * 3.7 + 0.4)
    reference = "the true front" if contest.true_front is not None else "the best of all runs"
    figure.suptitle(fill(f"{contest.name}: the median run, with {reference} in grey", 75))
    everything = np.vstack([contest.reference, *shown.values()])
    low, high = (everything.min(axis=0), everything.max(axis=0)) if len(everything) else (np.zeros(m), np.ones(m))
    margin = 0.04 * np.where(high > low, high - low, np.where(low != 0, np.abs(low), 1.0))
    labels = [
        f"{name} ({'off its target' if sense == 'target' else sense})" for name, sense in contest.objectives.items()
    ]
    for position, (name, F) in enumerate(shown.items()):
        axes = figure.add_subplot(rows, columns, position + 1, projection="3d" if m == 3 else None)
        axes.set_title(fill(name if len(F) else f"{name}: nothing feasible", 45))
        draw = _scatter if m in (2, 3) else _parallel_lines
        draw(axes, contest.reference, F, _COLOURS[position % len(_COLOURS)], labels, low - margin, high + margin)
    return figure


def convergence_figure(contest: Contest, indicator: str) -> Any:
    figure = _figure(7.5, 4.2)
    axes = figure.add_subplot()
    lines, drawn = [], []
    for position, runs in enumerate(contest.runs.values()):
        lower, median, upper = quartiles(np.array([[contest.score(F, indicator) for F in run.fronts] for run in runs]))
        colour, dashes = _COLOURS[position % len(_COLOURS)], _DASHES[position // len(_COLOURS) % len(_DASHES)]
        lines += axes.plot(runs[0].evaluations, median, color=colour, linestyle=dashes, marker=".", markersize=4)
        axes.fill_between(runs[0].evaluations, lower, upper, color=colour, alpha=0.15, linewidth=0)
        drawn.append(median[np.isfinite(median)])
    values = np.concatenate(drawn)
    if indicator != "hypervolume" and len(values) and 0 < 10 * values.min() < values.max():
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")  # the default writes formulas, which are turned off
        axes.yaxis.set_minor_formatter("")
        if values.max() < 1000 * values.min():
            axes.yaxis.get_major_locator().set_params(subs=(1, 2, 5))
    names = [
        name if len(finite) else f"{name}: median run infeasible"
        for name, finite in zip(contest.runs, drawn, strict=True)
    ]
    axes.legend(lines, [fill(name, 30) for name in names], loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes.set_title(fill(f"{contest.name}: median and quartiles over the seeds", 65))
    axes.set_xlim(0, 1.02 * max(runs[0].evaluations[-1] for runs in contest.runs.values()))
    axes.set_xlabel("Evaluations")
    axes.set_ylabel(f"{INDICATORS[indicator]} ({'higher' if indicator == 'hypervolume' else 'lower'} is better)")
    axes.grid(alpha=0.3)
    return figure


def _figure(width: float, height: float) -> Any:
    # Not through pyplot, which would look for a display and keep every figure alive.
    return import_extra("matplotlib.figure", "plot").Figure(figsize=(width, height), layout="constrained")


def _scatter(
    axes: Any, reference: Floats, F: Floats, colour: str, labels: list[str], low: Floats, high: Floats
) -> None:
    axes.plot(*reference.T, ".", color=_GREY, markersize=7 if len(labels) == 2 else 2)
    axes.plot(*F.T, ".", color=colour, markersize=3.5)
    for letter, label, limits in zip("xyz", labels, zip(low, high, strict=True), strict=False):
        axes.set(**{f"{letter}label": label, f"{letter}lim": limits})
    if len(labels) == 3:
        axes.view_init(elev=25, azim=45)
        axes.set_box_aspect(None, zoom=0.85)  # or the labels are cut off
    axes.locator_params(nbins=4)


def _parallel_lines(
    axes: Any, reference: Floats, F: Floats, colour: str, labels: list[str], low: Floats, high: Floats
) -> None:
    """A line for each point, across one axis for each objective."""
    places = np.arange(len(labels))
    for points, shade in ((reference, _GREY), (F, colour)):
        if len(points):
            heights = (points[:: math.ceil(len(points) / _MOST_LINES)] - low) / (high - low)
            axes.plot(places, heights.T, color=shade, linewidth=0.5, alpha=0.6, marker="o" if len(labels) == 1 else "")
    axes.vlines(places, 0, 1, color="black", linewidth=0.6)
    for place in places:
        axes.text(place, 1.01, f"{high[place]:.3g}", ha="center", va="bottom", fontsize=7)
        axes.text(place, -0.01, f"{low[place]:.3g}", ha="center", va="top", fontsize=7)
    axes.set_xticks(places, labels, rotation=45 if len(labels) > 4 else 0, ha="right" if len(labels) > 4 else "center")
    axes.set(yticks=[], ylim=(-0.07, 1.07))
    axes.spines[["left", "bottom"]].set_visible(False)
