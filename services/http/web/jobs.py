"""The list of jobs, and a job's own page, which for a measurement is the operator's screen."""

from contextlib import suppress
from typing import get_args

from fastapi import Response

from ....schemas.job import Job, JobSearch, JobState, PromptAnswer
from ....schemas.measurement import Prompt
from ...job_kinds import KINDS
from ...jobs import control, lookup
from ...jobs.benches import list_benches
from ...runtime.refusals import Conflict, NotFound
from ...validation.trimming import TRIM
from ..lanes import leave_to_a_helper, quick
from .benches import operated_by
from .forms import Field, options
from .route import TheVisit, download, go_to, page_router
from .studies import study_result

SEARCH = (
    Field("text", "Title, person or id", width="wide"),
    Field("kind", "Kind", choices={"": "any"} | options(*KINDS)),
    Field("state", "State", choices={"": "any"} | options(*get_args(JobState))),
)
_CONTROLS = {
    "stop": control.stop_job,
    "cancel": control.cancel_job,
    "release": control.release_job,
    "resume": control.resume_job,
}

router = page_router()


@router.get("/jobs")
@quick
def list_jobs(visit: TheVisit) -> Response:
    """Those of the group that match the search."""
    found = lookup.list_jobs(visit.service, visit.caller, visit.query(JobSearch))
    return visit.page("jobs.html", jobs=found, search=SEARCH)


@router.get("/jobs/{id}")
@quick
def show_job(id: str, visit: TheVisit) -> Response:
    """A job that has made a report or a design leads on to it."""
    service, caller = visit.service, visit.caller
    status = lookup.job_status(service, caller, id)
    # A bench's operators may see another group's job, but never its result.
    has_result = status.state == "succeeded" and status.group == caller.group
    if has_result and status.kind == "study":
        leave_to_a_helper(visit.request)
    # Other results may be very large, and are only offered for download.
    look_up = lookup.get_job if status.kind == "study" or status.verdict else lookup.job_without_result
    job = look_up(service, caller, id) if has_result else None
    if job and (record := _record_of(job)):
        return go_to(record)
    benches = list_benches(service, caller) if status.bench else ()
    return visit.page(
        "operator.html" if status.bench and not status.finished else "job.html",
        job=status,
        has_result=has_result,
        study=study_result(job),
        bench=next((bench for bench in benches if bench.name == status.bench), None),
        operated=operated_by(caller, benches),
        wiring=status.prompt and _wiring(status.prompt),
    )


@router.get("/jobs/{id}/result.json")
@quick
def download_result(id: str, visit: TheVisit) -> Response:
    """The stored JSON, piece by piece."""
    return download(lookup.result_json(visit.service, visit.caller, id), f"{id}.json", "application/json")


@router.post("/jobs/{id}/answer")
@quick
def answer_prompt(id: str, visit: TheVisit) -> Response:
    """A second click names a prompt that is already answered, and so only shows where things stand."""
    reply = PromptAnswer.parse({name: visit.form.values.get(name) for name in ("prompt_id", "answer")})
    with suppress(Conflict):
        control.answer_prompt(visit.service, visit.caller, id, reply)
    return go_to(f"/jobs/{id}")


@router.post("/jobs/{id}/{action}")
@quick
def steer_job(id: str, action: str, visit: TheVisit) -> Response:
    """`action` is stop, cancel, release or resume."""
    if action not in _CONTROLS:
        raise NotFound("action", action)
    _CONTROLS[action](visit.service, visit.caller, id)
    return go_to(f"/jobs/{id}")


def _wiring(prompt: Prompt) -> str:
    from ...presentation.plots.wiring import wiring_picture

    return wiring_picture(prompt)


def _record_of(job: Job) -> str | None:
    if job.kind == TRIM:
        return f"/trims/{job.id}"
    if job.verdict and job.result:
        return f"/reports/{job.result['report_id']}"
    return f"/designs/{job.design_id}" if job.design_id else None
