"""Each paper's method as a `Study` with typed options. An option left as None has its default, or its stored value."""

from typing import TypedDict, Unpack

from asktell.problem._problem import Problem
from asktell.storage._open import Storage
from asktell.study._study import Study


class StudyArguments(TypedDict, total=False):
    """The other keyword arguments of `Study`."""

    budget: int | None
    seed: int | None
    name: str
    lease: float | None
    retries: int | None


class CTAEA(Study):
    """C-TAEA (Li, Chen, Fu and Yao, 2019): one archive heeds the constraints while a second explores past them.

    population: the size of each archive. 100, or less under a budget of 2,500.
    crossover_rate, crossover_eta: the probability (0.9) and the distribution index (30) of SBX.
    mutation_eta: the distribution index of polynomial mutation (20).
    normalize: False leaves the objectives in their own units.
    """

    def __init__(
        self,
        problem: Problem,
        storage: Storage = None,
        *,
        population: int | None = None,
        crossover_rate: float | None = None,
        crossover_eta: float | None = None,
        mutation_eta: float | None = None,
        normalize: bool | None = None,
        **study: Unpack[StudyArguments],
    ) -> None:
        options = {
            "population": population,
            "crossover_rate": crossover_rate,
            "crossover_eta": crossover_eta,
            "mutation_eta": mutation_eta,
            "normalize": normalize,
        }
        super().__init__(problem, storage, algorithm="ctaea", options=options, **study)
