"""The service's side of a bench's worker that has no store. Each call is held to the key's own bench."""

from sqlalchemy import func, select

from ...instruments.errors import SourceLeftOn
from ...instruments.operator import Cancelled
from ...schemas.access import Caller
from ...schemas.bench import Bench
from ...schemas.bench_work import (
    Assignment,
    BenchOffer,
    EndCall,
    EntryCall,
    JobCall,
    JobWanted,
    LeaseTerms,
    RunCall,
)
from ...schemas.errors import InputError, RunError
from ..jobs.benches import offer_benches, served_bench
from ..jobs.claims import Claim, ClaimLost, Worker, claim_next
from ..jobs.lookup import STATUS_COLUMNS
from ..jobs.queues import bench_queue
from ..records.measurements import Measurement
from ..runtime.problems import error_for
from ..runtime.refusals import Forbidden
from ..store.context import SOFTWARE_VERSION, Service
from ..store.tables import jobs, journal_entries
from .pipeline import move_off_bench
from .stored_job import StoredBenchJob, store_entry


def bench_of(caller: Caller) -> str:
    """The name of the bench whose key the `caller` holds."""
    assert caller.bench is not None
    return caller.bench


def offer(service: Service, caller: Caller, offered: BenchOffer) -> LeaseTerms:
    """Let callers name the bench, and the operators of the key's group run it."""
    if offered.bench.name != bench_of(caller):
        raise Forbidden(
            f"the key is for the bench '{caller.bench}', not '{offered.bench.name}'",
            "use that bench's own key, or correct the name in the bench file",
        )
    if offered.version != SOFTWARE_VERSION:
        raise InputError(
            "version", f"the worker has {offered.version} and the service {SOFTWARE_VERSION}", "upgrade it"
        )
    offer_benches(service, [offered.bench], caller.group)
    return LeaseTerms(renewal_seconds=service.settings.sweep_seconds)


def assign(service: Service, caller: Caller, wanted: JobWanted) -> Assignment | None:
    """Claim the job whose turn it is on the bench, if there is one."""
    bench = Bench.model_validate_json(served_bench(service, bench_of(caller)).document)
    claim = claim_next(Worker(service, bench, name=wanted.worker))
    return StoredBenchJob(claim).assignment() if claim else None


def claim_of(service: Service, caller: Caller, call: JobCall) -> Claim:
    """Raises `ClaimLost` unless that attempt is the job's latest, and the job is still at the key's bench."""
    at_the_bench = select(*STATUS_COLUMNS).where(
        jobs.c.id == call.job_id,
        jobs.c.attempt == call.attempt,
        jobs.c.queue == bench_queue(bench_of(caller)),
    )
    if (job := service.store.first(at_the_bench)) is None:
        raise ClaimLost
    return Claim(Worker(service, name=job.worker or caller.name), job)


def keep(service: Service, caller: Caller, call: EntryCall) -> None:
    """A step that an outage held up is taken even after the lease, until another attempt begins."""
    claim = claim_of(service, caller, call)
    stored = select(func.count()).where(journal_entries.c.job_id == call.job_id)
    with service.store.read() as db:
        if call.position > db.execute(stored).scalar_one():
            raise InputError("position", "leaves a gap in the readings", "send the steps in order")
    if not call.late:
        StoredBenchJob(claim).keep(call.position, call.entry)
        return
    same_attempt = select(jobs.c.id).where(jobs.c.id == call.job_id, jobs.c.attempt == call.attempt)
    with service.store.write() as db:
        if not db.scalar(same_attempt.with_for_update()):
            raise ClaimLost
        store_entry(db, call.job_id, call.position, call.entry)


def finish(service: Service, caller: Caller, call: RunCall) -> None:
    """Store the raw data, and queue the job for its comparison."""
    claim = claim_of(service, caller, call)
    if call.run.bench != caller.bench or (claim.job.simulated and not call.run.simulated):
        raise InputError("run", "is not of this bench", "send what the bench measured")
    task = StoredBenchJob(claim).assignment()
    move_off_bench(claim, Measurement.new(task.design.line, task.design, call.run), task.seed)


def end_early(service: Service, caller: Caller, call: EndCall) -> None:
    """End a job as its bench's worker says: stopped, failed, or with a source that may be on."""
    error = error_for(call.problem)
    if isinstance(error, RunError) and call.how != "error":
        error = (Cancelled if call.how == "stopped" else SourceLeftOn)(error.cause, error.remedy)
    claim_of(service, caller, call).end_early(error)
