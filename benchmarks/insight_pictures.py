"""Draws the manual's pictures of choosing a design, noise, the page and the report, from the manual's examples.

python -m benchmarks.insight_pictures
"""

import contextlib
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from tests.support.browser import chromium, visit
from tests.support.manual import blocks
from tests.support.needs import ROOT
from tests.support.page import go_to
from tests.support.serving import serving

BLUE, ORANGE, GREEN, GREY = "#1f6fb2", "#d9730d", "#23865a", "#a5abb3"


def example(page, until):
    """The variables of a page's Python, up to the block that holds `until`."""
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
        if until in block:
            break
    return names


@contextlib.contextmanager
def picture(name, panels=1, height=3.2, **more):
    figure = Figure((7.2, height), layout="constrained")
    axes = figure.subplots(1, panels, **more)
    yield axes
    for it in np.ravel(axes):
        it.spines[["top", "right"]].set_visible(False)
    figure.savefig(ROOT / "docs" / "images" / name, dpi=110)


def front(study):
    results, best = study.results(), study.front()
    named = {label: results[results.ids == trial] for label, trial in study.marks().items()} | {
        "knee": study.recommend()
    }
    with picture("deciding-front.png") as axes:
        axes.plot(*results.F[results.feasible].T, ".", color=GREY, label="feasible")
        axes.plot(*best.F.T, "o", color=BLUE, markersize=4, label="front")
        for (label, design), style, colour in zip(named.items(), "sD^", ("black", GREEN, ORANGE), strict=True):
            axes.plot(*design.F.T, style, color=colour, markersize=10, fillstyle="none", markeredgewidth=2, label=label)
        axes.set(xlabel="mass (kg)", ylabel="sag (mm)", ylim=(0, 1.6))
        axes.legend(frameon=False)


def importance(study):
    with picture("deciding-importance.png", 3, 1.7, sharey=True) as panels:
        for axes, (output, shares) in zip(panels, study.importance().items(), strict=True):
            bars = axes.barh(list(shares)[::-1], list(shares.values())[::-1], color=BLUE)
            axes.bar_label(bars, fmt="{:.0%}", padding=3)
            axes.set(title=output, xlim=(0, 1.05), xticks=[])
            axes.spines["bottom"].set_visible(False)


def robustness(study):
    lightest = study.recommend({"mass": 1}).params[0]
    widths = lightest["width"] + np.linspace(0, 1.2, 13)
    stress = study.predict([lightest | {"width": it} for it in widths]).outputs["stress"]
    passing = [study.robustness(lightest | {"width": it}, {"height": 0.5, "width": 0.3}).chance for it in widths]
    with picture("deciding-robustness.png", 2, 2.6) as (left, right):
        left.plot(widths, stress.value, color=BLUE, label="predicted")
        left.axhline(study.problem.constraints["stress"].value, color=ORANGE, label="limit")
        left.set(xlabel="width", ylabel="stress (MPa)")
        left.legend(frameon=False)
        right.plot(widths, 100 * np.array(passing), color=BLUE)
        right.set(xlabel="width", ylabel="parts that pass (%)", ylim=(0, 103))


def noise(study):
    heat, results = np.linspace(100, 200, 101), study.results()
    band = study.predict(heat[:, None]).outputs["yield"]
    with picture("noise.png", height=3.6) as axes:
        axes.plot(results.X, results.F, ".", color=GREY, label="measured")
        axes.fill_between(heat, band.low, band.high, color=BLUE, alpha=0.15, linewidth=0)
        axes.plot(heat, band.value, color=BLUE, label="model, with its 95% band")
        axes.plot(heat, 80 - (heat - 160) ** 2 / 100, "--", color="black", linewidth=1, label="truth")
        for label, colour, best in (
            ("front()", ORANGE, study.front()),
            ("estimated", GREEN, study.front(estimated=True)),
        ):
            axes.plot(best.X, best.F, "o", color=colour, markersize=9, label=label)
        axes.set(xlabel="heat", ylabel="yield")
        axes.legend(frameon=False, loc="lower right")


def screenshots(study):
    def shoot(page, name, ready, until):
        page.locator(ready).first.wait_for(timeout=300_000)
        box = page.locator(until).first.bounding_box()
        clip = {"x": 0, "y": 0, "width": page.viewport_size["width"], "height": box["y"] + box["height"] + 8}
        page.screenshot(path=ROOT / "docs" / "images" / name, clip=clip, full_page=True)

    study.report(report := Path("report.html").resolve())
    with chromium() as browser, serving(study) as url:
        with visit(browser, f"{url}/#explore") as page:
            shoot(page, "page.png", "#scatter .point", "#results tr:nth-child(5)")
            go_to(page, "Predict")
            shoot(page, "page-profiler.png", ".curve", "#profiler-section")
        with visit(browser, report.as_uri(), viewport={"width": 930, "height": 900}) as page:
            shoot(page, "report.png", "#front .point", "section:nth-of-type(2)")


def main():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        with example("docs/deciding.md", "recommend")["study"] as study:
            for draw in (front, importance, robustness, screenshots):
                draw(study)
        with example("docs/noise.md", "estimated")["study"] as study:
            noise(study)


if __name__ == "__main__":
    main()
