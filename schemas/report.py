"""What a report is made from. The same `Report` always renders the same content."""

from typing import Annotated, Literal, get_args

from pydantic import AwareDatetime, Field, StringConstraints

from .base import Name, Schema, omitted_at
from .comparison import Comparison
from .design import Design
from .line import Line

ReportFormat = Literal["html", "pdf", "csv", "json"]

SIMULATED = "SIMULATED"
SIMULATED_NOTE = "SIMULATED data: no hardware was measured."
REPORT_FORMATS: tuple[ReportFormat, ...] = get_args(ReportFormat)
MEDIA_TYPES: dict[ReportFormat, str] = {
    "html": "text/html; charset=utf-8",
    "pdf": "application/pdf",
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
}

Remark = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]


class ReportDetails(Schema):
    """What only people know. A report leaves room to write in whatever is missing."""

    laboratory: Name | None = None
    customer: Name | None = None
    authorised_by: Name | None = None
    remarks: Remark | None = Field(default=None, description="For a reissue: what changed, and why.")


class Report(Schema):
    id: Name
    supersedes: Name | None = Field(default=None, description="The id of the report that this one replaces.")
    issued_at: AwareDatetime
    software_version: Name
    hashes: dict[Name, Name] = Field(description="The SHA-256 of each input, by the input's name.")
    details: ReportDetails = ReportDetails()
    authorisation_recorded_by: str | None = omitted_at(None, description="The key that gave `authorised_by`.")
    line: Line
    design: Design | None
    comparison: Comparison = Field(description="Carries the seed, and whether the data is simulated.")
