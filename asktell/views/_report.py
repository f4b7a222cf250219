"""One self-contained HTML file about a study."""

import html
import json
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from string import Template

from asktell._errors import AskTellError, show
from asktell._files import replacing
from asktell.insight._insight import Insight
from asktell.ledger._ledger import DEFAULT_NAME, Ledger
from asktell.views import _summary
from asktell.views._assets import asset, plotly_script, title_of
from asktell.views._findings import Findings
from asktell.views.report import _sections
from asktell.views.report._decision import decision
from asktell.views.report._markup import joined, tag


def write_report(ledger: Ledger, insight: Insight, file: str | PathLike[str]) -> None:
    if not isinstance(file, str | PathLike):
        raise AskTellError(f"report takes the path of a file, such as 'report.html', not {show(file)}.")
    path = Path(file)
    if path.is_file() and path.suffix.lower() not in (".html", ".htm"):
        raise AskTellError(f"{path} exists and is not an HTML file, so it is left alone. Give a name such as a.html.")
    with replacing(path) as draft:
        draft.write_text(report_html(ledger, insight), encoding="utf-8")


def report_html(ledger: Ledger, insight: Insight | None = None) -> str:
    plotly, status = plotly_script(), ledger.status()  # a missing extra is found before any model is fitted
    findings, sections = Findings(ledger, insight or Insight(ledger)), []
    if len(findings.overview.rows.ids):
        sections = [
            _sections.trade_off(findings),
            _sections.what_matters(findings),
            _sections.more_budget(findings, status),
            _sections.rejected(findings),
            _sections.front_table(findings),
        ]
    sections.append(_sections.the_problem(findings, status, ledger.header().seed))
    figures = {name: figure for section in sections for name, figure in section.figures.items()}
    counts = {name: count for name, count in _summary.counts(status).items() if (name, count) != ("Pending", "0")}
    return Template(asset("report.html")).substitute(
        title=html.escape(_title(ledger)),
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        counts=joined(*(tag("div", tag("dt", name), tag("dd", count)) for name, count in counts.items())),
        sections=joined(decision(findings), *(section.markup for section in sections)),
        style=asset("style.css") + asset("report.css"),
        plotly=plotly,
        draw=asset("draw.js"),
        figures=json.dumps(figures).replace("<", "\\u003c"),  # nothing in it can end the script
    )


def _title(ledger: Ledger) -> str:
    """A study in memory has no file to be named after."""
    if ledger.location != "memory":
        return title_of(ledger)
    return "Design study" if ledger.name == DEFAULT_NAME else ledger.name
