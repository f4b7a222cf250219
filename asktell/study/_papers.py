"""Each paper's method as a `Study` with typed options. An option left as None has its default, or its stored value."""

from typing import Any, Literal, TypedDict, Unpack, get_args

from asktell._errors import AskTellError, show, suggest
from asktell.problem._problem import Problem
from asktell.storage._open import Storage
from asktell.study._study import Study

Backbone = Literal["nsga2", "ibea", "moead"]

_NOT_OPTIONS = {"self", "__class__", "problem", "storage", "backbone", "study"}


class StudyArguments(TypedDict, total=False):
    """The other keyword arguments of `Study`."""

    budget: int | None
    seed: int | None
    name: str
    lease: float | None
    retries: int | None


def _options(arguments: dict[str, Any]) -> dict[str, Any]:
    """The options that were given, of a constructor's `locals()`."""
    if unknown := sorted(arguments["study"].keys() - StudyArguments.__annotations__.keys()):
        known = [*StudyArguments.__annotations__, *arguments.keys() - _NOT_OPTIONS]
        kind = type(arguments["self"]).__name__
        raise AskTellError(f"{kind} has no option {show(unknown[0])}. {suggest(unknown[0], sorted(known))}")
    return {key: value for key, value in arguments.items() if key not in _NOT_OPTIONS and value is not None}


class CTAEA(Study):
    """C-TAEA: one archive heeds the constraints while a second explores past them.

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
        super().__init__(problem, storage, algorithm="ctaea", options=_options(locals()), **study)


class MOEADACDP(Study):
    """MOEA/D-ACDP: violations are compared only between designs that lie in nearly the same direction.

    population: the number of subproblems, and the size of the archive. 100, or less under a budget of 2,500.
    strict_from: the share of the budget from which the smaller violation always wins (0.8).
    hold_angle: keep the first angle until then, which is our variant and not the paper's (False).
    neighbours: the size of a neighbourhood (a tenth of the population, from 5 to 100).
    locality: how often a child's parents and rivals are its neighbours and not everyone (0.9).
    replacements: the most members that one child replaces (2).
    differential_weight, crossover_rate: F (0.5) and CR (1) of differential evolution.
    mutation_eta: the distribution index of polynomial mutation (20).
    normalize: False leaves the objectives in their own units, as the paper does.
    """

    def __init__(
        self,
        problem: Problem,
        storage: Storage = None,
        *,
        population: int | None = None,
        strict_from: float | None = None,
        hold_angle: bool | None = None,
        neighbours: int | None = None,
        locality: float | None = None,
        replacements: int | None = None,
        differential_weight: float | None = None,
        crossover_rate: float | None = None,
        mutation_eta: float | None = None,
        normalize: bool | None = None,
        **study: Unpack[StudyArguments],
    ) -> None:
        super().__init__(problem, storage, algorithm="moead-acdp", options=_options(locals()), **study)


class PPSM2M(Study):
    """PPS-M2M: sub-populations push past the constraints, are pulled back to them, and merge for the last generations.

    population: the size of all sub-populations together. 100, or less under a budget of 2,500.
    subregions: their number (10 for two objectives and 15 for more, but at most a quarter of the population).
    locality: how often a mate is of the parent's own sub-population, and not anyone (0.3; the paper's listing has 1).
    patience, switch_threshold: the push ends once the best and the worst values have changed by no more than this
        share (0.001) in this many generations (20).
    strict_from: the share of the budget from which no violation is excused (0.8).
    merge_from: the share of the budget from which the sub-populations are one (0.9).
    box_size: the side of the boxes of epsilon-dominance, as a share of the front's extent (0.01).
    normalize: False leaves the objectives, and with them `box_size`, in their own units, as the paper does.
    """

    def __init__(
        self,
        problem: Problem,
        storage: Storage = None,
        *,
        population: int | None = None,
        subregions: int | None = None,
        locality: float | None = None,
        patience: int | None = None,
        switch_threshold: float | None = None,
        strict_from: float | None = None,
        merge_from: float | None = None,
        box_size: float | None = None,
        normalize: bool | None = None,
        **study: Unpack[StudyArguments],
    ) -> None:
        super().__init__(problem, storage, algorithm="pps-m2m", options=_options(locals()), **study)


class CICMOEAD(Study):
    """CIC-MOEA/D: a first stage ignores the constraints, and a second puts them first.

    population: the number of subproblems, and the size of the archive. 100, or less under a budget of 2,500.
    gap: the first stage ends after `gap * population` feasible improvements that leave the best values as they were,
        or at half of the budget; the second updates the archive every `gap` generations (10).
    penalty: theta of the PBI function (5; 10 from five objectives).
    neighbours: the size of a neighbourhood (a tenth of the population, from 5 to 100).
    locality: how often a child's parents and rivals are its neighbours and not everyone (0.9).
    replacements: the most members that one child replaces (2; 1 from five objectives).
    crossover_rate, crossover_eta: the probability (1) and the distribution index (20; 30 from four objectives) of SBX.
    mutation_eta: the distribution index of polynomial mutation (20).
    normalize: False scales each objective by its worst value, as the paper does, and not by the front's extent.
    """

    def __init__(
        self,
        problem: Problem,
        storage: Storage = None,
        *,
        population: int | None = None,
        gap: int | None = None,
        penalty: float | None = None,
        neighbours: int | None = None,
        locality: float | None = None,
        replacements: int | None = None,
        crossover_rate: float | None = None,
        crossover_eta: float | None = None,
        mutation_eta: float | None = None,
        normalize: bool | None = None,
        **study: Unpack[StudyArguments],
    ) -> None:
        super().__init__(problem, storage, algorithm="cic-moead", options=_options(locals()), **study)


class EADMM(Study):
    """EADMM, for constraints that only pass or fail: one population heeds them, a second ignores them, and a local
    search draws the two together.

    backbone: the method that evolves both populations: "nsga2", "ibea" or "moead".
    population: the size of each population. 100, or less under a budget of 2,500.
    local_share: the largest share of the trials that the local search may take (0.2).
    module_1_only: True runs the first population alone, as in the paper's ablation.
    crossover_rate, crossover_eta: the probability (1) and the distribution index (20) of SBX.
    mutation_eta: the distribution index of polynomial mutation (20).
    neighbours, locality, replacements: as in `MOEADACDP`, for the "moead" backbone only.
    normalize: False leaves the objectives of the "moead" backbone in their own units, as the paper does.
    """

    def __init__(
        self,
        problem: Problem,
        storage: Storage = None,
        *,
        backbone: Backbone = "nsga2",
        population: int | None = None,
        local_share: float | None = None,
        module_1_only: bool | None = None,
        crossover_rate: float | None = None,
        crossover_eta: float | None = None,
        mutation_eta: float | None = None,
        neighbours: int | None = None,
        locality: float | None = None,
        replacements: int | None = None,
        normalize: bool | None = None,
        **study: Unpack[StudyArguments],
    ) -> None:
        super().__init__(problem, storage, algorithm=_eadmm_on(backbone), options=_options(locals()), **study)


def _eadmm_on(backbone: object) -> str:
    if not isinstance(backbone, str) or backbone not in get_args(Backbone):
        raise AskTellError(f"EADMM has no backbone {show(backbone)}. {suggest(backbone, get_args(Backbone))}")
    return f"eadmm-{backbone}"
