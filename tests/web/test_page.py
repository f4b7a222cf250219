"""The page in real Chromium. `visit` fails a test on any console error, and on anything loaded from elsewhere."""

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import asktell as at
from tests.support.browser import visit
from tests.support.page import card, downloaded, expect_latest, go_to, press
from tests.support.serving import serving
from tests.support.web import MARKUP, TOKEN, beam_study, tell

MORE = "Note, outcome and changes"


def enter(page, trial, mass, stiffness="30", stress="10"):
    form = card(page, trial)
    for name, text in {"mass": mass, "stiffness": stiffness, "stress": stress}.items():
        form.get_by_label(name).first.fill(text)
    form.get_by_label("Pass", exact=True).check()
    return form


def expect_front(page, ids):
    rows = page.locator("#results tbody tr", has_text="on the front")
    expect(rows.get_by_role("button")).to_have_text(list(map(str, ids)))


def test_entering_results_by_keyboard_alone(browser, study, url):
    with visit(browser, url) as page:
        expect(page.locator("#advice")).to_contain_text("Nothing is waiting")
        for _ in range(6):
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
        expect_latest(page, [0])
    assert (study.results().F.tolist(), study.results().G.tolist()) == ([[2.5, 30]], [[10, True]])
    assert study.pending().ids.tolist() == [1]


def test_a_refused_entry_keeps_its_text_and_other_outcomes_need_no_values(browser, study, url):
    study.ask(3)
    with visit(browser, url) as page:
        form = enter(page, 0, "heavy", "1,200", "")
        press(form, "Save")
        expect(form.get_by_role("alert").locator("p")).to_contain_text(["not a number", "1.2 or 1200"])
        expect(form.get_by_label("mass")).to_be_focused()
        expect(form.get_by_label("stiffness")).to_have_value("1,200")
        assert study.status().told == 0

        for trial in (1, 2):
            press(card(page, trial), MORE)
        card(page, 1).get_by_label("Rejected").check()
        press(card(page, 1), "Save")
        card(page, 2).get_by_label("Could not be evaluated").check()
        card(page, 2).get_by_label("Note", exact=True).fill("The rig broke")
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
        expect_latest(page, [1, 0])
        press(page.get_by_role("status"), "Undo design 1")
        expect_latest(page, [0])
        assert 1 not in study.population().ids
        expect(card(page, 1).get_by_label("mass")).to_have_value("0.6")
        card(page, 1).get_by_label("mass").fill("6")
        press(card(page, 1), "Save")
        expect_latest(page, [1, 0])
        go_to(page, "Explore")
        expect_front(page, [0, 1])
    history = [(event.kind, event.detail.get("F")) for event in study.history() if event.trial == 1]
    assert history[1:] == [("told", [0.6, 50.123456789]), ("retracted", None), ("told", [6, 50.123456789])]


def test_the_design_really_built_is_stored_beside_the_suggested_one(browser, study, url):
    trial = study.ask()
    code = "007" if trial.params["code"] != "007" else 7
    with visit(browser, url) as page:
        form = enter(page, 0, "2")
        press(form, MORE)
        form.get_by_text("Built differently?").click()
        form.get_by_label("height").fill("3.1")
        form.get_by_label("bolts").fill("2.5")
        form.get_by_label("code").select_option(label=str(code))
        press(form, "Save")
        expect(form.get_by_role("alert")).to_contain_text("bolts: '2.5' is not a whole number")
        form.get_by_label("bolts").fill("")
        press(form, "Save")
        press(page.locator("#latest"), "Show design 0")
        expect(page.locator("#dialog tr", has_text="height").last.locator("td")).to_have_text(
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
        press(two.get_by_role("dialog"), "Undo design 0")
        expect(two.get_by_role("status")).to_contain_text("withdrawn")
        press(late, "Save")
        expect(two.get_by_role("status")).to_contain_text("Saved design 0")
        press(one.get_by_role("status"), "Undo design 0")
        expect(one.get_by_role("status")).to_contain_text("nothing was undone")
    assert study.results().F[0, 0] == 9


def test_an_empty_front_fills_while_workers_run_and_typing_is_left_alone(browser, tmp_path):
    db = tmp_path / "beam.db"
    with beam_study(db) as study, at.Study.load(db) as worker, serving(study) as url, visit(browser, url) as page:
        go_to(page, "Explore")
        expect(page.locator("#summary")).to_have_text("The front is empty: there are no results yet.")
        trials = worker.ask(4)
        tell(worker, trials[0], 1, 1, stress=30)
        tell(worker, trials[1], 2, 2, stress=17)
        expect(page.locator("#summary")).to_have_text("The front is empty: no design is feasible yet.")
        expect(page.locator("#scatter .legendtext")).to_have_text(["Infeasible"])
        assert openpyxl.load_workbook(downloaded(page, page, "Export", tmp_path)).active.max_row == 1
        go_to(page, "Decide")
        expect(page.locator("#recommendation")).to_contain_text("no design is feasible yet")
        expect(page.locator("#comparison .title")).to_have_text(["Design 1", "Design 0"])
        go_to(page, "Predict")
        expect(page.locator("#model-notice")).to_contain_text("5")
        expect(page.locator("#profiler")).to_be_hidden()

        go_to(page, "Evaluate")
        card(page, 3).get_by_label("mass").fill("half typed")
        tell(worker, trials[2], 3, 3)
        expect(page.locator("#round form")).to_have_count(1)
        expect(card(page, 3).get_by_label("mass")).to_be_focused()
        worker.revise(at.Problem(study.problem.variables, {"noise": "min", **study.problem.objectives}))
        expect(card(page, 3).get_by_label("noise")).to_have_value("")
        expect(card(page, 3).get_by_label("mass")).to_have_value("half typed")


def test_markup_in_names_units_and_notes_stays_text_in_every_tab(browser, tmp_path):
    short = "<b>$a$</b> %{x}"
    variables = {f"v{MARKUP}": at.Choice([MARKUP, f"2{MARKUP}"]), "__proto__": at.Real(0, 1, unit="<b>")}
    problem = at.Problem(
        variables, {short: "min", MARKUP: "min"}, {f"c{short}": at.PassFail()}, records=["constructor"]
    )
    with at.Study(problem, tmp_path / "a.db", budget=9, algorithm="random", name=MARKUP) as study:
        for trial in study.ask(9)[:8]:
            study.tell(trial, [2 + trial.x[1], 3 - trial.x[1]], [trial.id > 2])
        study.mark(3, MARKUP[:40])
        with serving(study) as url, visit(browser, url) as page:
            form = card(page, 8)
            for place, text in {0: "2.5", 1: "2.4", 3: MARKUP}.items():
                form.locator(f"[name=value-{place}]").fill(text)
            form.get_by_label("Pass", exact=True).check()
            press(form, MORE)
            form.get_by_label("Rejected").check()
            form.get_by_label("Note", exact=True).fill(MARKUP)
            press(form, "Save")
            press(page.locator("#latest"), "Show design 8")
            expect(page.locator("#dialog .comparison .note")).to_have_text(MARKUP)
            page.keyboard.press("Escape")
            go_to(page, "Explore")
            expect(page.locator("#scatter .xtitle")).to_have_text(f"{short} · lower is better")
            expect(page.locator("#scatter .annotation")).to_contain_text([MARKUP[:40]])
            page.get_by_label("Y axis", exact=True).select_option(f"v{MARKUP}")
            expect(page.locator("#scatter .ytick").first).to_contain_text("</script><img")
            page.get_by_label("X axis", exact=True).select_option("__proto__")
            expect(page.locator("#scatter .xtitle")).to_have_text("__proto__ (<b>)")
            for tab, part in {"Predict": ".control", "Decide": ".comparison th", "Setup": ".line .name"}.items():
                go_to(page, tab)
                expect(page.locator(f"main {part}", has_text=f"v{MARKUP}")).to_be_visible()
            expect(page.locator("h1")).to_have_text(f"a: {MARKUP}")
            expect(page.locator("img, b")).to_have_count(0)
        assert study.results().records == {"constructor": [None] * 8 + [MARKUP]}


@pytest.fixture
def five_objectives():
    study = at.Study(at.Problem.box([0] * 5, [1] * 5, n_objectives=5), budget=30, algorithm="nsga2", seed=1)
    batch = study.ask(21)[:20]
    study.tell(batch, batch.X / np.sum(batch.X, axis=1, keepdims=True))
    return study


def test_a_phone_with_a_token_fits_every_tab_and_outlasts_a_lost_reply(browser, five_objectives):
    phone = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
    with (
        serving(five_objectives, TOKEN) as url,
        visit(browser, f"{url}/#token=wrong", allowed=["401", "ERR_FAILED"], **phone) as page,
    ):
        expect(page.locator("#sign-in")).to_contain_text("That token is wrong")
        assert "token" not in page.url
        page.get_by_label("Token", exact=True).fill(TOKEN)
        press(page, "Open")
        parts = {"Explore": "#scatter .point", "Decide": ".comparison", "Setup": ".line", "Evaluate": ".row"}
        for tab, part in parts.items():
            go_to(page, tab)
            expect(page.locator(part).first).to_be_visible()
            assert page.evaluate("document.documentElement.scrollWidth") == 360
        expect(page.locator("#parallel polyline")).to_have_count(20)
        assert card(page, 20).get_by_role("button", name="Save").bounding_box()["height"] >= 44

        page.route("**/page/ask", lambda route: route.fetch() and route.abort(), times=1)
        page.get_by_role("button", name="More designs").tap()
        expect(page.get_by_role("status")).to_contain_text("does not answer")
        page.get_by_role("button", name="More designs").tap()
        expect(page.get_by_role("status")).to_contain_text("To evaluate: design 21.")
    assert five_objectives.status().asked == 22
