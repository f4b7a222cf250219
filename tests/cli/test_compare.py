import csv
import json
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import asktell as at
from asktell import adapters, analysis
from asktell._processes import is_running
from asktell.cli import main
from asktell.compare._plan import read_plan
from tests.support.cli import asktell
from tests.support.system import OWN_TERMINAL, stop

SUITE = shlex.split(
    "compare -a nsga2 -a NSGA-II:population=8 -p c2dtlz2:r=0.5,m=2 -p ibeam --budget 200 --option population=20"
)
PATCHES = adapters.load("C2-DTLZ2", m=2, r=0.5)
OWN = shlex.split("compare -a nsga2:population=4 -p own.toml --seeds 2 --no-plots")
STUDY_FILE = """
[study]
budget = 12
retries = 0
[variables]
x = { type = "real", low = 0, high = 1 }
[objectives]
cost = "min"
gain = "max"
[simulator]
python = "compared_model.py:evaluate"
"""
MODEL = """
import os, time
from pathlib import Path

def evaluate(params):
    print("solver chatter")
    log = Path("evaluated.txt")
    if Path("hang").exists() and log.exists() and len(log.read_text().split()) == 17:
        Path("hanging").touch()
        time.sleep(600)
    if Path("crash").exists():
        os._exit(1)
    if Path("broken").exists():
        raise RuntimeError("no licence")
    with log.open("a") as file:
        print(params["x"], file=file)
    return {"cost": params["x"], "gain": params["x"] ** 0.5}
"""


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def stamps():
    return {path: path.stat().st_mtime_ns for path in Path("comparison/runs").rglob("*.npz")}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare") / "comparison"
    assert main([*SUITE, "--seeds", "4", "--workers", "2", "--out", str(folder)]) == 0
    return folder


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("own.toml").write_text(STUDY_FILE)
    Path("compared_model.py").write_text(MODEL)


@pytest.fixture
def resumed(here, finished):
    shutil.copytree(finished, "comparison")
    return [*SUITE, "--seeds", "4", "--no-plots"]


def by_hand(simulator, seed):
    study = at.Study(simulator.problem, budget=200, algorithm="nsga2", options={"population": 8}, seed=seed)
    study.optimize(simulator, progress=False)
    return study


def reported_igd(folder, seed):
    wanted = ("C2-DTLZ2:m=2,r=0.5", "nsga2:population=8", str(seed))
    igd = next(float(row["igd"]) for row in rows(f"{folder}/runs.csv") if tuple(row.values())[:3] == wanted)
    assert np.isfinite(igd)
    return igd


def test_it_writes_tables_and_plots_of_the_runs_that_a_study_makes(finished):
    study, front = by_hand(PATCHES, seed=3), PATCHES.true_front()
    assert reported_igd(finished, 3) == pytest.approx(analysis.igd(study.front().F, front))
    assert (len(rows(finished / "runs.csv")), len(rows(finished / "table.csv"))) == (16, 12)
    markdown = (finished / "table.md").read_text()
    assert markdown.count("| Mean rank |") == 3 and "for lack of a true front: ibeam" in markdown
    assert sorted(picture.name in markdown for picture in finished.glob("*.png")) == [True] * 4


def test_the_convergence_is_the_front_after_each_part_of_the_budget(finished):
    study = by_hand(adapters.load("ibeam"), seed=1)
    early = at.Study(study.problem, budget=1, algorithm="nsga2")
    early.tell(study.results()[:100])
    with np.load(next(finished.glob("runs/ibeam/nsga2_*/seed-1.npz"))) as saved:
        assert saved["evaluations"][9] == 100
        halfway = np.split(saved["fronts"], np.cumsum(saved["front_sizes"]))[9]
    assert halfway.tolist() == early.front().F.tolist() != []


def test_another_judged_set_needs_no_new_run(resumed, capsys):
    before, study, front = stamps(), by_hand(PATCHES, seed=2), PATCHES.true_front()
    assert main([*resumed, "--size", "3", "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["hypervolume"]["cells"]) == 4
    assert reported_igd("comparison", 2) == pytest.approx(analysis.igd(study.front(size=3).F, front))
    assert main([*resumed, "--population", "--indicator", "IGD"]) == 0
    assert capsys.readouterr().out.startswith("IGD (lower is better)")
    assert max(int(row["designs"]) for row in rows("comparison/runs.csv") if "=8" in row["algorithm"]) == 8
    assert stamps() == before


def test_only_missing_and_damaged_runs_are_made_again(resumed, finished):
    before = stamps()
    missing, cut, empty = list(before)[:3]
    missing.unlink()
    cut.write_bytes(cut.read_bytes()[:300])
    empty.write_bytes(b"")
    assert main(resumed) == 0
    assert {path for path, stamp in stamps().items() if stamp != before[path]} == {missing, cut, empty}
    assert rows("comparison/runs.csv") == rows(finished / "runs.csv")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("--budget=300", "budget was 200, and is now 300"),
        ("--option=population=30", "population was 20, and is now 30"),
    ],
)
def test_runs_of_other_settings_are_refused(resumed, capsys, change, message):
    before = stamps()
    assert main([*resumed, change]) == 2
    assert message in capsys.readouterr().err
    assert stamps() == before


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_an_own_simulator_goes_on_in_the_middle_of_a_run(here, capfd, how):
    Path("hang").touch()
    start = "import signal, sys; signal.signal(2, signal.default_int_handler); from asktell.cli import main"
    arguments = [sys.executable, "-c", f"{start}; sys.exit(main())", *OWN]
    with subprocess.Popen(arguments, stderr=2, **OWN_TERMINAL) as command:  # Windows would use the new terminal
        try:
            while not Path("hanging").exists():
                assert command.poll() is None
                time.sleep(0.1)
            workers = psutil.Process(command.pid).children(recursive=True)
            stop(command, how) if how == "SIGINT" else command.kill()
            code = command.wait()
        finally:
            command.kill()
    deadline = time.monotonic() + 60
    while any(map(is_running, workers)):
        assert time.monotonic() < deadline, "a worker outlived the command"
        time.sleep(0.1)
    if how == "SIGINT":
        assert code == 130 and "1 of 2 runs finished" in capfd.readouterr().err

    Path("hang").unlink()
    assert main([*OWN, "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["igd+"]["cells"][0]["runs"] == 2
    evaluated = Path("evaluated.txt").read_text().split()
    assert len(evaluated) == len(set(evaluated)) == 24

    Path("compared_model.py").write_text(MODEL.replace("0.5", "0.6"))
    assert main(OWN) == 2
    assert "the file compared_model.py has changed" in capfd.readouterr().err


@pytest.mark.parametrize(("fault", "message"), [("crash", "A process died"), ("broken", "no licence")])
def test_a_broken_simulator_stops_the_comparison_and_leaves_no_run(here, capsys, fault, message):
    Path(fault).touch()
    assert main(OWN) == 2
    error = capsys.readouterr().err
    assert message in error and "on own.toml with seed 1" in error
    assert stamps() == {}


def test_names_patterns_and_options():
    problems = ["dc?-dtlz1", "das-cmop1: triplet=[0, 0.5, 0], pass_fail=True"]
    with read_plan(["CTAEA:population=9"], ["population=5,normalize=false"], problems, 10, 1) as plan:
        assert plan.entrants[0].options == {"population": 9, "normalize": False}
        labels = [subject.label for subject in plan.subjects]
    assert labels == ["DC1-DTLZ1", "DC2-DTLZ1", "DC3-DTLZ1", "DAS-CMOP1:pass_fail=true,triplet=[0,0.5,0]"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-a nsga2 -p MW1", "such as --budget"),
        ("-a nsga -p MW1 --budget 9", "Did you mean 'nsga"),
        ("-a nsga2,ctaea -p MW1 --budget 9", "Put -a before each"),
        ("-a nsga2 -a NSGA2 -p MW1 --budget 9", "'nsga2' is given twice"),
        ("-a nsga2 -p MW1 -p mw? --budget 9", "'MW1' is given twice"),
        ("-a nsga2 -p XY* --budget 9", "no simulator 'XY*'"),
        ("-a nsga2 -p MW1:m=3 --budget 9", "always has 2 objectives"),
        ("-a nsga2 -p MW1:m --budget 9", "Write KEY=VALUE"),
        ("-a nsga2 -p MW1:name=x --budget 9", "no option 'name'"),
        ("-a nsga2:popsize=9 -p MW1 --budget 9", "nsga2:popsize=9 on MW1"),
        ("-a nsga2 -p MW1 --budget 0", "budget must be between"),
        ("-a nsga2 -p MW1 --budget 9 --seeds 0", "--seeds must be between"),
        ("-a nsga2 -p MW1 --budget 9 --indicator hyper", "no indicator 'hyper'"),
        ("-a nsga2 -p MW4:m=40 --budget 9 --indicator hypervolume", "too many objectives"),
        ("-a nsga2 -p MW1 --budget 9 --out own.toml", "Cannot create"),
        ("-a nsga2 -p gone.toml", "Cannot read gone.toml"),
    ],
)
def test_mistakes_are_refused_before_any_run(here, capsys, arguments, message):
    assert main(["compare", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert not Path("comparison").exists()


def test_a_missing_plotting_library_is_noticed_before_any_run(here, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(SUITE) == 2
    assert '"matplotlib>=' in capsys.readouterr().err
    assert not Path("comparison").exists()


def test_a_target_is_scored_by_the_distance_from_it():
    Path("model.py").write_text("def evaluate(params):\n    return {'gloss': 100 * params['x']}\n")
    Path("aim.toml").write_text(
        '[variables]\nx = { type = "real", low = 0, high = 1 }\n[objectives]\ngloss = { target = 60 }\n'
        '[simulator]\npython = "model.py:evaluate"\n'
    )
    asktell("compare -a random -p aim.toml --budget 60 --seeds 1 --no-plots --out aimed")
    (saved,) = Path("aimed").rglob("*.npz")
    assert 0 <= np.load(saved)["front"].item() < 5
