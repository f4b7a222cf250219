"""A study whose evaluations wait at a gate, so that a test can do harm at a known moment.

Workers import this module, so it leaves out pytest.
"""

import os
import socket
from pathlib import Path

from tests.support.running import plane, study_file, until


def evaluate(params, folder: Path):
    """While the file `gate` exists it waits, and is listed in `held` under its batch job or else its host."""
    place = os.environ.get("SLURM_JOB_ID") or socket.gethostname()
    with (folder / "begun").open("a") as begun:
        begun.write(f"{place}\n")
    gates = [folder / "gate", folder / f"gate-{place}"]
    if any(gate.exists() for gate in gates):
        (folder / "held" / f"{place}.{os.getpid()}").touch()
        until(lambda: not any(gate.exists() for gate in gates))
    return plane(params)


def gated_study(folder, budget, more="", settings=""):
    path = study_file(folder, budget)
    (folder / "plane.py").write_text("from tests.support.gated import evaluate as plane")
    text = path.read_text().replace("seed = 1,", f"seed = 1, {settings}")
    text = text.replace('"nsga2"', '"random"').replace(", options = { population = 10 }", "")
    path.write_text(f"{text}\nsimulator.folder = '.'\n{more}")
    (folder / "held").mkdir()
    return path


def held(folder):
    """The process of each evaluation that has come to the gate, by its place."""
    return {path.stem: int(path.suffix[1:]) for path in (folder / "held").iterdir()}


def begun(folder):
    return (folder / "begun").read_text().split() if (folder / "begun").exists() else []


def assert_whole(study, budget):
    """The budget is met exactly, each result is that of its design, and no attempt was charged."""
    status, results = study.status(), study.results()
    assert (status.asked, status.told, status.pending, status.failed) == (budget, budget, 0, 0)
    assert sorted(results.ids.tolist()) == list(range(budget))
    assert results.F.tolist() == [plane(params)[0] for params in results.params]
    kinds = [event.kind for event in study.history()]
    assert (kinds.count("told"), kinds.count("failed")) == (budget, 0)
