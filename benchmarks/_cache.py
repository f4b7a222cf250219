"""Keeps the result of each benchmark run outside the repository, so that a benchmark goes on where it stopped."""

import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs

SHARED = Path(__file__).resolve().parents[2] / "shared"


def folder(benchmark: str) -> Path:
    root = os.environ.get("ASKTELL_BENCHMARK_CACHE") or platformdirs.user_cache_path("asktell") / "benchmarks"
    path = Path(root) / benchmark
    path.mkdir(parents=True, exist_ok=True)
    return path


def cached(benchmark: str, key: str, run: Callable[[], Any] | None) -> Any:
    """What `run()` returned for `key`, as JSON data. Without `run`, None stands for a run not made yet."""
    path = folder(benchmark) / (re.sub(r"[^\w.,=+-]+", "_", key) + ".json")
    if not path.exists():
        if run is None:
            return None
        unfinished = path.with_suffix(f".{os.getpid()}.part")
        unfinished.write_text(json.dumps(run()))
        unfinished.replace(path)
    return json.loads(path.read_text())
