"""A trim from stored records. It adds a revision, and touches no measurement, comparison or report."""

from datetime import datetime

from sqlalchemy import Connection

from ...physics.extraction.terminals import Observation
from ...schemas.access import Caller
from ...schemas.design import Design
from ...schemas.errors import InputError
from ...schemas.job import Progress
from ...schemas.records import IssuedReport
from ...schemas.report import SIMULATED
from ...schemas.revisions import TrimRequest, TrimResult
from ..jobs.claims import Claim
from ..jobs.lookup import get_job
from ..jobs.submit import Order
from ..records.lines import store_design
from ..records.measurements import get_measurement, load_measurement
from ..records.reports import get_comparison, get_report
from ..records.story import earlier_measurements, model_story, void_trim_warnings
from ..records.voidings import refuse_void
from ..runtime.refusals import NotFound
from ..store.context import Service
from ..trim import trim_model
from .from_records import named_report

TRIM = "trim"


def check_trim(service: Service, caller: Caller, request: TrimRequest) -> Order:
    """Refuses a report that is not of a model, or whose run is void."""
    report = _trimmable(service, caller, request)
    return Order(report.title, {"simulated": report.simulated})


def run_trim(claim: Claim, request: TrimRequest) -> None:
    """Trim to the report's tolerances, from its own measurement and the earlier ones on the same model."""
    service, owner = claim.service, claim.owner
    claim.report(Progress(stage="Estimating the build, and looking for the fewest changes", fraction=0.1))
    report = _trimmable(service, owner, request)
    saved = get_comparison(service, owner, report.comparison_id)
    latest = get_measurement(service, owner, report.measurement_id)
    history = [_as_measured(claim, one) for one in (*earlier_measurements(service, owner, latest), latest.id)]
    measured, _ = history[-1]
    trim = trim_model(
        measured,
        history,
        saved.settings,
        saved.seed,
        comparison=saved.comparison,
        even_if_passing=request.tighten,
    )
    revised = trim.design and (_marked(trim.design) if report.simulated else trim.design)
    records = {
        "design": revised or measured,
        "report_id": report.id,
        "title": report.title,
        "measured_fingerprint": measured.fingerprint,
        "made_on": datetime.now().astimezone().date(),
        "simulated": report.simulated,
        "warnings": _overtaken(claim, report),
    }

    def keep(db: Connection) -> TrimResult:
        design_id = store_design(db, owner, revised).id if revised else report.design_id
        claim.note_design(db, design_id)
        return TrimResult.model_validate(dict(trim) | records | {"design_id": design_id})

    claim.succeed_with(keep)


def get_trim(service: Service, caller: Caller, job_id: str) -> TrimResult:
    """A trim goes by the id of its job. Raises `NotFound` until that has succeeded."""
    job = get_job(service, caller, job_id)
    if job.kind != TRIM or job.result is None:
        raise NotFound("trim", job_id)
    trim = TrimResult.model_validate(job.result)
    since = void_trim_warnings(get_report(service, caller, trim.report_id).voided)
    return trim.model_copy(update={"warnings": (*since, *trim.warnings)})


def _trimmable(service: Service, caller: Caller, request: TrimRequest) -> IssuedReport:
    report = named_report(service, caller, request.report_id)
    if report.design_id is None:
        raise InputError(
            "report_id", "is a field test of the line itself", "give the report of a scale model"
        )
    refuse_void(report.voided)
    return report


def _as_measured(claim: Claim, measurement_id: str) -> tuple[Design, Observation]:
    measurement = load_measurement(claim.service, claim.owner, measurement_id)
    observation = measurement.observe()
    assert measurement.design is not None
    assert isinstance(observation, Observation)
    return measurement.design, observation


def _marked(design: Design) -> Design:
    """Its file and its build sheet will travel without the report."""
    assert design.revision is not None
    changes = (*design.revision.changes, f"This trim was worked out from {SIMULATED} readings.")
    return design.model_copy(update={"revision": design.revision.model_copy(update={"changes": changes})})


def _overtaken(claim: Claim, report: IssuedReport) -> tuple[str, ...]:
    """A sheet made from an old report would have parts replaced that are no longer there."""
    if report.superseded_by:
        return (f"This report is superseded by {report.superseded_by}, whose tolerances may differ.",)
    later = [
        run
        for chapter in model_story(claim.service, claim.owner, report.design_id or "").chapters
        for run in chapter.runs
        if run.measurement_id > report.measurement_id and not run.voided and run.simulated == report.simulated
    ]
    if not later:
        return ()
    latest = max(later, key=lambda run: run.measurement_id)
    return (f"The model has been measured again since. Its latest report is {latest.report_id}.",)
