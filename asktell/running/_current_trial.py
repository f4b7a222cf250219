"""The id of the trial that this thread is evaluating, for a simulator that is given only its params."""

from contextvars import ContextVar

current_trial: ContextVar[int | None] = ContextVar("current_trial", default=None)
