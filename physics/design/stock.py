"""Wire and inductors that can be bought."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from ...schemas.build import RESISTIVITIES, resistivity_of
from ...schemas.design import Laboratory
from ...schemas.errors import InputError, faults_within
from ...schemas.units import Si, engineering

# The R20 series of wire diameters (IEC 60317), in mm.
_METRIC = (
    *(0.05, 0.056, 0.063, 0.071, 0.08, 0.09),
    *(0.1, 0.112, 0.125, 0.14, 0.16, 0.18, 0.2, 0.224, 0.25, 0.28, 0.315, 0.355, 0.4, 0.45, 0.5, 0.56),
    *(0.63, 0.71, 0.8, 0.9, 1.0, 1.12, 1.25, 1.4, 1.6, 1.8, 2.0, 2.24, 2.5, 2.8, 3.15),
)
METRIC_DIAMETERS = tuple(float(f"{millimetres}e-3") for millimetres in _METRIC)
_GAUGES = range(8, 45)


@dataclass(frozen=True)
class Stock:
    material: str
    diameter: float
    resistivity: float


def stock_wires(laboratory: Laboratory) -> list[Stock]:
    """What the laboratory has, or else can buy, no thinner than it can handle."""
    wires = _own_stock(laboratory) if laboratory.stock else _standard_stock(laboratory.gauges)
    usable = [wire for wire in wires if wire.diameter >= laboratory.thinnest_wire]
    if not usable:
        thickest = engineering(max(wire.diameter for wire in wires), "m")
        raise InputError(
            "laboratory.thinnest_wire", "leaves no wire in stock", f"allow {thickest}, or list thicker stock"
        )
    return usable


def winding_resistance(inductors: Sequence[float], frequency: float, laboratory: Laboratory) -> Si:
    """Ω of these inductors (H) together at `frequency` (Hz), by the laboratory's Q if it states one.

    Otherwise they are small wire-wound ones: the wire's length grows as √L, and skin effect sets in at a few
    megahertz. That gives 1 µH a Q of 34 at 5 MHz, and 100 nH one of 11. Below 1 MHz those would
    be all but resistors, so they are larger ones, with a Q of 30 and 10 mΩ more. Both are our estimates.
    """
    if laboratory.inductor_q:
        ohms = 2 * math.pi * frequency * sum(inductors) / laboratory.inductor_q
    elif frequency < 1e6:
        ohms = sum(0.01 + 2 * math.pi * frequency * value / 30 for value in inductors)
    else:
        ohms = sum(0.5 * math.sqrt(value / 1e-6 * (1 + frequency / 2e6)) for value in inductors)
    return Si(f"{ohms:.3g}")


def gauge_name(diameter: float) -> str | None:
    """`AWG 20`, if the diameter (m) is that of a gauge."""
    return next((f"AWG {gauge}" for gauge in _GAUGES if _gauge_diameter(gauge) == diameter), None)


def _gauge_diameter(gauge: int) -> float:
    """m, to four digits (ASTM B258)."""
    return float(f"{0.127e-3 * 92 ** ((36 - gauge) / 39):.4g}")


@cache
def _standard_stock(gauges: str) -> list[Stock]:
    metric = list(METRIC_DIAMETERS)
    awg = [_gauge_diameter(gauge) for gauge in _GAUGES]
    diameters = {"metric": metric, "awg": awg, "both": metric + awg}[gauges]
    return [Stock(name, diameter, value) for name, value in RESISTIVITIES.items() for diameter in diameters]


def _own_stock(laboratory: Laboratory) -> list[Stock]:
    wires = []
    for index, wire in enumerate(laboratory.stock or ()):
        with faults_within(f"laboratory.stock[{index}]"):
            wires.append(
                Stock(wire.material, wire.diameter, wire.resistivity or resistivity_of(wire.material))
            )
    return wires
