"""Routes for `scaleline worker --bench FILE --server URL`. They are private: both ends are one version."""

from ....schemas import bench_work as calls
from ....schemas.job import SourceAlarm
from ...jobs import benches, source_alarms, sweeper
from ...jobs.claims import ClaimLost
from ...validation import bench_calls
from ...validation.bench_calls import bench_of, claim_of
from ...validation.stored_job import StoredBenchJob
from .route import BenchRoute, KeyedRouter, TheCaller, TheService

router = KeyedRouter("", "/v1/bench-work", BenchRoute)

router.expose("POST /offer", bench_calls.offer)
router.expose("POST /claim", bench_calls.assign)
router.expose("POST /entry", bench_calls.keep)
router.expose("POST /run", bench_calls.finish)
router.expose("POST /end", bench_calls.end_early)


@router.post("/online")
def keep_online(service: TheService, caller: TheCaller) -> None:
    """Show the key's bench as online for another lease."""
    benches.keep_online(service, bench_of(caller))


@router.post("/take-over")
def take_bench_over(service: TheService, caller: TheCaller) -> None:
    """Take back any job that the bench's last worker held."""
    sweeper.take_bench_over(service, bench_of(caller))


@router.post("/alarm")
def own_alarm(service: TheService, caller: TheCaller) -> SourceAlarm | None:
    """Null unless the bench's source may be on."""
    return source_alarms.alarm_of(service, bench_of(caller))


@router.post("/turning-off")
def note_turning_off(tried: calls.TurningOff, service: TheService, caller: TheCaller) -> None:
    """Ends the alarm if every source confirmed that it is off."""
    source_alarms.note_turning_off(service, bench_of(caller), tried.alarm_id, tried.confirmed)


@router.post("/renew")
def renew_lease(call: calls.JobCall, service: TheService, caller: TheCaller) -> None:
    """Answers 409 once the job is no longer this worker's."""
    if not claim_of(service, caller, call).extend_lease():
        raise ClaimLost


@router.post("/progress")
def report_progress(call: calls.ProgressCall, service: TheService, caller: TheCaller) -> None:
    """The step in hand and its readings, for whoever follows the job."""
    StoredBenchJob(claim_of(service, caller, call)).report(call.progress)


@router.post("/prompt")
def ask_operator(call: calls.PromptCall, service: TheService, caller: TheCaller) -> None:
    """Put a prompt before the bench's operators."""
    StoredBenchJob(claim_of(service, caller, call)).ask(call.prompt)


@router.post("/operator-input")
def operator_input(call: calls.JobCall, service: TheService, caller: TheCaller) -> calls.OperatorInput:
    """The answer to the current prompt, and whether to stop."""
    return StoredBenchJob(claim_of(service, caller, call)).operator_input()
