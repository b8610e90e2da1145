"""Stored comparisons and issued reports. Neither ever changes: a later report supersedes an earlier one."""

import json
from functools import partial
from typing import Any

from sqlalchemy import Connection, Row, Select, select

from ...schemas.access import Caller
from ...schemas.comparison import Comparison, ComparisonSettings
from ...schemas.records import ComparisonSummary, IssuedReport, Page, Paging, SavedComparison
from ...schemas.report import Report, ReportDetails, ReportFormat
from ..access.audit import audit
from ..runtime.refusals import Conflict
from ..store.columns import now, sha256
from ..store.context import SOFTWARE_VERSION, Service
from ..store.database import insert_once
from ..store.queries import fetch, from_row, owned, page
from ..store.tables import compared_values, comparisons, measurements, report_files, reports
from .voidings import voiding_of, with_voiding

_later = reports.alias("later")


def store_comparison(
    db: Connection,
    owner: Caller,
    comparison: Comparison,
    *,
    comparison_id: str,
    measurement_id: str,
    settings: ComparisonSettings,
) -> None:
    """The whole document, and each compared value as a row that SQL can query."""
    document = comparison.model_dump_json()
    summary = comparison.model_dump(include={"verdict", "reason", "simulated", "frequency_hz", "seed"})
    db.execute(
        comparisons.insert().values(
            id=comparison_id,
            group_name=owner.group,
            created_at=now(),
            measurement_id=measurement_id,
            software_version=SOFTWARE_VERSION,
            settings=settings.model_dump_json(),
            sha256=sha256(document),
            document=document,
            **summary,
        )
    )
    rows = [
        value.model_dump(include=set(compared_values.c.keys()))
        | {"comparison_id": comparison_id, "position": position, "value_group": value.group}
        for position, value in enumerate(comparison.values)
    ]
    if rows:
        db.execute(compared_values.insert(), rows)


def store_report(
    db: Connection,
    owner: Caller,
    report: Report,
    files: dict[ReportFormat, bytes],
    *,
    comparison_id: str,
    title: str,
) -> None:
    """Keep a `report` and its `files`. Raises `Conflict` if what it replaces was superseded meanwhile."""
    is_first_successor = insert_once(
        db,
        reports,
        id=report.id,
        group_name=owner.group,
        created_at=report.issued_at,
        comparison_id=comparison_id,
        supersedes=report.supersedes,
        title=title,
        issued_by=owner.name,
        software_version=report.software_version,
        hashes=json.dumps(report.hashes),
        details=report.details.model_dump_json(),
        authorisation_recorded_by=report.authorisation_recorded_by,
    )
    if not is_first_successor:
        raise Conflict(f"{report.supersedes} was superseded meanwhile", "start from the latest report")
    rows = [
        {"report_id": report.id, "format": file_format, "sha256": sha256(content), "content": content}
        for file_format, content in files.items()
    ]
    db.execute(report_files.insert(), rows)
    audit(db, owner, "report.issue", report.id)


def get_comparison(service: Service, caller: Caller, comparison_id: str) -> SavedComparison:
    """With its settings. Raises `NotFound` unless the `caller`'s group owns `comparison_id`."""
    row = fetch(service.store, comparisons, owned(comparisons, caller.group), comparison_id)
    comparison = Comparison.model_validate_json(row.document)
    settings = ComparisonSettings.model_validate_json(row.settings)
    return from_row(SavedComparison, row, comparison=comparison, settings=settings)


def list_comparisons(service: Service, caller: Caller, paging: Paging) -> Page[ComparisonSummary]:
    """One page of the group's comparisons, without their values."""
    rows = owned(comparisons, caller.group, without=("document",))
    return page(service.store, comparisons, rows, paging, partial(from_row, ComparisonSummary))


def get_report(service: Service, caller: Caller, report_id: str) -> IssuedReport:
    """Raises `NotFound` unless the `caller`'s group owns `report_id`."""
    return _issued(fetch(service.store, reports, _reports_of(caller), report_id))


def latest_report(service: Service, caller: Caller, measurement_id: str) -> IssuedReport | None:
    """The measurement's newest report that nothing supersedes, if it has one."""
    rows = _reports_of(caller).where(measurements.c.id == measurement_id, _later.c.id.is_(None))
    row = service.store.first(rows.order_by(reports.c.id.desc()))
    return _issued(row) if row else None


def list_reports(service: Service, caller: Caller, paging: Paging) -> Page[IssuedReport]:
    """One page of the group's reports."""
    return page(service.store, reports, _reports_of(caller), paging, _issued)


def report_file(service: Service, caller: Caller, report_id: str, file_format: ReportFormat) -> bytes:
    """A report in one `file_format`, byte for byte as it was issued."""
    rows = (
        select(report_files.c.content)
        .select_from(reports.join(report_files))
        .where(reports.c.group_name == caller.group, report_files.c.format == file_format)
    )
    return fetch(service.store, reports, rows, report_id).content


def _reports_of(caller: Caller) -> Select[Any]:
    return with_voiding(
        owned(reports, caller.group)
        .add_columns(
            *comparisons.c["verdict", "reason", "simulated", "seed", "measurement_id"],
            *measurements.c["line_id", "design_id"],
            _later.c.id.label("superseded_by"),
        )
        .select_from(
            reports.join(comparisons)
            .join(measurements)
            .outerjoin(_later, _later.c.supersedes == reports.c.id)
        )
    )


def _issued(row: Row[Any]) -> IssuedReport:
    details = ReportDetails.model_validate_json(row.details)
    return from_row(IssuedReport, row, hashes=json.loads(row.hashes), details=details, voided=voiding_of(row))
