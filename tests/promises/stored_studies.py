"""Studies stopped in mid-run, which every later release must open whole and continue.

A release with a new storage format adds its own file, and never replaces an earlier one:

    python -m tests.promises.stored_studies
"""

import hashlib
import json
import sqlite3
from contextlib import closing
from pathlib import Path
from unittest import mock

import asktell as at
import asktell.study
from asktell.ledger import _replay
from asktell.storage._schema import REVISION
from tests.support.studies import MIXED, mixed, run

asktell.study._search = _replay  # where the first release had it
FOLDER = Path(__file__).with_name("studies")
PAPERS = ["ctaea", "moead-acdp", "pps-m2m", "cic-moead", "eadmm-nsga2", "eadmm-ibea", "eadmm-moead"]
STUDIES = {name: (name, 90) for name in PAPERS} | {"auto-small": ("auto", 90), "auto-large": ("auto", 2000)}
COUNTS = ("budget", "asked", "told", "pending", "failed", "feasible", "done")


def contents(study):
    """What a user can see of a study: its counts and settings, and a digest of each table."""
    results, status = study.results(), study.status()
    tables = {
        "problem": study.problem.to_dict(),
        "results": [results.ids.tolist(), results.params, results.suggested.tolist(), results.notes],
        "values": [results.F.tolist(), results.G.tolist(), results.feasible.tolist()],
        "front": study.front().ids.tolist(),
        "open": [(batch.ids.tolist(), batch.params) for batch in (study.pending(), study.failed())],
        "history": [(event.kind, event.trial) for event in study.history()],
    }
    return (
        {count: getattr(status, count) for count in COUNTS}
        | {"algorithm": study.algorithm, "seed": study.seed, "options": study.options}
        | {name: hashlib.sha256(json.dumps(table).encode()).hexdigest()[:16] for name, table in tables.items()}
    )


def _live_through_everything(study, budget):
    run(study, mixed, size=7, count=21)
    mistyped, rebuilt, rejected, broken = study.ask(4, key="rig 1")
    study.tell(mistyped, [1e3, 2], [5, True])
    study.retract(mistyped)
    study.tell(rebuilt, [40, 30], [12.5, True], actual={"height": 33.3}, note="=built by hand, é")
    study.tell(rejected, [float("nan"), float("inf")], feasible=False)
    study.fail(broken, "no licence", retry=False)
    study.tell(rebuilt.params | {"height": 90.0}, [60, 85], [4.4, True])
    study.extend(budget)
    run(study, mixed, size=7, count=28)
    with mock.patch("asktell.study._search._SNAPSHOT_RESULTS", 0):
        in_flight = study.ask(5)
    study.tell(in_flight[3:], *mixed(in_flight[3:].X))


def main():
    path, seen = FOLDER / f"format-{REVISION}.db", {}
    if path.exists():
        raise SystemExit(f"{path.name} exists, and must stay as it is.")
    FOLDER.mkdir(exist_ok=True)
    for name, (algorithm, budget) in STUDIES.items():
        settings = {"algorithm": algorithm, "seed": 1, "options": {"population": 12}}
        with at.Study(MIXED, path, name=name, budget=budget - 10, **settings) as study:
            _live_through_everything(study, budget)
            seen[name] = contents(study)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("VACUUM")
    path.with_suffix(".json").write_text(json.dumps(seen, indent=1) + "\n")


if __name__ == "__main__":
    main()
