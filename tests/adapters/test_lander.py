import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from asktell import AskTellError, adapters
from tests.support.system import WINDOWS


def flown_by_gymnasium(terrain):
    """The reward and the steps of its own heuristic, in its wrapped environment."""
    import gymnasium
    from gymnasium.envs.box2d.lunar_lander import heuristic

    environment = gymnasium.make("LunarLander-v3")
    state, _ = environment.reset(seed=terrain)
    rewards, ended, cut_off = [], False, False
    while not (ended or cut_off):
        state, reward, ended, cut_off, _ = environment.step(heuristic(environment, state))
        rewards.append(reward)
    return sum(rewards), len(rewards)


def test_the_stock_weights_give_the_reference_figures():
    lander = adapters.load("lander", terrains=50)
    outcome = lander(lander.stock)
    # The figures are those of Box2D's Linux build. Its Windows build flies a little differently.
    reference = np.mean([flown_by_gymnasium(seed) for seed in range(50)], axis=0) if WINDOWS else [264.6, 264.7]
    assert pytest.approx(reference, abs=0.05) == outcome.F
    assert outcome.G == [True, False]  # one of the fifty never comes to rest


def test_the_stock_weights_fly_like_gymnasiums_heuristic_in_its_wrapped_environment():
    lander = adapters.load("lander", terrains=[7])
    assert pytest.approx(flown_by_gymnasium(7)) == lander(lander.stock).F


def test_a_crash_fails_both_checks_and_a_flight_cut_off_fails_one():
    lander = adapters.load("lander")
    assert lander(dict.fromkeys(lander.stock, 0)).G == [False, False]
    cut_off = adapters.load("lander", max_steps=20)(lander.stock)
    assert (cut_off.F[1], cut_off.G) == (20, [True, False])


def test_checks_per_terrain_rank_two_landings_of_three_above_hovering():
    lander = adapters.load("lander", terrains=[0, 1, 5], per_terrain=True)
    assert list(lander.problem.constraints) == ["landed_0", "landed_1", "landed_5"]
    assert list(adapters.load("lander").problem.constraints) == ["no_crash", "came_to_rest"]
    steps = [adapters.load("lander", terrains=[terrain])(lander.stock).F[1] for terrain in lander.terrains]
    for limit in (20, *sorted(steps)[1:]):
        lander.max_steps = int(limit)
        assert [taken <= limit for taken in steps] == lander(lander.stock).G


def test_a_result_depends_on_neither_order_nor_thread_nor_copy():
    lander = adapters.load("lander", terrains=[4, 1])
    X = np.vstack([np.random.default_rng(0).uniform(0, 2, (5, 12)), list(lander.stock.values())])
    F, G = lander.evaluate(X)
    assert G.dtype == bool
    assert np.array_equal(pickle.loads(pickle.dumps(lander)).evaluate(X[::-1])[0][::-1], F)
    with ThreadPoolExecutor(3) as pool:
        assert np.array_equal([f[0] for f, _ in pool.map(lander.evaluate, X)], F)


def test_loading_prints_nothing(monkeypatch):
    monkeypatch.delenv("PYGAME_HIDE_SUPPORT_PROMPT", raising=False)
    code = "from asktell import adapters; adapters.load('lander')"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout == b""


@pytest.mark.parametrize("terrains", [0, [], [1, 1], [-1], [0.5], "012", True, None])
def test_bad_terrains_are_refused(terrains):
    with pytest.raises(AskTellError, match="terrain"):
        adapters.load("lander", terrains=terrains)


@pytest.mark.parametrize("module", ["Box2D", "pygame"])
def test_a_missing_extra_gives_the_line_that_installs_it(module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(AskTellError, match='pip install "gymnasium>='):
        adapters.load("lander")
