"""What the water simulators share: the way from a design back to the engineer."""

from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from asktell._arrays import Floats
from asktell._errors import AskTellError
from asktell._files import replacing

from .._simulator import Simulator, as_path
from ._inp import Inp
from ._map import draw_map

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class WaterSimulator(Simulator):
    """A simulator whose every design is an EPANET network."""

    _inp: Inp

    @abstractmethod
    def _built(self, x: Floats) -> Inp:
        """The network with a design in it."""

    def _exported(self, x: Floats) -> Inp:
        """The same, in the file as the user gave it."""
        return self._built(x)

    def write_inp(self, design: Any, path: str | Path, *, repaired: bool = False) -> Path:
        """Write a design (a trial, its params or a row of `X`) as an EPANET input file.

        Nothing else in the file changes, unless the `repairs` are asked for too.
        """
        x = self._vector(design)
        data, target = (self._built(x) if repaired else self._exported(x)).to_bytes(), self._target(path)
        with replacing(target) as draft:
            draft.write_bytes(data)
        return target

    def draw(self, design: Any, path: str | Path | None = None, *, title: str | None = None) -> "Figure":
        """A matplotlib map of diameters and lowest pressures, saved to `path` (.png, .svg or .pdf) if given."""
        target = None if path is None else self._target(path)
        return draw_map(self._built(self._vector(design)), target, title)

    def _target(self, path: str | Path) -> Path:
        target = as_path(path, "path")
        if target.exists() and self._inp.path.exists() and target.samefile(self._inp.path):
            raise AskTellError(f"{target} is the network that the study starts from. Choose another path.")
        return target

    def _vector(self, design: Any) -> Floats:
        design = getattr(design, "params", design)
        X = self._matrix([self.problem._designs.from_params(design)] if isinstance(design, Mapping) else design)
        if len(X) != 1:
            raise AskTellError(f"Give one design, not {len(X)}: for example front.params[0].")
        return np.asarray(X[0])
