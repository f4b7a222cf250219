"""A PostgreSQL connection that notices when its server has gone silent. The driver alone would wait for ever."""

from collections.abc import Generator
from typing import Any

from asktell.storage._waiting import Patient, Wait

SILENT_SECONDS = 5.0
"""Longer than a statement waits for a lock."""


def watch_for_silence(connection: Any, database: Patient) -> None:
    """psycopg runs each exchange as a generator, which it resumes several times a second even if nothing arrives."""
    wait_for = type(connection).wait

    def watched(exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        silence = None
        try:
            state = next(exchange)
            while True:
                if ready := (yield state):
                    silence = None
                elif silence is None:
                    silence = Wait(database)
                elif silence.seconds > SILENT_SECONDS:
                    silence.announce("does not answer")
                    if silence.is_over():
                        exchange.close()
                        connection.close()
                        raise connection.OperationalError(f"no answer for {silence.seconds:.0f} s")
                state = exchange.send(ready)
        except StopIteration as end:
            return end.value

    connection.wait = lambda exchange, *rest, **options: wait_for(connection, watched(exchange), *rest, **options)
