"""A typed client of a scaleline service."""

import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Self, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import PydanticSerializationError, to_json

from ..schemas.design import Design, DesignRequest
from ..schemas.errors import InputError, RunError
from ..schemas.history import History
from ..schemas.job import (
    Accepted,
    BenchState,
    Job,
    JobSearch,
    JobStatus,
    JobSummary,
    ProblemDocument,
    PromptAnswer,
    SourceAlarm,
)
from ..schemas.prediction import Prediction, PredictionRequest
from ..schemas.records import (
    DesignSummary,
    IssuedReport,
    MeasurementSummary,
    Page,
    Paging,
    SavedComparison,
    Upload,
    VoidRequest,
)
from ..schemas.report import ReportFormat
from ..schemas.story import Story
from ..schemas.sweep import SweepRequest, SweepTable
from ..schemas.validation import ValidationRequest, ValidationResult
from .files import read_bytes
from .runtime.problems import error_for, unfinished_error

R = TypeVar("R")
Document = Mapping[str, Any]
Watcher = Callable[[JobStatus], object]

_LONGEST_PAUSE = 1.0
PASSING_TROUBLE = (429, 502, 503, 504)


class Client:
    """Raises `InputError` and `RunError` as a local run would.

    `key` is by default SCALELINE_API_KEY. Once it has had an answer, the client rides out a restart or a
    limit of the service for `patience` seconds; an idempotency key keeps a repeated submission to one job.
    """

    def __init__(self, url: str, key: str | None = None, *, patience: float = 60.0) -> None:
        self._http = connection(url, key)
        self._patience = patience
        self._has_answered = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._http.close()

    def predict(self, request: PredictionRequest | Document) -> Prediction:
        return self.run("predictions", request, Prediction)

    def design(self, request: DesignRequest | Document) -> Design:
        return self.run("designs", request, Design)

    def sweep(self, request: SweepRequest | Document, watch: Watcher | None = None) -> SweepTable:
        return self.run("sweeps", request, SweepTable, watch)

    def validate(
        self, request: ValidationRequest | Document, watch: Watcher | None = None
    ) -> ValidationResult:
        return self.run("validations", request, ValidationResult, watch)

    def run(
        self, route: str, request: BaseModel | Document, result: type[R], watch: Watcher | None = None
    ) -> R:
        """Submit any kind of job to /v1/`route`, and wait for its result."""
        return self.result(self.submit(route, request), result, watch)

    def submit(self, route: str, request: BaseModel | Document, idempotency_key: str | None = None) -> str:
        """The new job's id. A dictionary has the keys of the route's JSON."""
        headers = {"Idempotency-Key": idempotency_key or str(uuid.uuid4())}
        return self._call(Accepted, "POST", route, content=_json(request), headers=headers).id

    def follow(self, job_id: str) -> Iterator[Job]:
        """The job each time it changes, until it is over."""
        return changes(lambda: self.get_job(job_id))

    def result(self, job_id: str, result: type[R] = dict, watch: Watcher | None = None) -> R:
        for job in self.follow(job_id):
            if watch:
                watch(job)
            if job.state == "succeeded":
                return TypeAdapter(result).validate_python(job.result)
        raise unfinished_error(self.get_job(job_id))

    def get_job(self, job_id: str) -> Job:
        return self._call(Job, "GET", "jobs", job_id)

    def list_jobs(self, search: JobSearch | None = None) -> Page[JobSummary]:
        return self._call(Page[JobSummary], "GET", "jobs", params=_query(search))

    def stop_job(self, job_id: str) -> JobStatus:
        return self._call(JobStatus, "POST", "jobs", job_id, "stop")

    def cancel_job(self, job_id: str) -> JobStatus:
        return self._call(JobStatus, "POST", "jobs", job_id, "cancel")

    def release_job(self, job_id: str) -> JobStatus:
        return self._call(JobStatus, "POST", "jobs", job_id, "release")

    def resume_job(self, job_id: str) -> JobStatus:
        return self._call(JobStatus, "POST", "jobs", job_id, "resume")

    def answer_prompt(self, job_id: str, reply: PromptAnswer) -> JobStatus:
        return self._call(JobStatus, "POST", "jobs", job_id, "answer", content=reply.model_dump_json())

    def list_benches(self) -> tuple[BenchState, ...]:
        return self._call(tuple[BenchState, ...], "GET", "benches")

    def list_source_alarms(self) -> tuple[SourceAlarm, ...]:
        return self._call(tuple[SourceAlarm, ...], "GET", "source-alarms")

    def record_switched_off(self, alarm_id: str) -> SourceAlarm:
        return self._call(SourceAlarm, "POST", "source-alarms", alarm_id, "switched-off")

    def upload(self, path: str | Path) -> Upload:
        return self._call(
            Upload, "POST", "uploads", params={"name": Path(path).name}, content=read_bytes(path)
        )

    def list_reports(self, paging: Paging | None = None) -> Page[IssuedReport]:
        return self._call(Page[IssuedReport], "GET", "reports", params=_query(paging))

    def get_report(self, report_id: str) -> IssuedReport:
        return self._call(IssuedReport, "GET", "reports", report_id)

    def get_comparison(self, comparison_id: str) -> SavedComparison:
        return self._call(SavedComparison, "GET", "comparisons", comparison_id)

    def report_file(self, report_id: str, file_format: ReportFormat) -> bytes:
        return self._send("GET", "reports", report_id, file_format).content

    def trim_sheet(self, job_id: str) -> str:
        """The HTML of a trim that was submitted to `trims`."""
        return self._send("GET", "trims", job_id, "sheet").text

    def void_run(self, measurement_id: str, request: VoidRequest) -> MeasurementSummary:
        body = request.model_dump_json()
        return self._call(MeasurementSummary, "POST", "measurements", measurement_id, "void", content=body)

    def restore_run(self, measurement_id: str) -> MeasurementSummary:
        return self._call(MeasurementSummary, "POST", "measurements", measurement_id, "restore")

    def list_designs(self, paging: Paging | None = None) -> Page[DesignSummary]:
        return self._call(Page[DesignSummary], "GET", "designs", params=_query(paging))

    def model_story(self, design_id: str) -> Story:
        return self._call(Story, "GET", "designs", design_id, "story")

    def model_history(self, design_id: str) -> History:
        return self._call(History, "GET", "designs", design_id, "history")

    def field_history(self, line_id: str) -> History:
        return self._call(History, "GET", "lines", line_id, "history")

    def _call(self, answer: type[R], method: str, *path: str, **options: Any) -> R:
        return read_answer(self._send(method, *path, **options), answer)

    def _send(self, method: str, *path: str, **options: Any) -> httpx.Response:
        url = "/".join(["v1", *(quote(part, safe="") for part in path)])
        repeatable = method == "GET" or "headers" in options
        deadline = time.monotonic() + (self._patience if self._has_answered and repeatable else 0)
        while True:
            try:
                response = self._http.request(method, url, **options)
            except httpx.TransportError as error:
                failure = RunError(f"{self._http.base_url} does not answer ({error})", "check the address")
            else:
                self._has_answered = True
                if response.is_success:
                    return response
                failure = refusal(response)
                if response.status_code not in PASSING_TROUBLE:
                    raise failure
            if time.monotonic() > deadline:
                raise failure
            time.sleep(_LONGEST_PAUSE / 2)


def connection(url: str, key: str | None = None) -> httpx.Client:
    """`key` is by default SCALELINE_API_KEY. SSL_CERT_FILE names a private certificate authority."""
    key = (key or os.environ.get("SCALELINE_API_KEY", "")).strip()
    if not (key and key.isascii() and key.isprintable()):
        raise InputError("SCALELINE_API_KEY", "is not set to a key", f"set it to your key for {url}")
    return httpx.Client(base_url=_checked(url), headers={"Authorization": f"Bearer {key}"}, timeout=60)


def read_answer(response: httpx.Response, answer: type[R]) -> R:
    """The body of a `response` as the type `answer`."""
    try:
        return _adapter(answer).validate_json(response.content)
    except ValidationError:
        raise _stranger(response) from None


def refusal(response: httpx.Response) -> InputError | RunError:
    """The error that a failed `response` stands for."""
    try:
        return error_for(ProblemDocument.model_validate_json(response.content))
    except ValidationError:
        return _stranger(response)


def changes(look: Callable[[], Job]) -> Iterator[Job]:
    """Looks often at first, and less often the longer the job takes."""
    job, pause = look(), 0.02
    yield job
    while not job.finished:
        time.sleep(pause := min(1.3 * pause, _LONGEST_PAUSE))
        before, job = job, look()
        if job != before:
            yield job


@cache
def _adapter(answer: Any) -> TypeAdapter[Any]:
    return TypeAdapter(answer)


def _stranger(response: httpx.Response) -> RunError:
    return RunError(
        f"{response.url} gave an answer (status {response.status_code}) that is not this scaleline's",
        "check the address, and that both sides run the same version",
    )


def _json(request: BaseModel | Document) -> bytes:
    try:
        return to_json(request, fallback=lambda array: array.tolist())
    except (AttributeError, PydanticSerializationError):
        raise InputError(
            "request", "holds something that JSON cannot", "give numbers, text and lists"
        ) from None


def _checked(url: str) -> str:
    try:
        parsed = httpx.URL(url)
    except httpx.InvalidURL:
        parsed = httpx.URL()
    if parsed.scheme not in ("http", "https") or not parsed.host:
        raise InputError(
            "server", f"'{url}' is not an HTTP address", "write it as https://host or http://host:port"
        )
    return url


def _query(options: BaseModel | None) -> dict[str, Any]:
    return options.model_dump(exclude_none=True) if options else {}
