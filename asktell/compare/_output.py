"""Turns a comparison's runs into tables and plots."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell._files import replacing
from asktell.analysis import _inputs
from asktell.compare import _plots
from asktell.compare._plan import Plan, Subject
from asktell.compare._runs import Job, file_name
from asktell.compare._scores import Contest, Run, indicators_for
from asktell.compare._standings import Cell, Standings
from asktell.tables._text import aligned, write_csv


@dataclass(frozen=True)
class Output:
    """Made before the runs, so that what would stop it is known at once."""

    plan: Plan
    folder: Path
    indicator: str
    size: int | None
    population: bool
    plots: bool

    def __post_init__(self) -> None:
        if self.indicator not in self._indicators:
            raise AskTellError("These problems have too many objectives for the hypervolume. Use --indicator igd+.")
        if self.plots:
            try:
                _plots.check_available()
            except AskTellError as error:
                raise AskTellError(f"{error}\nOr do without plots: --no-plots") from None

    @property
    def _indicators(self) -> list[str]:
        return indicators_for([len(subject.problem.objectives) for subject in self.plan.subjects])

    def score(self, jobs: list[Job]) -> tuple[list[Contest], dict[str, Standings]]:
        runs: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
        for job in jobs:
            runs[job.subject.label][job.entrant.label].append(job.load(self.size, self.population))
        contests = [
            Contest(subject.label, subject.problem._outputs.senses, runs[subject.label], _true_front(subject))
            for subject in self.plan.subjects
        ]
        return contests, {indicator: Standings(contests, indicator) for indicator in self._indicators}

    def write(self, contests: list[Contest], tables: dict[str, Standings]) -> None:
        self._write_tables(contests, list(tables.values()))
        for contest in contests if self.plots else ():
            fronts, convergence = (self.folder / name for name in _pictures(contest))
            with replacing(fronts) as new_fronts, replacing(convergence) as new_convergence:
                scores = tables[self.indicator].scores[contest.name]
                _plots.write_plots(contest, self.indicator, scores, new_fronts, new_convergence)

    def _write_tables(self, contests: list[Contest], tables: list[Standings]) -> None:
        judged = "population" if self.population else "front"
        judged = f"up to {self.size:,} designs of its {judged}" if self.size else f"its {judged}"
        budgets = " or ".join(dict.fromkeys(f"{subject.budget:,}" for subject in self.plan.subjects))
        parts = [f"# Comparison\n\nEach run has {budgets} evaluations, and is judged by {judged}.\n"]
        parts += [table.markdown() for table in tables]
        if self.plots:
            parts += ["## Plots\n", *(f"![]({name})\n" for contest in contests for name in _pictures(contest))]
        with replacing(self.folder / "table.md") as temporary:
            temporary.write_text("\n".join(parts), encoding="utf-8", errors="replace")
        _write_rows(self.folder / "table.csv", [row for table in tables for row in _cells(table)])
        each_run = [
            {"problem": contest.name, "algorithm": algorithm, "seed": i + 1, "designs": len(run.found)}
            | {"failed_evaluations": run.failed}
            | {table.indicator: float(table.scores[contest.name][algorithm][i]) for table in tables}
            for contest in contests
            for algorithm, runs in contest.runs.items()
            for i, run in enumerate(runs)
        ]
        _write_rows(self.folder / "runs.csv", each_run)


def _true_front(subject: Subject) -> Floats | None:
    try:
        front: Any = getattr(subject.simulator, "true_front", list)()
    except AskTellError:  # that of this member of the suite is not known
        return None
    points = _inputs.points(front, f"The true front of {subject.label}", len(subject.problem.objectives))
    return subject.problem._outputs.with_misses(points) if len(points) else None


def _pictures(contest: Contest) -> list[str]:
    return [f"{kind}-{file_name(contest.name)}.png" for kind in ("fronts", "convergence")]


def _cells(table: Standings) -> list[dict[str, Any]]:
    cells: list[tuple[Cell, float]] = [pair for row in table.cells for pair in zip(row, table.mean_ranks, strict=True)]
    return [cell._asdict() | {"mean_rank": rank} for cell, rank in cells]


def as_text(table: Standings) -> str:
    heading, *rows = ([text for text, _ in row] for row in table.rows())
    lines = aligned(dict(zip(heading, zip(*rows, strict=True), strict=True)))
    return "\n".join([table.title, "", *lines, "", *table.notes()])


def as_json(table: Standings) -> dict[str, Any]:
    return {
        "cells": [cell._asdict() for row in table.cells for cell in row],
        "mean_ranks": dict(zip(table.algorithms, table.mean_ranks, strict=True)),
        "friedman_p_value": table.p_value,
    }


def _write_rows(path: Path, rows: list[dict[str, Any]]) -> None:
    write_csv(path, {name: [row[name] for row in rows] for name in rows[0]})
