"""Each method reaches a front that it misses with its key mechanism switched off."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import asktell as at
from asktell import adapters, analysis
from asktell.algorithms.baselines import _push_pull
from asktell.algorithms.papers import _ctaea
from asktell.algorithms.papers.cic_moead import _algorithm
from tests.support.studies import box, run


@cache
def _problem(name, **shape):
    simulator = adapters.load(name, **shape)
    return simulator, simulator.true_front(200)


def _deceptive_barrier():
    """Between the start and the front lies a region in which the violation falls only on the way back."""

    def evaluate(X):
        distance = ((X[:, 1:] - 0.3) ** 2).sum(axis=1, keepdims=True)
        return box(X)[0], np.where(distance > 0.02, 0.6 - distance, -1)

    along = np.linspace(0, 1, 100)
    problem = at.Problem.box([0] * 16, [1] * 16, n_constraints=1)
    return SimpleNamespace(problem=problem, evaluate=evaluate), np.column_stack([along**2, 1 - along])


def _igd(problem, algorithm, budget, population, **options):
    """The median over three seeds, of the set that the method returns."""
    (simulator, front), scores = problem, []
    for seed in (1, 2, 3):
        settings = {"population": population, **options}
        study = at.Study(simulator.problem, algorithm=algorithm, budget=budget, seed=seed, options=settings)
        run(study, simulator.evaluate, size=population)
        returned = study.population()
        scores.append(analysis.igd(returned.F[returned.feasible], front))
    return np.median(scores)


def test_ctaea_crosses_a_barrier_by_its_diversity_archive(monkeypatch):
    case = _problem("LIR-CMOP13"), "ctaea", 10_000, 45
    assert _igd(*case) < 0.5
    offspring = _ctaea._offspring
    monkeypatch.setattr(
        _ctaea, "_offspring", lambda archives, rho_c, rho_d, *rest: offspring(archives, 1.0, 0.0, *rest)
    )
    assert _igd(*case) > 1  # with both parents from the convergence archive


def test_cic_moead_crosses_a_barrier_in_its_first_stage(monkeypatch):
    case = _problem("LIR-CMOP13"), "cic-moead", 14_000, 45
    assert _igd(*case) < 0.5
    monkeypatch.setattr(_algorithm.CICMOEAD, "_first_framework", lambda self, state, _: self._reconstruct(state))
    monkeypatch.setattr(_algorithm.CICMOEAD, "_update_feasible_set", lambda self, state: None)
    assert _igd(*case) > 1


def test_cic_moead_finds_a_narrow_band_in_its_second_stage(monkeypatch):
    case = _problem("LIR-CMOP2", n=10), "cic-moead", 4000, 40
    assert _igd(*case) < np.inf
    monkeypatch.setattr(_algorithm.CICMOEAD, "_reconstruct", lambda self, state: None)
    assert _igd(*case) == np.inf  # nothing feasible


def test_moead_acdp_covers_a_narrow_band_by_its_angle():
    case = _problem("LIR-CMOP2", n=10), "moead-acdp", 15_000, 100
    on, off = _igd(*case), _igd(*case, strict_from=0)
    assert on < 0.1 < off


def test_pps_m2m_crosses_a_barrier_by_pushing():
    case = _deceptive_barrier(), "pps-m2m", 6000, 40
    on, off = _igd(*case), _igd(*case, strict_from=0)
    assert on < 0.2 < off


def test_pps_m2m_comes_back_to_the_feasible_region_by_pulling(monkeypatch):
    case = _problem("LIR-CMOP2", n=10), "pps-m2m", 12_000, 100
    assert _igd(*case) < 0.5
    monkeypatch.setattr(_push_pull.PushPull, "advance", lambda *_: None)
    assert _igd(*case) > 1


@pytest.mark.parametrize("backbone", ["nsga2", "ibea", "moead"])
def test_eadmm_leaves_a_decoy_region_by_its_second_population(backbone):
    case = _problem("UC2-C2-DTLZ1", m=2, n=4), f"eadmm-{backbone}", 9000, 30
    on, off = _igd(*case), _igd(*case, module_1_only=True)
    assert on < 1 < off
