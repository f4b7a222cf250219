"""Lets Ctrl-C and SIGTERM stop a run at once, but never while it stores a result or tidies up."""

import os
import signal
import threading
from collections.abc import Callable
from typing import Any, Self, TypeVar

T = TypeVar("T")

_DEFAULTS = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}


class _Terminated(BaseException):
    """Not SystemExit, which coming from a simulator only fails its trial."""


class Interrupts:
    """Inside the block a first signal takes effect only during `allowing`. A program's own handlers are left alone."""

    def __init__(self, on_signal: Callable[[], None]) -> None:
        self._on_signal = on_signal
        self.received: int | None = None
        self._allowed = False
        self._pid = os.getpid()
        self._replaced: list[signal.Signals] = []

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._replaced = [number for number, default in _DEFAULTS.items() if signal.getsignal(number) == default]
        for number in self._replaced:
            signal.signal(number, self._handle)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._restore()
        if self.received == signal.SIGTERM:
            raise SystemExit(128 + signal.SIGTERM) from None
        if kind is not KeyboardInterrupt:  # such as the error of a wait for the database that the signal cut short
            self.check()

    def _restore(self) -> None:
        for number in self._replaced:
            signal.signal(number, _DEFAULTS[number])  # type: ignore[arg-type]

    def _handle(self, number: int, _: object) -> None:
        if os.getpid() != self._pid:  # a process that the simulator has forked, which must end as it usually would
            self._restore()
            signal.raise_signal(number)
            return
        insisting, self.received = self.received is not None, number
        self._on_signal()
        if self._allowed or insisting:
            self.check()

    def check(self) -> None:
        if self.received is not None:
            raise KeyboardInterrupt if self.received == signal.SIGINT else _Terminated

    def allowing(self, function: Callable[..., T], *arguments: Any) -> T:
        self._allowed = True
        try:
            self.check()
            return function(*arguments)
        finally:
            self._allowed = False
