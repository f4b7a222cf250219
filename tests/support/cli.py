"""The command line, called in this process, and a small study to call it on."""

import io
import json
import os
import shlex
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import openpyxl

import asktell as at
from asktell.cli import main

BEAM = at.Problem(
    variables={"height": at.Real(1, 8), "bolts": at.Integer(2, 12), "alloy": at.Choice(["6061", "Stähl"])},
    objectives={"mass": "min", "load": "max"},
    constraints={"stress": at.AtMost(16), "stable": at.PassFail()},
)
GOOD = "mass=2 load=30 stress=10 stable=pass"


class Reply(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def words(line):
    """On Windows a backslash is part of a path."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", "" if os.name == "nt" else "\\"
    return list(lexer)


def asktell(line, code=0):
    """Run a command as it would be typed, and check its exit code."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", newline="", write_through=True) for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        reply = Reply(main(words(line)), out.buffer.getvalue().decode(), err.buffer.getvalue().decode())
    assert reply.code == code, reply
    return reply


def refused(line):
    """The message with which a command is refused."""
    return asktell(line, 2).err


def new_study(path="beam.db", problem=BEAM, *, asked=3, budget=20, seed=1):
    """Returns the params of the trials that it leaves pending."""
    with at.Study(problem, path, budget=budget, algorithm="nsga2", seed=seed, options={"population": 8}) as study:
        return study.ask(asked).params


def stored(db="beam.db"):
    """The results that stand, by id."""
    return {row.pop("id"): row for row in asktell(f"export {db} --json").json}


def history(db="beam.db"):
    return asktell(f"history {db} --json").json


def fill_in(path, answer):
    """Type into each row of a workbook the cells that `answer` gives for it, by heading."""
    book = openpyxl.load_workbook(path)
    header, *rows = book.worksheets[0].iter_rows()
    for row in rows:
        cells = {heading.value: cell for heading, cell in zip(header, row, strict=True)}
        for name, value in answer({name: cell.value for name, cell in cells.items()}).items():
            cells[name].value = value
    book.save(path)
