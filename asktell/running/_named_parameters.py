"""Lets a function take a design as one argument for each variable, as in `def evaluate(width, height)`."""

import inspect
import keyword
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from asktell._errors import AskTellError

_GIVEN_A_DICT = re.compile(r"\bdict\b|missing \d+ required|takes \d+ positional|not enough arguments")


def taking_params(function: Callable[..., Any], variables: Collection[str]) -> Callable[..., Any]:
    """`function` as one that takes the dict of params. One that fits neither form is refused."""
    own, inner = (_signature(function, follow_wrapped=follow) for follow in (False, True))
    if own is None or _misfit(own, {}) is None:
        if inner is None or not _names_all(inner, variables):
            return function
        return _ByName(function, is_sure=own == inner and len(variables) > 1)
    if (misfit := _misfit(own, **dict.fromkeys(variables))) is None:
        return _ByName(function, is_sure=True)
    name = getattr(getattr(function, "func", function), "__name__", "")
    raise AskTellError(
        f"The function cannot be called with a design: {misfit}. "
        f"{right_function(name if name.isidentifier() else 'evaluate', variables)}"
    )


def right_function(name: str, variables: Collection[str]) -> str:
    as_dict = f"def {name}(params), and read params[{next(iter(variables))!r}]"
    if len(variables) > 12 or not all(it.isidentifier() and not keyword.iskeyword(it) for it in variables):
        return f"Write {as_dict}."
    return f"Write def {name}({', '.join(variables)}), or {as_dict}."


def takes_dict_for_vector(error: BaseException) -> bool:
    """Whether a function seems to have failed by reading its design as x[0], or as a number."""
    if isinstance(error, KeyError):
        return error.args == (0,)
    return isinstance(error, TypeError) and bool(re.search(r"'dict'|type dict|not dict|type: 'slice'", str(error)))


class _ByName:
    """`def f(x)` with one variable x, or a decorated function, may yet want the dict. So that is tried first."""

    def __init__(self, function: Callable[..., Any], *, is_sure: bool) -> None:
        self._function, self._is_sure = function, is_sure

    def __call__(self, params: Mapping[str, Any]) -> Any:
        if not self._is_sure:
            try:
                return self._function(params)
            except TypeError as error:
                if not _GIVEN_A_DICT.search(str(error)):
                    raise
        returned = self._function(**params)
        self._is_sure = True
        return returned


def _signature(function: Callable[..., Any], *, follow_wrapped: bool) -> inspect.Signature | None:
    try:
        return inspect.signature(function, follow_wrapped=follow_wrapped)
    except (TypeError, ValueError):  # compiled code may have none
        return None


def _names_all(signature: inspect.Signature, variables: Collection[str]) -> bool:
    names = list(signature.parameters)
    return bool(names) and names[0] in variables and _misfit(signature, **dict.fromkeys(variables)) is None


def _misfit(signature: inspect.Signature, /, *arguments: Any, **keywords: Any) -> str | None:
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        return str(error)
    return None
