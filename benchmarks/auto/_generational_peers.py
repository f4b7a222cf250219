"""Runs pymoo's NSGA-II, SMS-EMOA and C-TAEA on a simulator, with their default operators and a population of 100."""

import numpy as np

PEERS = {"pymoo-nsga2": "pymoo NSGA-II", "pymoo-sms": "pymoo SMS-EMOA", "pymoo-ctaea": "pymoo C-TAEA"}


def _algorithm(peer, n_objectives):
    from pymoo.algorithms.moo.ctaea import CTAEA
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.sms import SMSEMOA
    from pymoo.util.ref_dirs import get_reference_directions

    if peer == "pymoo-ctaea":  # 13 divisions give 105 directions, the nearest to 100 in three objectives
        return CTAEA(get_reference_directions("das-dennis", n_objectives, n_partitions={2: 99, 3: 13}[n_objectives]))
    return {"pymoo-nsga2": NSGA2, "pymoo-sms": SMSEMOA}[peer](pop_size=100)


def run_peer(peer, simulator, *, verdict, budget, seed):
    """The minimised objectives of the feasible ones among the first `budget` designs that the peer evaluated."""
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    problem, objectives, verdicts = simulator.problem, [], []

    class UnitBox(Problem):
        def _evaluate(self, U, out):
            F, G = simulator.evaluate(problem._designs.from_unit(U))
            margins = np.minimum(problem._outputs.margins(G), 1e30)
            objectives.append(problem._outputs.minimised(F))
            verdicts.append((margins <= 0).all(axis=1))
            out["F"], out["G"] = objectives[-1], 1.0 - verdicts[-1] if verdict else margins

    n_objectives, n_constraints = len(problem.objectives), 1 if verdict else len(problem.constraints)
    box = UnitBox(n_var=len(problem.variables), n_obj=n_objectives, n_ieq_constr=n_constraints, xl=0.0, xu=1.0)
    minimize(box, _algorithm(peer, n_objectives), ("n_eval", budget), seed=seed, copy_algorithm=False)
    return np.concatenate(objectives)[:budget][np.concatenate(verdicts)[:budget]]
