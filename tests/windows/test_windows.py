"""What only Windows has: batch files, files that Excel holds open, code pages. Elsewhere: `make test-windows`."""

import json
import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import asktell as at
from asktell import adapters
from tests.support.cli import GOOD, asktell, fill_in, new_study, refused, stored
from tests.support.needs import ROOT
from tests.support.running import new_study as plane_study
from tests.support.running import script, until
from tests.support.system import WINDOWS, held_open, looked_at

pytestmark = pytest.mark.skipif(not WINDOWS, reason="is about Windows: run make test-windows")

LABELS = ["two words", "a&echo hacked>hacked", "!PATH!", "x^y|z<(1,2;3=4)", "é"]
UNFIT = ['say "no"', "%PATH%"]
PROBLEM = at.Problem({"x": at.Real(0, 10), "label": at.Choice(LABELS + UNFIT)}, {"f": "min"})
DESIGN = {"x": 2.5, "label": LABELS[0]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "R&D (2)").mkdir()
    monkeypatch.chdir(folder)
    return folder


def command(*words, **options):
    return adapters.load("command", problem=PROBLEM, command=list(words), folder="trials", **options)


@pytest.fixture
def solver():
    Path("echo.py").write_text("import json, sys; print(json.dumps({'f': float(sys.argv[1]), 'note': sys.argv[2]}))")
    Path("solve.bat").write_text(f'@"{sys.executable}" -S "%~dp0echo.py" %1 %2\n')


@pytest.mark.parametrize("label", LABELS)
def test_a_value_reaches_a_batch_file_as_text(solver, label):
    assert command("solve.bat", "{x}", "{label}")(DESIGN | {"label": label}) == at.Outcome([2.5], [], note=label)


@pytest.mark.parametrize("label", UNFIT)
def test_a_value_that_no_batch_file_can_take_is_refused(solver, label):
    with pytest.raises(at.AskTellError, match="cannot take a quote"):
        command("solve.bat", "{x}", "{label}")(DESIGN | {"label": label})


def test_a_program_is_found_without_its_ending_beside_the_study_and_on_the_path(solver, folder, monkeypatch):
    Path("solve").write_text("#!/bin/sh\n")
    for name in ("solve", "./solve", r".\solve.bat"):
        assert command(name, "{x}", "{label}")(DESIGN).F == [2.5]
    with pytest.raises(at.AskTellError, match="Put its interpreter first"):
        command("./echo.py")
    monkeypatch.setenv("PATH", f"{folder};{os.environ['PATH']}")
    monkeypatch.chdir(folder.parent)
    assert command("solve", "{x}", "{label}")(DESIGN).F == [2.5]


def test_a_batch_files_exit_code_counts_and_a_filled_one_runs():
    Path("job.cmd.template").write_text("@echo f={x}\n@rem {label}\n@exit /b %CODE%\n")
    options = {"template": "job.cmd.template", "infeasible_if": {"exit_code": 3}}
    assert command("{input}", env={"Code": 0}, **options)(DESIGN).F == [2.5]
    assert command("{input}", env={"Code": 3}, **options)(DESIGN).feasible is False


def test_a_trial_with_a_read_only_file_leaves_no_folder(solver):
    Path("mesh").write_text("protected")
    Path("mesh").chmod(stat.S_IREAD)
    command("solve", "{x}", "{label}", files=["mesh"])(DESIGN)
    assert list(Path("trials").iterdir()) == []


def test_a_sheet_that_excel_has_open_can_be_told_but_takes_no_new_designs():
    new_study()
    asktell("ask beam.db --pending --out sheet.xlsx")
    fill_in("sheet.xlsx", lambda row: dict(pair.split("=") for pair in GOOD.split()))
    with held_open("sheet.xlsx", may_be_read=False):
        assert "as in Excel" in refused("tell beam.db --file sheet.xlsx")
    with held_open("sheet.xlsx"):
        asktell("tell beam.db --file sheet.xlsx")
        for line in ("ask beam.db -n 2 --out sheet.xlsx", "export beam.db --out sheet.xlsx"):
            assert "Close it if it is open" in refused(line)
    assert (len(stored()), asktell("status beam.db --json").json["pending"]) == (3, 0)
    assert sorted(path.name for path in Path().iterdir()) == ["beam.db", "sheet.xlsx"]


def test_names_that_the_code_page_lacks_stop_no_command_and_stay_whole_in_data():
    name = "\N{GREEK SMALL LETTER LAMDA} 高"
    with at.Study(at.Problem({name: at.Real(0, 1)}, {"f": "min", "g": "min"}), "高.db", budget=5) as study:
        study.tell([0.2], [1, 2])
        study.tell([0.4], [2, 1])

    def output(*words):
        env = os.environ | {"PYTHONIOENCODING": "cp1252"}
        return subprocess.run([sys.executable, "-m", "asktell", *words, "高.db"], env=env, check=True, stdout=-1).stdout

    assert rb"\u03bb \u9ad8" in output("front")
    assert name in output("export").decode("utf-8-sig")
    assert name in json.loads(output("export", "--json"))[0]["params"]


def test_a_suggested_command_can_be_pasted_into_the_shell():
    new_study("R&D.db", asked=1)
    assert '"R&D.db"' in asktell("status R&D.db").out


def test_a_study_file_may_have_backslashes_in_single_quotes(folder):
    Path("models").mkdir()
    Path("models/beam.py").write_text("def evaluate(params): return {'f': params['x']}")
    start = "study = { budget = 2, algorithm = 'random' }\nvariables.x = { type = 'real', low = 0, high = 1 }\n"
    for path in (r"models\beam.py", folder / "models" / "beam.py"):
        Path("a.toml").write_text(f"{start}objectives.f = 'min'\nsimulator.python = '{path}:evaluate'")
        assert asktell(r"run .\a.toml --db models\a.db --json").json["told"] == 2
        Path("models/a.db").unlink()


def test_a_read_only_study_can_be_read_and_one_from_linux_can_be_written():
    shutil.copy(ROOT / "tests" / "promises" / "studies" / "format-0002.db", "a.db")
    Path("a.db").chmod(stat.S_IREAD)
    with at.Study.load("a.db", "ctaea") as study:
        budget = study.budget
        with pytest.raises(at.StorageError, match="read-only"):
            study.extend(budget + 1)
    Path("a.db").chmod(stat.S_IWRITE)
    with at.Study.load("a.db", "ctaea") as study:
        study.extend(budget + 1)
    assert [path.name for path in Path().iterdir()] == ["a.db"]


def test_a_result_stays_although_an_onlooker_puts_off_the_deletion_of_the_journal():
    with plane_study("a.db", algorithm="random", options=None) as study:
        Path("a.db-journal").touch()
        with looked_at("a.db-journal"):
            trial = study.tell([0.5, 0.5], [1, 2], [0])
            assert study.results().ids.tolist() == [trial]
    assert [path.name for path in Path().iterdir()] == ["a.db"]


WRITER = """
while True:
    with new_study("a.db", budget=10**6, algorithm="random", options=None) as study:
        for _ in range(5):
            trial = study.tell([0.5, 0.5], [os.getpid(), time.perf_counter()], [0])
            Path("told", str(trial)).touch(exist_ok=False)
        study.results()
"""


def test_processes_that_share_a_file_and_are_killed_lose_nothing(folder):
    """They keep opening it, since that reads the journal, which another may be deleting."""
    Path("told").mkdir()
    with script(folder, WRITER) as first, script(folder, WRITER) as second, script(folder, WRITER) as third:
        writers = [first, second, third]
        while writers:
            enough = 40 * (4 - len(writers))
            until(lambda n=enough: len(list(Path("told").iterdir())) > n or any(it.poll() for it in writers))
            assert [it.stderr.read() for it in writers if it.poll()] == []
            writers.pop().kill()
    with plane_study("a.db", budget=10**6, algorithm="random", options=None) as study:
        ids = study.results().ids.tolist()
        assert ids == list(range(len(ids)))
        assert {int(path.name) for path in Path("told").iterdir()} <= set(ids)
