"""The page in real Chromium. `visit` fails a test on any console error, and on anything loaded from elsewhere."""

import csv

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import asktell as at
from asktell.cli import main
from tests.support.browser import visit
from tests.support.serving import serving
from tests.support.web import MARKUP, TOKEN, beam_study, tell


def card(page, trial):
    return page.get_by_role("form", name=f"Design {trial}", exact=True)


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def enter(page, trial, mass, stiffness="30", stress="10"):
    form = card(page, trial)
    for name, text in {"mass": mass, "stiffness": stiffness, "stress": stress}.items():
        form.get_by_label(name).fill(text)
    form.get_by_label("Pass", exact=True).check()
    return form


def expect_front(page, ids):
    expect(page.locator("#front-table button")).to_have_text(list(map(str, ids)))


def plotted(page):
    return page.evaluate("Object.fromEntries(front.data.map((trace) => [trace.name, trace.customdata]))")


def test_entering_results_by_keyboard_alone(browser, study, url):
    with visit(browser, url) as page:
        expect(page.locator("#advice")).to_contain_text("Nothing is waiting")
        page.keyboard.press("Tab")
        page.keyboard.type("2\n")
        expect(card(page, 0).get_by_label("mass")).to_be_focused()
        for keys in ("2,5", "30", "10"):
            page.keyboard.type(keys)
            page.keyboard.press("Tab")
        for key in ("ArrowLeft", "ArrowLeft", "Enter"):
            page.keyboard.press(key)
        expect(page.get_by_role("status")).to_contain_text("Saved design 0 as feasible")
        expect(card(page, 1).get_by_label("mass")).to_be_focused()
        expect_front(page, [0])
    assert (study.results().F.tolist(), study.results().G.tolist()) == ([[2.5, 30]], [[10, True]])
    assert study.pending().ids.tolist() == [1]


def test_a_refused_entry_keeps_its_text_and_other_outcomes_need_no_values(browser, study, url):
    study.ask(3)
    with visit(browser, url) as page:
        form = enter(page, 0, "heavy", "1,200", "")
        press(form, "Save")
        expect(form.get_by_role("alert").locator("p")).to_contain_text(["not a number", "1.2 or 1200", "stress"])
        expect(form.get_by_label("mass")).to_be_focused()
        expect(form.get_by_label("stiffness")).to_have_value("1,200")
        assert study.status().told == 0

        card(page, 1).get_by_label("Rejected").check()
        press(card(page, 1), "Save")
        card(page, 2).get_by_label("Could not be evaluated").check()
        card(page, 2).get_by_label("Note").fill("The rig broke")
        press(card(page, 2), "Save")
        expect(page.locator("#failed")).to_contain_text("The rig broke")
        expect(page.locator("#latest")).to_contain_text("infeasible")
        assert (study.results().ids.tolist(), study.failed().ids.tolist()) == ([1], [2])
        press(page.locator("#failed"), "Undo design 2")
        expect(card(page, 2)).to_be_visible()
        assert study.ask().id == 3


def test_undo_brings_back_a_mistyped_result_and_the_front_forgets_it(browser, study, url):
    tell(study, study.ask(2)[0], 5, 40)
    with visit(browser, url) as page:
        press(enter(page, 1, "0.6", "50.123456789"), "Save")
        expect_front(page, [1])
        press(page.get_by_role("status"), "Undo design 1")
        expect_front(page, [0])
        assert 1 not in study.population().ids
        expect(card(page, 1).get_by_label("mass")).to_have_value("0.6")
        card(page, 1).get_by_label("mass").fill("6")
        press(card(page, 1), "Save")
        expect_front(page, [0, 1])
    history = [(event.kind, event.detail.get("F")) for event in study.history() if event.trial == 1]
    assert history[1:] == [("told", [0.6, 50.123456789]), ("retracted", None), ("told", [6, 50.123456789])]


def test_the_design_really_built_is_stored_beside_the_suggested_one(browser, study, url):
    trial = study.ask()
    code = "007" if trial.params["code"] != "007" else 7
    with visit(browser, url) as page:
        form = enter(page, 0, "2")
        form.get_by_text("Built differently?").click()
        form.get_by_label("height").fill("3.1")
        form.get_by_label("bolts").fill("2.5")
        form.get_by_label("code").select_option(label=str(code))
        press(form, "Save")
        expect(form.get_by_role("alert")).to_contain_text("bolts: '2.5' is not a whole number")
        form.get_by_label("bolts").fill("")
        press(form, "Save")
        press(page.locator("#front-table"), "Show design 0")
        expect(page.locator("#details tr", has_text="height").locator("td")).to_have_text(
            ["height", "3.1", f"{trial.x[0]:.6g}"]
        )
    assert study.results().suggested.tolist() == [trial.x.tolist()]
    assert study.population().params == [trial.params | {"height": 3.1, "code": code}]


def test_two_people_on_one_trial(browser, study, url):
    study.ask()
    with visit(browser, url) as one, visit(browser, url) as two:
        late = enter(two, 0, "9")
        press(enter(one, 0, "2"), "Save")
        expect(late.get_by_text("dealt with elsewhere")).to_be_visible()
        press(late, "Save")
        expect(late.get_by_role("alert")).to_contain_text("Someone else has entered a result")
        assert study.results().F[0, 0] == 2

        press(late, "Open it")
        press(two, "Undo this entry")
        expect(two.get_by_role("status")).to_contain_text("withdrawn")
        press(late, "Save")
        expect(two.get_by_role("status")).to_contain_text("Saved design 0")
        press(one.get_by_role("status"), "Undo design 0")
        expect(one.get_by_role("status")).to_contain_text("nothing was undone")
    assert study.results().F[0, 0] == 9


def test_an_empty_front_offers_the_closest_and_fills_while_workers_run(browser, tmp_path):
    db = tmp_path / "beam.db"
    with beam_study(db) as study, at.Study.load(db) as worker, serving(study) as url, visit(browser, url) as page:
        expect(page.locator("#summary")).to_have_text("The front is empty: there are no results yet.")
        trials = worker.ask(4)
        card(page, 3).get_by_label("mass").fill("half typed")
        tell(worker, trials[0], 1, 1, stress=30)
        tell(worker, trials[1], 2, 2, stress=17)
        expect_front(page, [1, 0])
        expect(page.locator("#summary")).to_have_text("The front is empty: no design is feasible yet.")
        expect(page.locator("#front-table").get_by_text("infeasible")).to_have_count(2)
        expect(page.locator("#front .legendtext")).to_have_text(["Closest (infeasible)"])
        with page.expect_download() as download:
            press(page, "Export")
        download.value.save_as(tmp_path / "front.xlsx")
        assert openpyxl.load_workbook(tmp_path / "front.xlsx").active.max_row == 1

        card(page, 3).get_by_label("mass").focus()
        tell(worker, trials[2], 3, 3)
        expect_front(page, [2])
        expect(page.locator("#front .legendtext")).to_have_text(["Infeasible", "Front"])
        expect(page.locator("#cards form")).to_have_count(1)
        expect(card(page, 3).get_by_label("mass")).to_have_value("half typed")
        expect(card(page, 3).get_by_label("mass")).to_be_focused()


def test_filters_narrow_the_table_the_plot_and_the_export(browser, study, url):
    for trial in study.ask(5):
        tell(study, trial, trial.id, trial.id)
    with visit(browser, url) as page:
        page.get_by_label("mass to").fill("3")
        page.get_by_label("stiffness from").fill("2")
        expect_front(page, [2, 3])
        expect(page.locator("#front .legendtext")).to_have_text(["Filtered out", "Front"])
        assert plotted(page) == {"Filtered out": [0, 1, 4], "Front": [2, 3]}
        page.get_by_label("What to export").select_option("front.csv")
        with page.expect_download() as download:
            press(page, "Export")
        rows = csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines())
        assert [row["id"] for row in rows] == ["2", "3"]
        page.locator("#front .trace").last.locator(".point").first.click(force=True)
        expect(page.locator("#details h2")).to_have_text("Design 2 on the front")
        page.keyboard.press("Escape")
        press(page, "Clear filters")
        expect_front(page, range(5))


def test_markup_in_names_and_notes_stays_text_on_the_page_and_in_the_report(browser, tmp_path):
    short = "<b>$a$</b> %{x}"
    variables = {f"v{MARKUP}": at.Choice([MARKUP, f"2{MARKUP}"])}
    problem = at.Problem(variables, {short: "min", MARKUP: "min"}, {f"c{short}": at.PassFail()})
    with at.Study(problem, tmp_path / "a.db", budget=2, algorithm="nsga2", name=MARKUP) as study:
        study.tell(study.ask(2)[0], [1, 1], [False])
        with serving(study) as url, visit(browser, url) as page:
            form = card(page, 1)
            for place in (0, 1):
                form.locator(f"[name=value-{place}]").fill("1")
            form.get_by_label("Pass", exact=True).check()
            form.get_by_label("Note").fill(MARKUP)
            press(form, "Save")
            expect_front(page, [1])
            press(page.locator("#latest"), "Show design 1")
            expect(page.locator("#details .note")).to_have_text(MARKUP)
            expect_only_text(page, short)
    assert main(["report", str(tmp_path / "a.db"), "--name", MARKUP, "--out", str(tmp_path / "a.html")]) == 0
    with visit(browser, (tmp_path / "a.html").as_uri(), offline=True) as page:
        expect(page.locator("#front .point")).to_have_count(3)
        expect_only_text(page, short)


def expect_only_text(page, name):
    expect(page.locator("h1")).to_have_text(f"a: {MARKUP}")
    expect(page.locator("#front .xtitle")).to_have_text(f"{name} (lower is better)")
    expect(page.locator("#constraints .ytick")).to_have_text(f"c{name}")
    expect(page.get_by_role("cell", name=MARKUP, exact=True, include_hidden=True).first).to_be_attached()
    expect(page.locator("img, b")).to_have_count(0)


@pytest.fixture
def five_objectives():
    study = at.Study(at.Problem.box([0] * 5, [1] * 5, n_objectives=5), budget=30, algorithm="nsga2", seed=1)
    batch = study.ask(21)[:20]
    study.tell(batch, batch.X / np.sum(batch.X, axis=1, keepdims=True))
    return study


def test_a_tablet_with_a_token_gets_parallel_coordinates_and_outlasts_a_lost_reply(browser, five_objectives):
    tablet = {"viewport": {"width": 768, "height": 1024}, "has_touch": True, "is_mobile": True}
    with (
        serving(five_objectives, TOKEN) as url,
        visit(browser, f"{url}/#token=wrong", allowed=["401", "ERR_FAILED"], **tablet) as page,
    ):
        expect(page.locator("#sign-in")).to_contain_text("That token is wrong")
        assert "token" not in page.url
        page.get_by_label("Token", exact=True).fill(TOKEN)
        press(page, "Open")
        expect(page.locator("#front .scatterlayer .js-line")).to_have_count(20)
        expect(page.locator("#front .xtick")).to_have_text([f"f{number} (min)" for number in range(5)])
        assert page.evaluate("document.documentElement.scrollWidth") == 768
        page.get_by_role("link", name="Go to the front").tap()
        expect(page.locator("#front")).to_be_in_viewport()
        assert card(page, 20).get_by_role("button", name="Save").bounding_box()["height"] >= 44

        page.route("**/api/ask", lambda route: route.fetch() and route.abort(), times=1)
        page.get_by_role("button", name="More designs").tap()
        expect(page.get_by_role("status")).to_contain_text("does not answer")
        page.get_by_role("button", name="More designs").tap()
        expect(page.get_by_role("status")).to_contain_text("To evaluate: design 21.")
    assert five_objectives.status().asked == 22
