"""The parts that would be made to a design, with each variable normally scattered about its value."""

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from asktell._arrays import Floats
from asktell.insight._prediction import Robustness
from asktell.insight.models._model import Model

_PARTS = 2048
_BEYOND = 0.1  # of a variable's range


def robustness(model: Model, x: Floats, tolerances: Floats) -> Robustness:
    """A part does not keep to steps, bounds or rules: those govern what is ordered, and not what comes out."""
    designs = model.problem._designs
    scattered = np.flatnonzero(tolerances * designs.active(x[None])[0])
    parts = np.tile(x, (_PARTS, 1))
    if len(scattered):
        even = qmc.Sobol(len(scattered), seed=0).random(_PARTS)
        parts[:, scattered] += tolerances[scattered] * ndtri(np.clip(even, 1e-9, 1 - 1e-9))
    made, nominal = model.predict(parts, rules=False), model.predict(x[None], rules=False)
    values = {name: estimate.value for name, estimate in made.outputs.items()}
    slack = _BEYOND * (designs.high - designs.low)
    far = ((parts < designs.low - slack) | (parts > designs.high + slack)).any(axis=1).mean()
    beyond = f"{far:.0%} of the parts lie well outside the variables' bounds, where the models extrapolate."
    return Robustness(
        nominal={name: float(estimate.value[0]) for name, estimate in nominal.outputs.items()},
        mean={name: float(it.mean()) for name, it in values.items()},
        std={name: float(np.std(it - it[0])) for name, it in values.items()},
        low={name: float(np.quantile(it, 0.025)) for name, it in values.items()},
        high={name: float(np.quantile(it, 0.975)) for name, it in values.items()},
        passing={
            it.name: float(made.outputs[it.name].chance.mean()) for it in model.outputs if it.is_check or it.limits.any
        },
        chance=float(made.chance.mean()),
        warnings=made.warnings + [beyond] * bool(far > 0.05),
    )
