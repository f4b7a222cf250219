"""Kernels that are compiled only once that pays, so that a study worked by hand never waits for the compiler.

Each has a plain form that gives the very same bits. So which of the two runs has no bearing on any design.
"""

import functools
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import overload

from asktell.operators._jit import has_compiled, is_cached, kernel

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

_LARGEST_ARRAY = 250_000
# What the plain forms may cost in one spell of work: about as much as loading the kernels, or as compiling them.
_SECONDS_IF_CACHED, _SECONDS = 0.5, 4.0
_PAUSE_SECONDS = 5.0


class _Spell:
    """The processor time that plain forms have taken since the last pause, such as for a person to test a design."""

    seconds = ended = 0.0


class _Sparing:
    def __init__(self, function: Callable[..., Any], plain: Callable[..., Any]) -> None:
        self.compiled: Any = kernel(function)
        self.plain = plain
        functools.update_wrapper(self, function)

    @functools.cached_property
    def _allowance(self) -> float:
        return _SECONDS_IF_CACHED if is_cached(self.compiled) else _SECONDS

    def __call__(self, *arguments: Any) -> Any:
        if self.compiled.overloads or has_compiled():
            return self.compiled(*arguments)
        if time.monotonic() - _Spell.ended > _PAUSE_SECONDS:
            _Spell.seconds = 0.0
        if _Spell.seconds > self._allowance or any(getattr(it, "size", 0) > _LARGEST_ARRAY for it in arguments):
            return self.compiled(*arguments)
        started = time.thread_time()
        with np.errstate(all="ignore"):
            result = self.plain(*arguments)
        _Spell.seconds, _Spell.ended = _Spell.seconds + time.thread_time() - started, time.monotonic()
        return result


def sparing_kernel(plain: Callable[..., Any] | None = None) -> Callable[[FunctionT], FunctionT]:
    """As `kernel`, for one that no other kernel calls. Without a `plain` form, Python runs the function itself."""

    def decorate(function: FunctionT) -> FunctionT:
        return cast(FunctionT, _Sparing(function, plain or function))

    return decorate


def in_kernels_for(plain: FunctionT) -> Callable[[FunctionT], FunctionT]:
    """Loops that take the place of the numpy function `plain` where a kernel calls that."""

    def register(loops: FunctionT) -> FunctionT:
        overload(plain, jit_options={"error_model": "numpy"}, strict=False)(lambda *_: loops)
        return loops

    return register
