"""What a check of a bench found."""

from datetime import date

from pydantic import Field

from .base import Schema, omitted_at
from .connection import Role


class InstrumentCheck(Schema):
    role: Role
    driver: str
    identity: str | None = Field(description="The reply to *IDN?, if there was one.")
    calibration_due: date | None
    problems: tuple[str, ...]


class TrialFinding(Schema):
    """One check of a bench's drivers on a known resistor."""

    meter: Role
    name: str
    passed: bool
    found: str


class BenchCheck(Schema):
    bench: str
    simulated: bool
    ready: bool
    instruments: tuple[InstrumentCheck, ...]
    warnings: tuple[str, ...]
    trial: tuple[TrialFinding, ...] = omitted_at(())
