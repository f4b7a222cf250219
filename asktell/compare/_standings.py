"""A comparison's table for one indicator: medians, significance marks and ranks."""

import re
from typing import NamedTuple

import numpy as np

from asktell.analysis._statistics import friedman_ranks, friedman_test, rank_sum
from asktell.compare._scores import INDICATORS, Contest, quartiles

_SIGNIFICANCE = 0.05
_FEWEST_SEEDS = 4  # with three, the smallest exact p-value is 0.1


class Cell(NamedTuple):
    problem: str
    algorithm: str
    indicator: str
    median: float
    lower_quartile: float
    upper_quartile: float
    rank: float
    p_value: float | None
    """Of the rank-sum test against the first algorithm."""
    verdict: str
    """Better, worse or tie, against the first algorithm."""
    feasible_runs: int
    runs: int


class Standings:
    def __init__(self, contests: list[Contest], indicator: str) -> None:
        self.indicator, self._maximize = indicator, indicator == "hypervolume"
        self.title = f"{INDICATORS[indicator]} ({'higher' if self._maximize else 'lower'} is better)"
        self.algorithms = list(contests[0].runs)
        self.scores = {contest.name: contest.scores(indicator) for contest in contests}
        self.cells = [self._row(contest) for contest in contests]
        medians = [[cell.median for cell in row] for row in self.cells]
        self.mean_ranks: list[float] = friedman_ranks(medians, maximize=self._maximize).tolist()
        self.p_value = friedman_test(medians) if len(contests) > 1 and len(self.algorithms) > 1 else None
        self._pooled = [contest.name for contest in contests if contest.true_front is None]

    def _row(self, contest: Contest) -> list[Cell]:
        samples = list(self.scores[contest.name].values())
        lower, median, upper = quartiles(np.array(samples).T)
        ranks = friedman_ranks([median], maximize=self._maximize)
        row = []
        for i, (algorithm, runs) in enumerate(contest.runs.items()):
            p_value, verdict = None, ""
            if i > 0 and len(runs) >= _FEWEST_SEEDS:
                p_value, better = rank_sum(samples[i], samples[0], maximize=self._maximize)
                verdict = "tie" if p_value >= _SIGNIFICANCE else "better" if better > 0.5 else "worse"
            figures = float(median[i]), float(lower[i]), float(upper[i]), float(ranks[i])
            feasible = sum(len(run.found) > 0 for run in runs)
            row.append(Cell(contest.name, algorithm, self.indicator, *figures, p_value, verdict, feasible, len(runs)))
        return row

    @property
    def _tested(self) -> bool:
        return bool(self.cells[0][-1].verdict)

    def rows(self) -> list[list[tuple[str, bool]]]:
        """The table as text, with its heading first. Each entry says whether it is the best of its row."""
        rows = [[(text, False) for text in ("Problem", *self.algorithms)]]
        for row in self.cells:
            best = _best([cell.rank for cell in row])
            rows.append([(row[0].problem, False), *zip(map(_text, row), best, strict=True)])
        if self._tested:
            verdicts = [[row[i].verdict for row in self.cells] for i in range(1, len(self.algorithms))]
            counts = [" / ".join(str(column.count(verdict)) for verdict in _MARKS) for column in verdicts]
            rows.append([(text, False) for text in (" / ".join(_MARKS.values()), "", *counts)])
        ranks = [f"{rank:.2f}" for rank in self.mean_ranks]
        return [*rows, [("Mean rank", False), *zip(ranks, _best(self.mean_ranks), strict=True)]]

    def notes(self) -> list[str]:
        seeds = self.cells[0][0].runs
        notes = [f"Median (interquartile range) of {seeds} seed{'s' * (seeds > 1)}."]
        if self._tested:
            notes.append(
                f"Against {self.algorithms[0]}: + better, - worse, = unclear (rank-sum test at {_SIGNIFICANCE})."
            )
        elif len(self.algorithms) > 1:
            notes.append(f"A test of significance needs at least {_FEWEST_SEEDS} seeds.")
        if self.p_value is not None:
            notes.append(f"Friedman test over the problems: p = {self.p_value:.2g}.")
        if self._pooled:
            notes.append(f"Judged against the best of all runs, for lack of a true front: {', '.join(self._pooled)}.")
        return notes

    def markdown(self) -> str:
        lines = [
            "| " + " | ".join(f"**{escape(text)}**" if best else escape(text) for text, best in row) + " |"
            for row in self.rows()
        ]
        lines.insert(1, "|---" * (len(self.algorithms) + 1) + "|")
        return "\n".join([f"## {self.title}", "", *lines, "", *map(escape, self.notes())]) + "\n"


_MARKS = {"better": "+", "worse": "-", "tie": "="}


def _best(ranks: list[float]) -> list[bool]:
    return [rank == min(ranks) < max(ranks) for rank in ranks]


def _text(cell: Cell) -> str:
    parts = []
    if cell.feasible_runs and np.isfinite(cell.median):
        parts.append(f"{cell.median:#.4g} ({cell.upper_quartile - cell.lower_quartile:.2g})")
    if cell.feasible_runs < cell.runs:
        parts.append(f"{cell.feasible_runs} of {cell.runs} feasible")
    text = ", ".join(parts)
    return f"{text} {_MARKS[cell.verdict]}" if cell.verdict else text


def escape(text: str) -> str:
    """`text` as Markdown that shows it unchanged, on one line."""
    text = " ".join(text.split()).replace("&", "&amp;")
    return re.sub(r"<(?! )", "&lt;", re.sub(r"([\\`*_\[\]|])", r"\\\1", text))
