"""Runs Optuna's samplers, pymoo's NSGA-II and random search on a simulator, and records what they evaluated."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from asktell.adapters._simulator import Simulator
from asktell.ledger.forms._values import read_outcomes
from asktell.problem._variables import Integer, Ordinal, Real, Variable

Run = dict[str, list[Any]]
"""`F` (minimised) and `feasible` for each evaluation, in order."""


class Judge:
    """Evaluates designs for a peer, which sees margins (at most 0 when met) or one verdict (0 or 1)."""

    def __init__(self, simulator: Simulator, verdict: bool) -> None:
        self.simulator, self.verdict = simulator, verdict
        self.problem = simulator.problem
        self.n_constraints = min(len(self.problem.constraints), 1) if verdict else len(self.problem.constraints)
        self.run: Run = {"F": [], "feasible": []}

    def __call__(self, params: Mapping[str, Any]) -> tuple[list[float], list[float]]:
        values = read_outcomes(self.problem, [self.simulator(params)])
        F = self.problem._outputs.minimised(values.F)[0].tolist()
        feasible = bool(values.feasible[0])
        self.run["F"].append(F)
        self.run["feasible"].append(feasible)
        if self.verdict:
            return F, [float(not feasible)] * self.n_constraints
        return F, np.minimum(self.problem._outputs.margins(values.G)[0], 1e30).tolist()

    def from_unit(self, u: Any) -> tuple[list[float], list[float]]:
        designs = self.problem._designs
        return self(designs.to_params(designs.from_unit(np.atleast_2d(u))[0]))


def _suggest(trial: Any, name: str, variable: Variable) -> Any:
    if isinstance(variable, Real):
        return trial.suggest_float(name, variable.low, variable.high, log=variable.log, step=variable.step)
    if isinstance(variable, Integer):
        return trial.suggest_int(name, variable.low, variable.high)
    if isinstance(variable, Ordinal):
        return variable.values[trial.suggest_int(name, 0, len(variable.values) - 1)]
    return trial.suggest_categorical(name, variable.values)


def optuna_study(judge: Judge, sampler: str, seed: int) -> Any:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    kind = {"tpe": optuna.samplers.TPESampler, "gp": optuna.samplers.GPSampler}[sampler]
    return optuna.create_study(directions=["minimize"] * len(judge.problem.objectives), sampler=kind(seed=seed))


def optuna_ask(study: Any, judge: Judge) -> tuple[Any, dict[str, Any]]:
    trial = study.ask()
    return trial, {name: _suggest(trial, name, variable) for name, variable in judge.problem.variables.items()}


def optuna_tell(study: Any, judge: Judge, trial: Any, params: Mapping[str, Any]) -> None:
    F, margins = judge(params)
    for position, margin in enumerate(margins):
        trial.set_constraint(str(position), margin)
    study.tell(trial, F)


def _nsga2(judge: Judge, budget: int, seed: int) -> None:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    class UnitBox(ElementwiseProblem):  # type: ignore[misc]
        def _evaluate(self, u: Any, out: dict[str, Any]) -> None:
            out["F"], margins = judge.from_unit(u)
            if margins:
                out["G"] = margins

    problem = judge.problem
    box = UnitBox(
        n_var=len(problem.variables), n_obj=len(problem.objectives), n_ieq_constr=judge.n_constraints, xl=0.0, xu=1.0
    )
    # The default population of 100 would spend a budget of 100 on its random start.
    minimize(box, NSGA2(pop_size=20), ("n_eval", budget), seed=seed)


def run_peer(peer: str, simulator: Simulator, *, verdict: bool, budget: int, seed: int) -> Run:
    """No peer's choices depend on the budget, so the start of a run is also a run with a smaller budget."""
    judge = Judge(simulator, verdict)
    if peer == "random":
        for u in np.random.default_rng(seed).random((budget, len(judge.problem.variables))):
            judge.from_unit(u)
    elif peer == "nsga2":
        _nsga2(judge, budget, seed)
    elif peer == "tpe-unchecked":  # where nothing passes at first, the objectives alone may be the better guide
        study = optuna_study(judge, "tpe", seed)
        for _ in range(budget):
            trial, params = optuna_ask(study, judge)
            study.tell(trial, judge(params)[0])
    else:
        study = optuna_study(judge, peer, seed)
        for _ in range(budget):
            optuna_tell(study, judge, *optuna_ask(study, judge))
    return {name: values[:budget] for name, values in judge.run.items()}
