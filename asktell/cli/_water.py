"""The command that takes a design of a water study back to EPANET."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from asktell._errors import AskTellError
from asktell.cli._common import DEFAULT_NAME, Db, Json, Name, command_line, note, open_study, show, show_json
from asktell.ledger._earlier import as_stored
from asktell.ledger.forms._values import read_outcomes
from asktell.study._study import Study
from asktell.study_file._reading import load_study_file
from asktell.study_file._simulator_record import what_has_changed

if TYPE_CHECKING:
    from asktell.adapters.water._base import WaterSimulator


def network(
    db: Db,
    trial: Annotated[int, typer.Argument(metavar="ID", help="The design, as `asktell front` lists it.")],
    study_file: Annotated[
        Path | None,
        typer.Option("--study", metavar="STUDY.toml", help="The study file. By default, DB's name with .toml."),
    ] = None,
    inp: Annotated[Path | None, typer.Option("--inp", metavar="FILE.inp", help="Write an EPANET input file.")] = None,
    picture: Annotated[
        Path | None, typer.Option("--map", metavar="FILE.png", help="Draw diameters and pressures (.png, .svg, .pdf).")
    ] = None,
    repaired: Annotated[
        bool, typer.Option("--repaired", help="Also make the repairs that the network needed in order to be read.")
    ] = False,
    name: Name = DEFAULT_NAME,
    as_json: Json = False,
    accept_changes: Annotated[
        bool, typer.Option("--accept-changes", help="Write it although the network or its options have changed.")
    ] = False,
) -> None:
    """Write a design of a water study as an EPANET file, or draw it as a map.

    Example:
      asktell network village.db 2817 --study village.toml --inp design.inp --map design.png
    """
    if inp is None and picture is None:
        raise AskTellError("Say what to write: --inp design.inp, --map design.png, or both.")
    with open_study(db, name) as study:
        simulator = _simulator(study_file or _beside(db), study, accept_changes)
        params, feasible = _design(study, trial, command_line("front", db, name))
    written = {}
    if inp is not None:
        written["inp"] = str(simulator.write_inp(params, inp, repaired=repaired))
    if picture is not None:
        simulator.draw(params, picture, title=f"Design {trial}")
        written["map"] = str(picture)
    if feasible is not None:
        outcome = simulator(params)  # again, for the result may be older than one of the checks
        if not (feasible and read_outcomes(simulator.problem, [outcome]).feasible[0]):
            note(f"Design {trial} is infeasible{f': {outcome.note}' if outcome.note else '.'}")
    if as_json:
        show_json(written)
    else:
        show("\n".join(f"Wrote {path}" for path in written.values()))


def _beside(db: str) -> Path:
    if "://" in db or not (path := Path(db).with_suffix(".toml")).is_file():
        raise AskTellError("The network is named in the study file, not in the database. Give it as --study FILE.toml.")
    return path


def _simulator(path: Path, study: Study, accept_changes: bool) -> "WaterSimulator":
    from asktell.adapters.water._base import WaterSimulator

    file = load_study_file(path)
    loaded = file.simulator
    simulator = getattr(loaded, "simulator", loaded)  # pass_fail = true may wrap it
    if not isinstance(simulator, WaterSimulator):
        raise AskTellError(f"{path} has no water network. Its simulator must be pipe-sizing, pescara or anytown.")
    given = as_stored(getattr(loaded, "problem", simulator.problem), study.problem.to_dict(), "the database")
    if difference := given._difference(study.problem):
        raise AskTellError(f"The database is not that of {path}: {difference}. Give the study file that made it.")
    if changed := what_has_changed(study._ledger, file._record()):
        if not accept_changes:
            raise AskTellError(f"{changed} Undo the change, or write the design all the same with --accept-changes.")
        note(changed)
    return simulator


def _design(study: Study, trial: int, listing: str) -> tuple[dict[str, object], bool | None]:
    """A trial's params, and whether it is feasible if that is known."""
    results = study.results()
    if told := results[results.ids == trial]:
        return told.params[0], bool(told.feasible[0])
    for waiting in (*study.pending(), *study.failed()):
        if waiting.id == trial:
            return waiting.params, None
    raise AskTellError(f"The study has no design {trial}. To list the best ones, run: {listing}")
