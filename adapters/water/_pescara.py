"""The Pescara pipe-sizing benchmark.

The network is from Bragalli, D'Ambrosio, Lee, Lodi and Toth (2008). The prices and limits are those of Wang, Guidolin,
Savic and Kapelan (2015), doi:10.1061/(ASCE)WR.1943-5452.0000460.
"""

import hashlib
import os
from pathlib import Path

import platformdirs

from asktell._errors import AskTellError, import_extra

from .._simulator import as_path
from ._pipe_sizing import PipeSizing
from ._repair import read_network

_ADDRESS = (
    "https://raw.githubusercontent.com/MOEAFramework/RealWorldBenchmarks/"
    "a4cc6312326df91dc92205b1aeac5721f83e1d36/native/WDS/bin/PES.inp"
)
_SHA256 = "3908c7b6304b1399eb53bb98960e7d522fef21062c24ff6406d21d68aa7541f5"
_PIPES = 99

_EUROS_PER_METRE = {
    100: 27.7, 125: 38.0, 150: 40.5, 200: 55.4, 250: 75.0, 300: 92.4, 350: 123.1, 400: 141.9, 450: 169.3, 500: 191.5,
    600: 246.0, 700: 319.6, 800: 391.1,
}  # fmt: skip
_MAX_PRESSURE = {
    1: 54.1, 2: 52.0, 3: 53.5, 4: 53.2, 5: 54.8, 6: 50.0, 7: 50.5, 8: 51.8, 9: 52.7, 10: 51.8, 11: 29.0, 12: 53.8,
    13: 53.8, 14: 37.8, 17: 53.0, 18: 53.5, 19: 54.2, 20: 54.3, 21: 55.2, 22: 54.9, 23: 55.0, 24: 38.3, 25: 53.8,
    26: 55.4, 27: 53.2, 28: 52.7, 29: 53.4, 30: 53.8, 31: 54.2, 32: 55.2, 33: 53.2, 34: 54.1, 35: 53.3, 36: 54.9,
    37: 50.3, 38: 50.3, 39: 52.8, 40: 54.1, 41: 54.1, 42: 28.5, 44: 29.7, 45: 55.9, 46: 54.9, 47: 54.2, 48: 53.7,
    49: 55.2, 50: 55.2, 51: 55.4, 52: 55.2, 53: 55.4, 54: 53.7, 55: 54.5, 56: 54.2, 57: 53.8, 58: 53.4, 59: 53.2,
    60: 53.9, 61: 54.0, 62: 52.8, 76: 52.8, 82: 54.9, 83: 54.9, 84: 53.7, 85: 54.9, 86: 55.5, 87: 37.8, 88: 54.9,
    89: 55.5,
}  # fmt: skip


class Pescara(PipeSizing):
    """99 pipes in 13 sizes, with the cost in millions of euros.

    Args:
        network: The published `PES.inp`, as it is. Without it the file is downloaded once.
        pass_fail: Report only `pressure_ok` and `velocity_ok`: whether all pressures and all velocities are in range.
    """

    _currency = 1e6
    _is_22 = True  # a benchmark's results must stay comparable to the last digit

    def __init__(self, network: str | Path | None = None, pass_fail: bool = False) -> None:
        path = _downloaded() if network is None else as_path(network, "network")
        inp, _ = read_network(path)
        if len(inp.by_id("PIPES")) != _PIPES or inp.by_id("JUNCTIONS").keys() != set(map(str, _MAX_PRESSURE)):
            raise AskTellError(
                f"{path} is not Pescara, which has {_PIPES} pipes and {len(_MAX_PRESSURE)} junctions. "
                "For another network, use the simulator 'pipe-sizing'."
            )
        super().__init__(
            path, _EUROS_PER_METRE, min_pressure=20, max_pressure=_MAX_PRESSURE, max_velocity=2, pass_fail=pass_fail
        )
        self._found = self._inp  # few programs can open the published file

    def baseline(self) -> None:
        """The benchmark starts from nothing."""


def _downloaded() -> Path:
    folder = Path(os.environ.get("ASKTELL_DATA") or platformdirs.user_cache_path("asktell") / "data")
    path = folder / "PES.inp"
    if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == _SHA256:
        return path
    pooch = import_extra("pooch", "water")
    try:
        return Path(pooch.retrieve(_ADDRESS, f"sha256:{_SHA256}", path.name, folder))
    except (OSError, ValueError) as error:  # no connection, or another hash
        reason = "what arrived is not the published file" if isinstance(error, ValueError) else type(error).__name__
        if path.exists():
            reason += f"; {path} is there, but differs from the published file"
        raise AskTellError(
            f"The Pescara network could not be downloaded ({reason}). Get it from {_ADDRESS} "
            f"and save it as {path}, or give its path as the option network."
        ) from error
