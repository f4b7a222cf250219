"""`asktell compare`: algorithms by problems by seeds."""

from pathlib import Path
from typing import Annotated

import typer

from asktell import _checks
from asktell._errors import AskTellError, suggest
from asktell._errors import show as quote
from asktell.cli._common import INTERRUPTED, Json, note, show, show_json
from asktell.tables._text import counted

_MOST_SEEDS = 10_000


def compare(
    algorithms: Annotated[
        list[str],
        typer.Option(
            "--algorithm",
            "-a",
            metavar="NAME[:KEY=VALUE,...]",
            help="Repeat for each algorithm. The others are tested against the first.",
        ),
    ],
    problems: Annotated[
        list[str],
        typer.Option(
            "--problem",
            "-p",
            metavar="NAME[:KEY=VALUE,...]|STUDY.toml",
            help="Repeat for each problem. A * in a name stands for any text.",
        ),
    ],
    budget: Annotated[
        int | None, typer.Option("--budget", metavar="N", help="Evaluations in each run. Default: the study file's.")
    ] = None,
    seeds: Annotated[int, typer.Option("--seeds", metavar="N", help="Run the seeds 1 to N.")] = 11,
    options: Annotated[
        list[str] | None, typer.Option("--option", metavar="KEY=VALUE", help="An option for every algorithm.")
    ] = None,
    workers: Annotated[int, typer.Option("--workers", metavar="N", help="Runs at once, each in a process.")] = 1,
    out: Annotated[Path, typer.Option("--out", metavar="FOLDER", help="Where runs, tables and plots are kept.")] = Path(
        "comparison"
    ),
    indicator: Annotated[
        str, typer.Option("--indicator", metavar="NAME", help="Print and plot igd+, igd or hypervolume.")
    ] = "igd+",
    size: Annotated[
        int | None, typer.Option("--size", metavar="N", help="Judge N designs of each front, not the whole of it.")
    ] = None,
    population: Annotated[
        bool, typer.Option("--population", help="Judge the set that the algorithm's paper returns, not the front.")
    ] = False,
    plots: Annotated[bool, typer.Option("--plots/--no-plots", help="Draw fronts and convergence.")] = True,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
    as_json: Json = False,
) -> None:
    """Compare algorithms on problems, over several seeds.

    Writes tables with significance marks and ranks, and plots of fronts and convergence. Stop it at any time: the
    same command goes on where it was. More algorithms, problems or seeds add to the runs already made.

    Examples:
      asktell compare -a nsga2 -a ctaea -p MW1 -p C2-DTLZ2:m=5 --budget 20000 --workers 4
      asktell init --example command
      asktell compare -a auto -a nsga2:population=20 -p command.toml --seeds 5
    """
    from asktell.compare import _output, _plan, _pool, _runs
    from asktell.compare._scores import INDICATORS

    if (indicator := indicator.lower()) not in INDICATORS:
        raise AskTellError(f"There is no indicator {quote(indicator)}. {suggest(indicator, INDICATORS)}")
    workers = _checks.whole(workers, "--workers", 1, 1000)
    size = None if size is None else _checks.whole(size, "--size", 1)
    seeds = _checks.whole(seeds, "--seeds", 1, _MOST_SEEDS)
    with _plan.read_plan(algorithms, options or [], problems, budget, seeds) as plan:
        output = _output.Output(plan, out, indicator, size, population, plots)
        jobs = _runs.jobs_of(plan, out)
        try:
            _pool.run_all(jobs, workers, None if quiet else note)
        except KeyboardInterrupt:
            kept = sum(job.path.exists() for job in jobs)
            note(f"Stopped, with {kept:,} of {len(jobs):,} runs finished. The same command goes on from there.")
            raise typer.Exit(INTERRUPTED) from None
        contests, tables = output.score(jobs)
        if as_json:
            show_json({name: _output.as_json(table) for name, table in tables.items()})
        else:
            show(_output.as_text(tables[indicator]))
        for contest in contests:
            if failed := sum(run.failed for runs in contest.runs.values() for run in runs):
                note(f"{counted(failed, 'evaluation')} of {contest.name} failed. runs.csv says in which runs.")
        output.write(contests, tables)
    if not quiet:
        note(f"The tables{' and plots' if plots else ''} are in {out}.")
