"""One run of a comparison: making it, and keeping it in a file together with the settings that it was made with."""

import hashlib
import json
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from asktell._errors import AskTellError, show
from asktell._files import replacing
from asktell.analysis._pareto import nondominated, representatives
from asktell.compare._plan import Entrant, Plan, Subject
from asktell.compare._scores import Run, thinned
from asktell.study._study import Study

_CHECKPOINTS = 20
_UNREADABLE = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile)


@dataclass(frozen=True)
class Job:
    subject: Subject
    entrant: Entrant
    seed: int
    settings: str
    """Everything but the seed that the result depends on, as JSON."""
    path: Path

    def __str__(self) -> str:
        return f"{self.entrant.label} on {self.subject.label} with seed {self.seed}"

    @property
    def database(self) -> Path | None:
        """A slow simulator's results are stored one by one. A fast one's run is sooner made again."""
        if getattr(self.subject.simulator, "vectorized", False):
            return None
        # The digest keeps a run that was left unfinished from going on under other settings.
        return self.path.with_suffix(f".{_digest(self.settings)}.db")

    def is_finished(self) -> bool:
        """Whether the run is in its file. A damaged file counts as none, and one of other settings is refused."""
        try:
            with _opened(self.path) as saved:
                kept = json.loads(dict(saved)["settings"].item())  # reading every array checks its checksum
        except _UNREADABLE:
            return False
        if difference := _difference(kept, json.loads(self.settings)):
            raise AskTellError(
                f"{self.path.parent} holds a run of {self} that was made with other settings: {difference}. "
                "Give the settings that it had, or another folder with --out, or delete that folder."
            )
        return True

    def run(self) -> None:
        subject, entrant = self.subject, self.entrant
        settings: dict[str, Any] = {"algorithm": entrant.algorithm, "options": entrant.options, "seed": self.seed}
        with Study(subject.problem, self.database, budget=subject.budget, retries=subject.retries, **settings) as study:
            study.reclaim(failed=True)  # the simulator may have been mended since
            study.optimize(subject.simulator, timeout=subject.timeout, progress=False)
            arrays = _record(study)
        with replacing(self.path) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, settings=self.settings, **arrays)

    def load(self, size: int | None, population: bool) -> Run:
        with _opened(self.path) as saved:
            F, signs = saved["population" if population else "front"], self.subject.problem._outputs.signs
            F = F[nondominated(F * signs)]
            found = thinned(F) if size is None else F[representatives(F * signs, size)]
            fronts = np.split(saved["fronts"], np.cumsum(saved["front_sizes"])[:-1])
            return Run(found, saved["evaluations"], fronts, int(saved["failed"]))


def jobs_of(plan: Plan, folder: Path) -> list[Job]:
    """In the order of the seeds, so that an unfinished comparison can be looked at by asking for fewer."""
    pairs, release = [], version("asktell")
    for subject in plan.subjects:
        for entrant in plan.entrants:
            settings = {"release of asktell": release, "budget": subject.budget, "options": subject.options_of(entrant)}
            settings |= subject.identity | {"timeout": subject.timeout} | subject.problem.to_dict()
            runs = folder / "runs" / file_name(subject.label) / file_name(entrant.label)
            pairs.append((subject, entrant, json.dumps(settings, default=str), runs))
    return [
        Job(subject, entrant, seed, settings, runs / f"seed-{seed}.npz")
        for seed in range(1, plan.seeds + 1)
        for subject, entrant, settings, runs in pairs
    ]


def file_name(label: str) -> str:
    """A name that every file system takes, and that no other label gets."""
    plain = re.sub(r"[^A-Za-z0-9-]+", "_", label)[:60]
    return plain if plain == label else f"{plain}-{_digest(label)}"


def _record(study: Study) -> dict[str, Any]:
    status, results, population = study.status(), study.results(), study.population()
    if not status.told:
        raise AskTellError("Every evaluation failed. `asktell run` on the same simulator shows why.")
    signs, with_misses = study.problem._outputs.signs, study.problem._outputs.with_misses
    evaluations = np.unique(np.linspace(0, status.budget, _CHECKPOINTS + 1).round().astype(np.int64))
    evaluations = evaluations[evaluations > 0]
    asked = np.sort(np.concatenate([results.ids, study.failed().ids]))
    eligible = results.feasible & (study.problem._outside(results.X) == 0)
    F, spent = with_misses(results.F[eligible]), np.searchsorted(asked, results.ids[eligible]) + 1
    front, fronts = F[:0], []
    for new in np.split(F, np.searchsorted(spent, evaluations[:-1], side="right")):
        front = np.vstack([front, new])
        front = np.unique(front[nondominated(front * signs)], axis=0)
        fronts.append(thinned(front))
    return {
        "front": front,
        "population": with_misses(population.F[population.feasible]),
        "evaluations": evaluations,
        "fronts": np.vstack(fronts),
        "front_sizes": [len(points) for points in fronts],
        "failed": status.failed,
    }


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as saved:
        yield saved


def _difference(kept: Any, wanted: Any, where: str = "") -> str | None:
    if isinstance(kept, dict) and isinstance(wanted, dict):
        found = (_difference(kept.get(key), wanted.get(key), f"{where} {key}".strip()) for key in kept | wanted)
        return next(filter(None, found), None)
    if json.dumps(kept) == json.dumps(wanted):
        return None
    if where.startswith("files "):
        return f"the file {where.removeprefix('files ')} has changed"
    return f"{where} was {show(kept)}, and is now {show(wanted)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
