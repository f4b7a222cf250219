"""Reads what a program reported, as JSON or as `name=value` lines among other output."""

from pathlib import Path

from asktell import _checks, _limits
from asktell._errors import AskTellError, show
from asktell._files import read_end
from asktell.ledger.forms._outcome import Outcome
from asktell.ledger.forms._values import read_outcomes
from asktell.problem._constraints import PassFail
from asktell.problem._problem import Problem

from ._lines import NOTE, last_values
from ._values import as_check, as_number

_MOST_BYTES = 32 * 2**20
_VERDICT = "feasible"


def read_results(problem: Problem, path: Path) -> Outcome:
    """The outcome in the file at `path`, which `tell` will accept. Where a name occurs twice, the last counts."""
    declared = [*problem.objectives, *problem.constraints]
    own = [name for name in (_VERDICT, NOTE) if name not in declared and name not in problem.variables]
    checks = [name for name, kind in problem.constraints.items() if isinstance(kind, PassFail)]
    checks += [_VERDICT] * (_VERDICT in own)
    try:
        found = last_values(read_end(path, _MOST_BYTES), [*declared, *own], checks, problem.variables)
        F = {name: as_number(name, found.get(name)) for name in problem.objectives}
        G = {name: (as_check if name in checks else as_number)(name, found.get(name)) for name in problem.constraints}
        verdict = as_check(_VERDICT, found.get(_VERDICT)) if _VERDICT in own else None
    except (AskTellError, OSError) as error:
        raise AskTellError(f"In {path.name}: {error}") from None
    note = found.get(NOTE) if NOTE in own else None
    note = None if note is None else _checks.storable(str(note).strip())[: _limits.TEXT_CHARACTERS // 2]
    outcome = Outcome(list(F.values()), list(G.values()), feasible=verdict, note=note)
    try:
        read_outcomes(problem, [outcome])
    except AskTellError:
        missing = [name for name, value in (F | G).items() if value is None]
        raise AskTellError(
            f"{path.name} has no value for {show(missing)}. The program must report a JSON object, or lines such as "
            f"{missing[0]}=..., or {_VERDICT}=false for a design that it rejects."
        ) from None
    return outcome
