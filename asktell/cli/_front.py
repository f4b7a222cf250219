"""`asktell front`: the best trade-offs so far."""

import sys
from typing import Annotated

import typer

from asktell.analysis._pareto import representatives
from asktell.cli._common import (
    DEFAULT_NAME,
    Db,
    Json,
    Name,
    command_line,
    note,
    open_study,
    show,
    show_json,
    show_results,
)
from asktell.ledger._overview import why_no_front
from asktell.ledger._results import Results
from asktell.tables._text import counted
from asktell.views._terminal import one_line, results_as_json, terminal_width, wrapped
from asktell.views._text_scatter import objective_title, scatter

_LISTED, _CLOSEST = 20, 5


def front(
    db: Db,
    size: Annotated[
        int | None,
        typer.Option(
            "--size",
            metavar="N",
            min=1,
            help=f"List this many, evenly spread and with the extremes. Default: {_LISTED}, and all with --json.",
        ),
    ] = None,
    closest: Annotated[
        bool, typer.Option("--closest", help="List the infeasible designs that come closest instead.")
    ] = False,
    plot: Annotated[bool, typer.Option("--plot/--no-plot", help="Plot the first two objectives.")] = True,
    estimated: Annotated[
        bool, typer.Option("--estimated", help="Go by the models' estimates, so that a lucky measurement does not win.")
    ] = False,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
) -> None:
    """Show the feasible designs that no other beats.

    Repeats of a design count as one, by their mean. While nothing is feasible, it shows the designs that come
    closest, marked as infeasible.

    Example:
      asktell front beam.db --size 5
    """
    with open_study(db, name) as study:
        if as_json:
            results = study.closest(size or _CLOSEST) if closest else study.front(size, estimated=estimated)
            show_json(results_as_json(results))
            if not len(results) and not closest:
                note("The front is empty. Add --closest for the infeasible designs that come closest.")
        elif not closest and len(whole := study.front(estimated=estimated)):
            _show_front(whole, whole[representatives(whole.problem._outputs.minimised(whole.F), size or _LISTED)], plot)
            if estimated:
                note("The values are the models' estimates, not the measurements.")
            elif size is None and len(whole) > _LISTED:
                note(f"\nFor all of them: {command_line('export', db, name, '--front', '--out', 'front.xlsx')}")
        else:
            if not closest:
                show(f"The front is empty: {why_no_front(study._ledger.overview())}.")
            _show_closest(study.closest(size or _CLOSEST), asked_for=closest)


def _show_front(whole: Results, listed: Results, plot: bool) -> None:
    titles = [objective_title(whole.problem, name) for name in whole.problem.objectives]
    if plot and len(titles) > 1 and len(whole) > 1:
        unicode = (sys.stdout.encoding or "").lower().startswith("utf")
        show(scatter(whole.F[:, 0], whole.F[:, 1], *titles[:2], width=terminal_width(), unicode=unicode) + "\n")
    part = f"; here are {len(listed):,} that span it" if len(listed) < len(whole) else ""
    show(f"The front has {counted(len(whole), 'design')}{part}:")
    show_results(listed, verdicts=False)


def _show_closest(results: Results, *, asked_for: bool) -> None:
    if len(results):
        show("These designs are infeasible, but come closest:")
        show_results(results, verdicts=True)
        if results.notes[0]:
            show("\n" + wrapped(f"Note on id {results.ids[0]}: ", one_line(results.notes[0])))
    elif asked_for:
        show("There are no infeasible designs.")
