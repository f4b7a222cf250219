"""What `auto` stands for in a given study. `status` shows it, so this module must not import numba."""

from dataclasses import dataclass
from typing import NamedTuple

from asktell import _limits
from asktell.algorithms._settings import option
from asktell.problem._space import Space

_MODELLED_BUDGET = 1000
_MODELLED_VARIABLES = 30


@dataclass(frozen=True, kw_only=True)
class AutoSettings:
    """The population stays open unless the user sets it, so that it can follow an extended budget."""

    population: int | None = option(None, 4, _limits.POPULATION)
    normalize: bool = option(True)


class Strategy(NamedTuple):
    target: str
    """`module:class` of the algorithm."""
    reason: str
    """One sentence for `status`: what was chosen, and why."""


def choose(space: Space, budget: int) -> Strategy:
    """When the answer changes, through a larger budget or a new release, the state is rebuilt from the log."""
    if budget <= _MODELLED_BUDGET and space.n_variables <= _MODELLED_VARIABLES:
        return Strategy(
            "._bayes:Bayes",
            f"Gaussian-process models choose each design, because a budget of {budget:,} leaves none to waste.",
        )
    return Strategy("._ctaea:CTAEA", "C-TAEA, which suits constrained problems with any number of objectives.")
