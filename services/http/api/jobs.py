"""Routes that submit, follow and steer jobs."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated, Any, get_args, get_origin

from fastapi import Body, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from ....schemas.errors import InputError
from ....schemas.job import Accepted, Job, JobStatus, SourceAlarm
from ...access.sign_in import is_still_valid
from ...job_kinds import KINDS, Kind, submit
from ...jobs import benches, control, lookup, source_alarms
from ..lanes import quick
from .examples import PURPOSES, examples_of
from .route import IdempotencyKey, KeyedRouter, SubmissionRoute, TheCaller, TheService

_POLL_SECONDS = 0.2
_KEEP_ALIVE_POLLS = 50

submitting = KeyedRouter("Submitting jobs", route_class=SubmissionRoute)
router = KeyedRouter("Jobs and benches")

router.expose(
    "GET /jobs",
    lookup.list_jobs,
    "The group's jobs. A sweep is listed once, without its points.",
    is_quick=True,
)
router.expose(
    "GET /jobs/{id}/readings",
    lookup.job_readings,
    "What a measurement on a configured bench has read so far, however it ended.",
)
router.expose(
    "POST /jobs/{id}/stop",
    control.stop_job,
    "Turns a measurement's source off and leaves it `interrupted`, with its readings, to be resumed.",
    is_quick=True,
)
router.expose(
    "POST /jobs/{id}/cancel",
    control.cancel_job,
    "Ends the job for good. A measurement under way turns its source off first.",
    is_quick=True,
)
router.expose(
    "POST /jobs/{id}/release",
    control.release_job,
    "Lets a job onto a real bench. For that bench's operators.",
    is_quick=True,
)
router.expose(
    "POST /jobs/{id}/resume",
    control.resume_job,
    "Goes on with an interrupted measurement from its stored readings. For the bench's operators.",
    is_quick=True,
)
router.expose(
    "POST /jobs/{id}/answer",
    control.answer_prompt,
    "Answers the job's current `prompt`. For the bench's operators.",
    is_quick=True,
)
router.expose(
    "GET /benches",
    benches.list_benches,
    "The benches that a validation may name, each with its queue and any prompt that waits.",
    is_quick=True,
)
router.expose(
    "POST /source-alarms/{id}/switched-off",
    source_alarms.record_switched_off,
    "Records that the source was switched off by hand, which ends the alarm. For the bench's operators.",
    is_quick=True,
)


def _add_submission(name: str, kind: Kind) -> None:
    def endpoint(body: Any, request: Request, idempotency_key: IdempotencyKey = None) -> Accepted:
        try:
            wanted = kind.parse(body)
        except InputError as error:
            raise error.renamed(lambda field: field or "body") from None
        accepted = submit(request.app.state.service, request.state.caller, name, wanted, idempotency_key)
        request.state.job_id = accepted.id
        return accepted

    body = Body(openapi_examples=examples_of(name))
    # `parse` tells a union's members apart itself; a discriminator around it would garble the description.
    schema = get_args(kind.request)[0] if get_origin(kind.request) is Annotated else kind.request
    endpoint.__annotations__["body"] = Annotated[schema, body]
    if kind.quick:
        quick(endpoint)
    submitting.post(f"/{kind.route}", status_code=202, name=f"submit_{name}", description=PURPOSES[name])(
        endpoint
    )


for _name, _kind in KINDS.items():
    _add_submission(_name, _kind)


@router.get("/jobs/{id}", response_model=Job)
@quick
def get_job(id: str, service: TheService, caller: TheCaller) -> Response:
    """State and progress; `result` once it has succeeded, `error` if it failed or was interrupted."""
    content = lookup.job_json(service, caller, id)
    if isinstance(content, bytes):
        return Response(content, media_type="application/json")
    return StreamingResponse(content, media_type="application/json")


@router.get(
    "/jobs/{id}/events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
@quick
def follow_job(id: str, request: Request, service: TheService, caller: TheCaller) -> StreamingResponse:
    """Server-sent events: the job without its result, each time it changes, until it or the key ends."""
    first = lookup.job_status(service, caller, id)

    def look() -> JobStatus | None:
        status = lookup.job_status(service, caller, id)
        return status if is_still_valid(service, caller) else None

    async def changes() -> AsyncIterator[str]:
        status, unchanged = first, 0
        yield f"data: {status.model_dump_json()}\n\n"
        while not status.finished:
            await asyncio.sleep(_POLL_SECONDS)
            async with request.app.state.lanes.quick_turn(request):
                before, status = status, await run_in_threadpool(look)
            if status is None:
                return
            if status != before:
                yield f"data: {status.model_dump_json()}\n\n"
            elif (unchanged := unchanged + 1) % _KEEP_ALIVE_POLLS == 0:
                yield ": still here\n\n"

    unbuffered = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingResponse(changes(), media_type="text/event-stream", headers=unbuffered)


@router.get("/source-alarms")
@quick
def list_source_alarms(service: TheService) -> tuple[SourceAlarm, ...]:
    """The benches whose source may be on. No job gets such a bench."""
    return source_alarms.list_alarms(service)
