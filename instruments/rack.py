"""A bench's instruments, connected. However the work ends, the sources are turned off."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from ..schemas.bench import Bench, Instrument
from ..schemas.connection import Role
from ..schemas.errors import RunError
from ..schemas.observation import InstrumentRecord
from .drivers.base import Driver
from .drivers.oscilloscope import Input
from .drivers.registry import describe_fault, driver_for
from .drivers.roles import SourceDriver
from .errors import NoReply, SourceLeftOn
from .sine_fit import Phasors
from .transport import Link, NoLink, VisaLink

# In the maker's field of *IDN?, where no real instrument has it.
SIMULATOR = "scaleline simulator"

_BY_HAND = "switch it off by hand before touching the model"

log = logging.getLogger("scaleline.bench")

Connect = Callable[[Role, Instrument], Link]
# A simulator's way round generator and oscilloscope. From frequency (Hz), drive (V), inputs and trigger it
# gives what they would read, or None to leave that reading to them.
Shortcut = Callable[[float, float, Sequence[Input], int | None], Phasors | None]


def by_address(role: Role, instrument: Instrument) -> Link:
    """A VISA link to the `instrument`'s own address."""
    assert instrument.address
    return VisaLink(instrument.address, instrument.timeout, instrument.visa_library or "", instrument.serial)


class Rack:
    def __init__(self, drivers: Mapping[Role, Driver]) -> None:
        self.drivers = drivers
        self.shortcut: Shortcut | None = None

    def __getitem__(self, role: Role) -> Any:
        """The driver in that role, of the class that drivers/ gives the role."""
        return self.drivers[role]

    @property
    def sources(self) -> list[SourceDriver]:
        return [driver for driver in self.drivers.values() if isinstance(driver, SourceDriver)]

    @property
    def simulated(self) -> bool:
        return any(SIMULATOR in driver.identity.casefold() for driver in self.drivers.values())

    @property
    def records(self) -> tuple[InstrumentRecord, ...]:
        return tuple(
            InstrumentRecord(
                role=role.replace("_", " "),
                identity=driver.identity,
                calibration_due=driver.instrument.calibration_due,
            )
            for role, driver in self.drivers.items()
        )

    def sources_off(self) -> None:
        """Tries every source, even if one fails."""
        failures = []
        for source in self.sources:
            try:
                source.off()
            except Exception as error:  # A laboratory's own driver may raise anything.
                failures.append(error.cause if isinstance(error, RunError) else describe_fault(error))
        if failures:
            raise SourceLeftOn(f"a source may still be on: {' and '.join(failures)}", _BY_HAND)

    def hand_back(self) -> None:
        """Those that still answer. The readings stand even if one cannot be set back."""
        for driver in self.drivers.values():
            try:
                if driver.in_step:
                    driver.hand_back()
            except RunError as error:
                log.warning("Not handed back as it was found: %s", error.cause)

    def close(self) -> None:
        for driver in self.drivers.values():
            driver.close()


def make_rack(bench: Bench, connect: Connect) -> Rack:
    """Nothing is opened until a driver is used."""
    drivers: dict[Role, Driver] = {}
    for role, instrument in bench.instruments.items():
        link = NoLink() if instrument.by_hand else connect(role, instrument)
        drivers[role] = driver_for(role, instrument)(link, instrument)
    return Rack(drivers)


@contextmanager
def guarded(rack: Rack) -> Iterator[Rack]:
    """Identified instruments, with every source off on the way in and out, and handed back at the end."""
    try:
        _identify(rack)
        rack.sources_off()
        try:
            yield rack
        except BaseException as error:
            _turn_off_after(rack, error)
            raise
        _turn_off_after(rack, None)
    finally:
        try:
            rack.hand_back()
        finally:
            rack.close()


def _identify(rack: Rack) -> None:
    for driver in rack.drivers.values():
        try:
            driver.connect()
        except BaseException as error:
            # The others may be on from an earlier run; one that is silent has had its attempts.
            others = [s for s in rack.sources if s is not driver or not isinstance(error, NoReply)]
            for source in others:
                with suppress(Exception):  # A laboratory's own driver may raise anything.
                    source.off()
            raise


def _turn_off_after(rack: Rack, error: BaseException | None) -> None:
    if isinstance(error, SourceLeftOn):
        return
    try:
        rack.sources_off()
    except SourceLeftOn as left_on:
        if error is None:
            raise
        first = error.cause if isinstance(error, RunError) else "the measurement was interrupted"
        raise SourceLeftOn(f"{first}, and {left_on.cause}", left_on.remedy) from error
    except BaseException as interruption:  # A second Ctrl-C.
        raise SourceLeftOn(
            "a source may still be on: turning it off was interrupted", _BY_HAND
        ) from interruption
