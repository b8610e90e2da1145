"""Puts right what lost workers and lost messages leave behind. Any number of processes may sweep at once."""

import logging
import threading
import time
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, select

from ...schemas.errors import RunError
from ..access.audit import audit
from ..access.roles import SERVICE
from ..runtime.refusals import StoreUnavailable
from ..store.columns import Clock
from ..store.context import Service
from ..store.pieces import DAY_SECONDS, remove_abandoned
from ..store.tables import jobs
from .endings import UNCLAIMED, count_part, ended
from .lookup import STATUS_COLUMNS
from .queues import COMPUTE, MOST_WORKERS
from .source_alarms import WORKER_LOST, raise_alarm

log = logging.getLogger("scaleline.sweeper")


def keep_sweeping(service: Service, stopping: threading.Event) -> None:
    """Look after lost workers and lost messages until `stopping` is set, and once a day for lost pieces."""
    pieces_due = time.monotonic()
    while True:
        try:
            expire_leases(service)
            republish(service)
            if time.monotonic() >= pieces_due:
                pieces_due = time.monotonic() + DAY_SECONDS
                remove_abandoned(service.store)
        except StoreUnavailable as error:
            log.warning("%s", error.cause)
        except Exception:
            log.exception("sweeping failed")
        if stopping.wait(service.settings.sweep_seconds):
            return


def expire_leases(service: Service) -> None:
    """Take back every job whose worker has not renewed its lease in time."""
    lapsed = select(*STATUS_COLUMNS).where(
        jobs.c.state.in_(("running", "waiting")), jobs.c.lease_until < Clock()
    )
    for (job_id,) in service.store.rows(lapsed.with_only_columns(jobs.c.id)):
        with service.store.write() as db:
            if job := db.execute(lapsed.where(jobs.c.id == job_id).with_for_update(skip_locked=True)).first():
                _take_back(db, job, service.settings.max_attempts)


def take_bench_over(service: Service, bench: str) -> None:
    """For a bench's new worker, which knows that the one before it is gone."""
    _take_back_now(service, jobs.c.held_bench == bench)


def note_lost(service: Service, job_id: str, attempt: int) -> None:
    """For a worker that saw the process of this attempt die."""
    _take_back_now(service, (jobs.c.id == job_id) & (jobs.c.attempt == attempt))


def republish(service: Service) -> None:
    """Publish the first jobs of every queue again, in case the broker has lost their messages."""
    queued = jobs.c.state == "queued"
    for (queue,) in service.store.rows(select(jobs.c.queue).where(queued).distinct()):
        first = select(jobs.c.id).where(queued, jobs.c.queue == queue).order_by(jobs.c.turn)
        service.dispatcher.publish(queue, [job.id for job in service.store.rows(first.limit(MOST_WORKERS))])


def _take_back_now(service: Service, which: ColumnElement[bool]) -> None:
    held = select(*STATUS_COLUMNS).where(which, jobs.c.lease_until.is_not(None))
    with service.store.write() as db:
        if job := db.execute(held.with_for_update()).first():
            _take_back(db, job, service.settings.max_attempts)


def _take_back(db: Connection, job: Row[Any], max_attempts: int) -> None:
    measuring = job.queue != COMPUTE
    if measuring:
        # Never retried unasked: the wiring may have changed since.
        lost = RunError(
            "the bench's worker was lost; the readings so far are kept", "check the wiring, and resume"
        )
        columns = ended("cancelled") if job.cancel_requested else ended("interrupted", lost)
    elif job.losses + 1 >= max_attempts:
        cause = f"its worker was lost {job.losses + 1} times, so the job itself may be the cause"
        columns = ended(
            "failed", RunError(cause, "see the workers' logs; a smaller job may fit their memory")
        )
        count_part(db, job)
    else:
        columns = UNCLAIMED | {"state": "queued", "losses": job.losses + 1, "progress": None}
    db.execute(jobs.update().where(jobs.c.id == job.id).values(columns))
    if job.held_bench and not job.simulated:
        raise_alarm(db, job.held_bench, WORKER_LOST)
    audit(db, SERVICE, "job.lost", job.id, job.group_name)
    log.warning("lost worker %s; now %s", job.worker, columns["state"], extra={"job": job.id})
