"""A bench: its instruments, how they are wired, and how well they measure."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import Field, PrivateAttr, field_validator, model_validator

from . import key_hints
from .base import Name, Schema, omitted_at
from .connection import Role, SerialSettings, as_keyword, canonical_address
from .errors import InputError
from .observation import Accuracy
from .simulation import Simulation, YesOrNo
from .units import Capacitance, Inductance, Quantity, Resistance, Voltage

ROLES: tuple[Role, ...] = get_args(Role)

Resistor = Annotated[float, Quantity("resistance", "ohm", "100 ohm")]
Wait = Annotated[float, Quantity("time", "s", "10 s")]
Channel = Annotated[int, Field(ge=1, le=4)]

_LONGEST_WAIT = 3600.0
_LIBRARIES = {"py": "@py", "pyvisa-py": "@py", "ivi": "@ivi"}
_ACCURACY_NEEDED = {
    "oscilloscope": ("scale", "scale_phase", "channel_gain", "channel_phase"),
    "network_analyser": ("scattering",),
    "impedance_analyser": ("scale", "scale_phase"),
}


class Instrument(Schema):
    driver: Name = Field(description="A driver's name, or the path of a driver file from the bench file.")
    address: Name | None = Field(default=None, description="VISA resource name; none on a simulated bench.")
    calibration_due: date | None = None
    timeout: Wait = Field(default=10.0, description="The longest wait for a reply or a trigger.")
    visa_library: Name | None = omitted_at(None, description="'@py', '@ivi', or the path of a library.")
    serial: SerialSettings | None = omitted_at(None)
    identity: Name | None = omitted_at(None, description="What reports call a generator that is set by hand.")
    # It is in no JSON, so whoever receives a bench's document cannot be led to run a file.
    _driver_path: Path | None = PrivateAttr(default=None)

    @property
    def by_hand(self) -> bool:
        return self.driver == "manual"

    @property
    def has_driver_file(self) -> bool:
        return self.driver.casefold().endswith(".py")

    @property
    def driver_path(self) -> Path | None:
        """The driver file, if it may be run."""
        return self._driver_path

    def trust_driver_file(self, folder: Path) -> None:
        """Only for an instrument just read from a bench file in `folder`, on this PC."""
        if self.has_driver_file:
            self._driver_path = folder / Path(self.driver).expanduser()

    @field_validator("calibration_due", mode="before")
    @classmethod
    def _check_date(cls, day: Any) -> Any:
        """Day and month cannot be told apart in other forms, and a bare year would be read as seconds."""
        if day is not None and not re.fullmatch(r"\d{4}-\d\d-\d\d", str(day).strip()):
            raise InputError("", f"'{day}' is not a date", "write it as year-month-day, such as 2028-03-01")
        return day.strip() if isinstance(day, str) else day

    @field_validator("timeout")
    @classmethod
    def _check_timeout(cls, timeout: float) -> float:
        if timeout > _LONGEST_WAIT:
            raise InputError("", "is more than an hour", "give a shorter wait, such as '10 s'")
        return timeout

    @field_validator("address")
    @classmethod
    def _check_address(cls, address: str | None) -> str | None:
        if address is not None:
            canonical_address(address)
        return address

    @field_validator("driver")
    @classmethod
    def _spell_driver(cls, driver: str) -> str:
        return driver.replace("\\", "/") if driver.casefold().endswith(".py") else as_keyword(driver)

    @field_validator("visa_library")
    @classmethod
    def _spell_library(cls, library: str | None) -> str | None:
        """YAML takes no bare '@'."""
        return library and _LIBRARIES.get(as_keyword(library).lstrip("@"), library)

    @model_validator(mode="after")
    def _check_connection(self) -> Self:
        if self.serial and not (self.address or "").upper().startswith("ASRL"):
            raise InputError(
                "serial", "is for a serial port", "remove it, or give an address like 'ASRL3::INSTR'"
            )
        if self.by_hand and self.address:
            raise InputError("address", "a generator that is set by hand has none", "remove it")
        if self.identity and not self.by_hand:
            raise InputError("identity", "is asked of the instrument itself", "remove it")
        return self


class Oscilloscope(Instrument):
    current_channel: Channel = Field(default=1, description="The differential probe across the shunt.")
    voltage_channels: tuple[Channel, ...] = Field(default=(2, 3, 4), min_length=2)

    @property
    def channels(self) -> tuple[int, ...]:
        return (self.current_channel, *self.voltage_channels)

    @model_validator(mode="after")
    def _check_channels(self) -> Self:
        if len(set(self.channels)) < len(self.channels):
            raise InputError("voltage_channels", "a channel is used twice", "give each probe its own channel")
        return self


class Switch(Instrument):
    """A matrix module: the feed on row 1, the voltage probes on rows 2 and up, phase k on column k."""

    slot: int = Field(ge=1, le=8)
    capacitance: Capacitance = Field(default=50e-12, description="To earth, of one column with its lead.")


class Probe(Schema):
    attenuation: float = Field(ge=0.1, le=1000)
    capacitance: Capacitance
    resistance: Resistor = 10e6


class Lead(Schema):
    inductance: Inductance = 0.0
    resistance: Resistance = 0.0


class Fixture(Schema):
    """What lies between the instruments and the model.

    `load` and `strap` enter the result as stated. So does `lead` under a network analyser; under an
    oscilloscope it is measured, like the shunt and the probes, and the stated value only checks the wiring.
    """

    load: Resistor | None = Field(default=None, description="The standard to which impedances are referred.")
    shunt: Resistor | None = None
    current_probe: Probe | None = None
    voltage_probe: Probe | None = None
    lead: Lead = Field(default=Lead(), description="From where feed and probe meet to a terminal.")
    strap: Lead = Field(default=Lead(), description="From a far end to the plane, or half of a far-end link.")


class Bench(Schema):
    key_hints = key_hints.BENCH

    name: Name
    highest_drive: Voltage = Field(description="The highest r.m.s. open-circuit voltage of any source.")
    generator: Instrument | None = None
    oscilloscope: Oscilloscope | None = None
    network_analyser: Instrument | None = None
    impedance_analyser: Instrument | None = None
    switch: Switch | None = None
    fixture: Fixture = Fixture()
    accuracy: Accuracy
    simulation: Annotated[Simulation | None, YesOrNo] = None

    @property
    def instruments(self) -> dict[Role, Instrument]:
        return {role: found for role in ROLES if (found := getattr(self, role))}

    @property
    def simulated(self) -> bool:
        return self.simulation is not None

    @property
    def source_by_hand(self) -> bool:
        """Whether only a person can say that its sources are off."""
        return self.generator is not None and self.generator.by_hand

    @model_validator(mode="after")
    def _check_instruments(self) -> Self:
        if not self.oscilloscope and not self.network_analyser:
            why = "; an impedance analyser cannot measure an earthed line" if self.impedance_analyser else ""
            raise InputError(
                "oscilloscope",
                f"is missing{why}",
                "add a generator and an oscilloscope, or a network_analyser",
            )
        if bool(self.generator) != bool(self.oscilloscope):
            missing = "oscilloscope" if self.generator else "generator"
            raise InputError(missing, "is missing", "a generator and an oscilloscope work as a pair: add it")
        if self.switch and not self.oscilloscope:
            raise InputError("switch", "routes only a generator and an oscilloscope", "remove it")
        return self

    @model_validator(mode="after")
    def _check_addresses(self) -> Self:
        taken: set[str] = set()
        for role, instrument in self.instruments.items():
            field, address = f"{role}.address", instrument.address and canonical_address(instrument.address)
            if self.simulated and address:
                raise InputError(field, "a simulated bench opens no address", "remove it, or 'simulation'")
            if not self.simulated and not address and not instrument.by_hand:
                raise InputError(field, "is missing", "give the instrument's VISA address")
            if address and address in taken:
                raise InputError(field, "is another instrument's too", "give each its own")
            taken.add(address or "")
        return self

    @model_validator(mode="after")
    def _check_fixture(self) -> Self:
        needed = ["load", "shunt", "current_probe", "voltage_probe"] if self.oscilloscope else []
        for name in needed or (["load"] if self.impedance_analyser else []):
            if getattr(self.fixture, name) is None:
                raise InputError(f"fixture.{name}", "is missing", "add it; these instruments need it")
        for index, fault in enumerate(self.simulation.faults if self.simulation else ()):
            if fault.instrument not in self.instruments or self.instruments[fault.instrument].by_hand:
                raise InputError(
                    f"simulation.faults[{index}].instrument",
                    f"the bench has no {fault.instrument} that takes commands",
                    f"name one of {', '.join(self.instruments)}",
                )
        return self

    @model_validator(mode="after")
    def _check_accuracy(self) -> Self:
        """Only a simulated meter can be perfect, and a forgotten uncertainty would pass a model unfairly."""
        for role in () if self.simulated else self.instruments:
            for name in _ACCURACY_NEEDED.get(role, ()):
                if not getattr(self.accuracy, name) and not (name == "scattering" and self.accuracy.analyser):
                    meter = role.replace("_", " ")
                    raise InputError(f"accuracy.{name}", "is missing or zero", f"state it for the {meter}")
        return self
