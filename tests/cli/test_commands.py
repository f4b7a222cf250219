import inspect
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main

import asktell as at
from asktell.adapters._registry import factory_of
from asktell.cli import main
from asktell.cli._app import _COMMANDS, _app_for
from tests.support.cli import BEAM, GOOD, asktell, fill_in, history, new_study, refused, stored
from tests.support.system import WINDOWS

COUNTS = ("budget", "asked", "told", "pending", "failed", "feasible", "done")


def counts(line="status beam.db"):
    status = asktell(f"{line} --json").json
    return tuple(status[name] for name in COUNTS)


@pytest.mark.parametrize("command", _COMMANDS)
def test_each_help_has_examples_that_parse_and_no_python_types(command):
    text = asktell(f"{command} --help").out
    assert "--json" in text
    assert not re.search(r"<\w+|\{|<=", text)
    examples = re.findall(rf"^ +asktell {command}\b(.*)", text, re.MULTILINE)
    assert examples
    for example in examples:
        typer.main.get_command(_app_for(command)).commands[command].make_context(command, shlex.split(example))


def test_the_first_help_lists_every_command_in_full():
    text = asktell("--help").out.partition("Commands:")[2]
    assert re.findall(r"^  (\w+)", text, re.MULTILINE) == list(_COMMANDS)
    assert asktell("--version").out.startswith("asktell 0.")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("asktell re", "recommend report retract reclaim revise"), ("asktell tell a.db --dr", "--dry-run")],
)
def test_completion(monkeypatch, capsys, typed, offered):
    monkeypatch.setenv("_ASKTELL_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed)
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ")))
    with pytest.raises(SystemExit):
        main([])
    assert capsys.readouterr().out.split() == offered.split()


def test_ask_gives_json_and_then_exit_code_3():
    new_study(asked=0, budget=3)
    trials = asktell("ask beam.db -n 2 --json").json
    with at.Study.load("beam.db") as study:
        assert trials == [{"id": trial.id, "params": trial.params} for trial in study.pending()]
    assert "1 of the 5 asked for" in asktell("ask beam.db -n 5").err
    nothing = asktell("ask beam.db --json", 3)
    assert nothing.json == []
    assert "asktell extend beam.db 6" in nothing.err
    asktell("ask beam.db --out sheet.xlsx", 3)
    assert not list(Path().glob("*sheet*"))
    assert asktell("ask beam.db --pending --json").json[:2] == trials


def test_a_used_up_space_says_so():
    new_study(problem=at.Problem({"n": at.Integer(1, 2)}, {"f": "min"}), asked=2)
    assert "every possible design" in asktell("ask beam.db", 3).err


def test_the_counts_follow_each_command(designs):
    assert counts() == (20, 3, 0, 3, 0, 0, False)
    assert asktell(f"tell beam.db 0 {GOOD} --json").json["results"][0]["F"] == {"mass": 2, "load": 30}
    asktell("tell beam.db 1 --infeasible")
    assert counts("fail beam.db 2 --no-retry --reason 'no power'") == (20, 3, 2, 0, 1, 1, False)
    assert "no power" in asktell("history beam.db --kind failed").out
    assert counts("reclaim beam.db --failed") == (20, 3, 2, 1, 0, 1, False)
    assert asktell("ask beam.db --json").json == [{"id": 2, "params": designs[2]}]
    assert counts("retract beam.db 0 1") == (20, 3, 0, 3, 0, 0, False)
    assert counts("extend beam.db 30") == (30, 3, 0, 3, 0, 0, False)
    assert asktell("switch beam.db ctaea population=12 --json").json["algorithm"] == "ctaea"
    asktell("copy beam.db backup.db")
    assert history("backup.db") == history()


def test_every_step_that_status_offers_can_be_typed(designs):
    asktell(f"tell beam.db 0 {GOOD}")
    asktell("fail beam.db 1 --no-retry")
    text = asktell("status beam.db").out
    assert text.startswith("beam.db: waiting for 1 result.")
    steps = [step for step in re.findall(r"  asktell (.*)", text) if not step.startswith("tell")]
    assert len(steps) >= 5
    for step in steps:
        asktell(step)


def test_a_second_study_in_the_file_keeps_its_name_in_the_advice(designs):
    at.Study(BEAM, "beam.db", budget=5, name="second try").close()
    name = '"second try"' if WINDOWS else "'second try'"
    assert f"--name {name}" in asktell("status beam.db --name 'second try'").out
    assert "second try" in refused("status beam.db --name second")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stauts beam.db", "stauts"),
        ("status", "DB"),
        ("status missing.db", "missing.db"),
        ("status beam.toml", "give beam.db"),
        ("ask beam.db -n 0", "-n"),
        ("ask beam.db -n 99999999999", "limit"),
        ("ask beam.db --out sheet.ods", ".xlsx or .csv"),
        ("ask beam.db --out nowhere/sheet.csv", "Cannot write"),
        ("ask beam.db --out beam.db", ".xlsx or .csv"),
        ("tell beam.db", "one of three ways"),
        ("tell beam.db 0", "no result to store"),
        ("tell beam.db sheet.xlsx", "--file sheet.xlsx"),
        ("tell beam.db --file missing.csv", "Cannot read missing.csv"),
        (f"tell beam.db 7 {GOOD}", "no trial 7"),
        (f"tell beam.db {GOOD}", "needs the whole design"),
        (f"tell beam.db 0 {GOOD} mass=3", "given twice"),
        (f"tell beam.db 0 {GOOD} bolts=2.5", "not a whole number"),
        (f"tell beam.db 0 {GOOD} alloy=tin", "not one of"),
        ("tell beam.db 0 mas=2", "Did you mean 'mass'"),
        ("tell beam.db 0 mass = 2", "without spaces"),
        ("tell beam.db 0 mass=2 load=30 stress=10", "'stable'"),
        ("tell beam.db 0 mass=2 load=30 stress=10 stable=1", "--pass-value"),
        ("tell beam.db 0 mass=2 load=30 stress=pass stable=pass", "takes a number"),
        ("tell beam.db 0 mass=2kg load=30 stress=10 stable=pass", "without a unit"),
        ("tell beam.db 0 --feasible --infeasible", "one of --feasible"),
        ("fail beam.db 7", "7"),
        ("retract beam.db 0", "no result"),
        ("history beam.db 7", "no trial 7"),
        ("extend beam.db 5", "asktell extend"),
        ("switch beam.db ctea", "ctaea"),
        ("switch beam.db nsga2 50", "OPTION=VALUE"),
    ],
)
def test_a_users_error_names_its_cause_and_changes_nothing(designs, line, cause):
    before = history()
    reply = asktell(line, 2)
    assert cause in reply.err
    assert not reply.out
    assert history() == before
    assert {path.name for path in Path().iterdir()} == {"beam.db"}


def test_a_file_that_is_no_study_is_left_alone():
    Path("notes.db").write_text("my notes")
    assert "notes.db" in refused("status notes.db")
    assert Path("notes.db").read_text() == "my notes"


def test_a_password_is_never_shown():
    assert "secret" not in refused("status beam.db postgresql://me:secret@server/designs")
    assert "secret" not in refused("run postgresql://me:secret@server/designs")


def test_json_stays_valid_with_nan(designs):
    asktell("tell beam.db 0 mass=nan load=inf stress=1 stable=pass")
    for line in ("export beam.db", "history beam.db", "front beam.db --closest"):
        json.loads(asktell(f"{line} --json").out, parse_constant=pytest.fail)
    assert stored()[0]["F"] == {"mass": None, "load": None}


def test_a_note_cannot_steer_the_terminal(designs):
    shown = asktell(f"tell beam.db 0 {GOOD} --note 'a\x1b[2Jb'").out + asktell("history beam.db").out
    assert shown.count(r"a\x1b[2Jb") == 2
    assert stored()[0]["note"] == "a\x1b[2Jb"


def test_front_plots_and_thins():
    new_study(asked=0)
    rows = [f"{1 + step / 10},2,6061,{step},{step},1,yes" for step in range(30)]
    Path("old.csv").write_text("\n".join(["height,bolts,alloy,mass,load,stress,stable", *rows]))
    asktell("tell beam.db --file old.csv")
    text = asktell("front beam.db --size 3").out
    top, *_, bottom = (line for line in text.splitlines() if "│" in line)
    assert re.fullmatch("29 │ {50,}[● ]*●", top)
    assert bottom.startswith(" 0 │●")
    assert "The front has 30 designs; here are 3" in text
    assert len(asktell("front beam.db --json").json) == 30
    assert {0, 29} < {row["id"] for row in asktell("front beam.db --size 3 --json").json}


def test_list_names_the_algorithms_and_simulators():
    listed = asktell("list --json").json
    assert [row["name"] for row in listed["algorithms"]] == list(at.algorithms.names())
    assert "ibeam" in asktell("list").out


@pytest.mark.parametrize("name", ["command", "fmu", "pipe-sizing", "anytown", "pescara", "lander", "osps"])
def test_list_describes_every_option_of_a_simulator(name):
    description = asktell(f"list {name}").out
    options = inspect.signature(factory_of(name)).parameters.keys() - {"problem"}
    assert [option for option in options if f"    {option}: " not in description] == []


def test_list_describes_a_simulator_under_any_spelling_and_refuses_an_unknown_one():
    assert "cm²" in asktell("list I-Beam --json").json["description"]
    assert "true_front" in asktell("list mw3").out
    assert "ibeam" in asktell("list ibeem", code=2).err


def test_tell_and_status_import_nothing_heavy():
    at.Study(BEAM, "beam.db", budget=20).close()  # under auto, whose choice `status` explains
    Path("old.csv").write_text("height,bolts,alloy,feasible\n2,2,6061,no")
    new_study("other.db")
    asktell("ask other.db --pending --out sheet.xlsx")
    fill_in("sheet.xlsx", lambda row: {"feasible": "no"})
    script = f"""
import sys
from asktell.cli import main
for line in ("tell beam.db height=3 bolts=2 alloy=6061 {GOOD}", "tell beam.db -f old.csv", "status beam.db"):
    assert main(line.split()) == 0
assert "openpyxl" not in sys.modules
assert main("tell other.db -f sheet.xlsx".split()) == 0
print(*sys.modules)
"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numba", "matplotlib", "plotly", "scipy", "pandas", "alembic", "rich"} & set(loaded)
    assert not {"sqlalchemy.dialects.postgresql", "asktell.cli._run"} & set(loaded)
    assert (len(stored()), len(stored("other.db"))) == (2, 3)
