"""Taking a job in: the row is committed first, and only then are workers told."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from pydantic import BaseModel
from sqlalchemy import bindparam, func, select

from ...schemas.access import Caller
from ...schemas.errors import InputError
from ...schemas.job import UNFINISHED, Accepted
from ..access.audit import audit, audit_event
from ..store.columns import new_id, now
from ..store.context import Service
from ..store.database import NotedChange, insert_unless_present
from ..store.pieces import holds, put_away
from ..store.tables import audit_events, jobs
from .queues import COMPUTE, NEXT_TURN, turn_of

_LONGEST_IDEMPOTENCY_KEY = 200

# Spelled out, because a column's default is not filled in within another statement.
_FRESH = {"attempt": 0, "losses": 0, "cancel_requested": False}
_WITH_KEY = select(*jobs.c["id", "kind", "request"]).where(
    jobs.c.group_name == bindparam("group"), jobs.c.idempotency_key == bindparam("key")
)
_UNFINISHED_JOBS = select(func.count()).where(
    jobs.c.group_name == bindparam("group"), jobs.c.state.in_(UNFINISHED)
)


@dataclass(frozen=True)
class Order:
    """What checking a request found: the job's title, any other of its columns, and the jobs it waits for."""

    title: str
    columns: dict[str, Any] = field(default_factory=dict)
    parts: Sequence[dict[str, Any]] = ()


def new_job(caller: Caller, kind: str, request: BaseModel, order: Order) -> dict[str, Any]:
    """The columns of a job for the compute queue."""
    job = {
        "id": new_id("job"),
        "group_name": caller.group,
        "created_at": now(),
        "kind": kind,
        "title": order.title or kind.capitalize(),
        "submitted_by": caller.name,
        "key_id": caller.key_id,
        "state": "queued",
        "queue": COMPUTE,
        "request": request.model_dump_json(),
    }
    if parts := len(order.parts):
        job |= {"state": "waiting", "waiting_for": "parts", "parts": parts, "parts_left": parts}
    return job | order.columns


def enqueue(
    service: Service,
    caller: Caller,
    kind: str,
    request: BaseModel,
    check: Callable[[Service, Caller, Any], Order],
    idempotency_key: str | None = None,
) -> Accepted:
    """Store a job of this `kind` once `check` has accepted its `request`, and wake a worker.

    A repeat with the same `idempotency_key` gives the first job again.
    """
    if idempotency_key is not None:
        _check_idempotency_key(idempotency_key)
        # Before the check, which what the first job did may since have made fail.
        if earlier := _submitted_before(service, caller, kind, request, idempotency_key):
            return earlier
    order = check(service, caller, request)
    job, parts = new_job(caller, kind, request, order), order.parts
    _check_room(service, caller.group, 1 + len(parts))
    job["request"] = put_away(service.store, job["request"])
    if not _store(service, caller, job | {"idempotency_key": idempotency_key}, parts):
        earlier = _submitted_before(service, caller, kind, request, idempotency_key)
        assert earlier is not None
        return earlier
    service.dispatcher.publish(COMPUTE, [queued["id"] for queued in parts or [job]])
    return Accepted(id=job["id"])


def _store(service: Service, caller: Caller, job: dict[str, Any], parts: Sequence[dict[str, Any]]) -> bool:
    """With its parts and its audit event. False if another request took its idempotency key meanwhile."""
    submission = _submission(service.store.engine.dialect.name, tuple(job))
    values = {f"job_{name}": value for name, value in job.items()}
    values |= turn_of(COMPUTE, caller.group, parts=bool(parts))
    if not parts:
        return service.store.write_with_note(submission, values, audit_event(caller, "job.submit"))
    with service.store.write() as db:
        if not db.scalar(submission.statement, values):
            return False
        turn = db.execute(select(jobs.c.turn).where(jobs.c.id == job["id"])).scalar_one()
        places = ({"parent_id": job["id"], "position": i, "turn": turn + i} for i in range(len(parts)))
        db.execute(jobs.insert(), [part | place for part, place in zip(parts, places, strict=True)])
        audit(db, caller, "job.submit", job["id"])
    return True


@cache
def _submission(dialect_name: str, columns: tuple[str, ...]) -> NotedChange:
    row = _FRESH | {name: bindparam(f"job_{name}", type_=jobs.c[name].type) for name in columns}
    insert = insert_unless_present(dialect_name, jobs).values(row | {"turn": NEXT_TURN})
    return NotedChange(insert.returning(jobs.c.id), audit_events, "subject")


def _check_idempotency_key(key: str) -> None:
    if not (0 < len(key) <= _LONGEST_IDEMPOTENCY_KEY and key.isascii() and key.isprintable()):
        raise InputError(
            "Idempotency-Key", "is not usable", f"give 1 to {_LONGEST_IDEMPOTENCY_KEY} ASCII characters"
        )


def _submitted_before(
    service: Service, caller: Caller, kind: str, request: BaseModel, key: str | None
) -> Accepted | None:
    earlier = service.store.first(_WITH_KEY, {"group": caller.group, "key": key})
    if earlier and not (earlier.kind == kind and holds(earlier.request, request.model_dump_json())):
        raise InputError("Idempotency-Key", "was used for a different request", "give each request its own")
    return Accepted(id=earlier.id) if earlier else None


def _check_room(service: Service, group: str, more: int) -> None:
    def count() -> int:
        with service.store.read() as db:
            return db.execute(_UNFINISHED_JOBS, {"group": group}).scalar_one() + more

    service.room.admit(group, more, service.settings.max_queued_jobs, count)
