"""Looking at jobs."""

import json
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

from sqlalchemy import Row, Select, select

from ...schemas.access import Caller
from ...schemas.job import Job, JobSearch, JobStatus, JobSummary, ProblemDocument, Progress
from ...schemas.measurement import JournalEntry, Prompt
from ...schemas.records import Page
from ..runtime.refusals import NotFound
from ..store.context import Service
from ..store.pieces import is_in_pieces, pieces_of, whole
from ..store.queries import fetch, find, from_row, owned, page
from ..store.tables import benches, job_results, jobs, journal_entries, measurements
from .text_search import holding_text

STATUS_COLUMNS = tuple(column for column in jobs.c if column.name != "request")

_WITH_RESULT = select(
    *STATUS_COLUMNS, job_results.c.document, measurements.c.id.label("measurement_id")
).select_from(jobs.outerjoin(job_results).outerjoin(measurements, measurements.c.job_id == jobs.c.id))


def get_job(service: Service, caller: Caller, job_id: str) -> Job:
    """A job of the caller's group, with its result, which may be very large."""
    job, stored = _job_and_result(service, caller, job_id)
    return job.model_copy(update={"result": stored and json.loads(whole(service.store, stored))})


def job_without_result(service: Service, caller: Caller, job_id: str) -> Job:
    """A job that the `caller` may see, without reading its result, which can be large."""
    return _job_and_result(service, caller, job_id)[0]


def job_json(service: Service, caller: Caller, job_id: str) -> bytes | Iterator[bytes]:
    """`get_job` as JSON, with the result just as it was stored. A large one comes piece by piece."""
    job, stored = _job_and_result(service, caller, job_id)
    opening = job.model_dump_json(exclude={"result"}).removesuffix("}") + ',"result":'
    pieces = chain([opening.encode()], pieces_of(service.store, stored or "null"), [b"}"])
    return pieces if stored and is_in_pieces(stored) else b"".join(pieces)


def result_json(service: Service, caller: Caller, job_id: str) -> Iterator[bytes]:
    """A finished job's result as it is stored, piece by piece."""
    if (stored := _job_and_result(service, caller, job_id)[1]) is None:
        raise NotFound("result of the job", job_id)
    return pieces_of(service.store, stored)


def job_status(service: Service, caller: Caller, job_id: str) -> JobStatus:
    """State, progress and prompt: of the group's jobs, and for operators of all on their group's benches."""
    return status_of(fetch(service.store, jobs, visible_jobs(caller), job_id), caller)


def list_jobs(service: Service, caller: Caller, search: JobSearch) -> Page[JobSummary]:
    """A sweep is listed once, without its points."""
    rows = owned(jobs, caller.group, without=("request",)).where(jobs.c.parent_id.is_(None))
    if search.state:
        rows = rows.where(jobs.c.state == search.state)
    if search.kind:
        rows = rows.where(jobs.c.kind == search.kind)
    if search.text:
        with service.store.read() as db:
            rows = rows.where(holding_text(db, caller.group, search.text))
    return page(service.store, jobs, rows, search, partial(from_row, JobSummary))


def job_readings(service: Service, caller: Caller, job_id: str) -> tuple[JournalEntry, ...]:
    """What a measurement on a configured bench has read so far, however it ended."""
    entries = select(journal_entries.c.document).where(journal_entries.c.job_id == job_id)
    with service.store.read() as db:
        find(db, jobs, owned(jobs, caller.group, without=("request",)), job_id)
        documents = db.scalars(entries.order_by(journal_entries.c.position)).all()
    return tuple(map(JournalEntry.model_validate_json, documents))


def visible_jobs(caller: Caller) -> Select[Any]:
    """The one gate in the wall between groups: those who run a bench must see whose turn it is on it."""
    visible = jobs.c.group_name == caller.group
    if caller.holds("operator"):
        visible |= jobs.c.bench.in_(select(benches.c.name).where(benches.c.group_name == caller.group))
    return select(*STATUS_COLUMNS).where(visible)


def status_of(row: Row[Any], caller: Caller) -> JobStatus:
    """A job's `row` as the `caller` may see it: the verdict only within its own group."""
    verdict = row.verdict if row.group_name == caller.group else None
    return from_row(JobStatus, row, **_documents(row), verdict=verdict)


def _job_and_result(service: Service, caller: Caller, job_id: str) -> tuple[Job, str | None]:
    rows = _WITH_RESULT.where(jobs.c.group_name == caller.group)
    row = fetch(service.store, jobs, rows, job_id)
    return from_row(Job, row, **_documents(row)), row.document


def _documents(row: Row[Any]) -> dict[str, Any]:
    progress = row.progress and Progress.model_validate_json(row.progress)
    if row.waiting_for == "parts":
        done = row.parts - row.parts_left
        progress = Progress(stage=f"{done} of {row.parts} points done", fraction=done / row.parts)
    return {
        "progress": progress,
        "prompt": row.prompt and Prompt.model_validate_json(row.prompt),
        "error": row.error and ProblemDocument.model_validate_json(row.error),
    }
