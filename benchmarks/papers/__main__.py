"""The five methods against their papers' figures. It goes on where it stopped.

python -m benchmarks.papers [TABLE...] [--cached] [--step N]
"""

import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np

from asktell import analysis
from benchmarks._arguments import parser_for
from benchmarks.papers import _published as published
from benchmarks.papers._runs import IN_FLIGHT, PYMOO_CTAEA, Case, Run, Scores, hypervolume_share

LIR_SEEDS = 11
RAW = (("normalize", False),)
BARRIERS = [Case(name, 91, 92_000) for name in ("C1-DTLZ3", "DC3-DTLZ3")]
EADMM_FORMS = ["eadmm-nsga2", "eadmm-ibea", "eadmm-moead"]
EADMM_STEP = 25  # a local search needs the results of its first probes before it makes its last
UC_BUDGETS = {
    "UC1-C1-DTLZ1": 45_000,
    "UC1-C2-DTLZ1": 45_000,
    "UC1-C2-DTLZ3": 60_000,
    "UC1-C3-DTLZ1": 50_000,
    "UC1-C3-DTLZ2": 25_000,
    "UC1-C3-DTLZ3": 60_000,
    "UC2-C1-DTLZ1": 50_000,
    "UC2-C2-DTLZ1": 50_000,
    "UC2-C3-DTLZ1": 50_000,
}

# Each table is a generator of rows, the first of which is its header.


def median(values):
    return np.median(values) if values else np.nan


def figure(value):
    return "" if np.isnan(value) else "none feasible" if value == np.inf else f"{value:#.3g}"


def spread(values):
    ends = f" ({figure(min(values))} to {figure(max(values))})" if len(values) > 1 else ""
    return figure(median(values)) + ends


def verdict(met):
    return "yes" if met else "**no**"


@cache
def _check_vectors():
    test = Path(__file__).parents[2] / "tests" / "adapters" / "suites" / "test_check_vectors.py"
    output = subprocess.run([sys.executable, "-m", "pytest", "-q", test], capture_output=True, text=True).stdout
    return output.splitlines()[-1].partition(" in ")[0]


def vectors(score, step):
    yield "Check", "Suites"
    yield "All 109 instances match other implementations' values", _check_vectors()


def lir_cmop(score, algorithm, budget):
    yield "Problem", "IGD", "Paper: mean ± sd", "Limit", "Within"
    for number, (mean, sd) in enumerate(published.LIR_CMOP[algorithm], 1):
        case, limit = Case(f"LIR-CMOP{number}", 300, budget), max(mean + 2 * sd, 1.25 * mean)
        found = score(Run(case, algorithm, RAW), seeds=LIR_SEEDS)
        yield case.problem, spread(found), f"{mean:#.3g} ± {sd:#.2g}", figure(limit), verdict(median(found) <= limit)


def moead_acdp(score, step):
    return lir_cmop(score, "moead-acdp", 150_000)


def pps_m2m(score, step):
    return lir_cmop(score, "pps-m2m", 300_000)


def own_mates(score, step):
    """PPS-M2M with the mating of its paper's listing, on the problems where that matters most."""
    cases = [Case(f"LIR-CMOP{number}", 300, 300_000) for number in range(1, 5)]
    yield "Option", *(case.problem for case in cases)
    yield "`locality=1`", *(figure(median(score(Run(case, "pps-m2m", (*RAW, ("locality", 1)))))) for case in cases)


def _beam_volume(F, case):
    return analysis.hypervolume(F, [850, 0.0615])


def i_beam(score, step):
    yield "`normalize`", "Hypervolume", "Paper", "Reached"
    for options in (RAW, ()):
        found = median(score(Run(Case("I-beam", 300, 150_000), "moead-acdp", options), _beam_volume))
        yield "off" if options else "on", f"{found:.2f}", "35.83", verdict(found >= 35.83)


def barriers(score, step):
    yield "Algorithm", "C1-DTLZ3", "DC3-DTLZ3"
    for algorithm in ("ctaea", "cic-moead", "nsga2"):
        yield f"`{algorithm}`", *(spread(score(Run(case, algorithm, front_size=91))) for case in BARRIERS)
    yield "Target for the first two", "0.15", "0.25"
    yield "C-TAEA's paper", *(figure(published.CTAEA[case.problem, 3]) for case in BARRIERS)


def pymoo(score, step):
    """Apart from `barriers`, since it takes far longer."""
    yield "Algorithm", "C1-DTLZ3", "DC3-DTLZ3"
    yield "pymoo's C-TAEA", *(spread(score(Run(case, PYMOO_CTAEA))) for case in BARRIERS)


def ctaea(score, step):
    yield "Problem", "Objectives", "Population", "Evaluations", "IGD", "Paper"
    generations = {"C1-DTLZ1": 500, "C2-DTLZ2": 250, "C3-DTLZ1": 750, "C3-DTLZ4": 750}
    many = {5: (210, 212 * 350), 10: (275, 276 * 750), 15: (135, 136 * 1000)}
    for (name, m), theirs in published.CTAEA.items():
        population, budget = many.get(m, (91, 92 * generations.get(name, 1000)))
        options = (("m", m),) if m > 3 else (("r", 0.05),) if name == "C2-DTLZ2" else ()
        found = score(Run(Case(name, population, budget, options), "ctaea"))
        yield name, m, population, f"{budget:,}", spread(found), figure(theirs)


def cic_moead(score, step):
    yield "Problem", "Population", "Evaluations", "IGD"
    cases = [Case(f"MW{i}", *((105, 63_000) if i in (4, 8, 14) else (100, 60_000))) for i in range(1, 15)]
    triplet = (("triplet", (0, 0.5, 0)),)
    cases += [Case(f"DAS-CMOP{i}", 300, 300_000, triplet) for i in range(1, 10)]
    for case in [*cases, Case("DAS-CMaOP4", 210, 400_000, triplet)]:
        yield case.problem, case.population, f"{case.budget:,}", spread(score(Run(case, "cic-moead")))


def baselines(score, step):
    names = ["LIR-CMOP1", "LIR-CMOP7", "LIR-CMOP11"]
    yield "Algorithm", "Evaluations", *names
    for algorithm in [*published.BASELINES, "pps-moead", "nsga3", "ibea", "random"]:
        budget, means = published.BASELINES.get(algorithm, (150_000, [None] * 3))
        found = [figure(median(score(Run(Case(name, 300, budget), algorithm, RAW)))) for name in names]
        cells = [f"{ours} ({figure(theirs)})" if theirs else ours for ours, theirs in zip(found, means, strict=True)]
        yield f"`{algorithm}`", f"{budget:,}", *cells


def eadmm(score, step):
    yield "Algorithm", "IGD", "Under 0.05"
    for form in EADMM_FORMS:
        found = score(Run(Case("UC1-C2-DTLZ1", 91, 92_000), form, step=step or EADMM_STEP, front_size=91))
        yield f"`{form}`", spread(found), verdict(median(found) < 0.05)


def ablation(score, step):
    yield "Problem", "Evaluations", *(title for form in EADMM_FORMS for title in (f"`{form}`", "Module 1"))
    for name, budget in UC_BUDGETS.items():
        case, runs = Case(name, 100, budget), []
        for form in EADMM_FORMS:
            alone = step or (EADMM_STEP if form == "eadmm-moead" else 0)  # the others then select only by generations
            runs += [Run(case, form, step=step or EADMM_STEP), Run(case, form, (("module_1_only", True),), step=alone)]
        yield name, f"{budget:,}", *(figure(median(score(run))) for run in runs)


def shuffled(score, step):
    yield "Algorithm", "In order", "Shuffled", "Kept", "At least 98%"
    cases = [Case(f"MW{i}", 100, 30_000) for i in range(1, 15)]
    for algorithm in ["ctaea", "moead-acdp", "pps-m2m", "cic-moead", *EADMM_FORMS]:
        # In order, a generational method gains nothing from hearing of results before its generation is complete.
        in_order = step or (0 if algorithm in ("ctaea", "pps-m2m") else 10)
        manners = {"step": in_order}, {"step": step or IN_FLIGHT // 2, "shuffled": True}
        before, after = (
            np.mean([median(score(Run(case, algorithm, **manner), hypervolume_share)) for case in cases])
            for manner in manners
        )
        kept = after / before
        yield f"`{algorithm}`", f"{before:.3f}", f"{after:.3f}", f"{kept:.1%}", verdict(kept >= 0.98)


TABLES = [
    vectors,
    moead_acdp,
    i_beam,
    pps_m2m,
    own_mates,
    barriers,
    pymoo,
    ctaea,
    cic_moead,
    baselines,
    eadmm,
    ablation,
    shuffled,
]


def main():
    tables = {table.__name__.replace("_", "-"): table for table in TABLES}
    parser = parser_for(__doc__, tables, seeds=LIR_SEEDS)
    parser.add_argument("--step", type=int, help="results told at a time in eadmm, ablation and shuffled")
    arguments = parser.parse_args()
    score = Scores()
    for seed in range(1, 1 if arguments.cached else arguments.seeds + 1):  # round by round, so that a part is balanced
        score.last_seed = seed
        for name in arguments.parts:
            list(tables[name](score, arguments.step))
    for name in arguments.parts:
        score.counts.clear()
        header, *rows = tables[name](score, arguments.step)
        print(f"\n## {name}\n")
        for row in (header, ["---"] * len(header), *rows):
            print("|", " | ".join(map(str, row)), "|")
        if score.counts:
            print(f"\nSeeds for each figure: {' to '.join(map(str, sorted({min(score.counts), max(score.counts)})))}.")


if __name__ == "__main__":
    main()
