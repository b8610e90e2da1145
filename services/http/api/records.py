"""Routes for what a group keeps."""

from typing import Annotated, Any

from fastapi import Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from ....schemas.base import Name
from ....schemas.errors import InputError
from ....schemas.files import MeasuredFile
from ....schemas.importing import ImportedLine, ImportRequest
from ....schemas.records import Upload
from ....schemas.report import MEDIA_TYPES, ReportFormat
from ...designs import spice_netlist
from ...importing import import_line
from ...presentation.reports.build_sheet import build_sheet
from ...presentation.reports.trim_sheet import trim_sheet
from ...records import history, lines, measurements, reports, story, uploads
from ...validation.trimming import get_trim
from .route import KeyedRouter, TheCaller, TheService

# Pages that hold users' text are served as if from no site at all, with nothing to run.
_INERT = {"Content-Security-Policy": "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"}


router = KeyedRouter("Records")


router.expose(
    "POST /line-checks",
    lines.check_line,
    "Checks a spec and stores nothing: 200 with any warnings, or 422 with every fault.",
)
router.expose(
    "POST /lines", lines.save_line, "Keeps a spec. The same spec always gets the same id.", status=201
)
router.expose("GET /lines", lines.list_lines, "The group's lines, without their specs.", is_quick=True)
router.expose("GET /lines/{id}", lines.get_line, "With its spec.")
router.expose(
    "GET /lines/{id}/history", history.field_history, "The field tests of the full-scale line, with drift."
)

router.expose(
    "GET /designs", lines.list_designs, "Design, evaluation and validation jobs save theirs.", is_quick=True
)
router.expose("GET /designs/{id}", lines.get_design, "With its whole document.")
router.expose(
    "GET /designs/{id}/story",
    story.model_story,
    "The design's ancestors and descendants, with what changed and every run. `id` may be a fingerprint.",
)
router.expose("GET /designs/{id}/history", history.model_history, "The model's runs, with drift.")

router.expose("GET /uploads", uploads.list_uploads, "A long inspection is abridged.")
router.expose(
    "GET /uploads/{id}", uploads.get_upload, "What the file was understood to be, without its content."
)

router.expose(
    "GET /measurements", measurements.list_measurements, "Every validation stores one.", is_quick=True
)
router.expose("GET /measurements/{id}", measurements.get_measurement, "Without its raw data.", is_quick=True)
router.expose(
    "POST /measurements/{id}/void",
    measurements.void_run,
    "The run and its reports are kept and marked, and left out of drift and of trims.",
)
router.expose(
    "POST /measurements/{id}/restore",
    measurements.restore_run,
    "Lets a run that was voided by mistake count again.",
)

router.expose("GET /comparisons", reports.list_comparisons, "Without their values.", is_quick=True)
router.expose(
    "GET /comparisons/{id}", reports.get_comparison, "Every compared value, the budgets and the diagnosis."
)

router.expose("GET /reports", reports.list_reports, "Superseded and void ones too.", is_quick=True)
router.expose("GET /reports/{id}", reports.get_report, "Its verdict, details and hashes.", is_quick=True)


def _serves(*media_types: str) -> dict[str, Any]:
    content = {media_type.partition(";")[0]: {} for media_type in media_types}
    return {"response_class": Response, "responses": {200: {"content": content}}}


@router.post("/line-imports")
def import_tower(request: ImportRequest) -> ImportedLine:
    """Makes a spec of OpenDSS geometry or ATP cards, and stores nothing."""
    return import_line(request)


@router.get("/designs/{id}/build-sheet", **_serves("text/html"))
def get_build_sheet(id: str, service: TheService, caller: TheCaller) -> Response:
    """As one printable HTML file."""
    saved = lines.get_design(service, caller, id)
    sheet = build_sheet(saved.design, saved.created_at.astimezone().date())
    return Response(sheet, headers=_INERT, media_type="text/html")


@router.get("/designs/{id}/netlist", **_serves("text/plain"))
def get_netlist(id: str, service: TheService, caller: TheCaller) -> Response:
    """For ngspice."""
    return Response(spice_netlist(lines.get_design(service, caller, id).design), media_type="text/plain")


@router.get("/trims/{id}/sheet", **_serves("text/html"))
def get_trim_sheet(id: str, service: TheService, caller: TheCaller) -> Response:
    """The page for the technician. `id` is that of the trim's job, once it has succeeded."""
    return Response(trim_sheet(get_trim(service, caller, id)), headers=_INERT, media_type="text/html")


@router.post(
    "/uploads",
    status_code=201,
    openapi_extra={"requestBody": {"required": True, "content": {"application/octet-stream": {}}}},
)
async def upload_file(
    name: Annotated[Name, Query(examples=["short.s3p"])],
    request: Request,
    service: TheService,
    caller: TheCaller,
) -> Upload:
    """The body is an instrument's file as it was saved. The answer says what it was understood to be."""
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise InputError("body", "is a form", "send the file's own bytes, as 'curl --data-binary @FILE' does")
    file = MeasuredFile(name=name, content=await request.body())
    return await run_in_threadpool(uploads.save_upload, service, caller, file)


@router.get("/measurements/{id}/raw", **_serves("application/json"))
def get_raw_data(id: str, service: TheService, caller: TheCaller) -> Response:
    """The bench's record or the files, as the very bytes that were hashed."""
    return Response(measurements.raw_data(service, caller, id), media_type="application/json")


@router.get("/reports/{id}/{format}", **_serves(*MEDIA_TYPES.values()))
def download_report(id: str, format: ReportFormat, service: TheService, caller: TheCaller) -> Response:
    """The file as it was issued."""
    content = reports.report_file(service, caller, id, format)
    name = {"Content-Disposition": f'attachment; filename="{id}.{format}"'}
    return Response(content, headers=_INERT | name, media_type=MEDIA_TYPES[format])
