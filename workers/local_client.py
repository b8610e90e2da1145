"""A `ServiceClient` whose calls are made straight on the store."""

from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

from pydantic import BaseModel

from ..schemas.access import Caller
from ..schemas.job import SourceAlarm
from ..services.access.sign_in import local_caller
from ..services.job_kinds import KINDS
from ..services.jobs import control, lookup, source_alarms
from ..services.jobs.claims import Worker
from ..services.jobs.sweeper import expire_leases
from ..services.records import history, lines, measurements, reports, story
from ..services.store.context import Service
from .local import run_here

P = ParamSpec("P")
R = TypeVar("R", bound=BaseModel)
T = TypeVar("T")


def _as_method(
    use_case: Callable[Concatenate[Service, Caller, P], T],
) -> Callable[Concatenate["LocalClient", P], T]:
    """The `use_case`, called with the client's own service and caller."""

    def method(client: "LocalClient", *arguments: P.args, **options: P.kwargs) -> T:
        return use_case(client.service, client.caller, *arguments, **options)

    return method


class LocalClient:
    def __init__(self, service: Service) -> None:
        self.service, self.caller = service, local_caller()
        # With no service running, nobody else notices that a killed command's job is over.
        expire_leases(service)

    def run(self, route: str, request: BaseModel, result: type[R]) -> R:
        [kind] = (name for name, kind in KINDS.items() if kind.route == route)
        return run_here(Worker(self.service), self.caller, kind, request, result)

    def list_source_alarms(self) -> tuple[SourceAlarm, ...]:
        return source_alarms.list_alarms(self.service)

    get_job = _as_method(lookup.get_job)
    list_jobs = _as_method(lookup.list_jobs)
    stop_job = _as_method(control.stop_job)
    cancel_job = _as_method(control.cancel_job)
    release_job = _as_method(control.release_job)
    resume_job = _as_method(control.resume_job)
    record_switched_off = _as_method(source_alarms.record_switched_off)
    list_reports = _as_method(reports.list_reports)
    get_report = _as_method(reports.get_report)
    get_comparison = _as_method(reports.get_comparison)
    report_file = _as_method(reports.report_file)
    void_run = _as_method(measurements.void_run)
    restore_run = _as_method(measurements.restore_run)
    list_designs = _as_method(lines.list_designs)
    model_story = _as_method(story.model_story)
    model_history = _as_method(history.model_history)
    field_history = _as_method(history.field_history)
