"""A validation from beginning to end: design, measure, compare, issue. Whoever starts it, it runs here.

On a configured bench the job changes queues twice, and stores its work each time. A worker stops at such a
change, and the next one comes in at the top and passes over what is stored; a command carries straight on.
Files and the built-in simulated bench need no change of queue, and store everything at the end.
"""

from functools import partial

from sqlalchemy import Connection

from ...schemas.bench import Bench
from ...schemas.design import Design
from ...schemas.job import Progress
from ...schemas.measurement import MeasurementPlan
from ...schemas.validation import ValidationRequest
from ..bench.measuring import check_plan, measure, simulated_bench
from ..jobs.benches import served_bench
from ..jobs.claims import Claim
from ..jobs.queues import COMPUTE, bench_queue
from ..records.lines import get_design, store_design
from ..records.measurements import Measurement, Raw, measurement_of_job, store_measurement
from ..records.uploads import uploaded_files
from .issuing import Assessment, draft_report, issue
from .measuring import MEASURING, Onlooker, measure_job
from .specimen import Specimen, find_specimen
from .stored_job import StoredBenchJob

VALIDATION = "validation"

_DESIGNING = Progress(stage="Computing the line and designing its model", fraction=0.0)
_READING = Progress(stage="Computing the line and reading the files", fraction=0.0)
_COMPARING = Progress(stage="Comparing with the line", fraction=0.7)
_REPORTING = Progress(stage="Writing the report", fraction=0.85)


def run_validation(claim: Claim, request: ValidationRequest) -> None:
    """Take the job as far as this worker can."""
    on_bench, warnings = claim.job.bench is not None, ()
    measurement = measurement_of_job(claim.service, claim.owner, claim.job.id)
    if measurement is None:
        specimen = _design(claim, request)
        if on_bench and claim.job.design_id is None and not _move_to_bench(claim, request, specimen.design):
            return

        raw = _measure(claim, request, specimen)
        measurement, warnings = Measurement.new(specimen.line, specimen.design, raw), specimen.warnings
        if on_bench and not move_off_bench(claim, measurement, request.seed):
            return

    claim.report(_COMPARING)
    assessment = Assessment.of(measurement, request.settings, request.seed)

    claim.report(_REPORTING)
    issue(claim, draft_report(claim.owner, assessment, request.details, warnings=warnings))


def _design(claim: Claim, request: ValidationRequest) -> Specimen:
    if claim.job.design_id:
        design = get_design(claim.service, claim.owner, claim.job.design_id).design
        return Specimen(design.line, design)
    claim.report(_DESIGNING if request.bench else _READING)
    return find_specimen(claim.service, claim.owner, request)


def _move_to_bench(claim: Claim, request: ValidationRequest, design: Design | None) -> bool:
    """Store the design. The plan is checked first, before anyone is asked to release it or to wire it up."""
    assert design is not None
    if (bench := claim.worker.bench) is None:
        bench = Bench.model_validate_json(served_bench(claim.service, claim.job.bench).document)
    check_plan(bench, design, request.plan or MeasurementPlan())
    keep = partial(keep_design, claim, design)
    return claim.move_to(bench_queue(bench.name), keep, await_release=claim.job.released_by is None)


def keep_design(claim: Claim, design: Design, db: Connection) -> Design:
    """Store the `design` as the job's own."""
    claim.note_design(db, store_design(db, claim.owner, design).id)
    return design


def _measure(claim: Claim, request: ValidationRequest, specimen: Specimen) -> Raw:
    if request.uploads:
        return uploaded_files(claim.service, claim.owner, request.uploads)
    if request.files:
        return request.files
    assert specimen.design is not None
    claim.report(MEASURING)
    if claim.worker.bench:
        return measure_job(StoredBenchJob(claim), claim.worker.bench, claim.worker.operator)
    onlooker = Onlooker(claim.report)
    return measure(simulated_bench(), specimen.design, request.plan, seed=request.seed, operator=onlooker)


def move_off_bench(claim: Claim, measurement: Measurement, seed: int) -> bool:
    """Store a bench's raw data before it is compared, so that nothing after can lose it."""

    def keep_measurement(db: Connection) -> None:
        simulated = measurement.raw.simulated
        store_measurement(db, claim.owner, measurement, job_id=claim.job.id, simulated=simulated, seed=seed)

    return claim.move_to(COMPUTE, keep_measurement)
