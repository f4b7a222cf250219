"""Whether an SQLite file is whole. One that was copied in mid-commit has some pages from before and some from after."""

from collections.abc import Callable
from typing import Any

from asktell.storage import _schema

_OURS = "WHERE study_id = headers.study_id"
_PARTIAL = f"SELECT count(*) FROM open_trials CROSS JOIN standing USING (study_id, trial_id) {_OURS}"  # not yet told
_ENDS = {
    "log entries": ("events", f"SELECT coalesce(max(seq), 0) FROM events {_OURS}"),
    "trials": ("trials", f"SELECT coalesce(max(id) + 1, 0) FROM trials {_OURS}"),
}
_COUNTS = {
    "results": ("told", f"SELECT count(*) - ({_PARTIAL}) FROM standing {_OURS}"),
    "log entries": ("events", f"SELECT count(*) FROM events {_OURS}"),
    "trials": ("trials", f"SELECT count(*) FROM trials {_OURS}"),
    "open trials": ("pending + failed", f"SELECT count(*) FROM open_trials {_OURS}"),
}


def find_damage(run: Callable[[str], list[tuple[Any, ...]]], *, thorough: bool) -> str | None:
    """What is wrong, in a few words. Unless it is thorough, its cost does not grow with the file."""
    if thorough:
        ((finding,),) = run("PRAGMA quick_check(1)")
        if finding != "ok":
            return " ".join(finding.split())
    if run(f"SELECT version_num FROM {_schema.VERSION_TABLE}") != [(_schema.REVISION,)]:
        return None
    for things, (expected, found) in (*(_COUNTS.items() if thorough else ()), *_ENDS.items()):
        for should, has in run(f"SELECT {expected}, ({found}) FROM headers"):
            if has != should:
                return f"it has {has} {things} and should have {should}"
    return None
