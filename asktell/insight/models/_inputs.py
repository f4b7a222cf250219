"""Designs as the inputs of a model. Unlike the search's unit box, they are neither snapped to a grid nor clipped."""

import numpy as np

from asktell._arrays import Bools, Floats
from asktell.problem._problem import Problem
from asktell.problem._variables import is_indexed

_WORTH_A_LOG = 1.5  # over a smaller ratio of bounds, the logarithm is all but a straight line


class Inputs:
    """With `logarithmic`, every positive variable is on a log scale, on which a power law is a plane."""

    def __init__(self, problem: Problem, *, logarithmic: bool) -> None:
        self._designs = designs = problem._designs
        numeric = np.array([not is_indexed(variable) for variable in problem.variables.values()])
        self.unordered: Bools = designs.unordered
        self.logs = np.flatnonzero(
            logarithmic & numeric & (designs.low > 0) & (designs.high > _WORTH_A_LOG * designs.low)
        )

    def __call__(self, X: Floats) -> Floats:
        designs = self._designs
        inputs: Floats = np.array(designs.locate(X))
        low, high = designs.low[self.logs], designs.high[self.logs]
        ratios = X[:, self.logs] / low
        # Below the bounds the scale goes on straight, since a value there may be 0.
        inputs[:, self.logs] = (np.log(np.maximum(ratios, 1)) + np.minimum(ratios - 1, 0)) / np.log(high / low)
        if designs.conditional:
            inputs[~designs.active(X)] = np.broadcast_to(np.where(self.unordered, -1, 0.5), X.shape)[~designs.active(X)]
        return np.clip(inputs, -1e6, 1e6)


def scales_to_try(problem: Problem) -> list[Inputs]:
    """As declared first, and then logarithmic if that is another."""
    declared, logarithmic = Inputs(problem, logarithmic=False), Inputs(problem, logarithmic=True)
    variables = list(problem.variables.values())
    differs = any(not getattr(variables[column], "log", False) for column in logarithmic.logs)
    return [declared, logarithmic] if differs else [declared]
