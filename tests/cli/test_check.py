import re
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.cli import asktell, refused
from tests.support.needs import ROOT

FILE = """
[variables]
width = { type = "real", low = 10, high = 50 }
alloy = { type = "choice", values = ["6061"] }
[objectives]
mass = "min"
[constraints]
stress = { at_most = 16 }
[simulator]
command = ["{python}", "solve.py"]
template = "deck.template"
outputs.stress = { file = "table.csv", column = "s", take = "max" }
"""
SOLVER = """
width = float(open("deck").read().split()[2])
print("Converged: mass =", 2 * width, "kg")
open("table.csv", "w").write(f"node,s\\n1,{width / 2}\\n2,3\\n")
"""


@pytest.fixture(autouse=True)
def study_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    Path("s.toml").write_text(FILE)
    Path("deck.template").write_text("*TITLE\nWIDTH {width}\nALLOY {alloy}\n")
    Path("solve.py").write_text(SOLVER)


def test_it_shows_what_was_written_and_where_each_value_was_read_and_stores_nothing():
    shown = asktell("check s.toml").out
    for words in (
        "Written to deck:\n     2  WIDTH 30.0\n     3  ALLOY 6061\n",
        "mass = 60    from stdout.txt, Converged: mass = 60.0 kg",
        "stress = 15  from table.csv, column 's' in lines 2 to 3, the max of 2",
        "The design is feasible.",
    ):
        assert words in shown
    assert list(Path().glob("*.db")) == []


def test_a_design_can_be_given_and_the_folder_is_kept():
    reply = asktell("check s.toml width=40 --json").json
    assert reply["params"] == {"width": 40, "alloy": "6061"}
    assert (reply["result"]["G"], reply["result"]["feasible"]) == ({"stress": 20}, False)
    assert Path(reply["folder"], "table.csv").exists()
    assert "Did you mean 'width'" in refused("check s.toml widht=40")
    assert "width: " in refused("check s.toml width=wide")


def test_a_failure_shows_how_far_it_came():
    Path("solve.py").write_text("raise SystemExit('no licence')")
    reply = asktell("check s.toml", 2)
    assert "WIDTH 30.0" in reply.out
    assert "no licence" in reply.err
    assert "no licence" in asktell("check s.toml --json", 2).json["error"]


def test_the_settings_are_checked_too():
    Path("s.toml").write_text('[study]\nalgorithm = "nsag2"\n' + FILE)
    assert "Did you mean 'nsga2'" in refused("check s.toml")


@pytest.mark.parametrize(("example", "output"), [("ibeam", "area"), ("heat_sink", "mass"), ("command", "travel")])
def test_any_simulator_can_be_checked(example, output):
    assert f"  {output} = " in asktell(f"check {ROOT / 'examples' / example}.toml").out


def test_a_file_without_a_simulator_is_refused():
    assert "no [simulator]" in refused(f"check {ROOT / 'examples' / 'by_hand.toml'}")


RULED = """
import asktell as at
variables = {"width": at.Real(10, 50), "alloy": at.Choice(["6061"])}
objectives = {"mass": "min", "cost": at.Minimize(formula="3 * mass")}
problem = at.Problem(variables, objectives, rules=["width <= 20"], records=["nodes"])
simulator = at.adapters.load("command", problem=problem, command=["{python}", "solve.py"], template="deck.template")
"""


def test_the_design_meets_the_rules_and_records_and_formulas_are_shown(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("ruled.py").write_text(RULED)
    Path("s.toml").write_text('[simulator]\npython = "ruled.py:simulator"')
    Path("solve.py").write_text(SOLVER + "print('nodes = 2')")
    reply = asktell("check s.toml --json").json
    assert reply["params"]["width"] <= 20
    assert reply["result"]["F"]["cost"] == pytest.approx(6 * reply["params"]["width"])
    assert re.search("nodes = 2 +from stdout.txt", asktell("check s.toml").out)
    assert "width <= 20" in refused("check s.toml width=30")


def test_the_timeout_of_the_study_holds_and_what_was_written_is_still_shown():
    Path("s.toml").write_text(f"[study]\ntimeout = 60\n{FILE}")
    assert "stress = 15  from table.csv" in asktell("check s.toml").out
    Path("s.toml").write_text(f"[study]\ntimeout = 1\n{FILE}")
    Path("solve.py").write_text(f"import time\ntime.sleep(20)\n{SOLVER}")
    reply = asktell("check s.toml", 2)
    assert "stopped after the timeout of 1 s" in reply.err
    assert "Written to deck:\n     2  WIDTH 30.0" in reply.out


def test_a_run_that_gave_no_value_casts_doubt_on_the_template():
    Path("s.toml").write_text(FILE + 'infeasible_if = { pattern = "no such node" }')
    Path("solve.py").write_text("print('no such node')")
    reply = asktell("check s.toml", 2)
    assert "The design is infeasible" not in reply.out and "no such node" in reply.out
    assert "the template or the patterns may be wrong" in reply.err
    assert "No value" in asktell("check s.toml --json", 2).json["error"]
    Path("solve.py").write_text(SOLVER)
    assert "The design is infeasible" in asktell("check s.toml width=40").out


@pytest.mark.parametrize("table", ["", '[cluster]\nsystem = "slurm"\njobs = 1\nwalltime = "01:00:00"\n'])
def test_a_line_at_the_end_of_the_file_is_sent_to_its_place(table):
    Path("s.toml").write_text(f'{FILE}{table}rules = ["width < 40"]')
    assert "Move it to the top of the file, above the first [section]" in refused("check s.toml")
    Path("s.toml").write_text(f"{FILE}{table}budget = 40")
    assert "Move it under [study]" in refused("check s.toml")
