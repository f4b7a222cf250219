"""What each command prints with --json, for the end of its help."""

_COUNTS = (
    "the study's budget, asked, told, pending, failed, feasible, outside, queued, partial, done, exhausted, algorithm "
    "and strategy"
)
_STATUS = f"{_COUNTS}; also improving and since_improvement, which are null beyond 100,000 results"
_RESULTS = (
    "a list of results: id, params, F (the objectives) and G (the constraints) by name, feasible and note; suggested "
    "if another design was built, records if the problem has any, and partial if values are missing"
)
_PRINTS = {
    "init": "files, the study file first. With --from also commands, columns and left_out. With --list, each "
    "example's summary by its name",
    "ask": "a list of id and params, empty with exit code 3",
    **dict.fromkeys(["status", "run", "create"], _STATUS),
    **dict.fromkeys(["fail", "retract", "reclaim", "extend", "switch"], _COUNTS),
    **dict.fromkeys(["front", "export"], _RESULTS),
    "enqueue": "queued, the designs that wait",
    "revise": "changes in words, the counts of what they do to the results, and whether it was revised",
    "tell": "the new results; the ids that are outside, replaced or not_evaluated; how many rows were unchanged or "
    "blank; dry_run; surprises. For faulty rows, errors instead: a list of row, column and message. With "
    "--skip-bad-rows that list is left_out",
    "check": "params; the folder, inputs, commands and sources of the run, and its seconds; a result as front gives "
    "it, or an error",
    "recommend": "one result as front gives it",
    "mark": "the id of each mark",
    "show": "id, params, feasible, on_front, on_bound, baseline, the repeats, and for each of the outputs its value, "
    "std, count, limit, margin, margin_percent, binds, change, change_percent and better",
    "predict": "warnings, and predictions: a list of params, F, F_std, G, G_std, chance, low and high",
    "importance": "importance, model_quality and warnings",
    "robustness": "the fields of Python's Robustness",
    "history": "a list of events: number, time, kind, trial and detail",
}


def json_help(command: str) -> str | None:
    return f"With --json it prints {_PRINTS[command]}." if command in _PRINTS else None
