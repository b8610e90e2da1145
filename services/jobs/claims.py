"""A worker's hold on a job: taken by one conditional UPDATE, kept by a lease, fenced by its attempt."""

import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection, Row, bindparam, exists, func, select
from sqlalchemy.exc import IntegrityError

from ...instruments.errors import SourceLeftOn
from ...instruments.operator import Cancelled, Operator
from ...schemas.access import Caller
from ...schemas.bench import Bench
from ...schemas.errors import InputError
from ...schemas.job import JobState, Progress
from ..runtime.refusals import StoreUnavailable
from ..store.columns import Clock, Instant, now
from ..store.context import Service
from ..store.database import NotedChange
from ..store.pieces import put_away
from ..store.tables import job_results, jobs, journal_entries, source_alarms
from .endings import UNCLAIMED, count_part, ended
from .heartbeat import Heartbeat
from .lookup import STATUS_COLUMNS
from .queues import COMPUTE, IS_QUEUED, ONE, bench_queue, next_turn
from .source_alarms import SOURCE_SILENT, raise_alarm

_RETRY_SECONDS = 0.25


class ClaimLost(Exception):
    """The job was cancelled or given to another worker. Nothing more may be written for it."""


def process_name() -> str:
    """`host:pid`."""
    return f"{socket.gethostname()}:{os.getpid()}"


@dataclass(frozen=True)
class Worker:
    """Serves one queue: its bench's, or else the compute queue. `operator` is someone at its terminal."""

    service: Service
    bench: Bench | None = None
    stopping: threading.Event = field(default_factory=threading.Event)
    operator: Operator | None = None
    heartbeat: Heartbeat = field(default_factory=Heartbeat)
    name: str = field(default_factory=process_name)

    @property
    def queue(self) -> str:
        return bench_queue(self.bench.name) if self.bench else COMPUTE


_holders = jobs.alias("holders")
_FIRST_IN_TURN = (
    select(jobs.c.id)
    .where(IS_QUEUED, jobs.c.queue == bindparam("from_queue"))
    .order_by(jobs.c.turn, jobs.c.id)
    .limit(ONE)
    .with_for_update(skip_locked=True)
    .correlate(None)
    .scalar_subquery()
)
_CLAIM = (
    jobs.update()
    .where(
        jobs.c.id == _FIRST_IN_TURN,
        ~exists().where(_holders.c.held_bench == bindparam("lock")),
        ~exists().where(source_alarms.c.bench == bindparam("lock")),
    )
    .values(
        state="running",
        attempt=jobs.c.attempt + 1,
        worker=bindparam("claimant"),
        held_bench=bindparam("lock"),
        lease_until=Clock() + bindparam("lease"),
        started_at=func.coalesce(jobs.c.started_at, bindparam("time", type_=Instant)),
    )
    .returning(jobs)
)
_STILL_HELD = (
    jobs.c.id == bindparam("job"),
    jobs.c.attempt == bindparam("fence"),
    jobs.c.lease_until.is_not(None),
)
_CURRENT = select(
    *jobs.c["queue", "cancel_requested", "stop_requested", "answer"],
    exists().where(journal_entries.c.job_id == jobs.c.id).label("has_readings"),
).where(*_STILL_HELD)
_UPDATE = jobs.update().where(*_STILL_HELD)
_RENEW = _UPDATE.values(lease_until=Clock() + bindparam("lease")).returning(jobs.c.id)
_STORE_RESULT = job_results.insert()
_SUCCEED = NotedChange(
    _UPDATE.values(ended("succeeded") | {"finished_at": bindparam("time", type_=Instant)}).returning(
        jobs.c.id
    ),
    job_results,
    "job_id",
)


def claim_next(worker: Worker) -> "Claim | None":
    """The job whose turn it is in the worker's queue; None if there is none, or the bench is not free."""
    terms = {
        "from_queue": worker.queue,
        "claimant": worker.name,
        "lock": worker.bench.name if worker.bench else None,
        "lease": worker.service.settings.lease_seconds,
        "time": now(),
    }
    try:
        job = worker.service.store.write_one(_CLAIM, terms)
    except IntegrityError:  # Two workers of one bench at the same instant; the unique index let one through.
        return None
    return Claim(worker, job) if job else None


def held_claim(worker: Worker, job_id: str, attempt: int) -> "Claim | None":
    """The claim that another process of this worker made; None once it has ended."""
    job = worker.service.store.first(
        select(*STATUS_COLUMNS).where(*_STILL_HELD), {"job": job_id, "fence": attempt}
    )
    return Claim(worker, job) if job else None


class Claim:
    def __init__(self, worker: Worker, job: Row[Any]) -> None:
        self.worker = worker
        self.service = worker.service
        self.job = job
        # What the job may read is what its submitter's group may.
        self.owner = Caller(name=job.submitted_by, group=job.group_name, role="researcher", key_id=job.key_id)
        self._fence = {"job": job.id, "fence": job.attempt}
        self._renewed_at = time.monotonic()

    @property
    def lapsed(self) -> bool:
        """Whether the lease has run out unrenewed, so that the job and its bench may be another's."""
        return time.monotonic() - self._renewed_at > self.service.settings.lease_seconds

    def renew(self) -> None:
        asked_at = time.monotonic()
        with suppress(StoreUnavailable):
            if self.extend_lease():
                self._renewed_at = asked_at

    def extend_lease(self) -> bool:
        """False if the job is no longer ours."""
        lease = self.service.settings.lease_seconds
        return self.service.store.write_one(_RENEW, self._fence | {"lease": lease}) is not None

    def write(self, also: Callable[[Connection], object] | None = None, **columns: Any) -> None:
        """Change the job and store `also` in one transaction, if it is still ours.

        A store that is away is waited for as long as a lease lasts. A commit whose answer was lost is then
        repeated, so `also` must be safe to repeat unless the change ends the claim.
        """
        deadline = time.monotonic() + self.service.settings.lease_seconds
        # With nothing to change, the row is still updated: that is what locks it and tests the fence.
        change = self._fence | (columns or {"worker": self.worker.name})
        while True:
            try:
                with self.service.store.write() as db:
                    if not db.execute(_UPDATE, change).rowcount:
                        raise ClaimLost
                    if also:
                        also(db)
                return
            except StoreUnavailable:
                if time.monotonic() > deadline:
                    raise
                time.sleep(_RETRY_SECONDS)

    def current(self) -> Row[Any]:
        """What may have changed since the job was claimed."""
        row = self.service.store.first(_CURRENT, self._fence)
        if row is None:
            raise ClaimLost
        return row

    def note_design(self, db: Connection, design_id: str | None) -> None:
        """Within `write` or `succeed_with`, whose fence covers it."""
        db.execute(jobs.update().where(jobs.c.id == self.job.id).values(design_id=design_id))

    def report(self, progress: Progress) -> None:
        self.write(progress=progress.model_dump_json())

    def move_to(
        self, queue: str, also: Callable[[Connection], object], *, await_release: bool = False
    ) -> bool:
        """Store this stage's work, and put the job in `queue`. True if it is still ours to go on with."""
        with self.service.store.read() as db:
            turn = next_turn(db, queue, self.job.group_name)
        state = {"state": "waiting", "waiting_for": "release"} if await_release else {"state": "queued"}
        self.write(also, **UNCLAIMED | state, queue=queue, turn=turn, losses=0, progress=None)
        if not await_release:
            self.service.dispatcher.publish(queue, [self.job.id])
        return False

    def give_back(self) -> None:
        """Let another worker begin the job again, in its old turn."""
        self.write(**UNCLAIMED, state="queued", progress=None)
        self.service.dispatcher.publish(self.job.queue, [self.job.id])

    def succeed(self, result: BaseModel) -> None:
        document = put_away(self.service.store, result.model_dump_json())
        # A sweep's part must also be counted. A store that is away is waited for on the long way.
        if self.job.parent_id is None:
            with suppress(StoreUnavailable):
                note = {"document": document}
                if self.service.store.write_with_note(_SUCCEED, self._fence | {"time": now()}, note):
                    return
        self._end(partial(self._store_result, document), ended("succeeded"))

    def succeed_with(self, store_records: Callable[[Connection], BaseModel], **columns: Any) -> None:
        """The records, the result that names them and the final state are stored together or not at all."""

        def store_result(db: Connection) -> None:
            self._store_result(store_records(db).model_dump_json(), db)

        self._end(store_result, ended("succeeded") | columns)

    def end(self, state: JobState, error: BaseException | None = None) -> None:
        self._end(None, ended(state, error))

    def end_early(self, error: BaseException) -> None:
        """Whatever stops a measurement, short of a cancel, leaves it to resume if it may have readings."""
        if isinstance(error, SourceLeftOn) and self.job.bench and not self.job.simulated:
            # Before the bench is let go, and even if the job is no longer ours.
            with self.service.store.write() as db:
                raise_alarm(db, self.job.bench, SOURCE_SILENT)
        job = self.current()
        measuring = job.queue != COMPUTE
        stopped_by_hand = isinstance(error, Cancelled | KeyboardInterrupt)
        if stopped_by_hand and (job.cancel_requested or not measuring):
            self.end("cancelled")
        elif stopped_by_hand:
            self.end("interrupted", error if isinstance(error, Cancelled) else Cancelled())
        elif measuring and (job.has_readings or not isinstance(error, InputError)):
            self.end("interrupted", error)
        else:
            self.end("failed", error)

    def _store_result(self, document: str, db: Connection) -> None:
        db.execute(_STORE_RESULT, {"job_id": self.job.id, "document": document})

    def _end(self, also: Callable[[Connection], None] | None, columns: dict[str, Any]) -> None:
        was_last_part = False

        def finish(db: Connection) -> None:
            nonlocal was_last_part
            if also:
                also(db)
            was_last_part = count_part(db, self.job)

        self.write(finish, **columns)
        if was_last_part:
            self.service.dispatcher.publish(COMPUTE, [self.job.parent_id])
