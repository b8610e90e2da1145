"""Everything that must be bought for a build, with totals."""

import math
from collections import Counter
from collections.abc import Iterator

from ...schemas.build import Build
from ...schemas.design import BillLine, Laboratory
from ...schemas.numbers import component_value, counted, engineering
from .stock import gauge_name, winding_resistance

_SPARE_WIRE = 1.15  # For tapers, risers, leads and tying off.
_PLANE_PAST_RISERS = 4.0  # Top heights, as at the sides.
_SMALLEST_RESISTOR = 0.125  # W
_LOWEST_CAPACITOR_RATING = 50.0  # V
SOURCE_RESISTANCE = 50.0

# A ladder's end takes two of each shunt part in series. So these are more, by the ends among like sections.
END_PIECES = (0, 2, 3)


def bill_of_materials(build: Build, laboratory: Laboratory) -> tuple[BillLine, ...]:
    """Like parts of all stations are added up."""
    return (*_hardware(build), *_components(build, laboratory))


def count_parts(build: Build) -> int:
    """Resistors, inductors, couplers and capacitors, over all stations."""
    shunted = sum(len(shunt.capacitors) + bool(shunt.leak) for shunt in build.shunts)
    in_a_ladder = 0 if build.wires else END_PIECES[2] * shunted + build.stations * len(build.couplers)
    return _component_counts(build).total() + in_a_ladder


def describe_build(build: Build) -> str:
    """What each station has, in a phrase."""
    rings, shields = build.rings, len(build.shield_wires)
    kinds = {
        "resistors": any(part.resistors for part in build.parts),
        "inductors": any(part.inductors for part in build.parts),
        "R‖L cells": any(part.is_cell for part in build.parts),
        counted(len(build.couplers), "coupler"): bool(build.couplers),
        "capacitors": any(shunt.capacitors for shunt in build.shunts),
    }
    has = [
        *([f"{rings.count} × {rings.core.name}"] if rings else []),
        *([counted(shields, "shield wire")] if shields else []),
        *(kind for kind, there in kinds.items() if there),
    ]
    return ", ".join(has) or "bare wires"


def signal_rating(item: str, value: float, build: Build, laboratory: Laboratory) -> str:
    """Of a resistor, inductor or capacitor of this `value` (SI) in a model that a generator feeds."""
    limits, drive = build.tolerances, laboratory.drive
    # No resistor can take more than it would straight across the generator.
    watts = max(drive**2 * value / (value + SOURCE_RESISTANCE) ** 2, _SMALLEST_RESISTOR)
    volts, dielectric = max(3 * drive, _LOWEST_CAPACITOR_RATING), "C0G" if value <= 1e-7 else "polypropylene"
    return {
        "Resistor": f"± {100 * limits.resistor:g} %, {watts:.3g} W, not wire-wound",
        "Inductor": f"± {100 * limits.inductor:g} %",
        "Capacitor": f"± {100 * limits.capacitor:g} %, {dielectric}, {volts:g} V",
    }[item]


def plane_length(build: Build) -> float:
    """m, rounded up to a decimetre."""
    past = max(wire.overhang + _PLANE_PAST_RISERS * wire.height for wire in build.all_wires)
    return math.ceil(10 * ((build.span or 0.0) + 2 * past)) / 10


def _hardware(build: Build) -> Iterator[BillLine]:
    if build.plane_width:
        size = f"{engineering(plane_length(build), 'm')} × {engineering(build.plane_width, 'm')}"
        yield BillLine(item="Aluminium plane", value=size, quantity=1, rating="at least 0.5 mm thick")
    if build.plane_damping:
        value = component_value(build.plane_damping, "Ω")
        yield BillLine(item="Damping resistor", value=value, quantity=1, rating="± 20 %, not wire-wound")
    for (material, diameter), count in Counter((w.material, w.diameter) for w in build.all_wires).items():
        gauge = f" ({name})" if (name := gauge_name(diameter)) else ""
        yield BillLine(
            item=f"Wire, {material}",
            value=f"{1000 * diameter:.4g} mm{gauge}",
            quantity=math.ceil(count * _SPARE_WIRE * (build.span or 0.0)),
            unit="m",
        )
    if build.rings:
        core, stations = build.rings.core, range(1, build.stations + 1)
        size = " × ".join(f"{1000 * x:.4g}" for x in (core.outer_diameter, core.inner_diameter, core.length))
        count = sum(rings.count for k in stations if (rings := build.at_station(k).rings))
        yield BillLine(item="Ferrite ring", value=core.name, quantity=count, rating=f"{size} mm")
        thin = "unclad sheet, at most 2 mm thick"
        yield BillLine(item="Comb", value="as drawn", quantity=2 * build.stations, rating=thin)
        yield BillLine(item="Bore guide", value="as drawn", quantity=2 * build.stations, rating=thin)
        yield BillLine(item="Loading turn", value="0.8 mm insulated copper", quantity=build.stations)
    elif build.wires:
        yield BillLine(item="Stand-off", value="as drawn", quantity=build.stations * len(build.wires))
    yield BillLine(item="Terminal", value="insulated feed-through", quantity=2 * len(build.phases))


def _component_counts(build: Build) -> Counter[tuple[str, float, str]]:
    counts: Counter[tuple[str, float, str]] = Counter()
    for like in map(build.at_station, range(1, build.stations + 1)):
        for part in (*like.parts, *([like.rings.load] if like.rings else [])):
            counts.update(("Resistor", value, "Ω") for value in part.resistors if value)
            counts.update(("Inductor", value, "H") for value in part.inductors if value)
        for shunt in like.shunts:
            counts.update(("Capacitor", value, "F") for value in shunt.capacitors if value)
            counts.update([("Resistor", shunt.leak, "Ω")] if shunt.leak else [])
    return counts


def _components(build: Build, laboratory: Laboratory) -> Iterator[BillLine]:
    for (item, value, unit), count in sorted(_component_counts(build).items()):
        rating = signal_rating(item, value, build, laboratory)
        if item == "Inductor" and build.rings:
            hertz = build.rings.frequency
            quality = (
                2 * math.pi * hertz * value / (winding_resistance([value], hertz, laboratory) or math.inf)
            )
            rating += f", Q about {quality:.2g} at {engineering(hertz, 'Hz')}"
        yield BillLine(item=item, value=component_value(value, unit), quantity=count, rating=rating)
