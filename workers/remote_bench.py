"""A bench's queue and jobs over the HTTP API alone, for a PC that has no password to the database."""

import logging
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import httpx
from pydantic import BaseModel

from ..instruments.errors import SourceLeftOn
from ..instruments.operator import Cancelled
from ..schemas import bench_work as calls
from ..schemas.bench import Bench
from ..schemas.errors import InputError, RunError
from ..schemas.job import Progress, SourceAlarm
from ..schemas.measurement import JournalEntry, Prompt
from ..services.client import PASSING_TROUBLE, read_answer, refusal
from ..services.jobs.claims import ClaimLost, process_name
from ..services.jobs.heartbeat import Heartbeat
from ..services.runtime.problems import problem_for
from ..services.runtime.refusals import StoreUnavailable
from ..services.store.context import SOFTWARE_VERSION
from ..services.validation.measuring import measure_job, require_hold
from ..services.validation.pipeline import VALIDATION
from .run import attempt, logged
from .unsent_readings import UnsentReadings

_ANSWER_SECONDS = 3.0
_CLAIM_SECONDS = 10.0  # More: a claim whose answer is lost interrupts its job.
_SLOWEST_BYTES_A_SECOND = 50_000
_RETRY_SECONDS = 0.25

log = logging.getLogger("scaleline.bench")


class RemoteBenchQueue:
    """A `BenchQueue`. Readings that an outage holds up wait in `folder`."""

    def __init__(self, http: httpx.Client, bench: Bench, folder: Path, stopping: threading.Event) -> None:
        self.stopping = stopping
        self.unsent = UnsentReadings(folder)
        self.renewal_seconds = 1.0
        self._http = http
        self._bench = bench
        self._heartbeat = Heartbeat()
        self._offered = False

    def offer(self) -> None:
        """Done once, as soon as the service answers."""
        if not self._offered:
            offered = calls.BenchOffer(bench=self._bench, version=SOFTWARE_VERSION)
            self.renewal_seconds = self.call("offer", offered, calls.LeaseTerms).renewal_seconds
            self._offered = True

    def keep_online(self) -> None:
        self.offer()
        self.call("online")

    def take_over(self) -> None:
        self.offer()
        self.call("take-over")

    def alarm(self) -> SourceAlarm | None:
        self.offer()
        self.send_unsent()
        return self.call("alarm", answer=SourceAlarm | None)

    def note_turning_off(self, alarm_id: str, confirmed: bool) -> None:
        self.call("turning-off", calls.TurningOff(alarm_id=alarm_id, confirmed=confirmed))

    def run_next(self) -> bool:
        asked_at = time.monotonic()
        task = self.call("claim", calls.JobWanted(worker=process_name()), calls.Assignment | None)
        if task is None:
            return False
        job = RemoteBenchJob(self, task, asked_at)
        measure = partial(job.measure, self._bench)
        with self._heartbeat.calling(job.renew, self.renewal_seconds):
            logged(task.job_id, VALIDATION, task.attempt, lambda: attempt(measure, job.end))
        return True

    def send_unsent(self) -> None:
        for path, held_up in self.unsent:
            try:
                self.call("entry", held_up)
            except (ClaimLost, InputError):
                log.warning("the service no longer takes the readings in %s", self.unsent.set_aside(path))
            else:
                path.unlink()

    def call(self, route: str, body: BaseModel | None = None, answer: Any = None) -> Any:
        """Raises `StoreUnavailable` for whatever may pass, and `ClaimLost` if the job is no longer ours."""
        content = body.model_dump_json() if body else ""
        seconds = (
            _ANSWER_SECONDS + len(content) / _SLOWEST_BYTES_A_SECOND + _CLAIM_SECONDS * (route == "claim")
        )
        try:
            response = self._http.post(f"v1/bench-work/{route}", content=content, timeout=seconds)
        except httpx.TransportError as error:
            cause = f"{self._http.base_url} does not answer ({error})"
            raise StoreUnavailable(cause, "check the address, the network and the certificate") from None
        if response.status_code in PASSING_TROUBLE:
            raise StoreUnavailable(f"{self._http.base_url} answers {response.status_code}", "wait")
        if response.status_code == httpx.codes.CONFLICT:
            raise ClaimLost
        if not response.is_success:
            raise refusal(response)
        return read_answer(response, answer) if answer else None


class RemoteBenchJob:
    """A `BenchJob`. Its lease counts from when each renewal was sent, so it runs out here first."""

    def __init__(self, queue: RemoteBenchQueue, task: calls.Assignment, claimed_at: float) -> None:
        self._queue = queue
        self._task = task
        self._job = calls.JobCall(job_id=task.job_id, attempt=task.attempt)
        self._renewed_at = claimed_at
        self._resting_until = 0.0
        self._state_told: tuple[int, bool] | None = None

    def measure(self, bench: Bench) -> None:
        run = measure_job(self, bench)
        self._insist("run", calls.RunCall(**dict(self._job), run=run))

    def renew(self) -> None:
        asked_at = time.monotonic()
        with suppress(RunError, ClaimLost):
            self._queue.call("renew", self._job)
            self._renewed_at = asked_at

    def end(self, error: BaseException) -> None:
        how = "stopped" if isinstance(error, Cancelled) else "error"
        how = "source-left-on" if isinstance(error, SourceLeftOn) else how
        self._insist("end", calls.EndCall(**dict(self._job), how=how, problem=problem_for(error)))

    def assignment(self) -> calls.Assignment:
        return self._task

    def keep(self, position: int, entry: JournalEntry) -> None:
        """It never waits out an outage, since the source is still on."""
        step = calls.EntryCall(**dict(self._job), position=position, entry=entry)
        try:
            self._queue.send_unsent()
            self._queue.call("entry", step)
        except RunError:
            self._queue.unsent.add(step)

    def report(self, progress: Progress) -> None:
        """A new step or a change of the source must arrive before work goes on. The rest may be lost."""
        call, status = calls.ProgressCall(**dict(self._job), progress=progress), progress.measurement
        state = (status.step, status.source_on) if status else None
        if state == self._state_told:
            with suppress(StoreUnavailable):
                self._try("progress", call)
        else:
            self._insist("progress", call)
            self._state_told = state

    def ask(self, prompt: Prompt) -> None:
        self._insist("prompt", calls.PromptCall(**dict(self._job), prompt=prompt))

    def operator_input(self) -> calls.OperatorInput:
        return self._try("operator-input", self._job, calls.OperatorInput)

    def require_hold(self) -> None:
        require_hold(self._queue.stopping, time.monotonic() - self._renewed_at > self._task.lease_seconds)

    def _try(self, route: str, body: BaseModel, answer: Any = None) -> Any:
        """After a failure it rests as long as that took, so that time-outs cannot hold up the readings."""
        if (started := time.monotonic()) < self._resting_until:
            raise StoreUnavailable("the service did not answer just now", "wait")
        try:
            return self._queue.call(route, body, answer)
        except StoreUnavailable:
            self._resting_until = 2 * time.monotonic() - started
            raise

    def _insist(self, route: str, body: BaseModel) -> None:
        """Wait out an outage for as long as the lease lasts."""
        while True:
            with suppress(StoreUnavailable):
                self._queue.send_unsent()
                self._queue.call(route, body)
                return
            self.require_hold()
            time.sleep(_RETRY_SECONDS)
