"""Fields of an edited build that contradict each other. Stored designs are opened without this check."""

from collections.abc import Iterator

from ...schemas.build import RESISTIVITIES, Build
from ...schemas.cores import stock_core, stock_core_name
from ...schemas.design import Design
from ...schemas.errors import InputError
from ...schemas.numbers import component_value, engineering
from .stock import winding_resistance

_SAME_ALLOY = 1.3  # Grades of one alloy differ by less than this factor, and those listed here by more.
_SAME_WINDING = 0.02  # Under half of what a step in the E12 series brings.


def check_consistent(build: Build) -> None:
    """Refuses a build whose fields contradict each other."""
    for field in ("wires", "shield_wires"):
        for index, wire in enumerate(getattr(build, field)):
            usual = RESISTIVITIES.get(wire.material.casefold())
            if usual and not 1 / _SAME_ALLOY < wire.resistivity / usual < _SAME_ALLOY:
                raise InputError(
                    f"build.{field}[{index}].resistivity",
                    f"{wire.resistivity:.3g} Ω·m contradicts the material {wire.material} ({usual:.3g} Ω·m)",
                    "remove it, so that it follows from the material; or name the material that has it",
                )
    strings = {f"parts[{index}]": part for index, part in enumerate(build.parts)}
    for field, string in (strings | ({"rings.load": build.rings.load} if build.rings else {})).items():
        if string.winding_resistance and not string.inductors:
            raise InputError(f"build.{field}.winding_resistance", "is given for no inductor", "make it 0")
    core = build.rings and build.rings.core
    if core and (name := stock_core_name(core.name)) and core.impedance != stock_core(name).impedance:
        raise InputError(
            "build.rings.core",
            f"its impedance is not that of the stock core {name}",
            "for another core, design again with laboratory.core; put what you measured in build.strays",
        )
    if build.plane == "continuous" and build.has_cut_plane:
        raise InputError(
            "build.plane",
            "is not continuous, since a part that all phases share bridges a cut in it",
            "design the model again, which gives it rings instead",
        )


def doubted_windings(design: Design) -> Iterator[str]:
    """Warnings for inductors that are not in the `design`'s bill, so were edited, but may have kept a loss.

    It is no contradiction, since the value may have been measured.
    """
    if design.nameplate:
        return
    build, billed = design.build, {line.value.partition(",")[0] for line in design.bill_of_materials}
    for station in (build, *(build.at_station(odd.station) for odd in build.odd_stations)):
        strings = {f"of part “{part.name}”": part for part in station.parts}
        for name, one in (
            strings | ({"across the rings": station.rings.load} if station.rings else {})
        ).items():
            is_wound = bool(getattr(one, "coil", None))
            henries = [sum(one.inductors)] if is_wound else one.inductors
            if all(component_value(value, "H") in billed for value in henries if value):
                continue
            usual = winding_resistance(henries, design.model.frequency_hz, design.laboratory)
            if is_wound or abs(one.winding_resistance - usual) > _SAME_WINDING * usual:
                expected = "" if is_wound else f", where {engineering(usual, 'Ω', 3)} is to be expected"
                yield (
                    f"The inductors {name} seem to have been edited. Their winding_resistance is "
                    f"{engineering(one.winding_resistance, 'Ω', 3)}{expected}. Unless you measured that, "
                    "record the change with 'scaleline built', which derives it."
                )
