"""What an FMU says of itself, against which a study is checked before any run."""

import zipfile
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from asktell import _checks
from asktell._errors import AskTellError, import_extra, show, suggest

_NOT_NUMBERS = ("String", "Binary", "Clock")


class Model:
    def __init__(self, path: Path) -> None:
        self.path = path
        fmpy = import_extra("fmpy", "fmu")
        if not path.is_file():
            raise AskTellError(f"There is no model {path}. Export or build the FMU, or correct the path.")
        if not zipfile.is_zipfile(path):
            raise AskTellError(f"{path} is not an FMU, which is a zip file. Export the model as one.")
        self.description  # noqa: B018  (refuses a damaged file)
        if fmpy.platform not in (platforms := fmpy.supported_platforms(path)):
            advice = f"Compile it with: fmpy compile {path}" if "c-code" in platforms else "Export it for this system."
            raise AskTellError(f"{path} has no code for {fmpy.platform}, only for {show(platforms)}. {advice}")

    @cached_property
    def description(self) -> Any:
        fmpy = import_extra("fmpy", "fmu")
        try:
            return fmpy.read_model_description(self.path, validate=False)  # many exporters bend the schema
        except Exception as error:  # FMPy raises plain exceptions
            raise AskTellError(f"{self.path} cannot be read as an FMU: {error}") from None

    @cached_property
    def _variables(self) -> dict[str, Any]:
        return {variable.name: variable for variable in self.description.modelVariables}

    def __getstate__(self) -> dict[str, Any]:
        return {"path": self.path}

    def kind(self, wanted: str | None) -> str:
        offered = {"CoSimulation": self.description.coSimulation, "ModelExchange": self.description.modelExchange}
        for kind, interface in offered.items():
            if interface is not None and wanted in (None, kind):
                return kind
        raise AskTellError(f"{self.path} was not exported for {wanted or 'co-simulation or model exchange'}.")

    def span(self, start: object, stop: object) -> tuple[float, float]:
        experiment = self.description.defaultExperiment
        if start is None:
            start = float(getattr(experiment, "startTime", None) or 0)
        if stop is None:
            if getattr(experiment, "stopTime", None) is None:
                raise AskTellError(f"{self.path} does not say how long to simulate. Give stop_time, in seconds.")
            stop = float(experiment.stopTime)
        span = _checks.finite(start, "start_time"), _checks.finite(stop, "stop_time")
        if span[1] <= span[0]:
            raise AskTellError(f"stop_time must be after start_time, but they are {span[1]:g} and {span[0]:g}.")
        return span

    def step(self) -> float | None:
        """The interval that the model asks for. One with a fixed solver, as from Simulink, may take no other."""
        fixed = getattr(self.description.coSimulation, "fixedInternalStepSize", None)
        step = fixed or getattr(self.description.defaultExperiment, "stepSize", None)
        return float(step) if step and float(step) > 0 else None

    def inputs(self) -> dict[str, float]:
        """The start value of each input that is a single number."""
        return {
            name: float({"true": 1, "false": 0}.get(variable.start, variable.start or 0))
            for name, variable in self._variables.items()
            if variable.causality == "input" and not variable.shape and variable.type not in _NOT_NUMBERS
        }

    def unit(self, name: str) -> str:
        variable = self._variables.get(name)
        return str(variable.unit or getattr(variable.declaredType, "unit", None) or "") if variable else ""

    def _variable(self, name: object, advice: str) -> Any:
        if not isinstance(name, str) or name not in self._variables:
            raise AskTellError(
                f"{self.path.name} has no variable {show(name)}. {suggest(name, self._variables)} {advice}"
            )
        return self._variables[name]

    def check_settable(self, name: object, values: Iterable[Any]) -> None:
        variable = self._variable(name, "The option variables gives a variable's name in the model.")
        has_start = variable.start is not None and variable.variability != "constant"
        if not has_start or variable.initial in ("calculated", "approx"):
            raise AskTellError(f"{name!r} cannot be set: {self.path.name} computes it. Export it as a parameter.")
        for value in values:
            if not _suits(variable.type, value) and not (variable.shape and isinstance(value, list | tuple)):
                raise AskTellError(
                    f"{name!r} is of the type {variable.type} in the model, and cannot be {show(value)}."
                )
            for bound, side in (("min", -1), ("max", 1)):
                limit = getattr(variable, bound) or getattr(variable.declaredType, bound, None)
                if limit is not None and _checks.is_number(value) and side * (value - float(limit)) > 0:
                    raise AskTellError(f"{name!r} has the {bound} {limit} in the model, and cannot be {show(value)}.")

    def is_boolean(self, name: object) -> bool:
        return isinstance(name, str) and name in self._variables and self._variables[name].type == "Boolean"

    def check_readable(self, name: object, *, is_check: bool) -> None:
        if name == "time" and not is_check:
            return
        variable = self._variable(name, "The option outputs gives an output's name in the model.")
        if variable.shape or variable.type in _NOT_NUMBERS:
            raise AskTellError(f"{name!r} is not a single number in the model, so it cannot be an output.")
        if is_check != (variable.type == "Boolean"):
            advice = "Give it a limit such as at_most." if is_check else "Declare it as a pass/fail constraint."
            raise AskTellError(f"{name!r} is of the type {variable.type} in the model. {advice}")


def _suits(kind: str, value: Any) -> bool:
    """FMPy would round 2.5 down for an integer, and take any number for true."""
    if kind == "Boolean" or isinstance(value, bool):
        return kind == "Boolean" and isinstance(value, bool)
    if kind == "String" or isinstance(value, str):
        return kind == "String" and isinstance(value, str)
    return isinstance(value, int) or (isinstance(value, float) and kind.startswith(("Real", "Float")))
