"""What a file was understood to be, and the blank table that is read back as one."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field, field_validator

from .base import Name, Schema
from .errors import InputError
from .line import Line
from .units import Frequency, within


class FileSummary(Schema):
    points: int
    layout: str
    instrument: str | None
    saved_on: date | None
    simulated: bool = Field(description="Whether the file itself says that it was computed.")
    warnings: tuple[str, ...]


class ParameterValue(Schema):
    name: str
    real: float
    imaginary: float
    unit: str


class SweepSummary(FileSummary):
    """An analyser's n-port; `points` counts frequencies."""

    kind: Literal["touchstone", "impedance"]
    frequency_hz: list[float]
    ports: int
    reference_ohm: tuple[float, ...] = Field(description="For each port, of S-parameters only.")
    first_values: tuple[ParameterValue, ...]


class ReadingsSummary(FileSummary):
    """A typed table; `points` counts frequencies."""

    kind: Literal["readings"] = "readings"
    frequency_hz: list[float]
    phases: tuple[str, ...]
    rows: int


class ChannelSummary(Schema):
    """The sine's angle is against the middle of the record. `residual` is the rest, as a fraction of it."""

    name: str
    unit: str
    first_value: float
    rms: float | None = None
    angle_deg: float | None = None
    residual: float | None = None


class WaveformSummary(FileSummary):
    """An oscilloscope's record; `points` counts samples. Phasors are given only if it holds a sine."""

    kind: Literal["waveform"] = "waveform"
    start_s: float
    interval_s: float
    sine_hz: float | None
    channels: tuple[ChannelSummary, ...]


Inspection = SweepSummary | ReadingsSummary | WaveformSummary


class LoopSheetRequest(Schema):
    """The loops of a field test, each with what the line should read."""

    line: Line
    frequencies: tuple[Annotated[Frequency, within(1, 2e3, "Hz")], ...] = Field(
        default=(), max_length=6, description="By default 20 Hz below and above the line's."
    )
    workbook: bool = Field(default=False, description="xlsx instead of CSV.")


class TemplateRequest(Schema):
    phases: tuple[Name, ...] = Field(min_length=1, max_length=200)
    frequencies: tuple[Frequency, ...] = Field(default=(), max_length=1000)
    loops: bool = Field(default=False, description="Adds a row for each pair of phases as go and return.")
    workbook: bool = Field(default=False, description="xlsx instead of CSV.")

    @field_validator("phases")
    @classmethod
    def _check_phases(cls, phases: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(phases)) < len(phases):
            raise InputError("", "has a name twice", "give each phase its own; a and A differ")
        return phases
