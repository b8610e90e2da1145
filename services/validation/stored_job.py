"""A `BenchJob` that is read and written straight in the store."""

from dataclasses import dataclass

from sqlalchemy import Connection, select

from ...schemas.bench_work import Assignment, OperatorInput
from ...schemas.job import Progress
from ...schemas.measurement import JournalEntry, Prompt
from ...schemas.validation import ValidationRequest
from ..jobs.claims import Claim
from ..jobs.lookup import job_readings
from ..records.lines import get_design
from ..store.columns import now
from ..store.database import insert_once
from ..store.pieces import whole
from ..store.tables import jobs, journal_entries
from .measuring import require_hold


@dataclass(frozen=True)
class StoredBenchJob:
    claim: Claim

    def assignment(self) -> Assignment:
        service, owner, job = self.claim.service, self.claim.owner, self.claim.job
        [stored] = service.store.rows(select(*jobs.c["design_id", "request"]).where(jobs.c.id == job.id))
        request = ValidationRequest.model_validate_json(whole(service.store, stored.request))
        return Assignment(
            job_id=job.id,
            attempt=job.attempt,
            lease_seconds=service.settings.lease_seconds,
            simulated=job.simulated,
            design=get_design(service, owner, stored.design_id).design,
            plan=request.plan,
            seed=request.seed,
            entries=job_readings(service, owner, job.id),
        )

    def keep(self, position: int, entry: JournalEntry) -> None:
        self.claim.write(lambda db: store_entry(db, self.claim.job.id, position, entry))

    def report(self, progress: Progress) -> None:
        self.claim.report(progress)

    def ask(self, prompt: Prompt) -> None:
        asking = {"prompt": prompt.model_dump_json(), "prompt_id": prompt.id, "answer": None}
        self.claim.write(state="waiting", waiting_for="operator", **asking)

    def operator_input(self) -> OperatorInput:
        job = self.claim.current()
        return OperatorInput(cancel_requested=job.cancel_requested or job.stop_requested, answer=job.answer)

    def require_hold(self) -> None:
        require_hold(self.claim.worker.stopping, self.claim.lapsed)


def store_entry(db: Connection, job_id: str, position: int, entry: JournalEntry) -> None:
    """Keep a finished step at its `position` in the job's journal. Safe to repeat."""
    place = {"job_id": job_id, "position": position, "created_at": now()}
    insert_once(db, journal_entries, **place, document=entry.model_dump_json())
