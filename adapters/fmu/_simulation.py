"""A Functional Mock-up Unit, as Modelica tools and Simulink export them, simulated by FMPy."""

import shutil
import tempfile
import threading
import time
import weakref
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from asktell import _checks
from asktell._errors import AskTellError, import_extra, show
from asktell.ledger.forms._outcome import Outcome
from asktell.problem._problem import Problem
from asktell.problem._variables import Choice, Ordinal

from .._options import SUMMARIES, checked_problem, one_of, table, time_limit
from .._reported import Reported
from .._simulator import Simulator, as_path
from .._trace import Trace
from ._inputs import Inputs
from ._model import Model

_TAKES = ("last", "first", "min", "max", "max_abs", "mean", "rms", "integral")
_KINDS = {"co-simulation": "CoSimulation", "model-exchange": "ModelExchange"}
_SAMPLES, _MESSAGES_SHOWN = 1000, 5
_ONE_AT_A_TIME = threading.Lock()  # loading an FMU changes the working folder, and many keep global state


class _Signal(NamedTuple):
    variable: str
    take: str
    after: float


class Fmu(Simulator):
    """Sets the problem's variables as parameters of an FMU, simulates it, and reads the outputs from its signals.

    Args:
        model: The FMU.
        variables: Each variable's name in the model, if it differs.
        parameters: Parameters and inputs that are the same in every run, as in `{ "body.m" = 50 }`.
        inputs: A CSV or xlsx file with the column `time` and one for each input that varies. Continuous inputs are
            interpolated. For a jump, give a time twice.
        outputs: For each output, a signal's name, or a table of `variable`, `take` and `after`. The default is the
            final value of the signal of that name. `take` is `last`, `first`, `min`, `max` or `max_abs`; `mean`,
            `rms` or `integral`, by the trapezoidal rule; or, for a check on a Boolean signal, `always` or `ever`.
            `after` leaves out what comes before that time. The signal `time` gives the time at which the model ended.
        start_time: By default the model's own.
        stop_time: By default the model's own.
        output_interval: The time between samples. A peak between two is missed. The default is the model's step, or
            a multiple that gives under 20,000 samples, or else a thousandth of the time.
        tolerance: The solver's relative tolerance, by default the model's own.
        kind: `"co-simulation"`, the default if the FMU has it, or `"model-exchange"`, which is solved by CVode.
        timeout: Seconds after which the trial fails. It is looked at between steps.
        on_error: What an error in the model means: `"failed"` or `"infeasible"`.
        on_early_stop: What an end before `stop_time` means: `"failed"`, `"infeasible"` or `"result"`.
    """

    def __init__(
        self,
        *,
        problem: Problem,
        model: str | Path,
        variables: Mapping[str, str] | None = None,
        parameters: Mapping[str, Any] | None = None,
        inputs: str | Path | None = None,
        outputs: Mapping[str, str | Mapping[str, Any]] | None = None,
        start_time: float | None = None,
        stop_time: float | None = None,
        output_interval: float | None = None,
        tolerance: float | None = None,
        kind: str | None = None,
        timeout: float | None = None,
        on_error: str = "failed",
        on_early_stop: str = "failed",
    ) -> None:
        self.problem, self._reported = checked_problem(problem), Reported(problem)
        self._model = Model(as_path(model, "model").absolute())
        self._kind = self._model.kind(None if kind is None else _KINDS[one_of(kind, "kind", _KINDS)])
        self._start, self._stop = self._model.span(start_time, stop_time)
        interval = self._model.step() if output_interval is None else _positive(output_interval, "output_interval")
        self._interval = interval or (self._stop - self._start) / _SAMPLES
        if output_interval is None:  # a whole number of the model's steps, few enough to be quick
            self._interval *= max((self._stop - self._start) / self._interval // (10 * _SAMPLES), 1)
        self._tolerance = None if tolerance is None else _positive(tolerance, "tolerance")
        self._timeout = time_limit(timeout)
        self._on_error = one_of(on_error, "on_error", ("failed", "infeasible"))
        self._on_early_stop = one_of(on_early_stop, "on_early_stop", ("failed", "infeasible", "result"))

        renamed = table(variables, "variables", '{ stiffness = "spring.c" }', problem.variables)
        self._names = {name: renamed.get(name, name) for name in problem.variables}
        self._fixed = _dotted(table(parameters, "parameters", '{ "body.m" = 250 }'))
        self._inputs = (
            None if inputs is None else Inputs(as_path(inputs, "inputs"), self._model, self._start, self._stop)
        )
        targets = [*self._names.values(), *self._fixed, *(self._inputs.columns if self._inputs else ())]
        for name, variable in problem.variables.items():
            values = variable.values if isinstance(variable, Ordinal | Choice) else (variable.low, variable.high)
            self._model.check_settable(self._names[name], values)
        for name, value in self._fixed.items():
            self._model.check_settable(name, [value])
        if twice := [name for name in targets if targets.count(name) > 1]:
            raise AskTellError(f"{twice[0]!r} would be set twice. Name it once, in variables, parameters or inputs.")
        given = table(outputs, "outputs", '{ peak = { variable = "x", take = "max" } }', self._reported.measurable)
        self._signals = {name: self._signal(name, given.get(name, name)) for name in self._reported.measurable}
        self._folder: str | None = None

    def _signal(self, name: str, given: Any) -> _Signal:
        what, is_check = f"outputs.{name}", name in self._reported.checks
        options = {"variable": given} if isinstance(given, str) else given
        table(options, what, '{ variable = "x", take = "max" }', ("variable", "take", "after"))
        variable = options.get("variable", name)
        is_check = is_check or (name in self._reported.records and self._model.is_boolean(variable))
        self._model.check_readable(variable, is_check=is_check)
        after = _checks.finite(options.get("after", self._start), f"{what}.after")
        if after >= self._stop:
            raise AskTellError(f"{what}.after is {after:g}, but the simulation stops at {self._stop:g}.")
        takes = ("last", "first", "always", "ever") if is_check else _TAKES
        return _Signal(variable, one_of(options.get("take", "last"), f"{what}.take", takes), after)

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        return self._traced(params, Trace())

    def _traced(self, params: Mapping[str, Any], trace: Trace) -> Outcome:
        designs = self.problem._designs
        params = designs.to_params(self._matrix([designs.from_params(params)])[0])
        values = self._fixed | {self._names[name]: value for name, value in params.items() if value is not None}
        lines = (f"{name} = {value} {self._model.unit(name)}".strip() for name, value in values.items())
        trace.inputs[self._model.path.name] = dict(enumerate(lines, 1))
        with _ONE_AT_A_TIME:
            started, (series, error) = time.monotonic(), self._simulate(values)
        if error:
            return self._broken(f"The model stopped with an error: {error}", self._on_error)
        if (end := float(series["time"][-1])) < self._stop - 1e-6 * self._interval:
            cause = f"The model stopped at time {end:g}, before {self._stop:g}."
            if self._timeout and time.monotonic() - started > self._timeout:
                return self._broken(f"{cause} It had reached its time limit of {self._timeout:g} s.", "failed")
            if self._on_early_stop != "result" or any(signal.after > end for signal in self._signals.values()):
                return self._broken(f"{cause} on_early_stop says what that means.", self._on_early_stop)
        for name, (variable, take, after) in self._signals.items():
            unit = f" in {unit}" if (unit := self._model.unit(variable)) else ""
            trace.sources[name] = f"{variable}{unit}, the {take} from time {max(after, self._start):g} to {end:g}"
        return self._reported.outcome({name: _taken(series, signal) for name, signal in self._signals.items()})

    def _broken(self, cause: str, meaning: str) -> Outcome:
        if meaning != "infeasible":
            raise AskTellError(_checks.storable(cause))
        return replace(self._reported.outcome({}), feasible=False, note=_checks.storable(cause))

    def _simulate(self, values: dict[str, Any]) -> tuple[Any, str | None]:
        """The recorded series, or else what went wrong in the model."""
        fmpy, description, messages = import_extra("fmpy", "fmu"), self._model.description, []
        times = deque([np.nan], maxlen=1000)

        def log(*arguments: Any) -> None:
            messages.append(arguments[-1].decode(errors="replace"))

        def advances(now: float, _: object) -> bool:
            times.append(now)  # FMPy would repeat a discarded step for ever
            return times[0] != now

        try:
            instance = fmpy.instantiate_fmu(self._unpacked(), description, self._kind, logger=log)
        except Exception as error:  # FMPy raises plain exceptions. This is never the design's fault
            raise AskTellError(f"{self._model.path} cannot be loaded: {error} {' '.join(messages)}".strip()) from None
        try:
            series = fmpy.simulate_fmu(
                self._unpacked(),
                model_description=description,
                fmu_instance=instance,
                fmi_type=self._kind,
                start_values=values,
                input=self._inputs and self._inputs.signals(values),
                output=sorted({signal.variable for signal in self._signals.values()}),
                start_time=self._start,
                stop_time=self._stop,
                output_interval=self._interval,
                relative_tolerance=self._tolerance,
                timeout=self._timeout,
                step_finished=advances,
            )
        except Exception as error:
            return None, " ".join([str(error), *messages[-_MESSAGES_SHOWN:]])[:2000]
        finally:
            with suppress(Exception):
                instance.freeInstance()
        return series, None

    def _unpacked(self) -> str:
        if self._folder is None:
            folder = tempfile.mkdtemp(prefix="asktell-fmu-")
            self._remove = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            import_extra("fmpy", "fmu").extract(self._model.path, folder)
            self._folder = folder
        return self._folder

    def close(self) -> None:
        if self._folder is not None:
            self._folder = None
            self._remove()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_remove"} | {"_folder": None}


def _positive(value: object, what: str) -> float:
    if (number := _checks.finite(value, what)) <= 0:
        raise AskTellError(f"{what} must be above 0, not {show(value)}.")
    return number


def _dotted(values: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads body.m = 250 as a table within a table."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        flat |= (
            {f"{name}.{key}": it for key, it in _dotted(value).items()} if isinstance(value, Mapping) else {name: value}
        )
    return flat


def _taken(series: Any, signal: _Signal) -> float | bool:
    rows = series["time"] >= signal.after - 1e-12 * abs(signal.after)
    times, values = np.asarray(series["time"][rows]), np.asarray(series[signal.variable][rows])
    if signal.take in ("always", "ever"):
        return bool(values.all() if signal.take == "always" else values.any())
    if signal.take in ("first", "last") and values.dtype == bool:
        return bool(SUMMARIES[signal.take](values))
    values = values.astype(np.float64)
    if signal.take not in ("mean", "rms", "integral"):
        return float(SUMMARIES[signal.take](values))
    heights = values**2 if signal.take == "rms" else values
    area = float(np.diff(times) @ (heights[1:] + heights[:-1]) / 2)  # events make the samples uneven
    if signal.take == "integral":
        return area
    mean = area / (times[-1] - times[0]) if times[-1] > times[0] else heights[-1]
    return float(np.sqrt(mean) if signal.take == "rms" else mean)
