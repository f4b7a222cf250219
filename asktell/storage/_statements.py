"""The statements that the SQL store runs. Each takes the study's id as `study`."""

import dataclasses
from collections.abc import Callable
from functools import cache
from typing import Any

import sqlalchemy as sa

from asktell.storage._contract import Header
from asktell.storage._schema import (
    RARE_KIND,
    ask_keys,
    digests,
    events,
    headers,
    open_trials,
    queue,
    snapshots,
    standing,
    studies,
    trials,
)

HEADER_FIELDS = [field.name for field in dataclasses.fields(Header)]


def _given(name: str) -> sa.BindParameter[Any]:
    return sa.bindparam(name)


def _ours(table: sa.Table) -> sa.ColumnElement[bool]:
    return table.c.study_id == _given("study")


def _insert(table: sa.Table, *columns: str) -> sa.Insert:
    return table.insert().inline().values(study_id=_given("study"), **{name: _given(name) for name in columns})


def _upsert(table: sa.Table, *columns: str) -> sa.TextClause:
    """As text, which SQLite and PostgreSQL spell alike, while SQLAlchemy has a construct for each."""
    keys = table.primary_key.columns.keys()
    changes = ", ".join(f"{name} = excluded.{name}" for name in columns if name not in keys)
    return sa.text(
        f"INSERT INTO {table.name} (study_id, {', '.join(columns)}) VALUES (:study, :{', :'.join(columns)}) "
        f"ON CONFLICT ({', '.join(keys)}) DO {f'UPDATE SET {changes}' if changes else 'NOTHING'}"
    )


def _delete(table: sa.Table, *columns: str) -> sa.Delete:
    return table.delete().where(_ours(table), *(table.c[name] == _given(name) for name in columns))


def _among(select: sa.Select[Any], column: sa.Column[int]) -> Callable[[int], sa.Select[Any]]:
    """For a count n, `select` with `column` among the parameters `k0` to `k{n-1}`."""
    return cache(lambda count: select.where(column.in_([_given(f"k{slot}") for slot in range(count)])))


study_names = sa.select(studies.c.name).order_by(studies.c.id)
find_study = sa.select(studies.c.id, studies.c.problem).where(studies.c.name == _given("name"))
add_study = studies.insert().inline().values({name: _given(name) for name in ("name", "created", "problem")})
read_problem = sa.select(studies.c.problem).where(studies.c.id == _given("study"))
write_problem = studies.update().where(studies.c.id == _given("study")).values(problem=_given("problem"))

add_header = _insert(headers, *HEADER_FIELDS)
read_header = sa.select(*(headers.c[name] for name in HEADER_FIELDS)).where(_ours(headers))
lock_header = read_header.with_for_update()
write_header = headers.update().where(_ours(headers)).values({name: _given(name) for name in HEADER_FIELDS})

add_trial = _insert(trials, "id", "x", "ticket")
write_design = trials.update().where(_ours(trials), trials.c.id == _given("trial")).values(x=_given("x"))
read_trials = _among(
    sa.select(trials.c.id, trials.c.x, trials.c.ticket, standing.c.seq, open_trials.c.failed)
    .outerjoin(standing, _ours(standing) & (standing.c.trial_id == trials.c.id))
    .outerjoin(open_trials, _ours(open_trials) & (open_trials.c.trial_id == trials.c.id))
    .where(_ours(trials)),
    trials.c.id,
)

_RESULT = ("f", "g", "feasible", "progress", "actual", "note", "detail")
add_event = _insert(events, "seq", "at", "kind", "trial_id", "detail")
add_result = _insert(events, "seq", "at", "kind", "trial_id", *_RESULT)
read_events = (
    sa.select(*(events.c[name] for name in ("seq", "at", "kind", "trial_id", *_RESULT)))
    .where(_ours(events), events.c.seq > _given("after"))
    .order_by(events.c.seq)
    .limit(_given("limit"))
)
read_events_of_kind = (
    sa.select(events.c.seq, events.c.at, events.c.trial_id, events.c.detail)
    .where(_ours(events), events.c.kind == _given("kind"), RARE_KIND)
    .order_by(events.c.seq)
)

_REVISED = ("f", "g", "feasible", "actual", "detail")  # where a revision has changed what the event says
add_standing = sa.text(
    "INSERT INTO standing (study_id, trial_id, seq) VALUES (:study, :trial_id, :seq) ON CONFLICT (study_id, trial_id) "
    f"DO UPDATE SET seq = excluded.seq, {', '.join(f'{name} = NULL' for name in _REVISED)}"
)
revise_standing = (
    standing.update()
    .where(_ours(standing), standing.c.trial_id == _given("trial"))
    .values({name: _given(name) for name in _REVISED})
)
drop_standing = _delete(standing, "trial_id")
_current = (
    sa.func.coalesce(standing.c[name], events.c[name]) if name in _REVISED else events.c[name] for name in _RESULT
)
_results = sa.select(trials.c.id, events.c.seq, trials.c.x, trials.c.ticket, *_current).where(
    _ours(events),
    _ours(standing),
    _ours(trials),
    standing.c.trial_id == events.c.trial_id,
    standing.c.seq == events.c.seq,
    trials.c.id == standing.c.trial_id,
)
read_results = (
    _results.where(events.c.seq > _given("after"), sa.text("events.kind = 'told'"))
    .order_by(events.c.seq)
    .limit(_given("limit"))
)
read_results_of = _among(_results, standing.c.trial_id)

_HOLD = ("trial_id", "holder", "lease_end", "failures", "failed")
set_hold = _upsert(open_trials, *_HOLD)
drop_hold = _delete(open_trials, "trial_id")
read_holds = sa.select(*(open_trials.c[name] for name in _HOLD)).where(_ours(open_trials))
read_holds_of = _among(read_holds, open_trials.c.trial_id)
read_due = (
    sa.select(open_trials.c.trial_id)
    .where(_ours(open_trials), open_trials.c.lease_end <= _given("now"))
    .order_by(open_trials.c.lease_end, open_trials.c.trial_id)
    .limit(_given("limit"))
)

add_digest = _upsert(digests, "digest", "trial_id")
drop_digest = _delete(digests, "digest", "trial_id")
drop_digests = _delete(digests)
find_digests = _among(sa.select(digests.c.digest, digests.c.trial_id).where(_ours(digests)), digests.c.digest)

add_queued = _insert(queue, "place", "x")
read_queue = sa.select(queue.c.x).where(_ours(queue)).order_by(queue.c.place).limit(_given("limit"))
first_queued = sa.select(queue.c.place).where(_ours(queue)).order_by(queue.c.place).limit(_given("limit"))
drop_queued = queue.delete().where(_ours(queue), queue.c.place < _given("end"))

add_answer = _insert(ask_keys, "key", "wanted", "trial_ids")
read_answer = sa.select(ask_keys.c.wanted, ask_keys.c.trial_ids).where(
    _ours(ask_keys), ask_keys.c["key"] == _given("key")
)

_SNAPSHOT = ("stamp", "seq", "results", "data")
add_snapshot = _insert(snapshots, *_SNAPSHOT)
drop_snapshot = _delete(snapshots)
read_snapshot = sa.select(*(snapshots.c[name] for name in _SNAPSHOT)).where(_ours(snapshots))
