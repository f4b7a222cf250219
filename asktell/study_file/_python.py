"""The user's own Python as a simulator: `python = "model.py:evaluate"`.

A worker process is sent the name and not the object, and imports it for itself.
"""

import importlib
import importlib.util
import inspect
import sys
import traceback
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from numpy.typing import ArrayLike, NDArray

from asktell._arrays import Floats
from asktell._errors import AskTellError, show, suggest
from asktell.adapters._simulator import Simulator
from asktell.adapters._trace import Trace
from asktell.ledger.forms._outcome import Outcome
from asktell.running._named_parameters import taking_params
from asktell.study_file._layout import where_it_belongs
from asktell.study_file._paths import with_paths_from


def load_python(
    target: str, folder: Path, options: Mapping[str, Any], variables: Sequence[str] = ()
) -> Callable[..., Any]:
    """`target` names a function of the `variables`, a Simulator, or a Simulator class. `options` are its keywords."""
    found, recipe = _find(target, folder), (target, folder, options)
    if isinstance(found, type) and issubclass(found, Simulator):
        return _ImportedSimulator(found(**_arguments(found, (), *recipe)), recipe)
    if isinstance(found, Simulator):
        if options:
            raise AskTellError(f"{target} is a ready simulator, so it takes no options. Remove {show(list(options))}.")
        return _ImportedSimulator(found, recipe)
    function = partial(found, **_arguments(found, ({},), *recipe, is_whole=not variables)) if options else found
    return _ImportedFunction(taking_params(function, variables) if variables else function, (*recipe, variables))


class _Imported:
    def __init__(self, inner: Any, recipe: tuple[Any, ...]) -> None:
        self._inner, self._recipe = inner, recipe

    def __reduce__(self) -> tuple[Any, ...]:
        return load_python, self._recipe

    def __repr__(self) -> str:
        return str(self._recipe[0])


class _ImportedFunction(_Imported):
    def __call__(self, params: Mapping[str, Any]) -> Any:
        return self._inner(params)


class _ImportedSimulator(_Imported, Simulator):
    def __init__(self, inner: Simulator, recipe: tuple[Any, ...]) -> None:
        super().__init__(inner, recipe)
        self.problem, self.vectorized = inner.problem, inner.vectorized

    def __call__(self, params: Mapping[str, Any]) -> Outcome:
        return self._inner(params)  # type: ignore[no-any-return]

    def evaluate(self, X: ArrayLike) -> tuple[Floats, NDArray[Any]]:
        return self._inner.evaluate(X)  # type: ignore[no-any-return]

    def _traced(self, params: Mapping[str, Any], trace: Trace) -> Outcome:
        return self._inner._traced(params, trace)  # type: ignore[no-any-return]

    def close(self) -> None:
        self._inner.close()

    def __getattr__(self, name: str) -> Any:
        # What the simulator offers besides, such as its true front, stays at hand.
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._inner, name)


def _arguments(
    function: Any,
    positional: tuple[Any, ...],
    target: str,
    folder: Path,
    options: Mapping[str, Any],
    is_whole: bool = True,
) -> dict[str, Any]:
    """Unless `is_whole`, the variables may fill further parameters."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # compiled code may have none
        return dict(options)
    names = list(signature.parameters)[len(positional) :]
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
        for key in options:
            if key not in names:
                advice = "A time limit goes under [study]." if key == "timeout" else where_it_belongs(key)
                advice = advice or suggest(key, names)
                raise AskTellError(f"{target} has no option {key!r}. {advice}")
    try:
        if is_whole:
            signature.bind(*positional, **options)
    except TypeError as error:
        takes = "the design as one dict, as in def evaluate(params), and " if positional else ""
        raise AskTellError(
            f"{target} cannot be called: {error}. It must take {takes}the other keys of [simulator] as options."
        ) from None
    return with_paths_from(folder, function, options)


def file_of(target: str, folder: Path) -> Path | None:
    """None for an installed module."""
    where, _, attribute = target.rpartition(":")
    if not where or not attribute.isidentifier():
        raise AskTellError(f'python must name a file and a function, as in "model.py:evaluate", not {show(target)}.')
    path = (folder / where).resolve() if where.endswith(".py") else None
    if path and not path.is_file():
        beside = [file.name for file in path.parent.glob("*.py")]
        raise AskTellError(f"There is no file {path}. {suggest(path.name, beside) if beside else 'Correct the path.'}")
    return path


def _find(target: str, folder: Path) -> Any:
    path, (where, _, attribute) = file_of(target, folder), target.rpartition(":")
    for place in (folder, path.parent) if path else (folder,):
        if str(place) not in sys.path:
            sys.path.insert(0, str(place))  # as for a script, so that it finds the modules beside it
    try:
        module = _import_file(path) if path else importlib.import_module(where)
    except (Exception, SystemExit) as error:
        raise AskTellError(f"{where} cannot be imported:\n{_users_traceback(error)}") from None
    if not callable(found := getattr(module, attribute, None)):
        known = [name for name, value in vars(module).items() if callable(value) and not name.startswith("_")]
        raise AskTellError(f"{where} has no function {attribute!r}. {suggest(attribute, known)}")
    return found


def _import_file(path: Path) -> ModuleType:
    name = path.stem
    if name in sys.stdlib_module_names or (name in sys.modules and not _is_from(sys.modules[name], path)):
        name += f"_{zlib.crc32(bytes(path)):08x}"  # a model called signal.py must not replace Python's own
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _is_from(module: ModuleType, path: Path) -> bool:
    return Path(getattr(module, "__file__", None) or "").resolve() == path


def _users_traceback(error: BaseException) -> str:
    ours = (__file__, importlib.__file__, "<frozen")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(ours)]
    return "".join(traceback.format_list(frames) + traceback.format_exception_only(error)).rstrip()
