"""A 12-weight controller that flies Gymnasium's LunarLander."""

import os
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType, SimpleNamespace
from typing import Any, NamedTuple

from asktell import _checks
from asktell._errors import AskTellError, import_extra, show
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem
from asktell.problem._variables import Real

from ._simulator import Simulator

_STOCK = {
    f"w{number}": weight
    for number, weight in enumerate((0.5, 1.0, 0.4, 0.55, 0.5, 1.0, 0.5, 0.5, 0.0, 0.5, 0.05, 0.05), start=1)
}
_MOST_TERRAINS = 100_000
_COAST, _LEFT_ENGINE, _MAIN_ENGINE, _RIGHT_ENGINE = range(4)


class _Flight(NamedTuple):
    reward: float
    steps: int
    crashed: bool
    at_rest: bool


class Lander(Simulator):
    """Tunes the 12 weights of a controller for Gymnasium's `LunarLander-v3`.

    The variables `w1` to `w12` run from 0 to 2. The objectives are means over the terrains: the most `reward`, and the
    fewest `steps`, of which 50 are a second. The check `no_crash` passes if the hull never touched the ground and the
    lander never left the screen. `came_to_rest` passes if it did so on every terrain. A result depends only on the
    weights and the options. `stock` holds the weights of Gymnasium's own heuristic.

    The state is the position `x, y`, the velocity `vx, vy`, the `angle`, the `spin` and whether a leg is down:

        in the air:  target = w1 x + w2 vx, kept within ±w3
                     turn   = w5 (target - angle) - w6 spin
                     lift   = w7 (w4 |x| - y) - w8 vy
        on a leg:    turn   = w9
                     lift   = -w10 vy

        main engine if lift > |turn| and lift > w11; else right engine if turn < -w12; else left if turn > w12

    Args:
        terrains: A list of seeds, or a count n for the seeds 0 to n - 1. A seed fixes the ground, the first push
            and the engines' noise.
        max_steps: The step at which a flight is cut off.
        per_terrain: One check for each terrain, such as `landed_0`, in place of the two. The same designs are feasible.
            The two rank hovering, which fails one, above a crash on a single terrain, which fails both.
    """

    problem = Problem(
        variables=dict.fromkeys(_STOCK, Real(0, 2)),
        objectives={"reward": "max", "steps": "min"},
        constraints={"no_crash": PassFail(), "came_to_rest": PassFail()},
    )
    stock: Mapping[str, float] = MappingProxyType(_STOCK)
    """The weights that make the controller Gymnasium's own heuristic."""

    def __init__(self, *, terrains: int | Iterable[int] = 3, max_steps: int = 1000, per_terrain: bool = False) -> None:
        self.terrains = _seeds(terrains)
        self.max_steps = _checks.whole(max_steps, "max_steps", 1, 10**6)
        self.per_terrain = _checks.flag(per_terrain, "per_terrain")
        if self.per_terrain:
            checks = {f"landed_{terrain}": PassFail() for terrain in self.terrains}
            self.problem = Problem(self.problem.variables, self.problem.objectives, checks)
        _environment()  # a missing extra is reported now, and not as a failed trial

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        weights = self._matrix([self.problem._designs.from_params(params)])[0].tolist()
        environment = _environment()  # a new one for each design, so that nothing carries over
        flights = [_fly(environment, weights, terrain, self.max_steps) for terrain in self.terrains]
        rewards, steps, crashed, at_rest = zip(*flights, strict=True)
        checks = list(at_rest) if self.per_terrain else [not any(crashed), all(at_rest)]
        return Outcome([sum(rewards) / len(flights), sum(steps) / len(flights)], checks)


def _seeds(terrains: object) -> tuple[int, ...]:
    if isinstance(terrains, str | bytes | Mapping) or not isinstance(terrains, Iterable):
        return tuple(range(_checks.whole(terrains, "terrains, unless it is a list of seeds,", 1, _MOST_TERRAINS)))
    seeds = tuple(_checks.whole(seed, "The seed of a terrain", 0) for seed in terrains)
    if not seeds or len(set(seeds)) < len(seeds):
        raise AskTellError(f"terrains is {show(list(seeds))}. List one or more seeds, each once, such as [0, 1, 2].")
    return seeds


def _environment() -> Any:
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # its greeting would go to standard output, with the data
    for needed in ("Box2D", "pygame"):  # Gymnasium would report these with an error of its own
        import_extra(needed, "lander")
    environment = import_extra("gymnasium.envs.box2d.lunar_lander", "lander").LunarLander()
    # Discrete.contains, which the environment asserts on every step, would take a tenth of the time.
    environment.action_space = SimpleNamespace(contains=range(4).__contains__)
    return environment


def _fly(environment: Any, weights: Sequence[float], terrain: int, max_steps: int) -> _Flight:
    state, _ = environment.reset(seed=terrain)
    total = 0.0
    for step in range(1, max_steps + 1):
        state, reward, ended, _, _ = environment.step(_action(weights, state.tolist()))
        total += float(reward)
        if ended:  # with a last reward of +100 at rest, and of -100 after a crash or off the screen
            return _Flight(total, step, crashed=bool(reward < 0), at_rest=bool(reward > 0))
    return _Flight(total, max_steps, crashed=False, at_rest=False)


def _action(weights: Sequence[float], state: Sequence[float]) -> int:
    w1, w2, w3, w4, w5, w6, w7, w8, w9, w10, w11, w12 = weights
    x, y, vx, vy, angle, spin, left_leg, right_leg = state
    if left_leg or right_leg:
        turn, lift = w9, -w10 * vy
    else:
        target_angle = max(-w3, min(w3, w1 * x + w2 * vx))
        turn = w5 * (target_angle - angle) - w6 * spin
        lift = w7 * (w4 * abs(x) - y) - w8 * vy
    if lift > abs(turn) and lift > w11:
        return _MAIN_ENGINE
    if turn < -w12:
        return _RIGHT_ENGINE
    return _LEFT_ENGINE if turn > w12 else _COAST
