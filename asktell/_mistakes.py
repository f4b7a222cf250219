"""Gathers the mistakes in a declaration, so that its writer learns of them all at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from asktell._errors import AskTellError

_SHOWN = 30


class MistakesError(AskTellError):
    """Several things are wrong. `mistakes` has a message for each."""

    mistakes: Sequence[str] = ()


class Mistakes:
    def __init__(self) -> None:
        self.found: list[str] = []
        self._cause: BaseException | None = None

    @contextmanager
    def noting(self, place: str = "") -> Iterator[None]:
        """Ends the block at a user's error, and keeps that for later."""
        try:
            yield
        except AskTellError as error:
            self._cause = error.__cause__
            for message in error.mistakes if isinstance(error, MistakesError) else [str(error)]:
                self.add(message, place)

    def add(self, message: str, place: str = "") -> None:
        self.found.append(f"{place}: {message}" if place else message)

    def raise_any(self) -> None:
        if self.found:
            raise self.error()

    def error(self) -> AskTellError:
        found = list(dict.fromkeys(self.found))
        if len(found) == 1:
            only = AskTellError(found[0])
            only.__cause__ = self._cause
            return only
        lines = ["- " + message.replace("\n", "\n  ") for message in found[:_SHOWN]]
        more = [f"And {len(found) - _SHOWN:,} more."] if len(found) > _SHOWN else []
        error = MistakesError("\n".join([f"There are {len(found):,} mistakes.", *lines, *more]))
        error.mistakes = found
        return error
