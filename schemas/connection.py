"""How an instrument is reached: its role, its VISA address, and a serial port's settings."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from .base import Schema
from .errors import InputError

Role = Literal["generator", "oscilloscope", "network_analyser", "impedance_analyser", "switch"]

# Vendors' libraries take some names that pyvisa does not parse, such as an IPv6 host or a gateway's USB port.
_VENDORS_NAME = re.compile(
    r"(TCPIP|USB|GPIB|ASRL)[\w./]*(::\[[\w:.%-]+\])?(::[\w.,\[\]%-]*)*::(INSTR|SOCKET)", re.I | re.ASCII
)
_RESOURCE_CLASS = re.compile(r"::(INSTR|SOCKET|RAW|INTFC|BACKPLANE|MEMACC|SERVANT)$", re.I)
_SERIAL_PORT = re.compile(r"COM(\d+)|(/dev/\S+)", re.I)


def as_keyword(value: Any) -> Any:
    """`Keysight 33500B` as `keysight-33500b`."""
    return "-".join(value.casefold().replace("_", " ").split()) if isinstance(value, str) else value


Keyword = BeforeValidator(as_keyword)


class SerialSettings(Schema):
    """They must be those in the instrument's own menu."""

    baud_rate: int = Field(default=9600, ge=50, le=12_000_000)
    data_bits: Literal[7, 8] = 8
    parity: Annotated[Literal["none", "even", "odd"], Keyword] = "none"
    stop_bits: Literal[1, 2] = 1
    flow_control: Annotated[Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"], Keyword] = "none"


def visa_spelling(address: str) -> str:
    """VISA ignores case, but pyvisa knows the last word of an address only in capitals."""
    return _RESOURCE_CLASS.sub(lambda word: word[0].upper(), address)


def canonical_address(address: str) -> str:
    """One text for all spellings of an address. Raises `InputError` unless it names one whole resource."""
    from pyvisa import rname

    if not re.search(r"[?*]", address):  # These make a search, which may broadcast.
        try:
            return rname.to_canonical_name(visa_spelling(address)).casefold()
        except rname.InvalidResourceName:
            if _VENDORS_NAME.fullmatch(address):
                return address.casefold()
    port = _SERIAL_PORT.fullmatch(address)
    remedy = (
        f"write 'ASRL{port[1] or port[2]}::INSTR'"
        if port
        else "write one such as 'TCPIP::192.0.2.10::INSTR' or 'TCPIP::192.0.2.10::5025::SOCKET'"
    )
    raise InputError("", f"'{address}' is not a VISA address", remedy)
