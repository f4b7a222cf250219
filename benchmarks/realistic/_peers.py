"""Runs the other libraries until the judge's budget is spent. Each is imported only when it is used."""

import numpy as np

import asktell as at

_NOTHING = 1e30  # stands for what was not measured, with libraries that need a number


def population(budget):
    """The usual 100 would spend a small budget on its random start."""
    return 20 if budget <= 200 else 40 if budget <= 2000 else 100


def random_search(judge, seed):
    for u in np.random.default_rng(seed).random((judge.budget, len(judge.task.variables))):
        judge(judge.task.from_unit(u))


def _rows(judge, U):
    """Objectives and margins, with one more margin that only a crash breaks."""
    F, G = np.full((len(U), judge.task.n_objectives), _NOTHING), np.zeros((len(U), judge.n_margins + 1))
    for row, u in enumerate(U):
        objectives, margins = judge.for_peer(judge.task.from_unit(u))
        if objectives is not None:
            F[row] = objectives
        if margins is None:
            G[row, -1] = _NOTHING
        else:
            G[row, :-1] = margins
    return F, G


def pymoo(name, judge, seed):
    from pymoo.algorithms.moo.gde3 import GDE3
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.optimize import minimize

    class UnitBox(Problem):
        def _evaluate(self, U, out):
            out["F"], out["G"] = _rows(judge, U)

    task = judge.task
    box = UnitBox(n_var=len(task.variables), n_obj=task.n_objectives, n_ieq_constr=judge.n_margins + 1, xl=0.0, xu=1.0)
    algorithm = {"nsga2": NSGA2, "gde3": GDE3}[name](pop_size=population(judge.budget))
    minimize(box, algorithm, NoTermination(), seed=seed, copy_algorithm=False)


def cma_es(judge, seed):
    """IPOP-CMA-ES with pycma's own handling of bounds, integers and constraints (an augmented Lagrangian)."""
    import cma

    class Lagrangian(cma.AugmentedLagrangian):
        def _init_(self):  # or its loggers make a folder in the working directory
            self.logging = 0
            super()._init_()

    task, generator = judge.task, np.random.default_rng(seed)
    size = len(task.variables)
    widths, lows = np.ones(size), np.zeros(size)
    for position, values in task.levels.items():
        widths[position], lows[position] = len(values), -0.5
    options = {"bounds": [lows + 1e-9, lows + widths - 1e-9], "CMA_stds": widths, "verbose": -9}
    options["integer_variables"] = list(task.levels)
    offspring = 4 + int(3 * np.log(size))
    while True:
        start = lows + widths * generator.uniform(0.1, 0.9, size)
        search = cma.CMAEvolutionStrategy(start, 0.2, options | {"popsize": offspring, "seed": 1000 * seed + offspring})
        lagrangian = Lagrangian(size)
        while not search.stop():
            designs = search.ask()
            F, G = _rows(judge, (np.array(designs) - lows) / widths)
            F, G = F[:, 0], G[:, :-1]
            if judge.n_margins:
                lagrangian.set_coefficients(F, G)
                fitness = F + [sum(lagrangian(margins)) for margins in G]
                lagrangian.update(F[fitness.argmin()], G[fitness.argmin()])
                F = fitness
            search.tell(designs, F.tolist())
        offspring *= 2


def como_cma_es(judge, seed):
    """Takes its starts, its scales and its reference point from the front of a random sample."""
    import comocma

    size, kernels = len(judge.task.variables), 5 if judge.budget <= 2000 else 11
    U = np.random.default_rng(seed).random((judge.budget // 50, size))
    F, _ = _rows(judge, U)
    U, F = U[F[:, 0] < _NOTHING], F[F[:, 0] < _NOTHING]
    low, spread = F.min(axis=0), np.median(F, axis=0) - F.min(axis=0)
    starts = U[np.argsort(((F - low) / spread).max(axis=1))[:kernels]]
    options = [{"bounds": [0, 1], "seed": 1000 * seed + kernel, "verbose": -9} for kernel in range(kernels)]
    search = comocma.Sofomore(comocma.get_cmas(starts, 0.2, options), [1, 1], {"archive": False, "verb_disp": 0})
    while not search.stop():
        designs = search.ask("all")
        search.tell(designs, np.minimum((_rows(judge, designs)[0] - low) / spread, 1e6).tolist())


def _suggest(trial, name, variable):
    if isinstance(variable, at.Real):
        return trial.suggest_float(name, variable.low, variable.high, log=variable.log)
    if isinstance(variable, at.Integer):
        return trial.suggest_int(name, variable.low, variable.high)
    if isinstance(variable, at.Ordinal):
        return variable.values[trial.suggest_int(name, 0, len(variable.values) - 1)]
    return trial.suggest_categorical(name, range(len(variable.values)))


def optuna_sampler(name, judge, seed):
    """A crash is told as a design that breaks every constraint, since Optuna learns nothing from a failed trial."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    task = judge.task
    sampler = {"tpe": optuna.samplers.TPESampler, "gp": optuna.samplers.GPSampler}[name](seed=seed)
    study = optuna.create_study(directions=["minimize"] * task.n_objectives, sampler=sampler)
    while True:
        trial = study.ask()
        F, margins = judge.for_peer(np.array([_suggest(trial, *item) for item in task.variables.items()], dtype=float))
        for position, margin in enumerate(np.full(judge.n_margins, _NOTHING) if margins is None else margins):
            trial.set_constraint(str(position), margin)
        study.tell(trial, [np.inf] * task.n_objectives if F is None else F.tolist())


def qlognehvi(judge, seed):
    """BoTorch as its tutorials use it, with a Gaussian process for each output. It needs every output of a design."""
    import torch
    from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
    from botorch.acquisition.multi_objective.objective import IdentityMCMultiOutputObjective
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from botorch.optim import optimize_acqf
    from botorch.sampling import SobolQMCNormalSampler
    from botorch.utils.multi_objective.hypervolume import infer_reference_point
    from botorch.utils.multi_objective.pareto import is_non_dominated
    from gpytorch.mlls import ExactMarginalLogLikelihood

    torch.manual_seed(seed)
    task = judge.task
    size, n = len(task.variables), task.n_objectives
    box = torch.tensor([[0.0] * size, [1.0] * size], dtype=torch.double)
    U, Y = [], []

    def evaluate(u):
        x = task.from_unit(u.numpy())
        F, margins = judge.for_peer(x)
        U.append(task.to_unit(x))
        Y.append([*-F, *margins])

    for u in torch.quasirandom.SobolEngine(size, scramble=True, seed=seed).draw(2 * size + 2, dtype=torch.double):
        evaluate(u)
    while judge.count < judge.budget:
        inputs, outputs = torch.tensor(np.array(U)), torch.tensor(Y, dtype=torch.double)
        passed = (outputs[:, n:] <= 0).all(dim=1)
        outputs[:, n:] /= outputs[:, n:].abs().mean(dim=0).clamp_min(1e-12)  # the smoothing of a limit has one width
        model = SingleTaskGP(inputs, outputs)
        fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
        seen = outputs[passed, :n]
        front = seen[is_non_dominated(seen)] if len(seen) else seen
        acquisition = qLogNoisyExpectedHypervolumeImprovement(
            model,
            infer_reference_point(front if len(front) > 1 else outputs[:, :n]),
            inputs,
            sampler=SobolQMCNormalSampler(torch.Size([64])),
            objective=IdentityMCMultiOutputObjective(list(range(n))),
            constraints=[lambda Z, i=i: Z[..., n + i] for i in range(judge.n_margins)] or None,
            prune_baseline=True,
        )
        best, _ = optimize_acqf(acquisition, box, q=1, num_restarts=4, raw_samples=256, options={"maxiter": 50})
        evaluate(best[0].detach())
