"""One self-contained HTML file about a study."""

import html
import json
from datetime import UTC, datetime
from string import Template

import numpy as np

from asktell.ledger._ledger import Ledger
from asktell.ledger._overview import Overview
from asktell.tables._html import Table
from asktell.views import _figures, _summary
from asktell.views._assets import asset, plotly_script, title_of

_FRONT_ROWS = 50
_NAMES_OF_A_KIND = 200


def report_html(ledger: Ledger) -> str:
    overview, status = ledger.overview(), ledger.status()
    counts = _summary.counts(status)
    return Template(asset("report.html")).substitute(
        title=html.escape(title_of(ledger)),
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        counts="".join(f"<div><dt>{name}</dt><dd>{count}</dd></div>" for name, count in counts.items()),
        summary=html.escape(_summary.front_in_words(overview)),
        highlights=_highlights(overview),
        front=_front(overview),
        problem=_summary.problem_table(ledger.problem, _NAMES_OF_A_KIND).to_html(),
        search=html.escape(f"Algorithm {status.algorithm}, seed {ledger.header().seed}: {status.strategy}"),
        style=asset("style.css"),
        plotly=plotly_script(),
        draw=asset("draw.js"),
        figures=json.dumps(_figures.figures(overview)).replace("<", "\\u003c"),  # nothing in it can end the script
    )


def _section(heading: str, table: Table) -> str:
    return f'<section><h2>{heading}</h2><div class="scrolls">{table.to_html()}</div></section>' if table.rows else ""


def _table(overview: Overview, rows: list[int]) -> Table:
    return overview.results(np.array(rows, np.int64))._table(_NAMES_OF_A_KIND)


def _highlights(overview: Overview) -> str:
    reasons = _figures.highlights(overview, overview.best)
    table = _table(overview, list(reasons)).with_first_column("why", list(reasons.values()))
    return _section("Designs worth a look", table)


def _front(overview: Overview) -> str:
    total = len(overview.best)
    if not total:
        return _section("The closest designs, all infeasible", _table(overview, overview.nearest.tolist()))
    some = f": {_FRONT_ROWS} of {total:,}, evenly spread" if total > _FRONT_ROWS else ""
    rows = _figures.listed(overview, overview.best, _FRONT_ROWS).tolist()
    return _section(f"Designs on the front{some}", _table(overview, rows))
