"""Makes a call with the wrong arguments show the right ones. The error stays Python's own TypeError."""

import difflib
import functools
import inspect
import re
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

ClassT = TypeVar("ClassT", bound=type)

Example: TypeAlias = str | Callable[[Any], str]
"""A right call, or a function that makes one for the instance."""


def called_like(example: str, **methods: Example) -> Callable[[ClassT], ClassT]:
    """For a class: a right call of the class itself, and of some of its methods."""

    def decorate(cls: ClassT) -> ClassT:
        for name, right in {"__init__": example, **methods}.items():
            setattr(cls, name, _explaining(getattr(cls, name), cls.__name__ if name == "__init__" else name, right))
        return cls

    return decorate


def _explaining(function: Callable[..., Any], name: str, example: Example) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(self: Any, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            return function(self, *arguments, **keywords)
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:  # from inside, so the call itself was right
                raise
            right = example if isinstance(example, str) else example(self)
            raise TypeError(f"{name}() {_fault(error, function)} Call it like this: {right}") from None

    return call


def _fault(error: TypeError, function: Callable[..., Any]) -> str:
    fault = str(error).partition("() ")[2].partition(". Did you mean")[0]
    if re.match(r"takes .* positional", fault):  # Python's count includes self, which only confuses
        return "got too many positional arguments."
    if unknown := re.search(r"unexpected keyword argument '(.*)'", fault):
        known = list(inspect.signature(function).parameters)[1:]
        if close := difflib.get_close_matches(unknown[1], known, n=1, cutoff=0.7):
            return f"{fault}. Did you mean {close[0]!r}?"
    return f"{fault}."
