"""The five methods against their papers. It prints the tables of a data file, and with --seeds first adds to it.

python -m benchmarks.papers [TABLE...] [--seeds N] [--file PATH] [--full] [--skip ALGORITHM]

A figure in bold misses the paper's.
"""

from functools import partial
from pathlib import Path

from benchmarks._arguments import parser_for
from benchmarks.papers import _contests, _figures, _published
from benchmarks.papers._scores import KEPT, Scores


def tables_of(full):
    return {
        "moead-acdp": _figures.moead_acdp,
        "hold-angle": _figures.hold_angle,
        "pps-m2m": _figures.pps_m2m,
        "wide-mating": _figures.wide_mating,
        **{f"ctaea-{m}": partial(_figures.ctaea, m=m) for m in _figures.CTAEA_SETTINGS},
        **{f"cic-{it.lower()}": partial(_contests.cic_moead, suite=it, full=full) for it in _published.CIC},
        "cic-ablations": partial(_contests.cic_ablations, full=full),
        **{f"eadmm-{m}": partial(_contests.eadmm, m=m, full=full) for m in (2, 3, 5, 10)},
        "eadmm-figures": _contests.eadmm_figures,
        "local-search": _contests.local_search,
        "baselines": _figures.baselines,
        "shuffled": _contests.shuffled,
    }


def main(argv=None):
    parser = parser_for(__doc__, tables_of(False))
    parser.add_argument("--seeds", type=int, default=0, help="make the runs that are missing up to this seed")
    parser.add_argument("--file", type=Path, default=KEPT, help="name a new one to measure afresh")
    parser.add_argument("--full", action="store_true", help="no reduced budgets for cic-moead and eadmm")
    parser.add_argument("--skip", action="append", default=[], metavar="ALGORITHM", help="start no run of it")
    arguments = parser.parse_args(argv)
    tables, score = tables_of(arguments.full), Scores(arguments.file, arguments.skip)
    for score.last_seed in range(1, arguments.seeds + 1):  # round by round, so that a part is balanced
        for name in arguments.parts:
            list(tables[name](score))
    for name in arguments.parts:
        score.counts.clear()
        header, *rows = tables[name](score)
        print(f"\n## {name}\n")
        for row in (header, ["---"] * len(header), *rows):
            print("|", " | ".join(map(str, row)), "|")
        print(f"\nSeeds for each figure: {' or '.join(map(str, sorted(score.counts - {0}))) or 'none'}.")


if __name__ == "__main__":
    main()
