"""A path in a study file starts from that file's folder, wherever the command is typed."""

import inspect
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any


def with_paths_from(folder: Path, function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with the text given for a parameter that is annotated as a `Path` resolved against `folder`."""
    paths = {name for name, it in inspect.signature(function).parameters.items() if "Path" in str(it.annotation)}
    return {
        name: folder / os.path.expanduser(value) if name in paths and isinstance(value, str) else value  # noqa: PTH111
        for name, value in options.items()
    }
