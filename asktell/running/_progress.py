"""Shows how a run is getting on: by a bar on standard error or in a notebook, or by calling the user's function."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any, TypeAlias

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError, StorageError, show
from asktell.analysis._pareto import nondominated
from asktell.ledger._ledger import Ledger
from asktell.ledger._status import finished
from asktell.problem._problem import Problem
from asktell.storage._contract import Header

_REFRESH_SECONDS = 0.25
_REST_FOR_EACH_SECOND_OF_WORK = 20  # so that a huge front cannot slow the run by more than a twentieth
_ROWS_AT_ONCE = 50_000

_Paint: TypeAlias = Callable[[int, int, str], object]
"""Draws a bar from the trials finished, their total and a caption."""


@contextmanager
def reporting(ledger: Ledger, progress: Any) -> Iterator[Callable[[], None]]:
    """Gives the function to call whenever results have been stored."""
    if callable(progress):
        yield lambda: progress(ledger.status())
    elif progress is not None and not _checks.is_bool(progress):
        raise AskTellError(f"progress must be True, False or a function that takes a Status, not {show(progress)}.")
    elif progress or (progress is None and _is_watched()):
        bar = _notebook_bar() if _in_notebook() else _terminal_bar()
        with bar as paint, _Bar(ledger, paint).shown():
            yield lambda: None
    else:
        yield lambda: None


def _is_watched() -> bool:
    return _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())


def _in_notebook() -> bool:
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


@contextmanager
def _terminal_bar() -> Iterator[_Paint]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(bar_width=24),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,
        redirect_stdout=sys.stdout is not None and sys.stdout.isatty(),
    ) as display:
        task = display.add_task("", total=None)
        yield lambda done, total, text: display.update(
            task, completed=done, total=total, description=text, refresh=True
        )


@contextmanager
def _notebook_bar() -> Iterator[_Paint]:
    """Plain HTML, since Rich's bar needs ipywidgets there, and is gone when the notebook is opened again."""
    output = sys.modules["IPython"].display.display({"text/plain": ""}, raw=True, display_id=True)
    yield lambda done, total, text: output.update(
        {"text/plain": text, "text/html": f'<progress value="{done}" max="{total}"></progress> {text}'}, raw=True
    )


class FrontSize:
    """Follows the size of the front, reading each result once. Unless a design is repeated, it need not keep them."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._problem, self._store = ledger, ledger.problem, ledger.store
        self._F = np.empty((0, len(ledger.problem.objectives)))
        self._designs: set[int] = set()
        self._results = 0
        self._epoch = self._seq = 0

    def read(self) -> tuple[Header, int]:
        while len(self._designs) == self._results:
            with self._store.transaction(write=False) as current:
                header = Header(**vars(current))
                if header.epoch != self._epoch:  # a result may have been retracted, or the problem revised
                    self._problem = Problem._from_stored(self._store.problem)
                    self._F, self._epoch, self._seq = np.empty((0, len(self._problem.objectives))), header.epoch, 0
                    self._designs, self._results = set(), 0
                rows = self._store.results(after=self._seq, limit=_ROWS_AT_ONCE)
            if len(rows.ids):
                self._designs.update(self._problem._digest(rows.X).tolist())
                self._results += len(rows.ids)
                eligible = rows.feasible & (self._problem._outside(rows.X) == 0)
                F = np.concatenate([self._F, self._problem._outputs.minimised(rows.F[eligible])])
                self._F, self._seq = F[nondominated(F)], int(rows.seq[-1])
            if len(rows.ids) < _ROWS_AT_ONCE and len(self._designs) == self._results:
                return header, len(self._F)
        return self._ledger.header(), len(self._ledger.overview().best)


class _Bar:
    """Redrawn by a thread of its own, so it costs the loop nothing and shows the results of other runs too."""

    def __init__(self, ledger: Ledger, paint: _Paint) -> None:
        self._front, self._paint = FrontSize(ledger), paint
        self._origin: tuple[float, int] | None = None
        self._latest = (0.0, 0)
        self._ended = threading.Event()

    @contextmanager
    def shown(self) -> Iterator[None]:
        painter = threading.Thread(target=self._keep_drawing, name="asktell progress", daemon=True)
        self._draw()
        painter.start()
        try:
            yield
        finally:
            self._ended.set()
            painter.join()
            self._draw()

    def _keep_drawing(self) -> None:
        rest = _REFRESH_SECONDS
        while not self._ended.wait(rest):
            started = time.thread_time()
            self._draw()
            rest = max(_REFRESH_SECONDS, (time.thread_time() - started) * _REST_FOR_EACH_SECOND_OF_WORK)

    def _draw(self) -> None:
        with suppress(StorageError):  # the loop meets the same error, and reports it
            header, front = self._front.read()
            done, total = finished(header), header.asked if header.exhausted else header.budget
            parts = [f"{done:,}/{total:,} trials", f"{front:,} on the front" if front else "nothing feasible yet"]
            if header.failed:
                parts.append(f"{header.failed:,} failed")
            if done < total and not self._ended.is_set():
                parts.append(f"{self._time_left(done, total, header.pending)} left")
            self._paint(done, total, ", ".join(parts))

    def _time_left(self, done: int, total: int, pending: int) -> str:
        now = time.monotonic()
        if self._origin is None or (done == self._origin[1] and not pending):  # compiling says nothing of the pace
            self._origin = self._latest = now, done
        if done != self._latest[1]:
            self._latest = now, done
        if done <= self._origin[1]:
            return "-:--:--"
        pace = (self._latest[0] - self._origin[0]) / (done - self._origin[1])
        left = pace * (total - done) - min(now - self._latest[0], pace)
        return str(timedelta(seconds=round(min(left, timedelta.max.total_seconds() / 2))))
