"""What a reader would copy from the manual works."""

import doctest
import importlib
import re
import runpy
import shlex
import sqlite3
from contextlib import closing

import openpyxl
import pytest

import asktell as at
from asktell.cli import main
from tests.docs.follow import BLOCK, Reader
from tests.docs.props import PROPS, for_any_page
from tests.support.manual import PAGES, blocks, pages_with, run_python, text_of
from tests.support.needs import ROOT, missing

FLAG = r"(?<!\S)--?[a-z][\w-]*"
SHELLS = ("console", "sh", "bash")
WITH_OWN_TEST = ["README.md", "docs/by-hand.md", "docs/storage.md", *(page for page in PAGES if "/tutorials/" in page)]
BENCHMARKS = [page for page in PAGES if "/benchmarks/" in page]  # which run for hours
ONLY_CHECKED = [*BENCHMARKS, "docs/windows.md"]
FOLLOWED = [page for page in PAGES if BLOCK.search(text_of(page)) and page not in (*WITH_OWN_TEST, *ONLY_CHECKED)]
INSTALLING = re.compile(r"^(pip install|python3 -m venv) .*\n", re.MULTILINE)  # see test_installing.py
MODULES_WITH_EXAMPLES = sorted(
    ".".join(("asktell", *path.relative_to(ROOT).with_suffix("").parts))
    .replace("asktell.asktell", "asktell")
    .removesuffix(".__init__")
    for folder in ("asktell", "adapters")
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


def commands(page):
    """The arguments of each asktell command in the page's shell examples."""
    lines = "".join(blocks(page, *SHELLS)).replace("\\\n", " ")
    return [shlex.split(line, comments=True) for line in re.findall(r"^(?:\$ )?asktell ([^|&;\n]*)", lines, re.M)]


@pytest.mark.parametrize("page", BENCHMARKS)
def test_the_benchmarks_and_flags_of_a_page_exist(page):
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "benchmarks").rglob("*.py"))
    for module, arguments in re.findall(r"python -m (benchmarks[\w.]*)([^`#\n]*)", text_of(page)):
        path = ROOT / module.replace(".", "/")
        assert (path / "__main__.py").exists() or path.with_suffix(".py").exists(), module
        assert [flag for flag in re.findall(FLAG, arguments) if f'"{flag}"' not in source] == [], module


@pytest.mark.parametrize("page", [page for page in pages_with(*SHELLS) if commands(page)])
def test_the_commands_and_flags_of_a_page_exist(page, capsys):
    for name, *arguments in commands(page):
        assert main([name, "--help"]) == 0
        assert set(re.findall(FLAG, " ".join(arguments))) <= set(re.findall(FLAG, capsys.readouterr().out)), name


@pytest.mark.parametrize("module", MODULES_WITH_EXAMPLES)
def test_the_examples_in_docstrings_hold(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", FOLLOWED)
def test_a_page_can_be_followed(page):
    for_any_page()
    with Reader() as reader:
        text = re.sub(INSTALLING, "", text_of(page))
        for written, here in (PROPS.get(page, lambda _: None)(reader) or {}).items():
            assert written in text
            text = text.replace(written, here)
        reader.follow(text)


def test_the_sql_examples_find_rows():
    if sqlite3.sqlite_version_info < (3, 38):
        missing("the examples use the ->> operator of SQLite 3.38")
    study = run_python("docs/storage.md")["study"]
    with closing(sqlite3.connect("beam.db")) as database:
        lightest, names, failures = (database.execute(sql).fetchall() for sql in blocks("docs/storage.md", "sql"))
    with at.Study.load("backup.db") as copy:
        best = copy.front()
    assert lightest[0] == pytest.approx((best.ids[0], best.params[0]["height"], *best.F[0]))
    assert [name for (name,) in names] == list(study.problem.variables)
    assert [(trial, reason) for trial, _, reason in failures] == [(0, "no licence")]


def test_the_commands_for_work_by_hand_do_what_their_page_says():
    init, create, ask, tell, status, export, correct = commands("docs/by-hand.md")

    def fill_in(rows):
        book = openpyxl.load_workbook("sheet.xlsx")
        columns = {cell.value: cell.column for cell in book.active[1]}
        for trial, values in rows.items():
            for name, value in values.items():
                book.active.cell(trial + 2, columns[name], value)
        book.save("sheet.xlsx")

    measured = {"mass": 20, "load": 300, "warp": 0.1, "fits": "pass"}
    assert [main(init), main(create), main(ask)] == [0, 0, 0]
    fill_in({0: measured | {"thickness": 3.5}, 1: measured | {"fits": "fail"}, 2: {"feasible": "no"}})
    assert main(tell) == 0
    fill_in({3: measured | {"mass": 30, "load": 40}, 4: measured | {"warp": 0.9}})
    assert main(tell) == 0
    fill_in({3: {"load": 400}})
    assert [main(command) for command in (correct, status, export, ask)] == [0] * 4

    with at.Study.load("by_hand.db") as study:
        assert study.results().feasible.tolist() == [True, False, False, True, False]
        assert study.results().params[0]["thickness"] == 3.5
    assert [row[0] for row in openpyxl.load_workbook("best.xlsx").active.values] == ["id", 0, 3]


def test_the_example_loop_goes_on_after_an_interruption(monkeypatch):
    script, tell = str(ROOT / "examples" / "loop.py"), at.Study.tell

    def interrupted(study, trial, *result):
        if trial.id == 20:
            raise KeyboardInterrupt
        return tell(study, trial, *result)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(at.Study, "tell", interrupted)
        runpy.run_path(script)
    runpy.run_path(script)
    with at.Study.load("loop.db") as study:
        assert study.results().ids.tolist() == list(range(study.budget))
        assert len(study.front()) >= 10
