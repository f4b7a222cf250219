"""What `auto` stands for in a given study. `status` shows it, so this module must not import numba."""

from dataclasses import dataclass
from typing import NamedTuple

from asktell import _limits
from asktell.algorithms._settings import option
from asktell.problem._space import Space

_MODELLED_BUDGET = 1000
_MODELLED_VARIABLES = 30
_SCREENED_BUDGET = 50_000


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
    if budget > _SCREENED_BUDGET:
        return Strategy(
            ".auto.coevolution._algorithm:Coevolution",
            f"Three populations evolve together, because a budget of {budget:,} is enough to do without models.",
        )
    if budget > _MODELLED_BUDGET:
        why = f"a budget of {budget:,} is too large for Gaussian processes"
    elif space.n_variables > _MODELLED_VARIABLES:
        why = f"{space.n_variables:,} variables are too many for Gaussian processes"
    else:
        return Strategy(
            ".auto.bayes._algorithm:Bayes",
            f"Gaussian-process models choose each design, because a budget of {budget:,} leaves none to waste.",
        )
    return Strategy(
        ".auto.coevolution._algorithm:ScreenedCoevolution",
        f"Three populations evolve together and cheap models screen their offspring, because {why}.",
    )
