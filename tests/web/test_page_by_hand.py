"""A formulation run from the page alone, in real Chromium."""

import openpyxl
import pytest
from playwright.sync_api import expect

import asktell as at
from tests.support.browser import visit
from tests.support.page import card, downloaded, expect_message, go_to, press
from tests.support.paint import measure, paint_study
from tests.support.serving import serving

TODAY = {"resin": 0.5, "filler": 0.3, "solvent": 0.2, "cure": 110, "fan": "none", "rpm": None}


def fill(form, values):
    for name, value in values.items():
        if isinstance(value, bool):
            form.get_by_label("Pass" if value else "Fail", exact=True).check()
        else:
            form.locator(f".values [data-field={name}]").fill(str(value))


def describe(dialog, design):
    for name, value in design.items():
        if name == "fan":
            dialog.get_by_label(name, exact=True).select_option(label=value)
        elif value is not None:
            dialog.get_by_label(name, exact=True).fill(str(value))


def ask(page, count):
    page.get_by_label("How many more designs").fill(str(count))
    press(page, "More designs")


def fill_sheet(path, study):
    book, designs = openpyxl.load_workbook(path), {trial.id: trial.params for trial in study.pending()}
    names = [cell.value.split(" ")[0] for cell in book.active[1]]
    assert "cost" not in names
    for row in book.active.iter_rows(min_row=2):
        for name, value in measure(designs[row[0].value]).items():
            row[names.index(name)].value = {True: "pass", False: "fail"}[value] if name == "peel" else value
    book.save(path)


def test_a_study_from_the_first_ask_to_the_chosen_design_and_its_report(browser, tmp_path):
    study = paint_study(storage=tmp_path / "paint.db", budget=16)
    with study, serving(study) as url, visit(browser, url) as page:
        dialog = page.locator("#dialog")
        press(page, "Your own design")
        describe(dialog, TODAY | {"solvent": 0.4})
        press(dialog, "Queue it")
        expect(dialog.get_by_role("alert")).to_contain_text("resin + filler + solvent == 1")
        describe(dialog, TODAY)
        press(dialog, "Queue it")
        expect(page.locator("#queue td")).to_have_text(["0.5", "0.3", "0.2", "110", "none", "\u2013"])
        ask(page, 16)
        expect(page.locator("#round.wide form")).to_have_count(16)
        assert len({cell.bounding_box()["height"] for cell in page.locator("#round dd").all()[:30]}) == 1  # none wraps
        expect(page.locator("#round .headings")).not_to_contain_text("cost")

        measured = measure(TODAY)
        fill(card(page, 0), {"gloss": measured.pop("gloss"), "batch": "007"})
        press(card(page, 0), "Save")
        expect_message(page, "It still lacks strength, pH, peel.")
        page.reload()
        expect(card(page, 0).get_by_label("batch")).to_have_value("007")
        fill(card(page, 0), measured)
        press(card(page, 0), "Save")
        expect_message(page, "Saved design 0 as feasible.")

        press(page, "Download a sheet")
        fill_sheet(sheet := downloaded(page, dialog, "Excel", tmp_path), study)
        page.locator("#sheet-file").set_input_files(sheet)
        expect(dialog).to_contain_text("Would store 15 results")
        assert study.status().told == 1
        press(dialog, "Store it")
        expect_message(page, "Stored 15 results")

        page.get_by_role("link", name="Raise it").click()
        page.get_by_label("Trials in all").fill("20")
        press(page, "Raise the budget")
        expect(page.locator("#counts")).to_contain_text("16 of 20")
        page.get_by_label("strength: at least").fill("15")
        press(page, "Preview the changes")
        before = study.results()
        expect(dialog).to_contain_text(f"Newly infeasible: {(before.feasible & (before.F[:, 0] < 15)).sum()}.")
        assert study._ledger.problem.objectives["strength"].at_least == 12
        press(dialog, "Revise the study")
        expect_message(page, "revised")
        assert study._ledger.problem.objectives["strength"] == at.Maximize(at_least=15, unit="MPa")

        go_to(page, "Predict")
        profiler = page.locator("#profiler")
        expect(profiler.get_by_label("Move rpm")).to_be_attached()
        for name, value in {"resin": "0.6", "cure": "140"}.items():
            profiler.get_by_label(name, exact=True).fill(value)
            profiler.get_by_label(name, exact=True).press("Enter")
        press(page, "Queue this design")
        expect_message(page, "Queued 1 trial")
        (queued,) = study.queued()
        assert (queued["resin"], queued["cure"]) == (0.6, 140)
        assert queued["filler"] + queued["solvent"] == pytest.approx(0.4)
        shown = profiler.locator(".reading", has_text="strength").locator(".value").text_content()
        assert float(shown) == pytest.approx(measure(queued)["strength"], abs=0.5)

        go_to(page, "Evaluate")
        ask(page, 1)
        fill(card(page, 16), measure(queued) | {"strength": 10 * measure(queued)["strength"]})
        press(card(page, 16), "Save")
        expect(card(page, 16).get_by_role("alert")).to_contain_text("Is that right?")
        assert study.status().told == 16
        fill(card(page, 16), measure(queued))
        press(card(page, 16), "Save")
        press(page.locator("#latest"), "Show design 16")
        press(dialog, "Repeat design 16")
        ask(page, 1)
        fill(card(page, 17), measure(queued) | {"strength": measure(queued)["strength"] + 0.2})
        press(card(page, 17), "Save")
        expect_message(page, "Saved design 17")

        go_to(page, "Explore")
        page.get_by_label("Pick design 16").check()
        page.get_by_label("A design's id").fill("0")
        press(page, "Show design")
        press(dialog, "Set as baseline: design 0")
        expect(dialog.locator(".tag")).to_have_text("baseline")
        press(dialog, "Close")
        page.get_by_role("link", name="Compare side by side").click()
        expect(page.locator("#recommendation")).to_contain_text(f"Design {study.recommend().ids[0]} is")
        press(page.locator("#comparison"), "Choose: design 16")
        chosen = page.locator("#comparison tr", has_text="MPa").locator("td.chosen")
        gain = 100 * (measure(queued)["strength"] + 0.1) / measure(TODAY)["strength"] - 100
        expect(chosen).to_contain_text(f"± 0.14+{gain:.2g}%, better")
        expect(page.locator("#comparison th.chosen")).to_contain_text("mean of 2 results")
        assert study.marks() == {"baseline": 0, "chosen": 16}
        report = downloaded(page, page, "Download the report", tmp_path)
    with visit(browser, report.as_uri(), offline=True) as page:
        expect(page.locator("h1")).to_contain_text("paint")
        expect(page.locator(".opening h2")).to_have_text("Design 16")
        expect(page.locator(".lead")).to_contain_text(f"(design 0), strength is {gain:.2g}% higher")
        expect(page.locator("dl.points")).to_contain_text("It was evaluated 2 times, and passed every time.")


def test_conditions_own_results_and_a_value_that_is_meant(browser):
    study = paint_study(14)
    with serving(study) as url, visit(browser, url) as page:
        press(page, "Conditions")
        for name in ("resin", "cure (°C)"):
            page.get_by_label("Add a condition").select_option(label=name)
        page.get_by_label("How cure is held").select_option("same")
        page.locator("#conditions").get_by_label("resin", exact=True).fill("0,45")
        ask(page, 3)
        expect(page.locator("#round form")).to_have_count(3)
        assert {(trial.params["resin"], trial.params["cure"]) for trial in study.pending()} == {
            (0.45, study.pending().X[0, 3])
        }

        fill(card(page, 14), measure(study.pending()[0].params) | {"gloss": 6300})
        press(card(page, 14), "Save")
        expect(card(page, 14).get_by_label("gloss")).to_be_focused()
        press(card(page, 14), "Yes, save it")
        expect_message(page, "Saved design 14")
        fill(card(page, 15), {"peel": False})
        press(card(page, 15), "Save")
        press(card(page, 15), "No, it is infeasible")
        expect_message(page, "Saved design 15 as infeasible")
        assert study.results().F[14, 2] == 6300
        assert study.pending().ids.tolist() == [16]

        press(page, "Your own design")
        describe(page.locator("#dialog"), TODAY)
        press(page, "I have its results")
        fill(card(page, None), {"gloss": measure(TODAY)["gloss"]})
        press(card(page, None), "Save")
        press(page.locator("#latest"), "Show design 17")
        press(page, "Enter the missing values")
        fill(card(page, 17), measure(TODAY))
        press(card(page, 17), "Save")
        expect_message(page, "Saved design 17 as feasible")
    assert (study.results().params[-1], study.status().asked) == (TODAY, 17)


def test_an_old_sheet_is_mapped_and_its_bad_rows_left_out(browser, tmp_path):
    study, sheet = paint_study(), tmp_path / "old.csv"
    rows = [
        "0.5,0.3,0.2,110,none,16,54,7.2,pass",
        "0.6,0.2,0.2,120,none,,60,7,pass",
        "0.4,0.3,0.3,90,none,torn,5,7,pass",
    ]
    sheet.write_text("\n".join(["resin,filler,solvent,cure,fan,Tensile,gloss,pH,peel", *rows]))
    with serving(study) as url, visit(browser, url) as page:
        dialog = page.locator("#dialog")
        expect(page.locator("#advice")).to_contain_text("Nothing is waiting")
        page.locator("#sheet-file").set_input_files(sheet)
        dialog.get_by_label("Column Tensile").select_option("strength")
        expect(dialog.get_by_role("alert")).to_contain_text("'torn' is not a number")
        expect(dialog.get_by_role("alert")).not_to_contain_text("--")
        dialog.get_by_label("Rows may have gaps").check()
        dialog.get_by_label("Leave out the rows with errors").check()
        expect(dialog).to_contain_text("Would store 2 results")
        press(dialog, "Store it")
        expect_message(page, "Stored 2 results")
    assert study.results().partial.tolist() == [False, True]
