"""When to bring a commit from the write-ahead log into the file itself.

A checkpoint costs several times what the commit did. So every commit gets one, unless they come many a second for
long; then a few a second do, and the last one follows as soon as there is a pause.
"""

import threading
import time
from collections.abc import Callable

_IN_A_ROW = 100
_PER_SECOND = 10.0
_PAUSE_SECONDS = 0.5


class Checkpoints:
    def __init__(self) -> None:
        self._allowance = float(_IN_A_ROW)
        self._last_commit = time.monotonic()
        self._follower: threading.Thread | None = None
        self._behind = False

    def after_commit(self, run: Callable[[str], bool], run_later: Callable[[], bool]) -> None:
        """`run` makes one in the given mode, and `run_later` from another thread. Both say whether they finished."""
        now = time.monotonic()
        self._allowance = min(self._allowance + (now - self._last_commit) * _PER_SECOND, _IN_A_ROW)
        self._last_commit, self._behind = now, True
        if self._allowance >= 1:
            self._allowance -= 1
            # An empty log can do no harm after a kill, but one that must grow again makes the next commits slow.
            mode = "TRUNCATE" if self._allowance >= 1 else "PASSIVE"
            self._behind = not (run(mode) and mode == "TRUNCATE")
        if self._behind and not (self._follower and self._follower.is_alive()):
            self._follower = threading.Thread(target=self._follow, args=[run_later], daemon=True)
            self._follower.start()

    def _follow(self, run: Callable[[], bool]) -> None:
        while self._behind:
            time.sleep(_PAUSE_SECONDS)
            seen = self._last_commit
            if time.monotonic() > seen + _PAUSE_SECONDS and run() and seen == self._last_commit:
                return
