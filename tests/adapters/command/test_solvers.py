"""CalculiX, ngspice and XFOIL, really run, with no wrapper script."""

import math
import shutil

import numpy as np
import pytest

import asktell as at
from asktell import adapters
from tests.support.cli import asktell
from tests.support.needs import ROOT, program

STEEL, LENGTH, INDUCTANCE = 210_000, 1000, 0.01


@pytest.fixture
def example(tmp_path):
    def example(name):
        shutil.copytree((ROOT / "examples" / name).parent, tmp_path / "example")
        return tmp_path / "example" / name.rpartition("/")[2]

    return example


def results_of(file, budget):
    asktell(f"run {file} --db {file.with_suffix('.db')} --budget {budget}")
    with at.Study.load(file.with_suffix(".db")) as study:
        assert (study.status().told, study.status().failed) == (budget, 0)
        return study.results()


def deflection(load, width, height):
    return load * LENGTH**3 / (3 * STEEL * width * height**3 / 12)


def test_calculix_agrees_with_beam_theory(example):
    program("ccx", "calculix-ccx")
    results = results_of(example("calculix/cantilever.toml"), 8)
    width, height = results.X.T
    np.testing.assert_allclose(results.F[:, 0], width * height * LENGTH, rtol=1e-5)
    share, upright = results.F[:, 1] / deflection(1000, width, height), height >= width
    assert upright.sum() >= 4
    np.testing.assert_allclose(share[upright], 1, rtol=0.03)  # the clamp stiffens it
    assert ((share > 1 - 0.3**2) & (share < 1.03)).all()  # a flat one is part plate, and so stiffer by up to 1 - nu^2


def test_calculix_reads_a_small_load_whole(example):
    program("ccx", "calculix-ccx")
    template = example("calculix/cantilever.inp.template")
    template.write_text(template.read_text().replace("{width}, {height}", "20, 40").replace("-1000", "{load}"))
    simulator = adapters.load(
        "command",
        problem=at.Problem({"load": at.Real(1e-5, 9e-5)}, {"vy": "min"}),
        command=["ccx", "-i", "cantilever"],
        template=template,
        outputs={"vy": {"file": "cantilever.dat", "after": "displacements", "column": 3}},
    )
    load = 7.845650376716642e-05
    assert simulator({"load": load}).F[0] == pytest.approx(deflection(load, 20, 40), rel=0.03)


def test_ngspice_agrees_with_circuit_theory_and_a_slow_circuit_is_infeasible(example):
    program("ngspice", "ngspice")
    simulator = at.load_study_file(example("ngspice/filter.toml")).simulator
    ratio = 100 / 2 * math.sqrt(1e-6 / INDUCTANCE)
    overshoot = math.exp(-math.pi * ratio / math.sqrt(1 - ratio**2))
    assert simulator({"R": 100, "C": 1e-6}).F[0] == pytest.approx(1 + overshoot, rel=1e-4)
    assert simulator({"R": 10_000, "C": 1e-7}).F[1] == pytest.approx(10_000 * 1e-7 * math.log(9), rel=2e-3)
    slow = simulator({"R": 20_000, "C": 1e-6})
    assert (slow.F, slow.feasible) == ([pytest.approx(1 - math.exp(-0.25), rel=1e-3), None], False)


def test_the_ngspice_example_runs_to_its_budget(example):
    program("ngspice", "ngspice")
    assert results_of(example("ngspice/filter.toml"), 8).feasible.any()


def test_an_unconverged_xfoil_run_is_infeasible(tmp_path):
    program("xfoil", "xfoil")
    program("xvfb-run", "xvfb xauth xfonts-base")
    (tmp_path / "keys.template").write_text("NACA 0012\nOPER\nVISC 1e6\nITER {iterations}\nALFA 2\n\nQUIT\n")
    simulator = adapters.load(
        "command",
        problem=at.Problem({"iterations": at.Integer(1, 99)}, {"CL": "max", "CD": "min"}),
        command=["xvfb-run", "-a", "xfoil"],
        template=tmp_path / "keys.template",
        stdin=True,
        infeasible_if={"pattern": "VISCAL: +Convergence failed"},
        timeout=120,
    )
    lift, drag = simulator({"iterations": 50}).F
    assert lift == pytest.approx(2 * math.pi * math.radians(2), rel=0.05)  # a thin aerofoil's
    assert 0.004 < drag < 0.008
    assert simulator({"iterations": 2}).feasible is False
