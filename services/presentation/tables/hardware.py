"""What a model is made of, as tables for whoever builds it."""

from collections.abc import Iterator

import numpy as np

from ....physics.design.materials import plane_length
from ....physics.design.parameters import build_values
from ....physics.design.predictor.components import part_impedances
from ....physics.design.predictor.ferrite import loaded_stack
from ....physics.design.stock import gauge_name
from ....physics.design.wires.rings import loads_for_other_cores
from ....schemas.build import Build
from ....schemas.design import BillLine, Design
from ....schemas.numbers import NO_VALUE, component_value, engineering, percent, rectangular
from ....schemas.stations import OddStation, Part, RingLoad, Strays
from ....schemas.table import Table, table

_STRAYS = {
    "core_resistance": ("One core’s resistance", "Ω"),
    "core_reactance": ("One core’s reactance", "Ω"),
    "ring_capacitance": ("Each wire to each ring", "F"),
    "stack_capacitance": ("A stack of rings to the plane", "F"),
    "support_capacitance": ("Each phase’s supports, at a station", "F"),
    "load_turn_inductance": ("The loading turn itself", "H"),
    "load_inductance": ("The load’s inductance, against its stated value", "%"),
    "load_loss": ("The load’s inductors’ loss, against the design’s", "%"),
    "lead_inductance": ("Each part’s leads", "H"),
    "inductor_capacitance": ("Across inductors", "F"),
    "earthing_lead_inductance": ("A shield wire’s earthing lead", "H"),
    "rail_capacitance": ("Each section of the earth rail, to the room", "F"),
    "coupler_inductance": ("A coupler’s magnetising inductance, for one turn", "H"),
    "coupler_core_loss": ("Its core’s loss across that", "Ω"),
    "coupler_leakage": ("A winding’s leakage, for one turn", "H"),
    "coupler_resistance": ("A winding’s resistance, for one turn", "Ω"),
    "coupler_capacitance": ("Between two windings, for each turn", "F"),
}


def layout_table(build: Build) -> Table:
    """The number of stations, and the `build`'s main dimensions."""
    rows = [("Stations" if build.wires else "Pi sections", str(build.stations))]
    if build.span:
        rows += [
            ("Span between the end marks", _millimetres(build.span)),
            ("From station to station", _millimetres(build.span / build.stations)),
        ]
    if build.plane_width:
        size = f"{engineering(plane_length(build), 'm')} × {engineering(build.plane_width, 'm')}"
        rows.append(("Plane, in one piece", size))
    if build.rings:
        rows += [
            ("Rings’ axis above the plane", _millimetres(build.rings.height)),
            ("From a comb to the rings", _millimetres(build.rings.taper)),
        ]
    return table("Layout", ("Dimension", "Value"), rows)


def wires_table(build: Build) -> Table:
    """Each wire's size and place in mm, and its DC resistance in Ω/m."""
    rows = []
    for wire in build.all_wires:
        in_bore = (wire.bore_x, wire.bore_height) if build.rings else ()
        sizes = (wire.diameter, wire.x, wire.height, *in_bore, wire.overhang)
        rows.append(
            (
                wire.name,
                ", ".join(filter(None, [wire.material, gauge_name(wire.diameter)])),
                *(f"{1000 * (size or 0):.5g}" for size in sizes),
                f"{4 * wire.resistivity / (np.pi * wire.diameter**2):.3g}",
            )
        )
    bore = ("Bore x", "Bore height") if build.rings else ()
    return table(
        "Wires, in mm", ("Wire", "Material", "Diameter", "x", "Height", *bore, "Overhang", "DC Ω/m"), rows, 2
    )


def rings_table(design: Design) -> Table:
    """A station's stack and its load, with their impedance (Ω) at the model frequency."""
    build = design.build
    rows, note = [], ""
    if rings := build.rings:
        together = rectangular(complex(np.round(loaded_stack(build, design.model.frequency_hz), 1)))
        rows = [(f"{rings.count} × {rings.core.name}", *_load_cells(rings.load), together)]
        note = "The resistors lie in parallel with the inductors. "
        note += f"The cores’ figures are from {rings.core.source}." if rings.core.source else ""
    title = f"Rings and their load, {_at_each_station(build)}"
    return table(title, ("Rings", "Resistors", "Inductors", "Ω together"), rows, 3, note)


def other_cores_table(design: Design) -> Table:
    """The load to fit instead if the cores prove to differ from their data."""
    build, rows = design.build, []
    if rings := build.rings:
        wanted = loaded_stack(build, rings.frequency)
        loads = loads_for_other_cores(wanted, rings.count, build.strays, rings.frequency, design.laboratory)
        rows = [
            (f"{percent(abs(factor - 1), 2)} {'higher' if factor > 1 else 'lower'}", *_load_cells(load))
            for factor, load in loads
        ]
    return table(
        "The load for other cores", ("If their mean impedance is", "Resistors", "Inductors"), rows, 3
    )


def series_table(design: Design) -> Table:
    """A station's series parts, with each one's impedance (Ω) at the model frequency."""
    build, s = design.build, np.array([[2j * np.pi * design.model.frequency_hz]])
    impedances = part_impedances(build, build_values(build, None, ()), s)[0]
    rows = [
        (
            part.name,
            _windings(part, len(build.phases)),
            sum_of(part.resistors, "Ω") + " across" * part.is_cell,
            sum_of(part.inductors, "H") + f", {part.coil}" * bool(part.coil),
            rectangular(complex(impedance)),
        )
        for part, impedance in zip(build.parts, impedances, strict=True)
    ]
    where = "In (turns)" if any(part.turns for part in build.parts) else "In"
    title = "Parts in series, " + (_at_each_station(build) if build.wires else "in each section")
    return table(title, ("Part", where, "Resistors", "Inductors", "Ω together"), rows, labels=4)


def parallel_table(build: Build) -> Table:
    """A section's capacitors and leaks."""
    rows = [
        (shunt.name, sum_of(shunt.capacitors, "F"), engineering(shunt.leak, "Ω") if shunt.leak else NO_VALUE)
        for shunt in build.shunts
    ]
    return table("Parts in parallel, for each section", ("Between", "Capacitors", "Leak"), rows, labels=3)


def odd_stations_table(build: Build) -> Table:
    """What single stations have that the others do not."""
    rows = [(str(odd.station), *row) for odd in build.odd_stations for row in _differences(odd)]
    return table("Stations that differ", ("Station", "In", "It has"), rows, labels=3)


def strays_table(build: Build) -> Table:
    """Each stray that the `build` states, in its own unit."""
    strays = build.strays.model_copy(
        update={
            "support_capacitance": build.support_capacitance,
            "inductor_capacitance": build.winding_capacitance,
        }
    )
    note = "These are estimates, unless you have measured them or a trim has found them."
    return table("Strays that the figures include", ("Stray", "Value"), _stray_rows(strays), note=note)


def materials_table(design: Design) -> Table:
    """The bill of materials, and how many parts there are to solder."""
    rows = [
        (one.item, one.value, _rating(one), f"{one.quantity} {one.unit or ''}".rstrip())
        for one in design.bill_of_materials
    ]
    if design.parts_to_solder:
        rows.append(("Total to solder", "", "", str(design.parts_to_solder)))
    return table("Bill of materials", ("Item", "Value", "Rating", "Quantity"), rows, labels=3)


def ratings_table(design: Design) -> Table:
    """What each part of a ladder on a supply must bear, beside its rating."""
    rows = [
        (
            f"{one.item} {one.value}",
            duty.name.capitalize(),
            *(engineering(x, duty.unit, 3) for x in (duty.stress, duty.rating)),
        )
        for one in design.bill_of_materials
        for duty in one.duties
    ]
    note = "Each is for the hardest-worked piece. Currents and voltages are r.m.s. unless they are peaks."
    return table("Stresses and ratings", ("Part", "Its", "Is", "Rated"), rows, labels=2, note=note)


def tolerances_table(build: Build) -> Table:
    """The half-widths of only those tolerances that apply to this `build`."""
    limits, rows = build.tolerances, []
    shares = (
        {"Resistors": limits.resistor, "Inductors": limits.inductor} if build.parts or build.rings else {}
    )
    if build.shunts:
        shares["Capacitors"] = limits.capacitor
    if build.wires:
        rows += [
            ("Wire positions", engineering(limits.position, "m")),
            ("Span", engineering(limits.span, "m")),
        ]
        shares |= {"Wire diameter": limits.diameter, "Wire resistivity": limits.wire_resistivity}
        shares["Strays"] = limits.stand_off
    if build.rings:
        shares |= {"Each core": limits.core, "The cores’ mean, once checked": limits.core_mean}
        rows.append(("The room’s temperature", f"{limits.room_kelvin:g} K"))
    rows += [(name, percent(share)) for name, share in shares.items()]
    return table("Build tolerances", ("Of", "Within"), [(name, f"± {size}") for name, size in rows])


def sum_of(values: tuple[float, ...], unit: str) -> str:
    """Values as a catalogue prints them, and never broken across lines."""
    return " + ".join(_value(value, unit) for value in values) or NO_VALUE


def _value(value: float, unit: str) -> str:
    return component_value(value, unit).replace(" ", "\N{NO-BREAK SPACE}")


def _rating(line: BillLine) -> str:
    return (line.rating or "") + f"; first winding: {line.winding}" * bool(line.winding)


def _millimetres(metres: float) -> str:
    return f"{1000 * metres:.0f} mm"


def _load_cells(load: RingLoad | Part) -> tuple[str, str]:
    return sum_of(load.resistors, "Ω"), sum_of(load.inductors, "H")


def _windings(part: Part, phase_count: int) -> str:
    if part.turns:
        pairs = zip(part.conductors, part.turns, strict=True)
        return ", ".join(f"{name}\N{NO-BREAK SPACE}{turns:+d}" for name, turns in pairs)
    return "all" if len(part.conductors) == phase_count > 1 else ", ".join(part.conductors)


def _stray_rows(strays: Strays) -> Iterator[tuple[str, str]]:
    for key, value in strays:
        if value:
            label, unit = _STRAYS[key]
            yield label, percent(value) if unit == "%" else _value(value, unit)


def _differences(odd: OddStation) -> Iterator[tuple[str, str]]:
    if odd.ring_count:
        yield "Rings", str(odd.ring_count)
    for name, part in [
        *([("Load", odd.load)] if odd.load else []),
        *((part.name, part) for part in odd.parts),
    ]:
        yield name, ", ".join(cell for cell in _load_cells(part) if cell != NO_VALUE) or "nothing"
    for shunt in odd.shunts:
        yield shunt.name, sum_of(shunt.capacitors, "F")
    yield from _stray_rows(odd.strays or Strays())


def _at_each_station(build: Build) -> str:
    return f"at each of {build.stations} stations" if build.stations > 1 else "at the one station"
