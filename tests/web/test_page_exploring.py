"""The linked views and the profiler, in real Chromium."""

import csv

import numpy as np
from playwright.sync_api import expect

import asktell as at
from tests.support.browser import visit
from tests.support.page import downloaded, drag, go_to, press
from tests.support.serving import serving
from tests.support.web import tell


def expect_rows(page, ids):
    expect(page.locator("#results tbody").get_by_role("button")).to_have_text(list(map(str, ids)))


def plotted(page):
    return page.evaluate("Object.fromEntries(scatter.data.map((trace) => [trace.name, trace.customdata]))")


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_filters_and_picks_show_in_the_plot_the_lines_the_table_and_the_export(browser, study, url, tmp_path):
    for trial in study.ask(5):
        tell(study, trial, trial.id + 1, trial.id + 1, note=f"rig {'AB'[trial.id % 2]}")
    with visit(browser, f"{url}/#explore") as page:
        points, lines = page.locator("#scatter .scatterlayer .point"), page.locator("#parallel polyline")
        expect(points).to_have_count(5)
        page.mouse.click(*middle(points.nth(4)))
        expect(page.get_by_label("Pick design 4")).to_be_checked()
        expect(page.locator("#parallel .picked")).to_have_attribute("data-id", "4")
        page.get_by_label("Pick design 4").click()
        expect(points).to_have_count(5)
        page.locator("#parallel [data-id='0']").dispatch_event("click")
        expect(points).to_have_count(6)
        assert plotted(page)["Picked"] == [0]
        press(page, "Drop design 0")
        expect(points).to_have_count(5)

        page.locator("#scatter").scroll_into_view_if_needed()
        drag(page, middle(points.nth(1)) + np.array([-20, 20]), middle(points.nth(3)) + np.array([20, -20]))
        expect_rows(page, [1, 2, 3])
        expect(lines.and_(page.locator(".out"))).to_have_count(2)
        page.get_by_label("mass to").fill("3")
        expect_rows(page, [1, 2])
        page.get_by_label("What to export").select_option("front.csv")
        rows = csv.DictReader(downloaded(page, page, "Export", tmp_path).read_text(encoding="utf-8-sig").splitlines())
        assert [row["id"] for row in rows] == ["1", "2"]
        press(page, "Clear filters")
        expect_rows(page, range(5))

        grip = page.get_by_role("group", name="Axis of mass").locator(".grip")
        grip.scroll_into_view_if_needed()
        drag(page, middle(grip) - [0, 20], middle(grip) - [0, 200])
        expect_rows(page, [3, 4])
        expect(page.get_by_label("mass to")).to_have_value("")
        page.get_by_label("Filter by").select_option("note")
        page.get_by_label("rig A").click()
        expect_rows(page, [3])
        go_to(page, "Decide")
        expect(page.locator("#recommendation")).to_have_text("Design 3 is the best feasible design within the filters.")
        go_to(page, "Explore")
        press(page, "Clear filters")
        for order in (range(5), range(4, -1, -1)):
            press(page, "Sort by stiffness")
            expect_rows(page, order)

        page.get_by_label("X axis", exact=True).select_option("height")
        expect(page.locator("#scatter .xtitle")).to_have_text("height")
        page.get_by_label("X axis: log scale").click()
        expect(page.locator("#scatter")).to_have_js_property("layout.xaxis.type", "log")
        assert page.evaluate("scatter.data[0].x") == study.results().X[:, 0].tolist()
        assert page.evaluate("scatter.layout.xaxis.range[1]") < 2.2

        go_to(page, "Decide")
        page.get_by_label("Weight of stiffness").fill("10")
        expect(page.locator("#recommendation")).to_contain_text("Design 4 is the best by your weights")


def test_the_profiler_follows_a_slider_and_says_where_a_model_is_poor(browser):
    problem = at.Problem({"a": at.Real(0, 1), "b": at.Real(0, 1)}, {"clean": at.Minimize(at_most=8), "noise": "min"})
    study, random = at.Study(problem, budget=1), np.random.default_rng(0)
    X = random.random((25, 2))
    study.tell(X, np.column_stack([10 * X[:, 0], random.normal(size=25)]))
    with serving(study) as url, visit(browser, f"{url}/#predict") as page:
        clean, noise = (page.locator(".reading", has_text=name) for name in ("clean", "noise"))
        page.get_by_label("Move a").fill("180")
        expect(page.locator("#profiler").get_by_label("a", exact=True)).to_have_value("0.9")
        assert abs(float(clean.locator(".value").text_content()) - 9) < 0.05
        expect(clean).to_contain_text("misses by")
        expect(clean).to_contain_text("under 1% to pass")
        expect(noise).to_contain_text("do not rely on this")
        expect(page.locator("#model-warnings")).to_contain_text("'noise' is poor")
        expect(page.locator(".curve.poor")).to_have_count(2)
        expect(page.locator("#importance tbody tr").first.locator("td").nth(1)).to_have_text("100%")
        page.get_by_role("button", name="Back to design").click()
        expect(clean).to_contain_text("to spare")
