"""The design of a scale model: what is asked for, and the document that answers."""

import hashlib
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from .base import Name, Schema, omitted_at
from .build import MOST_STATIONS, Build, BuildTolerances, ConstructionName
from .core_sweep import CoreSweep
from .cores import Core, stock_core
from .errors import InputError
from .ladder import POWER_FREQUENCIES, FullScaleBand, Supply
from .line import Line
from .nameplate import Nameplate
from .numbers import counted
from .rlgc import RlgcTable
from .scales import Scales
from .stations import MOST_RINGS, Strays
from .units import (
    Capacitance,
    Frequency,
    Inductance,
    Length,
    Percentage,
    Resistivity,
    Voltage,
    engineering,
    within,
)


def _check_ladder_error(error: float) -> float:
    if not 0.001 <= error <= 0.2:
        raise InputError("", f"{100 * error:g} % is out of range", "allow between 0.1 % and 20 %")
    return error


LadderError = Annotated[Percentage, AfterValidator(_check_ladder_error)]


class StockWire(Schema):
    """A wire on the laboratory's shelf. Copper, brass, constantan and nichrome need no resistivity."""

    material: Name
    diameter: Length
    resistivity: Resistivity | None = None


class Laboratory(Schema):
    """What the laboratory can build with, and within."""

    bench_length: Length | None = None
    bench_width: Annotated[Length, within(0.01, 1e4, "m")] = 1.5
    least_height: Length = 0.02
    least_gap: Length = 0.005
    thinnest_wire: Length = 0.05e-3
    drive: Voltage = Field(default=3.5, description="The highest r.m.s. voltage to earth on the model.")
    stock: tuple[StockWire, ...] | None = Field(default=None, min_length=1, max_length=1000)
    gauges: Literal["metric", "awg", "both"] = "both"
    most_stations: int = Field(default=100, ge=1, le=MOST_STATIONS)
    most_couplers: int = Field(
        default=4, ge=0, le=24, description="No longer used: wire models have no couplers."
    )
    stand_off_capacitance: Capacitance = 0.1e-12
    inductor_q: float | None = Field(
        default=None,
        ge=1,
        le=1e9,
        description="At the model frequency. By default it follows from their size.",
    )
    inductor_capacitance: Capacitance = 0.3e-12
    tolerances: BuildTolerances = BuildTolerances()
    core: Core | None = omitted_at(None, description="A stock ring's name, or your own. By default the best.")
    most_rings: int = omitted_at(8, ge=1, le=MOST_RINGS, description="At one station.")
    most_shield_wires: int = omitted_at(2, ge=0, le=2)
    ring_capacitance: Capacitance = omitted_at(0.15e-12, description="From each wire to each ring.")
    lead_inductance: Inductance = omitted_at(5e-9, description="Of each resistor and each inductor.")
    supply: Supply | None = omitted_at(None, description="A ladder of up to 1 kHz is rated for it.")
    largest_coil: Annotated[Length, within(0.01, 3, "m")] = omitted_at(
        0.3, description="The diameter of the largest coil that a ladder may have."
    )

    @field_validator("core", mode="before")
    @classmethod
    def _find_stock_core(cls, core: Any) -> Any:
        return stock_core(core) if isinstance(core, str) else core


class DesignRequest(Schema):
    line: Line
    model_frequency: Frequency | None = None
    model_length: Length | None = None
    construction: ConstructionName = "wires"
    impedance_scale: float | None = Field(
        default=None, ge=1e-6, le=1e6, description="Only a ladder frees it."
    )
    stations: int | None = Field(default=None, ge=1, le=MOST_STATIONS)
    ladder_error: LadderError = Field(default=0.01, description="The error allowed in a ladder's constants.")
    laboratory: Laboratory = Laboratory()
    core_sweep: CoreSweep | None = omitted_at(None, description="Becomes `laboratory.core`.")
    name: Name | None = omitted_at(None, description="What the laboratory calls the model.")
    band: FullScaleBand | None = omitted_at(
        None, description="Full-scale frequencies for a ladder to follow."
    )
    nameplate: Nameplate | None = omitted_at(None, description="Of a ladder that exists: nothing is chosen.")

    @model_validator(mode="before")
    @classmethod
    def _take_a_nameplate(cls, data: Any) -> Any:
        """Such a model is a ladder, and is held to a validation's tolerances."""
        if isinstance(data, dict) and data.get("nameplate") is not None:
            return {"construction": "ladder", "ladder_error": "5 %"} | data
        return data

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.model_frequency is None and self.model_length is None and not self.nameplate:
            raise InputError(
                "model_frequency", "is missing", "give the model's frequency, such as '5 MHz', or its length"
            )
        if self.band and self.construction != "ladder":
            raise InputError("band", "only a ladder can follow one", "leave it out, or build a ladder")
        if self.nameplate and self.construction != "ladder":
            raise InputError("construction", "is a ladder for any nameplate", "leave it out")
        if self.nameplate and self.stations:
            raise InputError("stations", "is fixed by the nameplate", "give it there, as sections")
        return self


class ModelSize(Schema):
    frequency_hz: float = Field(gt=0)
    length_m: float = Field(gt=0, description="For a ladder, only the unit to which its constants refer.")
    sections: int | None = omitted_at(None, description="Of a ladder.")


class Criterion(Schema):
    """A dimensionless number that line and model must share.

    `deviation` is their difference over the full-scale value, or over the diagonal for a matrix entry.
    """

    name: str
    full_scale: float
    model: float
    deviation: float
    limit: float | None = None


class Band(Schema):
    """The model frequencies at which the criteria that it `covers` stay within a validation's tolerances."""

    covers: str
    lowest_hz: float
    highest_hz: float


class Sensitivity(Schema):
    """How far one build tolerance, used up in full, moves the criterion that it moves most."""

    parameter: str
    tolerance: str
    criterion: str
    shift: float


class PartRating(Schema):
    """What the hardest-worked piece of a bill's line must bear, and what it is rated for, in `unit`."""

    name: str
    unit: str
    stress: float
    rating: float


class BillLine(Schema):
    """One line of a bill of materials. `quantity` counts pieces, unless it has a `unit`."""

    item: str
    value: str
    quantity: int
    unit: str | None = omitted_at(None)
    rating: str | None = omitted_at(None)
    duties: tuple[PartRating, ...] = omitted_at((), description="Of a ladder that is rated for a supply.")
    winding: str | None = omitted_at(None, description="A first design for an air-cored coil.")


class Alternative(Schema):
    """What a build would cost, over all stations, and its largest deviations."""

    name: str = Field(description="simpler, this or finer.")
    description: str
    wires: int
    rings: int
    parts: int
    sequence_deviation: float
    entry_deviation: float
    similar: bool


class Revision(Schema):
    """Where a design comes from, when that is an earlier one."""

    parent: Name = Field(description="The `fingerprint` of the design that it revises.")
    number: int = Field(ge=2, le=10**6, description="The first design counts as 1.")
    reason: Literal["as built", "trim"]
    made_on: date
    changes: tuple[str, ...] = Field(default=(), description="What differs from the parent, in words.")
    first_strays: Strays | None = omitted_at(None, description="As they were before a trim estimated them.")
    restrung: tuple[Name, ...] = omitted_at(
        (), description="Wires that any trim had put back at their height."
    )


class Design(Schema):
    """The fields up to `build` define it; the rest is computed from them."""

    format: Literal["scaleline-design-1", "scaleline-design-2"] = "scaleline-design-2"
    name: Name | None = omitted_at(None, description="What the laboratory calls the model.")
    revision: Revision | None = omitted_at(None)
    line: Line
    scales: Scales
    laboratory: Laboratory = Laboratory()
    ladder_error: LadderError = 0.01
    band: FullScaleBand | None = omitted_at(None, description="At full scale. It is judged all over it.")
    nameplate: Nameplate | None = omitted_at(None, description="What the build was read from, if it was.")
    build: Build
    model: ModelSize
    similar: bool = Field(description="Whether every criterion is within its limit.")
    criteria: tuple[Criterion, ...]
    equivalent: RlgcTable
    bands: tuple[Band, ...]
    sensitivities: tuple[Sensitivity, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    bill_of_materials: tuple[BillLine, ...] = omitted_at(())
    alternatives: tuple[Alternative, ...] = omitted_at((), description="As found when it was designed.")

    @property
    def definition(self) -> str:
        """The JSON of what makes it this model and no other."""
        return self.model_dump_json(include={"line", "scales", "band", "build"}, exclude={"build": {"plane"}})

    @property
    def hardware(self) -> Build:
        """The build with its strays as first guessed: a trim changes parts, but only estimates the strays."""
        first = self.revision and self.revision.first_strays
        return self.build.model_copy(update={"strays": first}) if first else self.build

    @property
    def restrung(self) -> tuple[str, ...]:
        return self.revision.restrung if self.revision else ()

    @property
    def size(self) -> str:
        """In words: a length, or a ladder's number of sections."""
        return (
            engineering(self.model.length_m, "m")
            if self.build.wires
            else counted(self.build.stations, "section")
        )

    @property
    def is_rated(self) -> bool:
        """Whether its parts were rated for the laboratory's supply."""
        at_power = not self.build.wires and self.model.frequency_hz <= POWER_FREQUENCIES
        return at_power and bool(self.laboratory.supply) and not self.nameplate

    @property
    def parts_to_solder(self) -> int:
        soldered = ("Resistor", "Inductor", "Coil", "Coupler", "Capacitor")
        return sum(line.quantity for line in self.bill_of_materials if line.item in soldered)

    @property
    def fingerprint(self) -> str:
        """The id on its build sheet: the start of the definition's SHA-256."""
        return hashlib.sha256(self.definition.encode()).hexdigest()[:10]

    @model_validator(mode="before")
    @classmethod
    def _refuse_a_line(cls, data: Any) -> Any:
        keys = data.keys() if isinstance(data, dict) else ()
        if "circuits" in keys or ("nameplate" in keys and "build" not in keys):
            kind = "a line spec" if "circuits" in keys else "a nameplate"
            raise InputError("", f"this is {kind}, not a design", "save one with 'scaleline design --out'")
        return data

    @model_validator(mode="after")
    def _check_phases(self) -> Self:
        if self.build.phases != self.line.phase_names:
            raise InputError(
                "build.phases",
                "are not the line's",
                f"list {', '.join(self.line.phase_names)}, in that order",
            )
        return self
