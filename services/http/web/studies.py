"""Running a study on a line, and its picture."""

from typing import Any

from fastapi import Response

from ....schemas.errors import InputError
from ....schemas.job import Job
from ....schemas.records import Paging, SavedLine
from ....schemas.studies.common import Findings
from ...job_kinds.past_studies import latest_studies
from ...jobs.lookup import get_job
from ...records import lines
from ...runtime.refusals import NotFound
from ...studies import STUDIES, parse_study, plot_study
from ...studies.requests import far_end
from ...studies.study import Study, StudyInput
from .forms import Field, decimal, listed, options
from .rendering import picture_response
from .route import TheVisit, Visit, go_to, page_router

router = page_router()


def study_result(job: Job | None) -> Findings | None:
    """None unless the `job` is a study that has succeeded."""
    if job is None or job.kind != "study" or job.result is None:
        return None
    return STUDIES[job.result["study"]].result.model_validate(job.result)


@router.get("/lines/{id}/studies/{name}")
def show_study(id: str, name: str, visit: TheVisit) -> Response:
    """With the job just started, or else with the latest result."""
    service, caller = visit.service, visit.caller
    saved, study = lines.get_line(service, caller, id), _study(name)
    if job_id := visit.request.query_params.get("job"):
        job = get_job(service, caller, job_id)
    else:
        job = latest_studies(service, caller, saved.line).get(name)
    fields = _fields(study.inputs)
    if study.ends and (designs := lines.list_designs(service, caller, Paging(), id).items):
        models = {"": "none"} | {design.id: design.name.rpartition(": ")[2] for design in designs}
        fields += (Field("design", "Repeat on a model", choices=models, width="wide"),)
    return visit.page(
        "study.html",
        saved=saved,
        name=name,
        study=study,
        fields=fields,
        ends=_fields(study.ends),
        costs=_fields(study.costs),
        job=job,
        result=study_result(job),
    )


@router.post("/lines/{id}/studies/{name}")
def run_study(id: str, name: str, visit: TheVisit) -> Response:
    """Start the study `name` on the line `id`. Its page keeps what was typed."""
    saved, study, form = lines.get_line(visit.service, visit.caller, id), _study(name), visit.form
    rows = {f"circuits.{circuit.name}": f"ends[{k}]" for k, circuit in enumerate(saved.line.circuits)}
    with form.checking(rows):
        request = {"study": name, "line": saved.line} | form.document(_fields((*study.inputs, *study.costs)))
        job_id = visit.submit("study", parse_study(request | _experiment(visit, saved, study)))
        typed = {path: text for path, text in form.values.items() if text and path not in ("token", "once")}
        return go_to(f"/lines/{id}/studies/{name}", typed | {"job": job_id})
    return show_study(id, name, visit)


@router.get("/jobs/{id}/study.svg")
def study_picture(id: str, visit: TheVisit) -> Response:
    """Of the finished study with the job's `id`."""
    if (result := study_result(get_job(visit.service, visit.caller, id))) is None:
        raise NotFound("finished study", id)
    return picture_response(plot_study(result))


def _study(name: str) -> Study[Any, Any]:
    if name not in STUDIES:
        raise NotFound("study", name)
    return STUDIES[name]


def _fields(inputs: tuple[StudyInput, ...]) -> tuple[Field, ...]:
    return tuple(
        Field(
            one.key,
            one.label,
            f"e.g. {one.example}" if one.example else one.default,
            one.hint,
            choices=options(*one.choices) or None,
            width="wide" if one.kind == "list" or one.key == "far" else "normal",
            read={"text": str, "number": decimal, "list": listed}[one.kind],
        )
        for one in inputs
    )


def _experiment(visit: Visit, saved: SavedLine, study: Study[Any, Any]) -> dict[str, Any]:
    if not study.ends:
        return {}
    circuits = {}
    for index, circuit in enumerate(saved.line.circuits):
        ends = visit.form.document(_fields(study.ends), row := f"ends[{index}]")
        try:
            far = far_end(ends.get("far"), ends.get("power_factor"))
        except InputError as error:
            remedy = "give the far end a power, such as '900 MW', or leave this empty"
            raise InputError(f"{row}.power_factor", error.problems[0].cause, remedy) from None
        circuits[circuit.name] = {"near": ends.get("near"), "far": far}
    design_id = visit.form.values.get("design")
    design = lines.get_design(visit.service, visit.caller, design_id).design if design_id else None
    return {"circuits": circuits, "design": design}
