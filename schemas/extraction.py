"""Constants extracted from measured files."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Schema, omitted_at
from .design import Design
from .errors import InputError
from .files import MeasuredFiles
from .rlgc import RlgcTable
from .units import PLAIN_NUMBER, Length

Flag = Literal["ill-conditioned", "ambiguous", "not-reciprocal", "not-uniform", "not-passive", "not-a-line"]


class ExtractionRequest(Schema):
    """The design or the velocity factor helps to count half-waves. The design also names the phases."""

    files: MeasuredFiles
    length: Length | None = Field(default=None, description="The design's model length by default.")
    design: Design | None = None
    velocity_factor: Annotated[float, PLAIN_NUMBER, Field(ge=1e-6, le=1)] | None = None

    @model_validator(mode="after")
    def _check_guides(self) -> Self:
        if self.length is None and self.design is None:
            raise InputError("length", "is missing", "give the length of what was measured, such as '10 m'")
        if self.design and self.velocity_factor:
            raise InputError("velocity_factor", "was given with a design", "give one or the other")
        return self


class LoopReading(Schema):
    """V/I of two phases as go and return, as read and as the extracted constants have it."""

    phases: tuple[str, str]
    frequency_hz: float
    r_ohm: float
    x_ohm: float
    extracted_r_ohm: float
    extracted_x_ohm: float


class ExtractedConstants(RlgcTable):
    """An RLGC table, and how far to trust it. Lists are indexed by frequency."""

    length_m: float
    sections: int | None = omitted_at(
        None, description="Of a ladder, whose `length_m` is only the unit to which its constants refer."
    )
    textbook: RlgcTable = Field(description="V/I over the length, which holds only for a short line.")
    electrical_length_deg: list[list[float]] = Field(description="Of each mode, the fastest first.")
    error_gain: list[float]
    flags: list[tuple[Flag, ...]]
    loops: tuple[LoopReading, ...]
    simulated: bool
    warnings: tuple[str, ...]
