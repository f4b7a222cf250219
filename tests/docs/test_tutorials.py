"""Each tutorial can be followed to a good design. After a change, `python -m tests.docs.refresh` renews the outputs."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

import asktell as at
from tests.docs.refresh import NOTEBOOK, NOTEBOOK_PAGE, follow, notebook_of
from tests.support.manual import blocks, text_of
from tests.support.needs import program


def marked(stem):
    """The objectives of each marked design, in a study that was finished and written up."""
    assert "chosen" in Path(f"{stem}.html").read_text(encoding="utf-8")
    with at.Study.load(f"{stem}.db") as study:
        results, marks = study.results(), study.marks()
        assert study.status().done
        assert not study.status().failed
    rows = {label: results.ids.tolist().index(id) for label, id in marks.items()}
    assert results.feasible[rows["chosen"]]
    return {label: results.F[row] for label, row in rows.items()}


def test_the_readme_opens_with_a_ten_line_loop():
    assert len(blocks("README.md", "python")[0].splitlines()) == 10
    follow("README.md")
    with at.Study.load("beam.db") as study:
        assert study.status().done
        assert len(study.front()) >= 5


def test_the_notebook_is_the_python_tutorial():
    assert nbformat.read(NOTEBOOK, as_version=4).cells == notebook_of(text_of(NOTEBOOK_PAGE)).cells


def test_the_notebook_about_halves_the_mass_of_the_arm():
    NotebookClient(nbformat.read(NOTEBOOK, as_version=4), startup_timeout=300).execute()
    designs = marked("arm")
    (mass, sag), (old_mass, old_sag) = designs["chosen"], designs["baseline"]
    assert mass < 0.6 * old_mass
    assert sag <= 2 < old_sag


def test_the_solver_tutorial_ends_with_a_smooth_filter():
    program("ngspice", "ngspice")
    follow("docs/tutorials/solver.md")
    ripple, delay = marked("pwm")["chosen"]
    assert ripple <= 3
    assert delay <= 5


def test_the_lab_tutorial_ends_with_a_stronger_joint():
    follow("docs/tutorials/lab.md")
    designs = marked("lab")
    strength, cost = designs["chosen"]
    assert strength > 1.2 * designs["baseline"][0]
    assert cost <= designs["baseline"][1] + 1e-9
