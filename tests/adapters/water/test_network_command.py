import json
import shutil

import pytest

import asktell as at
from asktell import adapters
from asktell.cli import main
from tests.support.needs import ROOT
from tests.support.water import VILLAGE, village


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A study of the village in which design 0 is pending, 1 is feasible and 2 is not."""
    shutil.copytree(VILLAGE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    simulator = village()
    with at.Study(simulator.problem, "village.db", algorithm="nsga2", budget=10, seed=1) as study:
        study.ask()
        X = [[300] * 18, [50] * 18]
        study.tell(X, *simulator.evaluate(X))
    return tmp_path


def test_a_design_is_written_and_drawn(folder, capsys):
    assert main(["network", "village.db", "1", "--inp", "a.inp", "--map", "a.svg", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"inp": "a.inp", "map": "a.svg"}
    assert (folder / "a.inp").read_bytes() == village().write_inp([300] * 18, "expected.inp").read_bytes()
    assert "300 mm" in (folder / "a.svg").read_text()


@pytest.mark.parametrize(("trial", "infeasible"), [(0, False), (1, False), (2, True)])
def test_any_design_can_be_written_and_an_infeasible_one_is_pointed_out(trial, infeasible, folder, capsys):
    assert main(["network", "village.db", str(trial), "--study", str(VILLAGE / "village.toml"), "--inp", "a.inp"]) == 0
    assert ("infeasible" in capsys.readouterr().err) == infeasible
    assert (folder / "a.inp").exists()


def test_a_pass_fail_anytown_study_can_be_written(folder):
    (folder / "town.toml").write_text('[simulator]\nname = "anytown"\npass_fail = true')
    with at.Study(adapters.load("anytown", pass_fail=True).problem, "town.db", algorithm="nsga2", budget=5) as study:
        study.ask()
    assert main(["network", "town.db", "0", "--inp", "a.inp"]) == 0
    assert "_duplicate" in (folder / "a.inp").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["1"], "Say what to write"),
        (["99", "--inp", "a.inp"], "no design 99"),
        (["1", "--inp", "village.inp"], "the network that the study starts from"),
        (["1", "--inp", "a.inp", "--study", str(ROOT / "examples" / "anytown.toml")], "The database is not that of"),
        (["1", "--inp", "a.inp", "--study", "beam.toml"], "has no water network"),
    ],
)
def test_a_mistake_is_a_users_error(arguments, words, folder, capsys):
    (folder / "beam.toml").write_text('[simulator]\nname = "ibeam"')
    assert main(["network", "village.db", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert not (folder / "a.inp").exists()


def test_without_a_study_file_the_command_asks_for_it(folder, capsys):
    (folder / "village.toml").unlink()
    assert main(["network", "village.db", "1", "--inp", "a.inp"]) == 2
    assert "--study" in capsys.readouterr().err
