"""Parameter sweeps on the queue: every point is a job of its own, and the sweep gathers their rows."""

from sqlalchemy import select

from ...schemas.access import Caller
from ...schemas.errors import RunError
from ...schemas.job import ProblemDocument
from ...schemas.sweep import SweepPoint, SweepRequest, SweepRow
from ..jobs.claims import Claim
from ..jobs.submit import Order, new_job
from ..runtime.problems import error_for
from ..runtime.refusals import TooLarge
from ..store.context import Service
from ..store.pieces import whole
from ..store.tables import job_results, jobs
from .sweep_points import point_row, sweep_points, sweep_table

SWEEP, SWEEP_POINT = "sweep", "sweep-point"


def check_sweep(service: Service, caller: Caller, request: SweepRequest) -> Order:
    """Every point is checked before any is stored."""
    parts, size = [], 0
    for point in sweep_points(request):
        parts.append(new_job(caller, SWEEP_POINT, point, Order(f"Point {len(parts) + 1}")))
        if (size := size + len(parts[-1]["request"])) > service.settings.max_body_bytes:
            raise TooLarge("the sweep's points together are larger than a request may be", "split the sweep")
    return Order(f"{', '.join(request.varied)}: {len(parts)} points", parts=parts)


def run_point(claim: Claim, point: SweepPoint) -> None:
    """The work of one `point` of a sweep."""
    claim.succeed(point_row(point))


def gather(claim: Claim, request: SweepRequest) -> None:
    """A sweep fails only when all of its points did."""
    outcomes = (
        select(jobs.c.error, job_results.c.document)
        .select_from(jobs.outerjoin(job_results))
        .where(jobs.c.parent_id == claim.job.id)
        .order_by(jobs.c.position)
    )
    parts = claim.service.store.rows(outcomes)
    rows = [
        part.document and SweepRow.model_validate_json(whole(claim.service.store, part.document))
        for part in parts
    ]
    errors = [part.error and ProblemDocument.model_validate_json(part.error) for part in parts]
    if not any(rows):
        raise error_for(errors[0]) if errors[0] else RunError("no point ran", "submit the sweep again")
    claim.succeed(
        sweep_table(
            request, [row or (error and error.detail) for row, error in zip(rows, errors, strict=True)]
        )
    )
