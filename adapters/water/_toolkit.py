"""The EPANET toolkit, called directly.

Its Python wrappers lose a warning's code or take seconds to import, and read one value for each call.
"""

import ctypes
import os
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import repeat
from pathlib import Path
from typing import Any, Self

import numpy as np

from asktell._arrays import Floats

from ._codes import Link, Node, Option, Time
from ._library import c_path, library_22, library_23

UNBALANCED = 1  # the warning that a solve did not converge

_STEADY = b"asktell-steady"  # a pattern's id
_FIRST_ERROR = 100  # lower codes are warnings
_FRESH_FLOWS = 10  # otherwise a solve starts from the last one's flows, and results depend on their order


class EpanetError(Exception):
    """EPANET gave up. For a file that it refused, `report` holds its reasons."""

    def __init__(self, code: int, report: bytes = b"") -> None:
        super().__init__(code, report)
        self.code, self.report = code, report

    def __str__(self) -> str:
        return message(self.code)


def message(code: int) -> str:
    """EPANET's words for a warning or an error."""
    text = ctypes.create_string_buffer(256)
    library_23().EN_geterror(code, text, 255)
    return text.value.decode("latin-1")


def _check(code: int) -> int:
    if code >= _FIRST_ERROR:
        raise EpanetError(code)
    return code


def _release(library: Any, handle: ctypes.c_void_p) -> None:
    library.EN_closeQ(handle)
    library.EN_closeH(handle)
    library.EN_deleteproject(handle)


class Project:
    """One open network, for one thread at a time. Indices count from 0, and values are in the file's units."""

    def __init__(self, inp: bytes, *, is_22: bool = False) -> None:
        self.is_22, self._library = is_22, library_22() if is_22 else library_23()
        # A kill leaves nothing behind, since the folder goes at once. Windows would not allow that with a report open
        # in it, so only a file that was refused gets one, at a second reading.
        with tempfile.TemporaryDirectory(prefix="asktell-epanet-", ignore_cleanup_errors=True) as folder:
            Path(folder, "network.inp").write_bytes(inp)
            source, report = c_path(folder) + b"/network.inp", c_path(folder) + b"/network.rpt"
            if (code := self._open(source, os.devnull.encode())) >= _FIRST_ERROR:
                self._open(source, report)
                reasons = Path(folder, "network.rpt")
                raise EpanetError(code, reasons.read_bytes() if reasons.exists() else b"")
        self._library.EN_setstatusreport(self._handle, 0)  # or every solve writes a report
        self._library.EN_setreport(self._handle, b"MESSAGES NO")

    def _open(self, source: bytes, report: bytes) -> int:
        self._handle = ctypes.c_void_p()
        self._library.EN_createproject(ctypes.byref(self._handle))
        self._finalizer = weakref.finalize(self, _release, self._library, self._handle)
        code: int = self._library.EN_open(self._handle, source, report, b"")
        if code < _FIRST_ERROR:
            code = self._library.EN_openH(self._handle)  # only here does 2.3 check tanks, pumps and curves
        if code >= _FIRST_ERROR:
            self._library.EN_close(self._handle)  # flushes the report
            self.close()
        return code

    def close(self) -> None:
        self._finalizer()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def nodes(self) -> list[tuple[bytes, int]]:
        """Each node's id and type."""
        return [(self._id("EN_getnodeid", i), self._whole("EN_getnodetype", i)) for i in self._indices(0)]

    def links(self) -> list[tuple[bytes, int, int, int]]:
        """Each link's id, type, first node and second node."""
        links = []
        start, end = ctypes.c_int(), ctypes.c_int()
        for i in self._indices(2):
            _check(self._library.EN_getlinknodes(self._handle, i, ctypes.byref(start), ctypes.byref(end)))
            links.append(
                (self._id("EN_getlinkid", i), self._whole("EN_getlinktype", i), start.value - 1, end.value - 1)
            )
        return links

    def flow_units(self) -> int:
        return self._whole("EN_getflowunits")

    def option(self, what: Option) -> float:
        value = ctypes.c_double()
        _check(self._library.EN_getoption(self._handle, int(what), ctypes.byref(value)))
        return value.value

    def set_option(self, what: Option, value: float) -> None:
        _check(self._library.EN_setoption(self._handle, int(what), ctypes.c_double(value)))

    def time(self, what: Time) -> int:
        value = ctypes.c_long()
        _check(self._library.EN_gettimeparam(self._handle, int(what), ctypes.byref(value)))
        return value.value

    def set_time(self, what: Time, seconds: int) -> None:
        _check(self._library.EN_settimeparam(self._handle, int(what), ctypes.c_long(seconds)))

    def pattern(self, number: int) -> Floats:
        """The factors of a pattern, counted from 1. Pattern 0 is constant."""
        value, factors = ctypes.c_double(), []
        for period in range(1, self._whole("EN_getpatternlen", number) + 1) if number else ():
            _check(self._library.EN_getpatternvalue(self._handle, number, period, ctypes.byref(value)))
            factors.append(value.value)
        return np.array(factors or [1.0])

    def add_steady_demand(self, node: int) -> Callable[[float], None]:
        """Give a junction one more demand, which follows no pattern, and return a function that sets it."""
        self._library.EN_addpattern(self._handle, _STEADY)  # refused from the second time on
        _check(self._library.EN_adddemand(self._handle, node + 1, ctypes.c_double(0), _STEADY, b""))
        category = self._whole("EN_getnumdemands", node + 1)

        def write(flow: float) -> None:
            _check(self._library.EN_setbasedemand(self._handle, node + 1, category, ctypes.c_double(flow)))

        return write

    def apply_demands(self) -> None:
        """Make the first step's demands readable, whether or not the network can be solved."""
        with suppress(EpanetError):
            next(self.run())

    def is_pressure_driven(self) -> bool:
        model, unused = ctypes.c_int(), ctypes.byref(ctypes.c_double())
        _check(self._library.EN_getdemandmodel(self._handle, ctypes.byref(model), unused, unused, unused))
        return model.value == 1

    def base_demands(self, node: int) -> Iterator[float]:
        value = ctypes.c_double()
        for category in range(1, self._whole("EN_getnumdemands", node + 1) + 1):
            _check(self._library.EN_getbasedemand(self._handle, node + 1, category, ctypes.byref(value)))
            yield value.value

    def reader(self, what: Node | Link, indices: Iterable[int]) -> Callable[[], Floats]:
        """A function that gives the present values. Its arguments are prepared once, which makes it quick."""
        get = self._library.EN_getnodevalue if isinstance(what, Node) else self._library.EN_getlinkvalue
        numbers = [int(index) + 1 for index in indices]
        buffer = (ctypes.c_double * len(numbers))()
        places = [ctypes.byref(buffer, 8 * i) for i in range(len(numbers))]
        values: Floats = np.ctypeslib.as_array(buffer)
        handle, code = self._handle, int(what)
        handles, codes = repeat(handle), repeat(code)

        def read() -> Floats:
            _check(max(map(get, handles, numbers, codes, places), default=0))
            return values.copy()

        is_node = isinstance(what, Node)
        if self.is_22 or numbers != list(self._indices(0 if is_node else 2)):
            return read
        get_all = self._library.EN_getnodevalues if is_node else self._library.EN_getlinkvalues

        def read_all() -> Floats:
            _check(get_all(handle, code, buffer))
            return values.copy()

        return read_all

    def writer(self, what: Link, indices: Iterable[int]) -> Callable[[Floats], None]:
        """A function that sets one value for each of these links."""
        put = self._library.EN_setlinkvalue
        numbers = [int(index) + 1 for index in indices]
        buffer = (ctypes.c_double * len(numbers))()
        places = [ctypes.c_double.from_buffer(buffer, 8 * i) for i in range(len(numbers))]
        values: Floats = np.ctypeslib.as_array(buffer)
        handles, codes = repeat(self._handle), repeat(int(what))

        def write(new: Floats) -> None:
            values[:] = new
            _check(max(map(put, handles, numbers, codes, places), default=0))

        return write

    def run(self, *, quality: bool = False) -> Iterator[tuple[int, int]]:
        """Simulate from the start, pausing at each solved step with its time in seconds and its warning code or 0."""
        library, handle = self._library, self._handle
        _check(library.EN_initH(handle, _FRESH_FLOWS))
        if quality:
            library.EN_closeQ(handle)
            _check(library.EN_openQ(handle))
            _check(library.EN_initQ(handle, 0))
        step, unused = ctypes.c_long(1), ctypes.c_long()
        while step.value > 0:
            solved = self.solve()
            if quality:
                _check(library.EN_runQ(handle, ctypes.byref(unused)))
            yield solved
            _check(library.EN_nextH(handle, ctypes.byref(step)))
            if quality:
                _check(library.EN_nextQ(handle, ctypes.byref(unused)))

    def solve(self) -> tuple[int, int]:
        """The present step of a run, which may be solved again after a change."""
        time = ctypes.c_long()
        warning = _check(self._library.EN_runH(self._handle, ctypes.byref(time)))
        return time.value, warning

    def _indices(self, kind: int) -> range:
        return range(1, self._whole("EN_getcount", kind) + 1)

    def _whole(self, function: str, *arguments: int) -> int:
        value = ctypes.c_int()
        _check(getattr(self._library, function)(self._handle, *arguments, ctypes.byref(value)))
        return value.value

    def _id(self, function: str, index: int) -> bytes:
        text = ctypes.create_string_buffer(64)
        _check(getattr(self._library, function)(self._handle, index, text))
        return text.value
