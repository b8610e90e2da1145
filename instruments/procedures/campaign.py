"""One measurement from the first prompt to the last: ask, check, read, store."""

import hashlib
import math
import uuid
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import cached_property
from itertools import groupby

from ...schemas.errors import RunError
from ...schemas.measurement import (
    Answer,
    BenchRun,
    JournalEntry,
    LiveReading,
    Meter,
    Prompt,
    Status,
    StepRecord,
    Wiring,
)
from ...schemas.observation import InstrumentRecord
from ..drivers.roles import SourceDriver
from ..errors import SourceLeftOn
from ..operator import Cancelled, Journal, Operator
from ..rack import Rack, guarded
from . import wording
from .by_analyser import ImpedanceAnalyserProcedure, NetworkAnalyserProcedure
from .by_hand import attend
from .by_oscilloscope import OscilloscopeProcedure
from .observation import summarise_calibration
from .procedure import Doubt, Procedure
from .steps import plan_steps
from .task import Task

PROCEDURES: dict[Meter, Callable[[Task, Rack, Callable[[], None]], Procedure]] = {
    "oscilloscope": OscilloscopeProcedure,
    "network_analyser": NetworkAnalyserProcedure,
    "impedance_analyser": ImpedanceAnalyserProcedure,
}


class _Redo(Exception):
    """The operator wants to go back a step."""


class Campaign:
    def __init__(self, task: Task, rack: Rack, operator: Operator, journal: Journal, seed: int) -> None:
        self._task = task
        self._rack = rack
        self._operator = operator
        self._journal = journal
        self._seed = seed if task.bench.simulated else None
        self._steps = plan_steps(task)
        self._numbers = {wiring: number for number, wiring in enumerate(self._steps, 1)}
        self._procedures = self._new_procedures()
        self._done: dict[Wiring, StepRecord] = {}
        self._wiring = self._steps[0]
        self._wired_by_hand: object = None
        self._last_told: tuple[str, ...] = ()
        self._source_on = False

    def run(self) -> BenchRun:
        attend(self._rack, self._operator, self._prompt)
        try:
            with guarded(self._rack):
                self._require_bands()
                self._resume()
                self._measure_what_is_missing()
        except BaseException as error:
            if self._source_on and not isinstance(error, SourceLeftOn):
                self._source_on = False
                with suppress(Exception):  # The first error is the one to report.
                    self._tell(())
            raise
        return self._record()

    @property
    def _simulated(self) -> bool:
        return self._task.bench.simulated or self._rack.simulated

    @cached_property
    def _fingerprint(self) -> str:
        """Addresses, time-outs and simulated faults may change between attempts; what is measured may not."""
        task = self._task
        parts = [task.bench.fixture, task.design.build, task.plan.model_copy(update={"guided": False})]
        texts = [part.model_dump_json() for part in parts]
        identities = [record.identity for record in self._rack.records]
        settled = task.channels, task.highest_drive, task.model_frequency, task.check_frequency
        return hashlib.sha256(repr((texts, identities, settled, self._seed)).encode()).hexdigest()

    @cached_property
    def _wired(self) -> list[list[Wiring]]:
        """The steps, grouped by what the operator wires for them."""
        return [list(steps) for _, steps in groupby(self._steps, self._by_hand)]

    def _new_procedures(self) -> dict[Meter, Procedure]:
        meters: set[Meter] = {wiring.meter for wiring in self._steps}
        return {meter: PROCEDURES[meter](self._task, self._rack, self._before_reading) for meter in meters}

    def _require_bands(self) -> None:
        roles = {*self._procedures, *(("generator", "switch") if "oscilloscope" in self._procedures else ())}
        for role, driver in self._rack.drivers.items():
            if role in roles:
                driver.require_band(self._task.frequencies[0], self._task.frequencies[-1])
                if isinstance(driver, SourceDriver):
                    driver.require_drive(self._task.highest_drive)

    def _resume(self) -> None:
        for entry in self._journal.entries():
            if entry.fingerprint != self._fingerprint:
                raise RunError(
                    "the stored readings were taken with another bench, instrument, model, plan or seed",
                    "restore what changed, or measure from the start",
                )
            if entry.withdrawn:
                self._done.pop(entry.record.wiring, None)
            else:
                self._done[entry.record.wiring] = entry.record

    def _measure_what_is_missing(self) -> None:
        while True:
            try:
                for _, set_up in groupby(self._steps, _set_up):
                    self._measure_set_up(list(set_up))
                if self._task.plan.confirm_finish:
                    self._wiring = self._steps[-1]
                    self._put(self._finishing_prompt())
                return
            except _Redo:
                self._go_back()

    def _go_back(self) -> None:
        """The journal is told too, so that distrusted readings do not return on a resume."""
        for wiring in self._steps[self._steps.index(self._last_wired()[0]) :]:
            if record := self._done.pop(wiring, None):
                self._journal.append(
                    JournalEntry(fingerprint=self._fingerprint, record=record, withdrawn=True)
                )
        self._wired_by_hand, self._last_told = None, ()
        # A procedure keeps the calibration that it made from the standards' readings.
        self._procedures = self._new_procedures()

    def _by_hand(self, wiring: Wiring) -> object:
        """What the operator wires for it; a switch does the rest."""
        return _set_up(wiring) if self._task.switched and wiring.meter == "oscilloscope" else wiring

    def _last_wired(self) -> list[Wiring]:
        """The steps read with the operator's wiring before the present one, or at the end with the last."""
        now = math.inf if len(self._done) == len(self._steps) else self._numbers[self._wiring]
        return next((steps for steps in reversed(self._wired) if self._numbers[steps[-1]] < now), [])

    def _measure_set_up(self, wirings: list[Wiring]) -> None:
        """Steps that share a termination, which are judged together once all are read."""
        last = wirings[-1]
        while True:
            for wiring in wirings:
                if wiring not in self._done:
                    self._measure_step(wiring)
            doubt = self._procedures[last.meter].review(wirings, self._done)
            accepted = self._done[last].accepted_problem
            if doubt is None or doubt.problem in (accepted or ""):  # Accepted before an interruption.
                return
            self._wiring = last
            if self._ask(doubt, steps_in_doubt=len(wirings)) == "accept":
                both = "; ".join(filter(None, [accepted, doubt.problem]))
                self._store(self._done[last].model_copy(update={"accepted_problem": both}))
                return
            for wiring in wirings:
                del self._done[wiring]

    def _measure_step(self, wiring: Wiring) -> None:
        self._wiring, procedure = wiring, self._procedures[wiring.meter]
        if self._by_hand(wiring) != self._wired_by_hand:
            self._ask(None)
            self._wired_by_hand = self._by_hand(wiring)
        check, doubt = procedure.check(wiring, self._done)
        while doubt and self._ask(doubt) == "retry":
            check, doubt = procedure.check(wiring, self._done)
        readings = []
        for reading in procedure.read(wiring):
            readings.append(reading)
            self._tell(procedure.live(wiring, reading, self._done))
        self._store(
            StepRecord(
                wiring=wiring,
                check=check,
                readings=tuple(readings),
                accepted_problem=doubt and doubt.problem,
                taken_at=None if self._task.bench.simulated else datetime.now(UTC),
            )
        )
        self._source_off()

    def _store(self, record: StepRecord) -> None:
        self._journal.append(JournalEntry(fingerprint=self._fingerprint, record=record))
        self._done[record.wiring] = record

    def _ask(self, doubt: Doubt | None, steps_in_doubt: int = 1) -> Answer:
        return self._put(self._prompt(doubt, steps_in_doubt))

    def _put(self, prompt: Prompt) -> Answer:
        self._source_off()
        self._stop_if_cancelled()
        answer, self._last_told = self._operator.ask(prompt), prompt.instructions
        if answer not in prompt.answers:
            raise RunError(
                f"'{answer}' does not answer '{prompt.title}'", f"answer {' or '.join(prompt.answers)}"
            )
        if answer == "redo":
            raise _Redo
        return answer

    def _prompt(self, doubt: Doubt | None = None, steps_in_doubt: int = 1) -> Prompt:
        task, wiring, status = self._task, self._wiring, self._status(())
        title = status.title
        instructions = wording.instructions(wiring, task.phases, task.channels, task.bench, task.earth)
        if steps_in_doubt > 1:
            title = f"Steps {status.step - steps_in_doubt + 1} to {status.step}"
            instructions = [f"Retry to wire and read the last {steps_in_doubt} steps again."]
        # A doubt about steps that are all read has its own way back, which is to retry them.
        before = [] if doubt and wiring in self._done else self._last_wired()
        return Prompt(
            id=uuid.uuid4().hex,
            step=status.step,
            steps=status.steps,
            title=title,
            instructions=tuple(instructions),
            changed=tuple(k for k, line in enumerate(instructions) if doubt or line not in self._last_told),
            problem=doubt and doubt.problem,
            choices=("done",) if not doubt else ("retry", "accept") if doubt.acceptable else ("retry",),
            wiring=wiring,
            phases=task.phases,
            channels=task.channels,
            switched=task.switched,
            earth=task.earth,
            simulated=self._simulated,
            last_step=wording.title(before[0], task.phases, task.channels) if before else None,
        )

    def _finishing_prompt(self) -> Prompt:
        instructions = wording.finishing(self._steps)
        return self._prompt().model_copy(
            update={
                "title": "All steps are read",
                "instructions": instructions,
                "changed": tuple(range(len(instructions))),
                "finishing": True,
            }
        )

    def _before_reading(self) -> None:
        self._stop_if_cancelled()
        if not self._source_on:
            self._source_on = True
            self._tell(())

    def _source_off(self) -> None:
        if self._source_on:
            self._rack.sources_off()
            self._source_on = False
        self._tell(())

    def _stop_if_cancelled(self) -> None:
        if self._operator.cancelled():
            raise Cancelled

    def _tell(self, readings: tuple[LiveReading, ...]) -> None:
        self._operator.tell(self._status(readings))

    def _status(self, readings: tuple[LiveReading, ...]) -> Status:
        return Status(
            step=self._numbers[self._wiring],
            steps=len(self._steps),
            title=wording.title(self._wiring, self._task.phases, self._task.channels),
            source_on=self._source_on,
            readings=readings,
        )

    def _record(self) -> BenchRun:
        task, steps = self._task, tuple(self._done[wiring] for wiring in self._steps)
        taken = [step.taken_at.astimezone().date() for step in steps if step.taken_at]
        measured_on = max(taken, default=None)
        accepted = [
            f"{wording.title(step.wiring, task.phases, task.channels)}: {step.accepted_problem}"
            for step in steps
            if step.accepted_problem
        ]
        return BenchRun(
            bench=task.bench.name,
            simulated=self._simulated,
            seed=self._seed,
            measured_on=measured_on,
            phases=task.phases,
            plan=task.plan,
            method=task.method,
            frequency_hz=tuple(task.frequencies.tolist()),
            instruments=self._rack.records,
            settings={role: dict(driver.settings) for role, driver in self._rack.drivers.items()},
            switched=task.switched,
            fixture=task.bench.fixture,
            accuracy=task.bench.accuracy,
            steps=steps,
            compensation=summarise_calibration(task, steps),
            warnings=(*overdue(self._rack.records, measured_on), *_summary(accepted)),
        )


def overdue(instruments: tuple[InstrumentRecord, ...], day: date | None) -> list[str]:
    """A warning for each of the `instruments` whose calibration was due before `day`."""
    return [
        f"The calibration of the {record.role} was due on {record.calibration_due}."
        for record in instruments
        if day and record.calibration_due and record.calibration_due < day
    ]


def _summary(accepted: list[str]) -> list[str]:
    if len(accepted) < 2:
        return [f"A failed wiring check was accepted. {problem}." for problem in accepted]
    return [f"Failed wiring checks were accepted in {len(accepted)} steps. The first was {accepted[0]}."]


def _set_up(wiring: Wiring) -> object:
    """What a switch cannot change."""
    straps = wiring.strapped, wiring.others_earthed
    return wiring.meter, wiring.standard, wiring.far_ends, wiring.pair, wiring.from_far_end, straps
