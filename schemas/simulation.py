"""What a simulated bench has standing on it, and what goes wrong there."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from .base import Name, Schema
from .build import Build
from .connection import Keyword, Role
from .errors import InputError
from .units import Length, Percentage, within


def _keys_or_none(value: Any) -> Any:
    """True stands for all the defaults."""
    return ({} if value else None) if isinstance(value, bool) else value


YesOrNo = BeforeValidator(_keys_or_none)

FaultKind = Literal[
    "no-reply",
    "late-reply",
    "split-block",
    "dropped-connection",
    "clamped-setting",
    "rounded-setting",
    "clipping",
    "no-trigger",
    "old-record",
    "short-record",
    "skew",
    "overload",
    "source-overload",
    "level-control",
    "uncalibrated",
    "one-port-calibration",
    "narrow-calibration",
    "port-extension",
    "fixture-simulator",
    "relays-left-closed",
    "relay-stuck-open",
]


class Fault(Schema):
    """A simulated instrument misbehaves."""

    kind: Annotated[FaultKind, Keyword]
    instrument: Role
    after: int = Field(default=0, ge=0, description="Chances to misbehave that pass first.")
    times: int | None = Field(default=None, ge=1, description="How often it then does; always if not given.")


class Mistake(Schema):
    """The simulated technician wires the model wrongly, after a sound calibration."""

    kind: Annotated[Literal["swapped-leads", "reversed-probe", "open-strap", "wrong-shunt"], Keyword]
    phases: tuple[Name, ...] = Field(
        default=(),
        description="Two for swapped leads; one for a strap or a voltage probe; none for the current probe.",
    )
    factor: float = Field(default=0.5, ge=1e-3, le=1e3, description="The wrong shunt over the right one.")
    corrected: bool = Field(default=False, description="Whether it is put right when a check complains.")

    @model_validator(mode="after")
    def _check_phases(self) -> Self:
        counts = {"swapped-leads": (2,), "reversed-probe": (0, 1), "open-strap": (1,), "wrong-shunt": (0,)}
        if len(self.phases) not in counts[self.kind] or len(set(self.phases)) < len(self.phases):
            wanted = " or ".join(map(str, counts[self.kind]))
            raise InputError("phases", f"do not suit {self.kind}", f"name {wanted} of the model's phases")
        return self


class Room(Schema):
    """Where a simulated wire model stands. The plane's near end is earthed through the instruments."""

    floor: Annotated[Length, within(0.01, 30, "m")] = Field(
        default=0.8, description="From the plane down to the floor, or to a metal bench."
    )
    far_end_earthed: bool = Field(default=False, description="As a network analyser's second cable does.")


class Simulation(Schema):
    """Makes the bench a simulated one, and says what stands on it."""

    build: Build | None = Field(default=None, description="The model as built, if not as designed.")
    heights: dict[Name, Percentage] = Field(default={}, description="Wires strung at a part of their height.")
    build_errors: bool = Field(default=True, description="Draw every part and position within its tolerance.")
    first_build: bool = Field(
        default=False, description="Draw unchecked cores, and strays far from their guesses."
    )
    room: Annotated[Room | None, YesOrNo] = Field(
        default=Room(), description="False for an endless plane with nothing around it."
    )
    real_windings: bool = Field(default=True, description="Wound couplers have leakage and capacitance.")
    faults: tuple[Fault, ...] = ()
    mistakes: tuple[Mistake, ...] = ()

    @model_validator(mode="after")
    def _check_errors(self) -> Self:
        if self.first_build and not self.build_errors:
            raise InputError("first_build", "contradicts 'build_errors: false'", "remove one of them")
        return self
