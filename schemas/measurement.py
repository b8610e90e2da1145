"""A measurement on a bench: the plan, what the operator is asked and told, and the raw record."""

from datetime import date, datetime
from typing import Literal, Self

from pydantic import Field, model_validator

from .base import Name, Schema, omitted_at
from .bench import Fixture
from .errors import InputError
from .observation import Accuracy, InstrumentRecord
from .units import Frequency, Voltage

MOST_POINTS = 1601

Method = Literal["oscilloscope", "network_analyser"]
Meter = Literal["oscilloscope", "network_analyser", "impedance_analyser"]
ModelEarth = Literal["plane", "rail", "cut rail"]
Answer = Literal["done", "retry", "accept", "redo"]
# A complex number as its real and imaginary parts.
Pair = tuple[float, float]


class Sweep(Schema):
    start: Frequency
    stop: Frequency
    points: int = Field(default=21, ge=2, le=MOST_POINTS)
    spacing: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.stop <= self.start:
            raise InputError("stop", "is not above the start", "give the lower frequency as the start")
        return self


class MeasurementPlan(Schema):
    """The design's model frequency is always measured; a sweep adds to it, by default over any band."""

    sweep: Sweep | None = None
    repeats: int = Field(default=3, ge=1, le=100)
    drive: Voltage | None = Field(
        default=None, description="R.m.s.; by default the highest that both bench and design allow."
    )
    method: Method | None = Field(default=None, description="By default the oscilloscope, if there is one.")
    loops: tuple[tuple[Name, Name], ...] | None = Field(
        default=None,
        max_length=66,
        description="Go-and-return pairs; by default the first two phases of each circuit.",
    )
    find_strays: bool = omitted_at(
        False, description="Also read each terminal with its wire lifted off, and take out its capacitance."
    )
    both_ends: bool | None = omitted_at(
        None, description="Repeat the tests from the far end; by default on a long model."
    )
    others_earthed: bool | None = omitted_at(
        None, description="Also feed each phase with all other ends earthed; by default after a trim."
    )
    guided: bool = Field(
        default=False, description="Wait for the operator on a simulated bench too; a real one always does."
    )
    confirm_finish: bool = omitted_at(
        False, description="Ask once more after the last step, so that it too can be redone."
    )


class Wiring(Schema):
    """One state of the connections. Terminals count from 0: the near ends, then the far ends.

    `standard` replaces the model during calibration; otherwise `far_ends` says how the model is terminated.
    """

    meter: Meter
    standard: Literal["open", "short", "load", "load-again"] | None = None
    far_ends: Literal["earthed", "open", "joined", "matched"] | None = None
    feed: tuple[int, ...] = Field(description="Where the feed goes, or an analyser's two ports.")
    probes: tuple[int | None, ...] = Field(
        default=(), description="Where each voltage probe sits, if at all."
    )
    pair: tuple[int, int] | None = Field(default=None, description="The phases whose far ends are joined.")
    strapped: int | None = Field(default=None, description="The one of them whose near end is earthed.")
    bare_terminal: int | None = omitted_at(None, description="The terminal that serves as the open standard.")
    from_far_end: bool = omitted_at(False, description="The two ends have changed parts, in all other keys.")
    plane_earthed: bool = omitted_at(
        False, description="Both ends of the plane are joined to the room's earth."
    )
    others_earthed: bool = omitted_at(False, description="Every near end but the fed one is earthed.")

    def is_strapped(self, phase: int) -> bool:
        """Whether its near end is earthed."""
        return phase not in self.feed if self.others_earthed else phase == self.strapped


class GeneratorSetting(Schema):
    """What a generator that is set by hand should put out."""

    on: bool
    frequency_hz: float = 0.0
    drive_v: float = Field(default=0.0, description="R.m.s., open circuit.")


class Prompt(Schema):
    """A request to the operator. No two prompts share an `id`.

    The source is off, unless the request is to set a `generator` by hand.
    """

    id: str
    step: int
    steps: int
    title: str
    instructions: tuple[str, ...] = Field(description="The whole wiring, whatever came before.")
    changed: tuple[int, ...] = Field(
        default=(), description="Which instructions are new since the last prompt."
    )
    problem: str | None = Field(default=None, description="What the check of the last attempt found.")
    choices: tuple[Answer, ...]
    wiring: Wiring
    phases: tuple[str, ...]
    channels: tuple[int, ...] = Field(description="Oscilloscope channels: the current's, then each probe's.")
    switched: bool
    simulated: bool
    earth: ModelEarth = omitted_at("plane", description="A cut rail's two ends differ in voltage.")
    last_step: str | None = Field(
        default=None, description="The title of the step before, which the answer 'redo' goes back to."
    )
    generator: GeneratorSetting | None = omitted_at(
        None, description="Set the generator so, and leave the wiring alone: the source may be on."
    )
    finishing: bool = omitted_at(False, description="All steps are read, and 'done' ends the measurement.")

    @property
    def answers(self) -> tuple[Answer, ...]:
        """Its choices, and the way back if there is one."""
        return (*self.choices, "redo") if self.last_step else self.choices


class LiveReading(Schema):
    """A reading beside the design's prediction of it, both with the probes' loading left in."""

    name: str
    frequency_hz: float
    unit: Literal["ohm", ""]
    magnitude: float
    phase_deg: float
    predicted_magnitude: float
    predicted_phase_deg: float


class Status(Schema):
    step: int
    steps: int
    title: str
    source_on: bool
    readings: tuple[LiveReading, ...] = ()

    @property
    def fraction_done(self) -> float:
        return (self.step - 1) / self.steps


class Reading(Schema):
    """What a meter gave at one frequency, uncorrected.

    `values` are an oscilloscope's peak phasors (V), the shunt's first; a network analyser's S11, S12, S21 and
    S22; or an impedance analyser's one impedance (Ω).
    """

    frequency_hz: float
    drive_v: float
    values: tuple[Pair, ...]
    ranges_v_per_div: tuple[float, ...] = ()
    noise_v: tuple[float, ...] = Field(default=(), description="Standard error of each part of each phasor.")


class StepRecord(Schema):
    """All that was read with one wiring: a quick check, then the same number of readings per frequency."""

    wiring: Wiring
    check: Reading
    readings: tuple[Reading, ...]
    accepted_problem: str | None = Field(default=None, description="What the operator chose to go on with.")
    taken_at: datetime | None = Field(default=None, description="None on a simulated bench.")


class JournalEntry(Schema):
    """A finished step. A later entry for the same wiring replaces an earlier one."""

    fingerprint: str = Field(description="Of bench, instruments, model, plan and seed: what must not change.")
    record: StepRecord
    withdrawn: bool = Field(default=False, description="The operator chose to redo it; it no longer counts.")


class Compensation(Schema):
    """What the oscilloscope's calibration found at the model frequency, for people to read."""

    channel: int
    gain: float = Field(description="Against the current channel with the stated shunt.")
    skew_s: float = Field(description="Its delay behind the current channel.")
    probe_capacitance_f: float
    lead_inductance_h: float


class BenchRun(Schema):
    """The whole record of a measurement: enough to compute its result again."""

    format: Literal["scaleline-bench-run-1"] = "scaleline-bench-run-1"
    bench: str
    simulated: bool
    seed: int | None
    measured_on: date | None
    phases: tuple[str, ...]
    plan: MeasurementPlan
    method: Method
    frequency_hz: tuple[float, ...]
    instruments: tuple[InstrumentRecord, ...]
    settings: dict[str, dict[str, str]] = Field(description="Of each instrument, as last read back.")
    switched: bool
    fixture: Fixture
    accuracy: Accuracy
    steps: tuple[StepRecord, ...]
    compensation: tuple[Compensation, ...]
    warnings: tuple[str, ...]
