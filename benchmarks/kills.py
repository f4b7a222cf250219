"""Eight processes write to one study while they are killed with SIGKILL at random moments.

python -m benchmarks.kills [--kills 200] [--storage PATH_OR_URL]

Half of them run `optimize` and half a hand-written loop. Each writes down a result only after the study has
acknowledged it. On SQLite, a thread of each also copies the open files. Onlookers keep looking in.
Without --storage the run is made on a new SQLite file and on a new PostgreSQL server.
"""

import argparse
import json
import logging
import os
import random
import shutil
import sqlite3
import sys
import tempfile
import threading
import time
import uuid
from collections import Counter
from contextlib import closing, suppress
from logging.handlers import BufferingHandler
from pathlib import Path

import asktell as at
from benchmarks._crowd import PROBLEM, model, places, start, warm_up
from tests.support.postgres import query

PROCESSES = 8
ALGORITHM = "nsga2"
LEASE_SECONDS = 3.0
BUDGET_AHEAD = 400
RESULTS_BETWEEN_KILLS = 10
STALLED_SECONDS = 240
SECONDS_BETWEEN_BACKUPS = 0.5
WHOLE, SPOKEN, SILENT = "Backups that are whole", "Backups that say they are not", "Backups short in silence"


def write(storage, folder, by_hand):
    logging.getLogger("asktell").setLevel(logging.ERROR)
    receipts = os.open(folder / "receipts", os.O_WRONLY | os.O_APPEND)
    unacknowledged = []

    def evaluate(params):
        time.sleep(0.002)
        unacknowledged.append(params)
        return model(params)

    def acknowledge(_status=None, trial=None):
        os.write(receipts, json.dumps([trial, list(unacknowledged.pop().values())]).encode() + b"\n")

    with at.Study.load(storage) as study:
        if "://" not in storage:
            threading.Thread(target=back_up, args=(storage, folder), daemon=True).start()
        while not study.status().done:
            if not by_hand:
                study.optimize(evaluate, progress=acknowledge)
            while by_hand and (trial := study.ask()):
                acknowledge(trial=study.tell(trial, *evaluate(trial.params)))
            time.sleep(0.1)


def back_up(path, folder):
    """From a writer's own process and at any moment, so that closing the files drops SQLite's locks on them."""
    while True:
        time.sleep(random.uniform(0, 2 * SECONDS_BETWEEN_BACKUPS))
        acknowledged = (folder / "receipts").read_bytes().count(b"\n")
        draft = Path(shutil.copy(path, folder / f"{os.getpid()}.part"))
        draft.rename(folder / f"{acknowledged}-{uuid.uuid4().hex}.backup")
        for end in ("-wal", "-shm"):  # as a zip of the folder would
            with suppress(FileNotFoundError):
                Path(path + end).read_bytes()


def look_in(storage, folder):
    """As `asktell status` does, and as any other client might. Each connects anew, and tidies up if it is the last."""
    with (folder / "looks").open("ab", buffering=0) as looks:
        while not (folder / "done").exists():
            with at.Study.load(storage) as study:
                study.status()
            if "://" in storage:
                query(storage, "SELECT count(*) FROM asktell.results")
            else:
                with closing(sqlite3.connect(storage, timeout=STALLED_SECONDS)) as connection:
                    connection.execute("SELECT count(*) FROM results").fetchall()
            looks.write(b"..")
            time.sleep(0.1)


def verdict_on(backup):
    """Its name starts with the number of results that were acknowledged before it was made."""
    log, warnings = logging.getLogger("asktell"), BufferingHandler(100)
    log.addHandler(warnings)
    try:
        with at.Study.load(backup) as study:
            has_all = len(study.results()) >= int(backup.name.partition("-")[0])
    except at.StorageError as error:
        return SPOKEN if "damaged" in str(error) or "incomplete" in str(error) else SILENT
    finally:
        log.removeHandler(warnings)
        backup.unlink()
    if any("incomplete" in record.getMessage() for record in warnings.buffer):
        return SPOKEN
    return WHOLE if has_all else SILENT


def let_them_work(study):
    """Kills are paced by results and not by the clock, or on a slow machine they would hit only start-ups."""
    status, deadline = study.status(), time.monotonic() + STALLED_SECONDS
    if status.budget - status.asked < BUDGET_AHEAD / 2:  # there must be work to the end
        study.extend(status.asked + BUDGET_AHEAD)
    while (now := study.status()).told < status.told + RESULTS_BETWEEN_KILLS and not now.done:
        assert time.monotonic() < deadline, "the writers have stalled"
        time.sleep(0.02)


def run(storage, kills):
    """The figures of one run, and what is wrong with it."""
    rng, landed, exit_codes = random.Random(1), 0, []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "receipts").touch()
        study = at.Study(PROBLEM, storage, budget=BUDGET_AHEAD, algorithm=ALGORITHM, seed=1, lease=LEASE_SECONDS)
        writers = [start(write, storage, folder, slot % 2) for slot in range(PROCESSES)]
        onlooker = start(look_in, storage, folder)
        while landed < kills and not any(code > 0 for code in exit_codes):
            let_them_work(study)
            time.sleep(rng.uniform(0, 0.05))
            slot = rng.randrange(PROCESSES)
            writers[slot].kill()
            writers[slot].join()
            exit_codes.append(writers[slot].exitcode)
            landed += writers[slot].exitcode < 0
            writers[slot] = start(write, storage, folder, slot % 2)
        for writer in writers:
            writer.join()
        (folder / "done").touch()
        onlooker.join()
        exit_codes += [process.exitcode for process in (*writers, onlooker)]
        verdicts = Counter(map(verdict_on, list(folder.glob("*.backup"))))
        outside = {"Looks by onlookers": (folder / "looks").stat().st_size}
        outside |= {verdict: verdicts[verdict] for verdict in (WHOLE, SPOKEN, SILENT)}
        lines = (folder / "receipts").read_text().splitlines()
    with study:
        figures = {"Kills": landed} | audit(study, [json.loads(line) for line in lines]) | outside
    return figures | {
        "Errors in processes": sum(code > 0 for code in exit_codes),
        "Integrity check": integrity(storage),
    }


def audit(study, receipts):
    results, history = study.results(), study.history()
    stored = {tuple(x): row for row, x in enumerate(results.X.tolist())}

    def is_stored(trial, x):
        row = stored.get(tuple(x))
        right = row is not None and results.F[row].tolist() == model(dict(enumerate(x)))[0]
        return right and trial in (None, results.ids[row])

    entries = Counter((event.kind, event.trial) for event in history if event.trial is not None)
    return {
        "Budget": study.budget,
        "Results": len(results),
        "Distinct designs": len(stored),
        "Acknowledged": len(receipts),
        "Acknowledged but missing": sum(not is_stored(*receipt) for receipt in receipts),
        "Ids asked or told twice": sum(count > 1 for count in entries.values()),
    }


def integrity(storage):
    if "://" in storage:  # amcheck raises an error if an index and its table disagree
        query(storage, "CREATE EXTENSION IF NOT EXISTS amcheck")
        ours = "FROM pg_class WHERE relnamespace = 'asktell'::regnamespace AND relkind"
        assert query(storage, f"SELECT bt_index_parent_check(oid, true) {ours} = 'i'")
        return str(query(storage, f"SELECT msg FROM (SELECT oid {ours} = 'r') AS t, verify_heapam(t.oid)") or "ok")
    with closing(sqlite3.connect(storage)) as connection:
        return connection.execute("PRAGMA integrity_check").fetchone()[0]


def is_sound(figures):
    faults = ("Acknowledged but missing", "Ids asked or told twice", "Errors in processes", SILENT)
    return (
        figures["Budget"] == figures["Results"] == figures["Distinct designs"]
        and figures["Acknowledged"] >= figures["Budget"] - figures["Kills"]
        and not any(figures[fault] for fault in faults)
        and figures["Integrity check"] == "ok"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--storage")
    arguments = parser.parse_args()
    warm_up(ALGORITHM)
    columns = {"Given storage": run(arguments.storage, arguments.kills)} if arguments.storage else {}
    for title in () if columns else ("SQLite", "PostgreSQL"):
        with places(title.lower()) as new:
            columns[title] = run(new(), arguments.kills)
    print(f"| | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for row in next(iter(columns.values())):
        print(f"| {row} | {' | '.join(str(figures[row]) for figures in columns.values())} |")
    sys.exit(not all(map(is_sound, columns.values())))


if __name__ == "__main__":
    main()
