import json

import moocore
import numpy as np
import pytest
from scipy.spatial import KDTree

from asktell import AskTellError, adapters, analysis
from asktell.adapters.suites._catalogue import CATALOGUE
from tests.support.needs import shared

TRIPLETS = ["0.5_0_0", "0_0.5_0", "0_0_0.5", "0.5_0.5_0.5"]
PUBLISHED = [
    *(name for name in CATALOGUE if name.startswith(("LIR", "MW", "C1", "C3", "DC"))),
    *(f"C2-DTLZ2_r{r}" for r in (0.05, 0.1, 0.4)),
    *(f"DAS-CMOP{number}_{triplet}" for number in range(1, 10) for triplet in TRIPLETS),
]


def load_for(stem):
    name, *settings = stem.split("_")
    if len(settings) == 1:
        return adapters.load(name, r=float(settings[0][1:]))
    return adapters.load(name, triplet=[float(level) for level in settings]) if settings else adapters.load(name)


@pytest.mark.parametrize("stem", PUBLISHED)
def test_the_front_is_the_published_one(stem):
    published = np.loadtxt(shared(f"problems/fronts/{stem}.csv"), delimiter=",")
    index = json.loads(shared("problems/fronts/index.json").read_text())
    facts = next(entry for entry in index if entry["file"] == f"{stem}.csv")
    front = load_for(stem).true_front()
    # A thousand points lie much closer together on a curve than on a surface.
    gap, loss = (0.04, 0.002) if front.shape[1] == 2 else (0.07, 0.02)
    assert KDTree(front).query(published)[0].max() < gap, "a part is missing"
    assert KDTree(published).query(front)[0].max() < gap, "a part is too much"
    assert front.max(axis=0) == pytest.approx(facts["nadir"], abs=0.01)
    assert 1 - loss < analysis.hypervolume(front, facts["ref"]) / facts["hv_dense"] < 1.001


@pytest.mark.parametrize("name", [name for name in CATALOGUE if name[:3] in ("UC1", "UC2") or name.islower()])
@pytest.mark.parametrize("m", [2, 5])
def test_pass_fail_fronts_lie_on_their_plane_or_sphere(name, m):
    front = adapters.load(name, m=m).true_front(60)
    spherical = name.endswith(("DTLZ2", "DTLZ3"))
    assert front.shape == (60, m)
    assert np.linalg.norm(front, 2 if spherical else 1, axis=1) == pytest.approx(1 if spherical else 0.5)
    if "C3" in name and spherical:
        landmarks = np.vstack([np.eye(m), np.full(m, m**-0.5)])
        distances, nearest = KDTree(landmarks).query(front)
        assert distances.max() == pytest.approx(0.05 if m == 2 else 0.1)
        assert len(set(nearest)) == m + 1
    elif "C3" in name:
        first_position = 1 - 2 * front[:, -1]
        assert np.cos(6 * np.pi * first_position).min() == pytest.approx(0.95)
        assert set(np.rint(3 * first_position)) == {0, 1, 2, 3}


@pytest.mark.parametrize("name", ["C2-DTLZ2", "DC3-DTLZ3", "MW8"])
def test_fronts_with_many_objectives(name):
    front = adapters.load(name, m=10).true_front(200)
    assert front.shape == (200, 10)
    assert np.linalg.norm(front, axis=1) == pytest.approx(1)
    assert front.max(axis=0).min() > 0.5


@pytest.mark.parametrize(("zeta", "distance"), [(0, 0), (0.5, 0.5)])
def test_das_cmaop_fronts_are_scaled_spheres(zeta, distance):
    front = adapters.load("DAS-CMaOP4", triplet=(0, zeta, 0)).true_front(100)
    scaled = (front - distance) / [2, 4, 6, 8, 10]
    assert np.linalg.norm(scaled, axis=1) == pytest.approx(1)
    assert scaled.max(axis=0) == pytest.approx(1)


def test_the_front_of_das_cmaop1_is_what_its_optimal_designs_give():
    simulator = adapters.load("DAS-CMaOP1", m=2, k=1, n=2, triplet=(0, 0, 0))
    F, _ = simulator.evaluate(np.column_stack([2 * np.linspace(0, 1, 500) ** 50, np.full(500, 4 * 0.35)]))
    assert analysis.igd(simulator.true_front(), F) < 0.003


def test_a_front_keeps_its_ends_and_is_sorted_and_repeatable():
    simulator = adapters.load("MW2")
    assert simulator.true_front(3) == pytest.approx(np.array([[0, 1], [0.5, 0.5], [1, 0]]), abs=1e-3)
    front = simulator.true_front(size=200)
    assert moocore.is_nondominated(front).all() and (np.diff(front[:, 0]) > 0).all()
    assert (front == adapters.load("MW2", pass_fail=True).true_front(size=200)).all()


def test_what_cannot_be_computed_is_said():
    with pytest.raises(AskTellError, match="DAS-CMaOP3 is not known"):
        adapters.load("DAS-CMaOP3").true_front()
    with pytest.raises(AskTellError, match="between 1 and 10,000"):
        adapters.load("MW1").true_front(0)
