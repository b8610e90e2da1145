"""What is fitted at a model's stations, and the strays that come with it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Name, Schema, omitted_at
from .cores import Core
from .errors import InputError
from .units import Capacitance, Frequency, Inductance, Length, Percentage, Reactance, Resistance

MOST_RINGS = 24
MOST_TURNS = 10_000

CoilCore = Literal["air", "iron", "ferrite"]


class Part(Schema):
    """Resistors and inductors in series, fitted at every station.

    It carries the sum of the currents of `conductors`, and its voltage appears in each of them. With
    `turns` it is a coupler: a transformer with a winding in each conductor, negative if wound the other
    way, and the part across one more winding that has as many turns as the largest. Parts with the
    same conductors and turns lie in series on one transformer.
    """

    name: Name
    conductors: tuple[Name, ...] = Field(min_length=1)
    turns: tuple[Annotated[int, Field(ge=-MOST_TURNS, le=MOST_TURNS)], ...] = ()
    resistors: tuple[Resistance, ...] = Field(default=(), max_length=8)
    inductors: tuple[Inductance, ...] = Field(default=(), max_length=8)
    winding_resistance: Resistance = Field(default=0.0, description="Of the inductors together.")
    parallel: bool = omitted_at(False, description="The resistors lie across the inductors: an R‖L cell.")
    coil: CoilCore | None = omitted_at(None, description="The core of an inductor that is wound to order.")
    core_loss: Resistance | None = omitted_at(
        None, description="Across the inductance: the loss in its core, and by eddy currents in its wire."
    )

    @property
    def is_cell(self) -> bool:
        """Whether it has two branches. With either left out, the other is all that there is."""
        return self.parallel and any(self.resistors) and any(self.inductors)

    @property
    def windings(self) -> tuple[tuple[str, int], ...]:
        """Each conductor of a coupler with its turns; nothing for any other part."""
        return tuple(zip(self.conductors, self.turns, strict=False))

    @property
    def bridges_a_cut(self) -> bool:
        """Without a transformer, only a cut in the earth's path can carry the sum of several currents."""
        return len(self.conductors) > 1 and not self.turns

    @property
    def shares(self) -> dict[str, float]:
        """How much of each conductor's current it carries."""
        turns = self.turns or (1,) * len(self.conductors)
        return {
            name: count / max(map(abs, turns)) for name, count in zip(self.conductors, turns, strict=True)
        }

    @model_validator(mode="after")
    def _check_turns(self) -> Self:
        if self.turns and (len(self.turns) != len(self.conductors) or not all(self.turns)):
            raise InputError("turns", "do not match the conductors", "give each a number other than zero")
        return self

    @model_validator(mode="after")
    def _check_branches(self) -> Self:
        if self.parallel and self.resistors and self.inductors and not self.is_cell:
            raise InputError(
                "inductors" if any(self.resistors) else "resistors",
                "are zero, which would short the cell",
                "leave them out if they are not fitted, or the whole part if it is bridged",
            )
        return self


class Shunt(Schema):
    """Capacitors in parallel, from one conductor to earth or between two, and a leak across them.

    The values are those of one section; a pi section has half at each end.
    """

    name: Name
    conductors: tuple[Name, ...] = Field(min_length=1, max_length=2)
    capacitors: tuple[Capacitance, ...] = Field(default=(), max_length=8)
    leak: Resistance | None = None

    @property
    def shares(self) -> dict[str, float]:
        """How much of each conductor's voltage lies across it."""
        return dict(zip(self.conductors, (1.0, -1.0), strict=False))

    @model_validator(mode="after")
    def _check_leak(self) -> Self:
        if self.leak == 0:
            raise InputError("leak", "is a short circuit", "remove it or give its value")
        return self


class RingLoad(Schema):
    """What closes the loading turn: a string of resistors in parallel with a string of inductors.

    An empty string is an open branch. With both empty there is no loading turn.
    """

    resistors: tuple[Resistance, ...] = Field(default=(), max_length=8)
    inductors: tuple[Inductance, ...] = Field(default=(), max_length=8)
    winding_resistance: Resistance = Field(default=0.0, description="Of the inductors together.")


class Rings(Schema):
    """The stack of ferrite rings at a station, whose axis runs along the model above the plane's middle.

    Every wire, shield wires too, runs straight from a comb to its place in the bore, straight through the
    stack, and straight out to another comb. Each passes once, so the stack's impedance is common to all.
    Within the stack the ferrite wall also mirrors each wire's magnetic field. One more turn round the
    whole stack, closed by `load`, lies in parallel with it.
    """

    core: Core
    count: int = Field(ge=1, le=MOST_RINGS)
    height: Length = Field(description="Of the axis above the plane.")
    taper: Length = Field(description="Along the model, from a comb to the face of the stack.")
    frequency: Frequency = Field(
        description="At which `strays` give one core's resistance and reactance. At other frequencies each "
        "follows the core's own curve in proportion."
    )
    load: RingLoad = RingLoad()

    @property
    def throat(self) -> float:
        """The stack's length (m)."""
        return self.count * self.core.length

    @property
    def extent(self) -> float:
        """From comb to comb (m)."""
        return self.throat + 2 * self.taper


class Strays(Schema):
    """All that the builder does not choose. A build lists only those that it has."""

    core_resistance: Resistance | None = omitted_at(None, description="Of one pass through one core.")
    core_reactance: Reactance | None = omitted_at(None, description="Of one pass through one core.")
    ring_capacitance: Capacitance | None = omitted_at(
        None,
        description="From each wire to each ring, on top of that in air. The stack is one floating node.",
    )
    stack_capacitance: Capacitance | None = omitted_at(None, description="From the stack to the plane.")
    support_capacitance: Capacitance | None = omitted_at(
        None, description="From each phase to the plane at each station, through all its supports there."
    )
    load_turn_inductance: Inductance | None = omitted_at(
        None, description="The loading turn's own, in series with its load."
    )
    load_inductance: Percentage | None = omitted_at(
        None, description="What the load's inductors have of their inductance, as a trim found it."
    )
    load_loss: Percentage | None = omitted_at(
        None, description="What the load's inductors have of their winding resistance, as a trim found it."
    )
    lead_inductance: Inductance | None = omitted_at(
        None, description="In series with each resistor and each inductor."
    )
    inductor_capacitance: Capacitance | None = omitted_at(
        None, description="Across each string of inductors."
    )
    earthing_lead_inductance: Inductance | None = omitted_at(
        None, description="Of a shield wire's lead straight down to the plane, midway between two stations."
    )
    rail_capacitance: Capacitance | None = omitted_at(
        None, description="From each section of a ladder's cut earth rail to the chassis and the room."
    )
    coupler_inductance: Inductance | None = omitted_at(
        None, description="Magnetising, for each turn squared: the core's A_L. Without it, it is endless."
    )
    coupler_core_loss: Resistance | None = omitted_at(None, description="Across that, for each turn squared.")
    coupler_leakage: Inductance | None = omitted_at(None, description="Of a winding, for each turn squared.")
    coupler_resistance: Resistance | None = omitted_at(
        None, description="Of a winding, for each of its turns times each of the largest winding's."
    )
    coupler_capacitance: Capacitance | None = omitted_at(
        None, description="Between any two windings, for each turn of the smaller."
    )


class OddStation(Schema):
    """One station that differs from the others. What is not given here is as at the others."""

    station: int = Field(ge=1, description="Counted from the near end.")
    parts: tuple[Part, ...] = omitted_at((), description="Each replaces the part of its name, or is added.")
    shunts: tuple[Shunt, ...] = omitted_at((), description="Likewise.")
    ring_count: Annotated[int, Field(ge=1, le=MOST_RINGS)] | None = omitted_at(None)
    load: RingLoad | None = omitted_at(None)
    strays: Strays | None = omitted_at(None)
