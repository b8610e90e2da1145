"""Queues, and whose turn it is in them.

Jobs run in order of `turn`. Each group's jobs take consecutive turns, starting from the head of the queue
and not its tail, so groups alternate however much one of them has queued. A group's sweep points count as
a group of their own, so that its single jobs do not wait for them either.
"""

from sqlalchemy import Connection, Integer, bindparam, func, literal_column, select

from ..store.tables import jobs

COMPUTE = "compute"
# Woken at once. A worker goes on until its queue is empty, so more messages would be of no use.
MOST_WORKERS = 256

# Written into the SQL: as parameters they have PostgreSQL plan every statement anew, or plan it badly.
IS_QUEUED = jobs.c.state == literal_column("'queued'")
ONE = literal_column("1", Integer)

_QUEUED = (IS_QUEUED, jobs.c.queue == bindparam("in_queue"))
_HEAD = select(func.min(jobs.c.turn)).where(*_QUEUED).scalar_subquery()
_OWN_TAIL = (
    select(jobs.c.turn)
    .where(
        *_QUEUED,
        jobs.c.group_name == bindparam("group"),
        jobs.c.parent_id.is_(None) != bindparam("parts_of_sweep"),
    )
    .order_by(jobs.c.turn.desc())
    .limit(ONE)
    .scalar_subquery()
)
NEXT_TURN = func.coalesce(_OWN_TAIL + 1, _HEAD, 0)


def bench_queue(name: str) -> str:
    """The queue of the bench with this `name`."""
    return f"bench.{name}"


def turn_of(queue: str, group: str, *, parts: bool = False) -> dict[str, object]:
    """The parameters of a statement that uses `NEXT_TURN`."""
    return {"in_queue": queue, "group": group, "parts_of_sweep": parts}


def next_turn(db: Connection, queue: str, group: str) -> int:
    """The place in a `queue` of the `group`'s next job, such that groups take turns."""
    return db.execute(select(NEXT_TURN), turn_of(queue, group)).scalar_one()
