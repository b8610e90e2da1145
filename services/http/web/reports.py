"""Results: the list of reports, and each one's verdict, plots, diagnosis, history and files."""

from fastapi import Response

from ....schemas.history import History
from ....schemas.records import IssuedReport, Paging, VoidRequest
from ....schemas.report import MEDIA_TYPES, ReportFormat
from ....schemas.validation import ReissueRequest
from ...jobs.lookup import get_job
from ...presentation.tables.history import drift_table
from ...presentation.tables.protection import protection_tables
from ...records import history, lines, measurements, reports
from . import judging
from .forms import Field, Form
from .rendering import picture_response
from .route import TheVisit, Visit, download, go_to, page_router
from .security import document_page

REISSUE = (Field("details.authorised_by", "Authorised by", width="full"), *judging.DETAILS)
VOID = (Field("reason", "Why it does not count", "e.g. these are another model’s files", width="full"),)

router = page_router()


@router.get("/reports")
def list_reports(visit: TheVisit) -> Response:
    """The group's, newest first."""
    found = reports.list_reports(visit.service, visit.caller, visit.query(Paging))
    return visit.page("reports.html", reports=found)


@router.get("/reports/{id}")
def show_report(id: str, visit: TheVisit) -> Response:
    """Its verdict, plots, diagnosis and history."""
    report = reports.get_report(visit.service, visit.caller, id)
    return _page(visit, report, _filled(Form(), report))


@router.post("/reports/{id}")
def reissue_report(id: str, visit: TheVisit) -> Response:
    """Start issuing the same numbers with the details typed."""
    report, form = reports.get_report(visit.service, visit.caller, id), visit.form
    with form.checking():
        request = ReissueRequest.parse({"report_id": id, "details": {}} | form.document(REISSUE))
        return visit.start("reissue", request)
    return _page(visit, report, form)


@router.post("/reports/{id}/void")
def void_run(id: str, visit: TheVisit) -> Response:
    """Mark the report's run as void. A second click changes nothing."""
    report, form = reports.get_report(visit.service, visit.caller, id), visit.form
    with form.checking():
        request = VoidRequest.parse(form.document(VOID))
        if not report.voided:
            measurements.void_run(visit.service, visit.caller, report.measurement_id, request)
        return go_to(f"/reports/{id}")
    return _page(visit, report, _filled(form, report))


@router.post("/reports/{id}/restore")
def restore_run(id: str, visit: TheVisit) -> Response:
    """Let the report's run count again. A second click changes nothing."""
    report = reports.get_report(visit.service, visit.caller, id)
    if report.voided:
        measurements.restore_run(visit.service, visit.caller, report.measurement_id)
    return go_to(f"/reports/{id}")


@router.get("/reports/{id}/full")
def show_as_issued(id: str, visit: TheVisit) -> Response:
    """The stored HTML itself."""
    return document_page(reports.report_file(visit.service, visit.caller, id, "html").decode())


@router.get("/reports/{id}/report.{format}")
def download_report(id: str, format: ReportFormat, visit: TheVisit) -> Response:
    """One of its files, as it was issued."""
    content = reports.report_file(visit.service, visit.caller, id, format)
    return download(content, f"{id}.{format}", MEDIA_TYPES[format])


@router.get("/reports/{id}/raw.json")
def download_raw_data(id: str, visit: TheVisit) -> Response:
    """Of the report's measurement, as it was hashed."""
    measured = reports.get_report(visit.service, visit.caller, id).measurement_id
    raw = measurements.raw_data(visit.service, visit.caller, measured)
    return download(raw, f"{measured}.json", "application/json")


@router.get("/reports/{id}/history.svg")
def history_picture(id: str, visit: TheVisit) -> Response:
    """New and voided runs change it, so pages add the state of the history to its address."""
    from ...presentation.plots.history import history_plot

    return picture_response(
        history_plot(_history(visit, reports.get_report(visit.service, visit.caller, id)))
    )


def _filled(form: Form, report: IssuedReport) -> Form:
    form.fill(REISSUE, {"details": report.details.model_dump(exclude={"remarks", "authorised_by"})})
    return form


def _history(visit: Visit, report: IssuedReport) -> History:
    if report.design_id:
        return history.model_history(visit.service, visit.caller, report.design_id)
    return history.field_history(visit.service, visit.caller, report.line_id)


def _page(visit: Visit, report: IssuedReport, form: Form) -> Response:
    from ...presentation.reports import findings, results

    service, caller = visit.service, visit.caller
    comparison = reports.get_comparison(service, caller, report.comparison_id).comparison
    # The job's warnings add those of the design, and of a length that differs from the spec's.
    job = get_job(
        service, caller, measurements.get_measurement(service, caller, report.measurement_id).job_id
    )
    runs = _history(visit, report)
    return visit.page(
        "report.html",
        report=report,
        line_name=lines.get_line(service, caller, report.line_id).name,
        comparison=comparison,
        warnings=list(dict.fromkeys((*(job.result or {}).get("warnings", ()), *comparison.warnings))),
        headline=list(results.headline(comparison)),
        protection=list(protection_tables(comparison.protection)),
        results=list(results.differences(comparison)),
        diagnosis=list(findings.diagnosis(comparison)),
        budget=list(findings.budget(comparison)),
        history=runs,
        drift=drift_table(runs),
        form=form,
        reissue=REISSUE,
        void=VOID,
    )
