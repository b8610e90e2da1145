"""What can be done from stored records alone: compare again, reissue a report, and verify one."""

from collections.abc import Iterator

from sqlalchemy import select

from ...schemas.access import Caller
from ...schemas.comparison import ComparedValue, Comparison, ComparisonSettings
from ...schemas.editions import CURRENT_EDITION
from ...schemas.errors import InputError
from ...schemas.files import MeasuredFiles
from ...schemas.records import IssuedReport, SavedComparison
from ...schemas.report import ReportDetails
from ...schemas.validation import ComparisonRequest, ReissueRequest, Verification, VerificationRequest
from ..jobs.claims import Claim
from ..jobs.submit import Order
from ..records.measurements import Measurement, get_measurement, load_measurement
from ..records.reports import get_comparison, get_report, latest_report
from ..records.voidings import refuse_void
from ..runtime.refusals import Conflict, named_by
from ..store.columns import sha256
from ..store.context import SOFTWARE_VERSION, Service
from ..store.tables import comparisons, report_files
from .issuing import Assessment, draft_report, issue

# Another processor or BLAS rounds differently, and fits and finite differences magnify that to 1e-5 of a
# value's uncertainty. Differences this small show in no digit of a report.
_OF_REFERENCE, _OF_UNCERTAINTY = 1e-7, 1e-4


def check_comparison(service: Service, caller: Caller, request: ComparisonRequest) -> Order:
    """Refuse at submission a measurement that is unknown or void."""
    with named_by("measurement_id"):
        measurement = get_measurement(service, caller, request.measurement_id)
    refuse_void(measurement.voided)
    return Order(measurement.id)


def check_reissue(service: Service, caller: Caller, request: ReissueRequest) -> Order:
    """Refuse at submission a report that is unknown, void or already superseded."""
    report = named_report(service, caller, request.report_id)
    refuse_void(report.voided)
    if report.superseded_by:
        raise Conflict(
            f"{report.id} is already superseded by {report.superseded_by}", "reissue the latest report"
        )
    return Order(report.title)


def check_verification(service: Service, caller: Caller, request: VerificationRequest) -> Order:
    """Refuse at submission a report that is unknown."""
    return Order(named_report(service, caller, request.report_id).title)


def compare_again(claim: Claim, request: ComparisonRequest) -> None:
    """The new report is unsigned: whoever authorised the last one has not seen these numbers."""
    service, owner = claim.service, claim.owner
    last = latest_report(service, owner, request.measurement_id)
    settings = get_comparison(service, owner, last.comparison_id).settings if last else ComparisonSettings()
    details = (
        last.details.model_copy(update={"authorised_by": None, "remarks": None}) if last else ReportDetails()
    )
    seed = get_measurement(service, owner, request.measurement_id).seed
    assessment = Assessment.of(
        load_measurement(service, owner, request.measurement_id), request.settings or settings, seed
    )
    issue(claim, draft_report(claim.owner, assessment, request.details or details, last.id if last else None))


def reissue(claim: Claim, request: ReissueRequest) -> None:
    """An authorisation is of one text, so it is never carried over."""
    service, owner = claim.service, claim.owner
    old = get_report(service, owner, request.report_id)
    saved = get_comparison(service, owner, old.comparison_id)
    assessment = Assessment(
        load_measurement(service, owner, old.measurement_id), saved.settings, saved.comparison, saved.id
    )
    changes = {"remarks": None, "authorised_by": None} | request.details.model_dump(exclude_none=True)
    issue(claim, draft_report(claim.owner, assessment, old.details.model_copy(update=changes), old.id))


def verify(claim: Claim, request: VerificationRequest) -> None:
    """Recompute a report from its stored raw data and settings, and check every stored hash."""
    service, owner = claim.service, claim.owner
    report = get_report(service, owner, request.report_id)
    saved = get_comparison(service, owner, report.comparison_id)
    measurement = load_measurement(service, owner, report.measurement_id)
    altered = [
        f"the stored {name} does not match its hash" for name in _altered(service, report, measurement.hashes)
    ]
    changes, difference = _recomputed(measurement, saved)
    problems = altered + changes
    from_old_files = isinstance(measurement.raw, MeasuredFiles) and saved.comparison.edition < CURRENT_EDITION
    if changes and not altered and from_old_files:
        problems.append(
            "every hash matches, so the release that issued it may have misread its files; "
            "compare them again, as with 'scaleline report recompute'"
        )
    claim.succeed(
        Verification(
            report_id=report.id,
            verified=not problems,
            problems=tuple(problems),
            values_compared=len(saved.comparison.values),
            largest_difference=difference,
            issued_with=report.software_version,
            recomputed_with=SOFTWARE_VERSION,
        )
    )


def named_report(service: Service, caller: Caller, report_id: str) -> IssuedReport:
    """The report that a request's `report_id` names. One that is missing is a fault of that field."""
    with named_by("report_id"):
        return get_report(service, caller, report_id)


def _recomputed(measurement: Measurement, saved: SavedComparison) -> tuple[list[str], float]:
    """What the raw data no longer gives as it was issued, and the largest difference of a number."""
    issued = saved.comparison
    try:
        again = Assessment.of(measurement, saved.settings, saved.seed, issued.edition).comparison
    except InputError as error:
        return [f"the raw data is now refused: {problem}" for problem in error.problems], 0.0
    changes, moved = [], list(_differences(issued, again))
    largest = max((difference / abs(value.reference) for value, difference in moved), default=0.0)
    if again.verdict != saved.verdict:
        changes.append(f"the verdict is now '{again.verdict}', not '{saved.verdict}'")
    if [value.key for value in again.values] != [value.key for value in issued.values]:
        changes.append("the values compared are no longer the same ones")
    if any(by > _OF_REFERENCE * abs(one.reference) + _OF_UNCERTAINTY * one.uncertainty for one, by in moved):
        changes.append(f"a value differs by {largest:.2g} of its reference")
    return changes, largest


def _altered(service: Service, report: IssuedReport, input_hashes: dict[str, str]) -> Iterator[str]:
    with service.store.read() as db:
        comparison = db.execute(select(comparisons).where(comparisons.c.id == report.comparison_id)).one()
        files = db.execute(select(report_files).where(report_files.c.report_id == report.id)).all()
    found = input_hashes | {"settings": sha256(comparison.settings)}
    yield from (name for name, digest in report.hashes.items() if found.get(name) != digest)
    if sha256(comparison.document) != comparison.sha256:
        yield "comparison"
    yield from (f"{file.format.upper()} report" for file in files if sha256(file.content) != file.sha256)


def _differences(issued: Comparison, again: Comparison) -> Iterator[tuple[ComparedValue, float]]:
    """Each of the `issued` values, with how far each of its numbers has moved."""
    recomputed = {value.key: value for value in again.values}
    return (
        (value, abs((getattr(value, name) or 0.0) - (getattr(recomputed[value.key], name) or 0.0)))
        for value in issued.values
        if value.key in recomputed and value.reference
        for name in ("line", "design", "measured", "uncertainty", "low", "high")
    )
