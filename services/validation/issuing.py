"""From a measurement to its comparison and report, and the storing of all three."""

from dataclasses import dataclass, field
from typing import Self

from sqlalchemy import Connection, select

from ...schemas.access import Caller
from ...schemas.comparison import Comparison, ComparisonSettings
from ...schemas.editions import CURRENT_EDITION
from ...schemas.report import Report, ReportDetails, ReportFormat
from ...schemas.validation import ValidationResult
from ..comparison import compare
from ..jobs.claims import Claim
from ..presentation.reports.formats import font_warnings, render_report
from ..records.lines import model_name
from ..records.measurements import Measurement, store_measurement
from ..records.reports import store_comparison, store_report
from ..store.columns import new_id, now, sha256
from ..store.context import SOFTWARE_VERSION
from ..store.tables import comparisons, measurements


@dataclass(frozen=True)
class Assessment:
    measurement: Measurement
    settings: ComparisonSettings
    comparison: Comparison
    comparison_id: str = field(default_factory=lambda: new_id("comparison"))

    @classmethod
    def of(
        cls, measurement: Measurement, settings: ComparisonSettings, seed: int, edition: int = CURRENT_EDITION
    ) -> Self:
        line, design = measurement.line, measurement.design
        return cls(measurement, settings, compare(line, design, measurement.observe(edition), settings, seed))


@dataclass(frozen=True)
class Draft:
    """A report that is rendered and not yet stored. `warnings` are for its job's result."""

    assessment: Assessment
    report: Report
    files: dict[ReportFormat, bytes]
    warnings: tuple[str, ...] = ()


def draft_report(
    issuer: Caller,
    assessment: Assessment,
    details: ReportDetails,
    supersedes: str | None = None,
    warnings: tuple[str, ...] = (),
) -> Draft:
    """A report in all its formats, not yet stored. It replaces the report with the id `supersedes`."""
    measurement = assessment.measurement
    report = Report(
        id=new_id("report"),
        supersedes=supersedes,
        issued_at=now().replace(microsecond=0),
        software_version=SOFTWARE_VERSION,
        hashes=measurement.hashes | {"settings": sha256(assessment.settings.model_dump_json())},
        details=details,
        authorisation_recorded_by=_key_of(issuer) if details.authorised_by else None,
        line=measurement.line,
        design=measurement.design,
        comparison=assessment.comparison,
    )
    return Draft(assessment, report, render_report(report), (*warnings, *font_warnings(report)))


def issue(claim: Claim, draft: Draft) -> None:
    """End the job with the report, and whichever of its records are not stored yet, in one transaction."""
    comparison = draft.assessment.comparison
    claim.succeed_with(
        lambda db: _store(db, claim, draft), verdict=comparison.verdict, simulated=comparison.simulated
    )


def _key_of(issuer: Caller) -> str:
    """Any key can be given any name, so its id goes with it."""
    return f"{issuer.name} of {issuer.group}" + (f", {issuer.key_id}" if issuer.key_id else "")


def _store(db: Connection, claim: Claim, draft: Draft) -> ValidationResult:
    assessment, owner = draft.assessment, claim.owner
    measurement, comparison = assessment.measurement, assessment.comparison
    design = measurement.design
    stored = select(measurements.c.line_id, measurements.c.design_id).where(
        measurements.c.id == measurement.id
    )
    if not db.execute(stored).first():
        store_measurement(
            db, owner, measurement, job_id=claim.job.id, simulated=comparison.simulated, seed=comparison.seed
        )
    ids = {"comparison_id": assessment.comparison_id, "measurement_id": measurement.id}
    if not db.scalar(select(comparisons.c.id).where(comparisons.c.id == assessment.comparison_id)):
        store_comparison(db, owner, comparison, settings=assessment.settings, **ids)
    title = model_name(design) if design else f"{measurement.line.name}: field test"
    store_report(db, owner, draft.report, draft.files, comparison_id=assessment.comparison_id, title=title)
    line_id, design_id = db.execute(stored).one()
    claim.note_design(db, design_id)
    return ValidationResult(
        verdict=comparison.verdict,
        reason=comparison.reason,
        simulated=comparison.simulated,
        line=measurement.line.name,
        model=design.model if design else None,
        seed=comparison.seed,
        values=tuple(value for value in comparison.values if value.verdict),
        not_measured=tuple(value.key for value in comparison.values if value.not_measured),
        protection=comparison.protection,
        diagnosis=comparison.diagnosis.summary,
        warnings=(*draft.warnings, *(design.warnings if design else ()), *comparison.warnings),
        line_id=line_id,
        design_id=design_id,
        report_id=draft.report.id,
        **ids,
    )
