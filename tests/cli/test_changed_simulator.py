"""A study file whose simulator was edited does not mix two problems in silence."""

import shutil
import sys
from pathlib import Path

import pytest

import asktell as at
from asktell.study_file._reading import load_study_file
from tests.support.cli import asktell, history, refused
from tests.support.needs import ROOT

OWN = """
[study]
algorithm = "random"
budget = 2
[variables]
x = { type = "real", low = 0, high = 1 }
[objectives]
cost = "min"
[simulator]
"""
WATER = """
[study]
algorithm = "random"
budget = 2
[simulator]
name = "pipe-sizing"
network = "village.inp"
prices = "prices.csv"
min_pressure = 20
"""


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new, 1))


@pytest.fixture
def village():
    shutil.copytree(ROOT / "examples" / "village", "a")
    Path("a/v.toml").write_text(WATER)
    asktell("run a/v.toml")


@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("v.toml", "= 20", "= 35", "min_pressure was 20 and is 35"),
        ("v.toml", "= 20", '= 20\njunctions = "demand"', "junctions was not set and is 'demand'"),
        ("village.inp", "[OPTIONS]", "[OPTIONS]\nDemand Multiplier 2", "village.inp was edited"),
    ],
)
def test_a_changed_built_in_simulator_is_refused_with_a_way_on(village, file, old, new, named):
    edit(f"a/{file}", old, new)
    before = history("v.db")
    for command in ("run", "create"):
        message = refused(f"{command} a/v.toml --budget 3")
        assert named in message
        assert "--accept-changes" in message
    assert history("v.db") == before
    asktell("run a/v.toml --name second")
    assert named in asktell("run a/v.toml --budget 3 --accept-changes").err
    assert "changed" not in asktell("run a/v.toml --budget 4").err


def test_moving_and_respelling_are_no_change(village):
    Path("a").rename("b")
    Path("b/prices.csv").rename("list.csv")
    edit("b/v.toml", '"prices.csv"', f"'{Path('list.csv').absolute()}'")
    edit("b/v.toml", '"pipe-sizing"', '"Pipe_Sizing"\njunctions = "all"')
    edit("b/v.toml", "= 20", "= 20.0")
    edit("b/v.toml", "budget = 2", "budget = 3\ntimeout = 600")
    Path("b/village.inp").write_text(Path("b/village.inp").read_text(), newline="\r\n")
    assert "changed" not in asktell("create b/v.toml").err


def test_a_study_without_results_or_without_a_record_takes_what_it_is_given(village):
    asktell("create a/v.toml --db empty.db")
    with at.Study(load_study_file("a/v.toml").problem, "old.db", budget=2, algorithm="random") as study:
        study.optimize(load_study_file("a/v.toml").simulator)
    edit("a/v.toml", "= 20", "= 35")
    for db in ("empty.db", "old.db"):
        assert "changed" not in asktell(f"run a/v.toml --db {db}").err
    edit("a/v.toml", "= 35", "= 36")
    assert "min_pressure was 35 and is 36" in refused("run a/v.toml --db old.db")


def test_an_edited_python_file_gets_one_notice(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("s.toml").write_text(OWN + 'python = "edited_model.py:cost"')
    Path("edited_model.py").write_text("from edited_prices import STEEL\ndef cost(params): return STEEL\n")
    Path("edited_prices.py").write_text("STEEL = 2\n")
    asktell("run s.toml")
    edit("edited_prices.py", "2", "3")
    assert "edited_prices.py was edited" in asktell("run s.toml --budget 3").err
    assert "changed" not in asktell("run s.toml --budget 4").err


def test_an_edited_command_gets_a_notice_and_no_secret_is_stored():
    Path("mesh").mkdir()
    Path("mesh/wing.msh").write_text("coarse")
    Path("solve.py").write_text("print('cost = 1')")
    table = """command = ["{python}", "solve.py", "--token", "hunter2", "--password=hunter2", "db://me:hunter2@lab"]
    files = ["mesh"]
    timeout = 60
    env = { LICENCE_KEY = "hunter2", ORDER = 1 }
    """
    Path("s.toml").write_text(OWN + table)
    asktell("run s.toml")
    edit("s.toml", "timeout = 60", 'timeout = 90\nkeep = "all"')
    assert "changed" not in asktell("create s.toml").err
    edit("mesh/wing.msh", "coarse", "fine")
    edit("s.toml", "ORDER = 1", "ORDER = 2")
    assert "mesh/wing.msh was edited; env.ORDER was 1 and is 2" in asktell("create s.toml").err
    assert b"hunter2" not in b"".join(path.read_bytes() for path in Path().glob("s.db*"))


def test_a_design_is_not_written_onto_an_edited_network_unasked(village):
    command = "network v.db 0 --study a/v.toml --inp"
    assert "changed" not in asktell(f"{command} before.inp").err
    edit("a/village.inp", "[OPTIONS]", "[OPTIONS]\nDemand Multiplier 2")
    before = history("v.db")
    assert "village.inp was edited" in refused(f"{command} after.inp")
    assert not Path("after.inp").exists()
    assert "village.inp was edited" in asktell(f"{command} after.inp --accept-changes").err
    assert "Demand Multiplier 2" in Path("after.inp").read_text()
    assert history("v.db") == before
