"""How the installation is doing."""

import math
import os
import shutil
import threading
import time
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import func, select

from ...schemas.access import Caller
from ...schemas.base import Schema
from ...schemas.job import UNFINISHED
from ..access.roles import require_host
from ..runtime.refusals import StoreUnavailable
from ..store.columns import Clock, now
from ..store.context import SOFTWARE_VERSION, Service
from ..store.database import insert_once
from ..store.tables import benches, jobs, source_alarms, write_probes

# More than a submission writes, so that the probe fails first.
_PROBE_BYTES = 128 * 2**10
_PROBE_SECONDS = 5.0


class Health(Schema):
    status: Literal["ready", "alive"]
    version: str = SOFTWARE_VERSION


@dataclass(frozen=True)
class Workload:
    jobs: dict[tuple[str, str], int]
    longest_wait_seconds: dict[str, float]
    benches_online: dict[str, bool]
    sources_that_may_be_on: frozenset[str]


class Readiness:
    """Ready means that jobs can be accepted. That takes a store that can be written, and not the broker."""

    def __init__(self, service: Service) -> None:
        self._store = service.store
        self._probing = threading.Lock()
        self._written_at = -math.inf

    def check(self) -> Health:
        """Anyone may ask, so a write is tried only every few seconds, or after the store has failed."""
        self._store.first(select(jobs.c.id).limit(1))
        if self._store.file and shutil.disk_usage(self._store.file).free < _PROBE_BYTES:
            raise StoreUnavailable(f"the disk of {self._store} is full", "make room")
        with self._probing:
            if self._written_at < max(self._store.failed_at, time.monotonic() - _PROBE_SECONDS):
                with self._store.write() as db:
                    db.execute(write_probes.delete())
                    insert_once(db, write_probes, id=1, content=os.urandom(_PROBE_BYTES))
                self._written_at = time.monotonic()
        return Health(status="ready")


def current_load(service: Service, caller: Caller) -> Workload:
    """Unfinished jobs of all groups, by queue and state."""
    require_host(caller, "researcher", "read the metrics")
    counts = select(
        jobs.c.queue, jobs.c.state, func.count().label("jobs"), func.min(jobs.c.created_at).label("oldest")
    )
    online = select(benches.c.name, benches.c.served_until > Clock()).where(
        benches.c.served_until.is_not(None)
    )
    with service.store.read() as db:
        rows = db.execute(
            counts.where(jobs.c.state.in_(UNFINISHED)).group_by(jobs.c.queue, jobs.c.state)
        ).all()
        return Workload(
            jobs={(row.queue, row.state): row.jobs for row in rows},
            longest_wait_seconds={
                r.queue: (now() - r.oldest).total_seconds() for r in rows if r.state == "queued"
            },
            benches_online={name: bool(is_online) for name, is_online in db.execute(online)},
            sources_that_may_be_on=frozenset(db.scalars(select(source_alarms.c.bench))),
        )
