"""Methods against each other, where a paper gives wins, ties and losses but no figures. Tables are as in _figures."""

from collections import Counter

import numpy as np

from asktell import analysis
from benchmarks.papers import _published as published
from benchmarks.papers._figures import SLACK, figure, judged, mean, median
from benchmarks.papers._runs import IN_FLIGHT, Case, Run, auto, measure, true_front

TRIPLETS = [(("triplet", triplet),) for triplet in ((0, 0, 0.5), (0.5, 0, 0), (0, 0.5, 0))]
EADMM_FORMS = ["eadmm-nsga2", "eadmm-ibea", "eadmm-moead"]
EADMM_STEP = 25  # a local search needs the results of its first probes before it makes its last
# Thousands of evaluations at 2, 3, 5 and 10 objectives. Our own three problems have those of the second type.
EADMM_BUDGETS = {
    "UC1-C1-DTLZ1": (40, 45, 180, 270),
    "UC1-C2-DTLZ1": (40, 45, 180, 270),
    "UC1-C2-DTLZ3": (50, 60, 200, 300),
    "UC1-C3-DTLZ1": (40, 50, 200, 300),
    "UC1-C3-DTLZ2": (20, 25, 150, 225),
    "UC1-C3-DTLZ3": (50, 60, 200, 300),
    "UC2-C1-DTLZ1": (45, 50, 150, 225),
    **dict.fromkeys(
        ["UC2-C2-DTLZ1", "UC2-C3-DTLZ1", "decoy-bands", "false-front", "false-front-strip"], (40, 50, 150, 225)
    ),
}
ONE_OF_EACH_TYPE = ["UC1-C2-DTLZ1", "UC2-C2-DTLZ1", "decoy-bands", "false-front", "false-front-strip"]


def outcome(ours, theirs, case):
    """1 for a win, 0 for a tie and -1 for a loss, by a rank-sum test at the 5% level.

    That takes four seeds. With fewer, a median wins by a margin: 1% of a hypervolume, or 10% of a distance.
    """
    maximize = case.measures[0].startswith("hv")
    if min(len(ours), len(theirs)) >= 4:
        test = analysis.rank_sum(ours, theirs, maximize=maximize)
        return 0 if test.p_value >= 0.05 else np.sign(test.better - 0.5)
    first, second, margin = median(ours), median(theirs), 1.01 if maximize else 1.1
    larger = int(first > margin * second) - int(second > margin * first)
    return larger if maximize else -larger


def record(score, pairs):
    """Wins, ties and losses of the first run of each pair."""
    values = [(score(ours), score(theirs), ours.case) for ours, theirs in pairs]
    counts = Counter(outcome(*it) for it in values if len(it[0]) and len(it[1]))
    return f"{counts[1]}/{counts[0]}/{counts[-1]}" if counts else ""


def cic_suites(full):
    """With `full`, the settings of a later study by the paper's first author. We lack the paper's own."""
    mw = {i: 105 if i in (4, 8, 14) else 100 for i in range(1, 15)}
    das = (300, 300_000) if full else (100, 20_000)
    many = {5: (210, 400_000), 10: (275, 600_000)} if full else {5: (70, 10_000)}
    return {
        "MW": [Case(f"MW{i}", size, size * (600 if full else 300), measures=("hv 1.1",)) for i, size in mw.items()],
        "DAS-CMOP": [Case(f"DAS-CMOP{i}", *das, it, measures=("igd+",)) for i in range(1, 10) for it in TRIPLETS],
        "DAS-CMaOP": [
            Case(f"DAS-CMaOP{i}", *settings, (("m", m), *it), measures=("hv",))
            for m, settings in many.items()
            for i in range(1, 10)
            for it in TRIPLETS
        ],
    }


def cic_moead(score, suite, full):
    yield "Suite", *(f"`{peer}` (paper)" for peer in published.CIC["MW"]), "`auto`"
    ours, cells = [Run(case, "cic-moead") for case in cic_suites(full)[suite]], []
    for peer, theirs in published.CIC[suite].items():
        found = record(score, [(run, Run(run.case, peer)) for run in ours])
        cells.append(f"{found} ({'/'.join(map(str, theirs))})")
    yield suite, *cells, record(score, [(run, auto(run.case)) for run in ours])


def cic_ablations(score, full):
    from benchmarks.papers._ablations import ABLATIONS

    bases, budget = ((1, 3), 91_000) if full else ((1,), 30_000)
    dc = [Case(f"DC{kind}-DTLZ{base}", 91, budget, measures=("hv 1.1",)) for kind in (1, 2, 3) for base in bases]
    yield "Suite", *ABLATIONS
    for suite, cases in {"MW": cic_suites(full)["MW"], "DC-DTLZ": dc}.items():
        pairs = ([(Run(case, "cic-moead"), Run(case, variant)) for case in cases] for variant in ABLATIONS)
        yield suite, *(record(score, each) for each in pairs)


def eadmm_cases(m, full):
    """Without `full`, five and ten objectives have one problem of each type, and a third of the evaluations."""
    names, share = (EADMM_BUDGETS, 1) if full or m <= 3 else (ONE_OF_EACH_TYPE, 3)
    budgets = [1000 * (EADMM_BUDGETS[name][(2, 3, 5, 10).index(m)] // share) for name in names]
    return [Case(name, 100 if m <= 3 else 150, it, (("m", m),)) for name, it in zip(names, budgets, strict=True)]


def form(case, name="eadmm-moead", **options):
    return Run(case, name, tuple(options.items()), step=EADMM_STEP)


def eadmm(score, m, full):
    """The record of `eadmm-moead`, which the paper finds best."""
    rivals = {
        "Its Module 1": lambda case: form(case, module_1_only=True),
        "`eadmm-nsga2`": lambda case: form(case, "eadmm-nsga2"),
        "`eadmm-ibea`": lambda case: form(case, "eadmm-ibea"),
        "`ctaea`": lambda case: Run(case, "ctaea", crisp=True),
        "`pps-moead`": lambda case: Run(case, "pps-moead", (("crossover_rate", 0.5),), crisp=True),
        "`auto`": auto,
    }
    yield "Objectives", *rivals
    pairs = ([(form(case), rival(case)) for case in eadmm_cases(m, full)] for rival in rivals.values())
    yield m, *(record(score, each) for each in pairs)


def eadmm_figures(score):
    yield "Objectives", "Paper: IGD on UC1-C2-DTLZ1", "`eadmm-moead`"
    for m, theirs in published.EADMM.items():
        case = next(case for case in eadmm_cases(m, True) if case.problem == "UC1-C2-DTLZ1")
        yield m, figure(theirs), judged(median(score(form(case))), SLACK * theirs)


def local_search(score):
    """The median IGD with three objectives."""
    yield "Problem", "`eadmm-nsga2`", "With `local_share=0`"
    for case in eadmm_cases(3, False):
        if case.problem in (*ONE_OF_EACH_TYPE, "UC1-C3-DTLZ2"):
            runs = form(case, "eadmm-nsga2"), form(case, "eadmm-nsga2", local_share=0)
            yield case.problem, *(figure(median(score(run))) for run in runs)


def shuffled(score):
    """The hypervolume as a share of the true front's, averaged over MW1 to 14."""
    yield "Algorithm", "In order", "Shuffled"
    cases = [Case(f"MW{i}", 100, 30_000, measures=("hv 1.1",)) for i in range(1, 15)]

    def share(run):
        values = score(run)
        return mean(values) / measure("hv 1.1", true_front(run.case), run.case) if len(values) else np.nan

    for algorithm in ["ctaea", "moead-acdp", "pps-m2m", "cic-moead", "eadmm-nsga2"]:
        # In order, a generational method gains nothing from hearing of results before its generation is complete.
        in_order = {"step": 0 if algorithm in ("ctaea", "pps-m2m") else 10}
        manners = in_order, {"step": IN_FLIGHT // 2, "shuffled": True}
        yield f"`{algorithm}`", *(figure(mean([share(Run(case, algorithm, **it)) for case in cases])) for it in manners)
