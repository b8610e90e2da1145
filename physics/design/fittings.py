"""What every construction fits alike. A trim finds these again by their names."""

from collections.abc import Sequence

from ...schemas.stations import Shunt
from ...schemas.units import Si
from .preferred_values import RESISTORS

_LONGEST_NAME = 200


def series_name(conductor: str) -> str:
    """Of the part that lies in this conductor alone."""
    return f"series {conductor}"[:_LONGEST_NAME]


def shunt_between(ends: tuple[str, ...], capacitors: Sequence[float] = (), leakage: float = 0.0) -> Shunt:
    """From one conductor to earth or between two, with the stock resistor that is nearest `leakage` (S)."""
    return Shunt(
        name=f"{ends[0]} to {ends[1] if ends[1:] else 'earth'}"[:_LONGEST_NAME],
        conductors=ends,
        capacitors=tuple(map(Si, capacitors)),
        leak=Si(sum(RESISTORS.nearest(1 / leakage, 0.0, 1))) if leakage else None,
    )
