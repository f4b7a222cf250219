"""What the report says, and what the figures beside it show."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import asktell as at
from asktell.cli import main
from asktell.views._numbers import column, number
from tests.support.browser import chromium, visit
from tests.support.web import MARKUP

PLATE = at.Problem(
    {"width": at.Real(1, 10, unit="mm"), "idle": at.Real(0, 1)},
    {"mass": at.Minimize(unit="kg"), "gloss": at.Target(60)},
    {"stress": at.AtMost(100, unit="MPa"), "fits": at.PassFail()},
)


def plate(*results, storage=None):
    """Each is a width, the objectives and the stress."""
    study = at.Study(PLATE, storage, budget=50, algorithm="random", seed=1)
    for width, mass, gloss, stress in results:
        study.tell({"width": width, "idle": 0.5}, [mass, gloss], [stress, True])
    return study


def searched(noise=0.0):
    """The stress is nothing but noise, if there is any."""
    study, random = plate(), np.random.default_rng(0)
    for trial in study.ask(30):
        width = trial.params["width"]
        study.tell(trial, [2 * width, 50 + width], [80 + noise * random.normal() - width * (not noise), True])
    return study


@pytest.fixture
def read(tmp_path):
    def read(study):
        """The report's words, and its figures."""
        study.report(tmp_path / "report.html")
        text = (tmp_path / "report.html").read_text(encoding="utf-8")
        body, figures = re.search(r"<body.*?</main>", text, re.S)[0], text.rpartition("const figures = ")[2]
        words = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
        assert not re.search(r"\b(nan|None)\b(?! of| was)", words)
        return words, json.loads(figures.partition(";\n")[0], parse_constant=pytest.fail)

    return read


def points(figure):
    return {trace.name: list(zip(trace.x, trace.y, strict=True)) for trace in figure.data}


def test_it_opens_with_the_chosen_design_against_the_baseline(read):
    study = plate((5, 4.0, 61, 50), (10, 3.0, 57, 99.9), (10, 3.0, 57, 99.7), (2, 1.0, 40, 150))
    study.mark(0, "baseline"), study.mark(1, "chosen")
    words, figures = read(study)
    said = [
        "Chosen design Design 1",
        "Against the baseline (design 0), mass is 25% lower, but gloss is 2 further from its target.",
        "It meets both requirements, with little to spare in stress.",
        "On stress it has 0.2 MPa (0.2%) to spare. That limit binds",
        "It was evaluated 2 times, and passed every time.",
        "There are too few results to estimate it.",
        "width sits at the end of its range",
        "The trade-off",
        "What matters It is too early to say.",
        "Would more budget help?",
    ]
    assert [sentence for sentence in said if sentence not in words] == []
    assert said == sorted(said, key=words.index)
    marked = {trace["name"]: trace["customdata"] for trace in figures["front"]["data"]}
    assert marked == {"Infeasible": [3], "Front": [1, 0], "Baseline": [0], "Chosen": [1]}


def test_without_a_choice_it_recommends_and_says_so_and_shows_what_matters(read):
    study = searched()
    words, figures = read(study)
    assert f"Recommended design Design {study.recommend().ids[0]} " in words and "No design has been chosen" in words
    assert "mass It depends most on width (100%)" in words and "the chance that it truly passes is" in words
    curve = next(trace for trace in figures["effects-0"]["data"] if trace["name"] == "Prediction")
    assert curve["y"] == pytest.approx(2 * np.array(curve["x"]), rel=0.02)
    shown = study.plot()
    assert list(shown) == ["front", "progress", "constraints", "importance", "effects"]
    assert np.array(shown["importance"].data[0].z) == pytest.approx(np.array([[1, 1, 1], [0, 0, 0]]), abs=0.01)


def test_a_poor_model_gets_a_sentence_and_no_curve_or_chance(read):
    words, figures = read(searched(noise=5))
    assert "The model of 'stress' is poor" in words and "It cannot be estimated for stress" in words
    assert "stress" not in json.dumps([figure for name, figure in figures.items() if name[:3] in ("eff", "imp")])
    assert "effects-1" in figures


def test_a_chosen_design_is_not_called_safe_if_it_is_not(read):
    study = plate((5, 4.0, 60, 50), (6, 5.0, 61, 50), (7, 1.0, 60, 110), (8, 2.0, 50, 50))
    study.tell({"width": 8, "idle": 0.5}, [2.0, 50], [50, False])
    study.tell({"width": 9, "idle": 0.5}, {"mass": 1.0}, {"stress": 20}, partial=True)
    study.tell({"width": 12, "idle": 0.5}, [1.0, 60], [50, True])
    study.tell({"width": 3, "idle": 0.5}, feasible=False)
    expected = {
        1: "Design 0 is feasible too, and at least as good in every objective.",
        2: "It breaks the limit on stress by 10 MPa (10%).",
        3: "It is not feasible: it fails on fits.",
        5: "it still lacks gloss and fits",
        6: "It passed, but lies outside the ranges of the variables.",
        7: "it was rejected as a whole",
        study.ask().id: "is marked as chosen, but has no complete result yet",
    }
    for trial, sentence in expected.items():
        study.mark(trial, "chosen")
        assert sentence in read(study)[0]
    kinds = {trace.name: trace.customdata for trace in study.plot("width", "mass").data}
    assert (kinds["Partial"], kinds["Outside bounds or rules"], kinds["Infeasible"]) == ((5,), (6,), (2, 3))


def test_a_check_is_not_said_to_have_room(read):
    assert "How close it comes to failing fits is not known" in read(plate((2, 1, 60, 50)))[0]


def test_equal_repeats_show_no_scatter(read):
    study = plate((5, 1.9, 60, 1.9))
    study.enqueue(0, times=2)
    for trial in study.ask(2):
        study.tell(trial, [1.9, 60], [1.9, True])
    words, _ = read(study)
    assert "Its measured values did not vary." in words and "±" not in words


def test_a_slip_that_wins_is_questioned(read):
    study = searched()
    study.tell({"width": 9.99, "idle": 0.5}, [1.998, 59.99], [70, True])
    assert "Check this value. The mass of trial 30 is 1.998" in read(study)[0]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_studies_with_little_to_show_get_sentences(read):
    failures = plate()
    for trial in failures.ask(8):
        failures.tell(trial, feasible=False)
    constant = plate(*((width, 2, 60, 50) for width in range(1, 9)))
    for study, sentence in [
        (plate(), "No design to recommend yet There are no results yet."),
        (failures, "The study has only failures so far"),
        (constant, "'mass' was 2 in every result"),
    ]:
        words, figures = read(study)
        assert sentence in words and "importance" not in figures
        assert not study.plot()["effects"].data


def test_plot_puts_anything_on_its_axes():
    variables = {"fan": at.Choice(["none", "axial"]), "rpm": at.Real(10, 1e4, log=True, when="fan == 'axial'")}
    problem = at.Problem(variables, {"gloss": at.Target(60, at_most=70, unit="GU")}, records=["batch"])
    study = at.Study(problem, budget=9, algorithm="random")
    for rpm, gloss, batch in [(None, 50, "b"), (100, 75, "a"), (1000, 62, None), (1000, 66, None)]:
        study.tell({"fan": "axial" if rpm else "none", "rpm": rpm}, {"gloss": gloss, "batch": batch})
    figure = study.plot("rpm", "gloss", color="fan")
    assert points(figure) == {"Infeasible": [(100, 75)], "Front": [(1000, 64)], "Recommended": [(1000, 64)]}
    assert figure.data[1].error_y.array == figure.data[1].error_y.arrayminus == (2,)
    assert (figure.layout.xaxis.type, figure.layout.yaxis.title.text) == ("log", "gloss (GU, target 60)")
    assert {line.label.text: line.y0 for line in figure.layout.shapes} == {"limit": 70, "target": 60}
    assert study.plot("batch", "id").layout.xaxis.ticktext == ("a", "b")
    figures = study.plot()
    assert figures["progress"].data[0].y == (50, 50, 64, 64)
    assert figures["constraints"].layout.yaxis.ticktext == ("gloss ",)
    with pytest.raises(at.AskTellError, match="Did you mean 'gloss'"):
        study.plot("rpm", "glos")
    with pytest.raises(at.AskTellError, match="both axes"):
        study.plot("rpm")


def test_numbers_have_the_digits_that_tell_them_apart():
    assert [number(it) for it in (2.259134, 1234567.8, 0.0, 1.5e-7)] == ["2.259", "1,234,568", "0", "1.5e-07"]
    assert number(119.99971, 120) == "119.9997"
    assert column([0.5, 12.3456, float("nan")]) == ["0.500", "12.346", "\u2013"]
    assert column([1000000.1, 1000000.2]) == ["1,000,000.1", "1,000,000.2"]
    assert column([50.0, 120.0004], 120) == ["50", "120.0004"]
    assert column([1000.125, 2000.0], step=0.125) == ["1,000.125", "2,000.000"]


def test_the_text_plot_names_units_and_targets(tmp_path, capsys):
    plate((5, 4.0, 61, 50), (6, 3.0, 57, 50), storage=tmp_path / "a.db").close()
    assert main(["front", str(tmp_path / "a.db")]) == 0
    text = capsys.readouterr().out
    assert "mass (kg, min)" in text and "gloss (target 60)" in text


def test_users_text_stays_text_and_nothing_overflows_a_phone(tmp_path):
    short, path = "<b>$a$</b> %{x}", Path(tmp_path / "a.html")
    variables = {f"v{short}": at.Choice([MARKUP, short]), "x": at.Real(0, 1, unit=short)}
    objectives = {short: at.Minimize(unit="<b>u"), MARKUP: "min", "third": "max"}
    problem = at.Problem(variables, objectives, {f"c{short}": at.AtMost(0.8, unit=MARKUP)}, records=[f"r{short}"])
    study = at.Study(problem, budget=20, algorithm="random", seed=1, name=MARKUP)
    for trial in study.ask(20):
        choice, x = trial.params.values()
        values = {short: x + (choice == short), MARKUP: 1 - x, "third": x, f"r{short}": MARKUP}
        study.tell(trial, values, [x], note=MARKUP)
    study.mark(0, "baseline"), study.mark(1, MARKUP)
    study.report(path)
    with chromium() as browser, visit(browser, path.as_uri(), viewport={"width": 390, "height": 800}) as page:
        expect(page.locator("h1")).to_have_text(MARKUP)
        expect(page.locator("#front .xtitle")).to_have_text(f"{short} (<b>u, lower is better)")
        expect(page.locator("#importance .xtick").first).to_have_text(short)
        expect(page.locator("#effects-0 .xtick").last).to_have_text(short)
        expect(page.locator("#constraints .ytick")).to_have_text(f"c{short}")
        expect(page.locator(".note")).to_have_text(f"Note: {MARKUP}")
        expect(page.locator("img, b")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") == 390
