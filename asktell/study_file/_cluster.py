"""Reads the table [cluster] of a study file."""

import datetime
import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, show, suggest
from asktell.running.cluster._settings import Cluster
from asktell.running.cluster._systems import SYSTEMS
from asktell.study_file._layout import where_it_belongs

_KEYS = ("system", "jobs", "walltime", "cores", "memory", "queue", "account", "setup", "directives", "host", "logs")
_REQUIRED = {"system": '"slurm"', "jobs": "10", "walltime": '"08:00:00"'}
_CALLED_ELSEWHERE = {"partition": "queue", "time": "walltime", "cpus": "cores", "project": "account", "workers": "jobs"}
_MOST_JOBS = 10_000


def read_cluster(table: Mapping[str, Any], file: Path) -> Cluster:
    for key in table:
        if key not in _KEYS:
            advice = where_it_belongs(key) or suggest(_CALLED_ELSEWHERE.get(key, key), _KEYS)
            raise AskTellError(f"There is no key {show(key)}. {advice}")
    if absent := [f"{key} = {example}" for key, example in _REQUIRED.items() if key not in table]:
        raise AskTellError(f"It needs {'lines' if len(absent) > 1 else 'a line'} such as {' and '.join(absent)}.")
    if (system := _checks.text(table["system"], "system").lower()) not in SYSTEMS:
        raise AskTellError(f"There is no system {show(table['system'])}. {suggest(system, SYSTEMS)}")
    cores = _checks.whole(table.get("cores", 1), "cores", 1, 100_000)
    if system == "sge" and cores > 1:
        raise AskTellError(
            f'On SGE each site names its own way to ask for cores. Write directives = ["-pe smp {cores}"].'
        )
    logs = os.path.expanduser(_checks.text(table.get("logs", f"{file.stem}-jobs"), "logs"))  # noqa: PTH111
    return Cluster(
        system=system,
        jobs=_checks.whole(table["jobs"], "jobs", 1, _MOST_JOBS),
        walltime=_seconds(table["walltime"]),
        logs=file.absolute().parent / logs,
        name="asktell-" + re.sub(r"[^A-Za-z_-]+", "_", file.stem)[:40],  # a log is found by the digits in its name
        cores=cores,
        memory=_bytes(table["memory"]) if "memory" in table else None,
        queue=_word(table, "queue"),
        account=_word(table, "account"),
        setup=_lines(table, "setup"),
        directives=tuple(_directives(table)),
        host=_word(table, "host"),
    )


def _seconds(walltime: Any) -> int:
    """All three fields are required, because "8:00" is minutes to Slurm and hours to LSF."""
    text = str(walltime) if isinstance(walltime, str | datetime.time) else ""
    if found := re.fullmatch(r"(?:(\d{1,4})-)?(\d{1,5}):([0-5]\d):([0-5]\d)", text.strip()):
        days, hours, minutes, seconds = (int(part or 0) for part in found.groups())
        if total := ((days * 24 + hours) * 60 + minutes) * 60 + seconds:
            return total
    raise AskTellError(
        f'walltime must be hours, minutes and seconds, as in "08:00:00", or "2-00:00:00", not {show(walltime)}.'
    )


def _bytes(memory: Any) -> int:
    """In powers of 1,024, as batch systems count."""
    found = isinstance(memory, str) and re.fullmatch(r"(\d{1,9}(?:\.\d+)?) *([MGT])(?:I?B)?", memory.strip().upper())
    if not found or not float(found[1]):
        raise AskTellError(f'memory must be an amount with its unit, as in "16GB" or "500MB", not {show(memory)}.')
    return math.ceil(float(found[1]) * {"M": 2**20, "G": 2**30, "T": 2**40}[found[2]])


def _word(table: Mapping[str, Any], key: str) -> str | None:
    if key not in table:
        return None
    word = str(table[key]) if type(table[key]) is int else _checks.text(table[key], key)
    if not re.fullmatch(r"\S+", word):
        raise AskTellError(f"{key} must be one word, not {show(word)}.")
    return word


def _lines(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    given = table.get(key, [])
    texts = [_checks.text(text, f"Each line of {key}") for text in (given if isinstance(given, list) else [given])]
    return tuple(text.strip() for text in texts if text.strip())


def _directives(table: Mapping[str, Any]) -> list[str]:
    """They may be pasted from a job script, with what marks them there."""
    lines = [line.strip() for text in _lines(table, "directives") for line in text.splitlines() if line.strip()]
    options = [re.sub(r"^#(SBATCH|PBS|BSUB|\$)\s*", "", line) for line in lines]
    for option in options:
        if not option.startswith("-"):
            raise AskTellError(
                f'A directive is an option of the batch system, as in "--gres=gpu:1", not {show(option)}. '
                "Commands go under setup."
            )
    return options
