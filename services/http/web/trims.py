"""Asking for a trim, its page, and its sheet."""

from fastapi import Response

from ....schemas.revisions import TrimRequest
from ...presentation.reports.trim_sheet import sheet_contents, trim_sheet
from ...records.reports import get_report
from ...validation.trimming import TRIM, get_trim
from .route import TheVisit, go_to, page_router
from .security import document_page

router = page_router()


@router.post("/reports/{id}/trim")
def ask_for_trim(id: str, visit: TheVisit) -> Response:
    """A report that passed offers only to bring its model nearer still."""
    report = get_report(visit.service, visit.caller, id)
    request = TrimRequest(report_id=report.id, tighten=report.verdict == "pass")
    return go_to(f"/jobs/{visit.submit(TRIM, request)}")


@router.get("/trims/{id}")
def show_trim(id: str, visit: TheVisit) -> Response:
    """What to change, and what to expect of it."""
    return visit.page("trim.html", job_id=id, **sheet_contents(get_trim(visit.service, visit.caller, id)))


@router.get("/trims/{id}/sheet")
def show_trim_sheet(id: str, visit: TheVisit) -> Response:
    """The same as a page of its own, for printing."""
    return document_page(trim_sheet(get_trim(visit.service, visit.caller, id)))
