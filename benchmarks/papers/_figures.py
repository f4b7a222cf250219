"""Our figures beside a paper's. Each table is a generator of rows, the first of which is its header."""

from functools import partial

import numpy as np

from benchmarks.papers import _published as published
from benchmarks.papers._runs import Case, Run, auto

RAW = (("normalize", False),)
SLACK = 1.25
# For each number of objectives: the population, the evaluations that count as a generation, and the generations of
# C1-DTLZ1, C1-DTLZ3, C2-DTLZ2 and the C3 problems. The paper gives none for DC-DTLZ; its authors' example has 1,000.
CTAEA_SETTINGS = {
    3: (91, 92, (500, 1000, 250, 750)),
    5: (210, 212, (600, 1500, 350, 1250)),
    8: (156, 156, (800, 2500, 500, 2000)),
    10: (275, 276, (1000, 3500, 750, 3000)),
    15: (135, 136, (1500, 5000, 1000, 4000)),
}


def mean(values):
    return np.mean(values) if len(values) else np.nan


def median(values):
    return np.median(values) if len(values) else np.nan


def figure(value, digits=3):
    return "" if np.isnan(value) else "none feasible" if value == np.inf else f"{value:#.{digits}g}"


def judged(value, limit, *, maximize=False):
    """In bold where it misses the limit."""
    missed = value < limit if maximize else value > limit
    return f"**{figure(value, 3 + maximize)}**" if missed else figure(value, 3 + maximize)


def with_rows_met(rows):
    """Adds a row that counts, in each column after the paper's, the figures that are not in bold."""
    header, *rows = rows
    first = next(column for column, title in enumerate(header) if title.startswith("Paper")) + 1
    columns = [[cell for cell in column if cell] for column in list(zip(*rows, strict=True))[first:]]
    counts = [f"{sum(cell[0] != '*' for cell in column)} of {len(column)}" for column in columns]
    return [header, *rows, ["Rows met", *[""] * (first - 1), *counts]]


def lir_cmop(score, algorithm, budget, nadirs, options):
    """A mean meets the paper's within two of its standard deviations, or for the IGD also within a quarter."""
    yield "Problem", "Measure", "Paper: mean ± sd", f"`{algorithm}`", "`auto`"
    for measure, table in (("igd", published.LIR_IGD), (f"hv {nadirs}", published.LIR_HYPERVOLUME)):
        for number, (theirs, sd) in enumerate(table[algorithm], 1):
            case, is_igd = lir_case(number, budget, nadirs), measure == "igd"
            limit = max(theirs + 2 * sd, SLACK * theirs) if is_igd else theirs - 2 * sd
            found = (mean(score(run, measure)) for run in (Run(case, algorithm, options), auto(case)))
            cells = (judged(value, limit, maximize=not is_igd) for value in found)
            yield case.problem, measure, f"{theirs:#.4g} ± {sd:#.2g}", *cells


def lir_case(number, budget, nadirs):
    return Case(f"LIR-CMOP{number}", 300, budget, measures=("igd", f"hv {nadirs}"))


def moead_acdp(score):
    """The paper says 1.4 times the nadir point, but its hypervolumes fit 1.3."""
    rows = list(lir_cmop(score, "moead-acdp", 150_000, 1.3, RAW))
    case, (theirs, sd) = Case("I-beam", 300, 150_000, measures=("hv",)), published.I_BEAM
    found = (mean(score(run)) for run in (Run(case, "moead-acdp", RAW), auto(case)))
    beam = "I-beam", "hv", f"{theirs} ± {sd}", *(judged(value, theirs - 2 * sd, maximize=True) for value in found)
    return with_rows_met([*rows, beam])


def pps_m2m(score):
    return with_rows_met(lir_cmop(score, "pps-m2m", 300_000, 1.2, (*RAW, ("locality", 1))))


def variant(score, algorithm, budget, nadirs, papers, ours, numbers):
    yield "Problem", "IGD with the paper's rule", "With ours"
    for number in numbers:
        case = lir_case(number, budget, nadirs)
        yield case.problem, *(figure(mean(score(Run(case, algorithm, (*RAW, *it))))) for it in (papers, ours))


hold_angle = partial(
    variant,
    algorithm="moead-acdp",
    budget=150_000,
    nadirs=1.3,
    papers=(),
    ours=[("hold_angle", True)],
    numbers=range(4, 13),
)
wide_mating = partial(
    variant, algorithm="pps-m2m", budget=300_000, nadirs=1.2, papers=[("locality", 1)], ours=(), numbers=range(1, 5)
)


def ctaea_case(name, m):
    population, size, generations = CTAEA_SETTINGS[m]
    names = "C1-DTLZ1", "C1-DTLZ3", "C2-DTLZ2", "C3-DTLZ1", "C3-DTLZ4"
    budget = size * dict(zip(names, (*generations, generations[-1]), strict=True)).get(name, 1000)
    radius = (("r", 0.05),) if (name, m) == ("C2-DTLZ2", 3) else ()  # as in its authors' code
    return Case(name, population, budget, (("m", m), *radius))


def ctaea(score, m):
    """A median meets the paper's within a quarter."""
    rows = [("Problem", "Paper: median IGD", "`ctaea`", "`auto`")]
    for name, medians in published.CTAEA.items():
        case, theirs = ctaea_case(name, m), medians[published.CTAEA_OBJECTIVES.index(m)]
        found = (median(score(run)) for run in (Run(case, "ctaea"), auto(case)))
        rows.append((name, figure(theirs), *(judged(value, SLACK * theirs) for value in found)))
    return with_rows_met(rows)


def baselines(score):
    """The mean IGD, with a paper's in brackets."""
    names = ["LIR-CMOP1", "LIR-CMOP7", "LIR-CMOP11"]
    yield "Algorithm", "Evaluations", *names
    for algorithm, (budget, means) in published.BASELINES.items():
        found = [figure(mean(score(Run(Case(name, 300, budget), algorithm, RAW)))) for name in names]
        cells = [f"{ours} ({figure(theirs)})" for ours, theirs in zip(found, means, strict=True)]
        yield f"`{algorithm}`", f"{budget:,}", *cells
