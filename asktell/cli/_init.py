"""`asktell init`: a first study file."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from asktell._errors import AskTellError
from asktell.cli._common import Json, quoted, show, show_json
from asktell.cli._sheet_options import Decimal, Encoding, Worksheet
from asktell.ledger._settings import checked_budget
from asktell.sheets._cells import CellReader
from asktell.study_file.starting import _examples
from asktell.study_file.starting._draft import DEFAULT_BUDGET, Draft
from asktell.study_file.starting._new_files import check_free, write_new
from asktell.tables._text import counted

if TYPE_CHECKING:
    from asktell.study_file.starting._old_data import Import, OldData, Wish

_Names = list[str] | None


def _columns(flag: str, text: str, metavar: str = "NAME") -> Any:
    return typer.Option(flag, metavar=metavar, help=f"With --from: {text}. Repeatable.")


def init(
    example: Annotated[
        str | None, typer.Option("--example", metavar="NAME", help="Copy an example, with the files that it needs.")
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="List the examples.")] = False,
    source: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="Start from old results in an xlsx or CSV sheet.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "-o", metavar="STUDY.toml", help="Default: the example's or sheet's name, or study.toml."
        ),
    ] = None,
    maximize: Annotated[_Names, _columns("--maximize", "a column to make high")] = None,
    minimize: Annotated[_Names, _columns("--minimize", "a column to make low")] = None,
    at_most: Annotated[_Names, _columns("--at-most", "an upper limit on a result", "NAME=VALUE")] = None,
    at_least: Annotated[_Names, _columns("--at-least", "a lower limit on a result", "NAME=VALUE")] = None,
    pass_fail: Annotated[_Names, _columns("--pass-fail", "a check that must pass")] = None,
    vary: Annotated[_Names, _columns("--vary", "a column that you set")] = None,
    record: Annotated[_Names, _columns("--record", "a column that is only kept")] = None,
    ignore: Annotated[_Names, _columns("--ignore", "a column to leave out")] = None,
    budget: Annotated[
        int | None, typer.Option("--budget", metavar="N", help=f"With --from: new designs. Default: {DEFAULT_BUDGET}.")
    ] = None,
    decimal: Decimal = None,
    pass_value: Annotated[
        int | None, typer.Option("--pass-value", metavar="0|1", min=0, max=1, help="The number that means passed.")
    ] = None,
    worksheet: Worksheet = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Write a study file to start from.

    With no option, it asks a few questions. It never overwrites a file.

    With --from, name at least one objective. The other columns are guessed. Those to the left of the first result that
    you name are variables, unless they look measured. Words such as pass, fail, OK and NOK make a pass/fail check.
    Dates, run numbers, other results, and columns that never vary or have many gaps are only kept. Empty columns are
    left out. A limit may also be set on an objective.

    Examples:
      asktell init
      asktell init --example ibeam
      asktell init --from lab.csv --maximize strength --at-most porosity=2 --out lab.toml
    """
    if listing + (example is not None) + (source is not None) > 1:
        raise AskTellError("Give one of --example, --list and --from.")
    named = [maximize, minimize, at_most, at_least, pass_fail, vary, record, ignore]
    reading = {"--decimal": decimal, "--pass-value": pass_value, "--sheet": worksheet, "--encoding": encoding}
    if source is None and any(value is not None for value in (*named, *reading.values(), budget)):
        raise AskTellError("These options describe old results. Name their sheet with --from FILE.")
    if listing:
        _list_examples(as_json)
    elif example is not None:
        chosen = _examples.example(example)
        path = _target(out, chosen.path.stem)
        write_new(files := chosen.files(path))
        _conclude(list(files), _examples.opening_of(files[path].decode()), as_json)
    elif source is not None:
        from asktell.study_file.starting._old_data import OldData

        check_free([path := _target(out, source.stem)])
        reader = CellReader(decimal.mark if decimal else None, pass_value, has_options=True)
        data = OldData(source, _wishes(reader, *(words or [] for words in named)), reader, worksheet, encoding)
        data.draft.budget = DEFAULT_BUDGET if budget is None else checked_budget(budget)
        _from_old_data(data, source, path, reading, as_json)
    else:
        from asktell.cli._questions import ask_for_draft

        check_free([path := _target(out, "study")])
        draft = ask_for_draft()
        commands = _first_commands(path, draft)
        write_new({path: draft.text("A study. Change what you like, and then:", commands).encode()})
        _conclude([path], _as_next(commands), as_json, commands=commands)


def _target(out: Path | None, stem: str) -> Path:
    if out is None or out.is_dir():
        return (out or Path()) / f"{stem}.toml"
    if out.suffix.lower() != ".toml":
        raise AskTellError(f"--out names the study file, so it ends in .toml, as in {out / stem}.toml.")
    return out


def _list_examples(as_json: bool) -> None:
    summaries = {name: example.summary for name, example in _examples.examples().items()}
    if as_json:
        show_json(summaries)
    else:
        width = max(map(len, summaries), default=0)
        show("\n".join(f"{name:{width}}  {summary}" for name, summary in summaries.items()))


def _wishes(reader: CellReader, *options: list[str]) -> list["Wish"]:
    from asktell.study_file.starting._old_data import Wish
    from asktell.study_file.starting._roles import Role

    maximize, minimize, at_most, at_least, pass_fail, vary, record, ignore = options
    wishes = [Wish(name, Role.objective, {"goal": "max"}) for name in maximize]
    wishes += [Wish(name, Role.objective, {"goal": "min"}) for name in minimize]
    for key, words in (("at_most", at_most), ("at_least", at_least)):
        for word in words:
            name, _, value = word.rpartition("=")
            if not name:
                raise AskTellError(f"A limit is written NAME=VALUE, as in {quoted([f'{word}=2'])}.")
            wishes.append(Wish(name, Role.constraint, {key: reader.number(value.removesuffix("%"))}))
    wishes += [Wish(name, Role.constraint, {"pass_fail": True}) for name in pass_fail]
    others = {Role.variable: vary, Role.record: record, Role.ignored: ignore}
    return wishes + [Wish(name, role, {}) for role, names in others.items() for name in names]


def _from_old_data(data: "OldData", source: Path, path: Path, reading: dict[str, Any], as_json: bool) -> None:
    found = data.try_import()
    commands = [
        _command("create", path),
        _command("tell", f"{path.stem}.db", "--file", source, *_flags(found, reading)),
    ]
    title = f"Drafted from {source.name}. Check each line, and widen the ranges where you can go further. Then:"
    write_new({path: data.draft.text(title, commands).encode()})
    rows = [("Column", "Taken as", "")]
    rows += [(it.heading, data.in_words(it), f"guessed: {it.reason}" if it.reason else "") for it in data.readings]
    first, second = (max(len(row[at]) for row in rows) for at in (0, 1))
    lines = ["", *(f"{heading:{first}}  {role:{second}}  {why}".rstrip() for heading, role, why in rows), ""]
    lines += [
        "The ranges are those tried so far: widen them where you can go further. To correct a guess, edit the file,",
        "or delete it and add --vary, --record, --ignore, --minimize, --at-most or --pass-fail.",
        "",
    ]
    if found.faults:
        lines += ["These rows are left out, unless you mend them first:", *(f"  {it}" for it in found.faults), ""]
    gaps = " (--partial, since some lack a value)" if found.partial else ""
    lines.append(_as_next(commands, f"Create the study, and bring in {counted(found.rows, 'old result')}{gaps}:"))
    columns = [reading._asdict() for reading in data.readings]
    _conclude([path], "\n".join(lines), as_json, commands=commands, columns=columns, left_out=found.faults)


def _flags(found: "Import", reading: dict[str, Any]) -> list[object]:
    switches = {"--partial": found.partial, "--outside": found.outside, "--skip-bad-rows": found.faults}
    valued = [*reading.items(), ("--percent", "number" if found.percent else None)]
    valued += [("--column", f"{heading}={name}") for heading, name in found.aliases.items()]
    return [flag for flag, on in switches.items() if on] + [
        word for pair in valued if pair[1] is not None for word in pair
    ]


def _first_commands(path: Path, draft: Draft) -> list[str]:
    db = f"{path.stem}.db"
    if draft.simulator:
        return [_command("check", path), _command("run", path), _command("front", db)]
    sheet = "sheet.xlsx"
    return [
        _command("create", path),
        _command("ask", db, "-n", 5, "--out", sheet),
        _command("tell", db, "--file", sheet),
    ]


def _command(*words: object) -> str:
    return f"asktell {quoted([str(word) for word in words])}"


def _as_next(commands: Sequence[str], lead: str = "Next:") -> str:
    return "\n    ".join([lead, *commands])


def _conclude(files: list[Path], text: str, as_json: bool, **details: Any) -> None:
    if as_json:
        show_json({"files": [str(file) for file in files], **details})
    else:
        show(f"Wrote {', '.join(map(str, files))}.\n{text}")
