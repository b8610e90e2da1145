"""What a command may ask of a service, whether over HTTP or straight on the store. It prints the same."""

from typing import Protocol, TypeVar

from pydantic import BaseModel

from ..schemas.history import History
from ..schemas.job import Job, JobSearch, JobStatus, JobSummary, SourceAlarm
from ..schemas.records import (
    DesignSummary,
    IssuedReport,
    MeasurementSummary,
    Page,
    Paging,
    SavedComparison,
    VoidRequest,
)
from ..schemas.report import ReportFormat
from ..schemas.story import Story

R = TypeVar("R", bound=BaseModel)


class ServiceClient(Protocol):
    """Each call is the route of the same name in the HTTP API."""

    def run(self, route: str, request: BaseModel, result: type[R]) -> R:
        """Submit a job to /v1/`route`, and wait for its result."""
        ...

    def get_job(self, job_id: str) -> Job: ...

    def list_jobs(self, search: JobSearch) -> Page[JobSummary]: ...

    def stop_job(self, job_id: str) -> JobStatus: ...

    def cancel_job(self, job_id: str) -> JobStatus: ...

    def release_job(self, job_id: str) -> JobStatus: ...

    def resume_job(self, job_id: str) -> JobStatus: ...

    def list_source_alarms(self) -> tuple[SourceAlarm, ...]: ...

    def record_switched_off(self, alarm_id: str) -> SourceAlarm: ...

    def list_reports(self, paging: Paging) -> Page[IssuedReport]: ...

    def get_report(self, report_id: str) -> IssuedReport: ...

    def get_comparison(self, comparison_id: str) -> SavedComparison: ...

    def report_file(self, report_id: str, file_format: ReportFormat) -> bytes: ...

    def void_run(self, measurement_id: str, request: VoidRequest) -> MeasurementSummary: ...

    def restore_run(self, measurement_id: str) -> MeasurementSummary: ...

    def list_designs(self, paging: Paging) -> Page[DesignSummary]: ...

    def model_story(self, design_id: str) -> Story: ...

    def model_history(self, design_id: str) -> History: ...

    def field_history(self, line_id: str) -> History: ...
