"""The studies that a group has run on a line. They are kept as jobs, with the line in their request."""

import json

from sqlalchemy import select

from ...schemas.access import Caller
from ...schemas.job import Job
from ...schemas.line import Line
from ..jobs.lookup import get_job
from ..store.context import Service
from ..store.pieces import whole
from ..store.tables import jobs

_MOST_LOOKED_AT = 200


def latest_studies(service: Service, caller: Caller, line: Line) -> dict[str, Job]:
    """The newest that succeeded of each study, by the study's name."""
    # The title only narrows the search: two lines may share a name.
    candidates = select(jobs.c.id, jobs.c.request).where(
        jobs.c.group_name == caller.group,
        jobs.c.kind == "study",
        jobs.c.state == "succeeded",
        jobs.c.title.startswith(line.name, autoescape=True),
    )
    rows = service.store.rows(candidates.order_by(jobs.c.id.desc()).limit(_MOST_LOOKED_AT))
    spec, newest = line.model_dump(mode="json"), {}
    for row in rows:
        if (request := json.loads(whole(service.store, row.request)))["line"] == spec:
            newest.setdefault(request["study"], row.id)
    return {study: get_job(service, caller, job_id) for study, job_id in newest.items()}
