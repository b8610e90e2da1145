"""A ladder that somebody else designed, from what its nameplate says."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ....schemas.build import Build
from ....schemas.design import Design, DesignRequest
from ....schemas.errors import InputError
from ....schemas.line import Line
from ....schemas.nameplate import Nameplate
from ....schemas.stations import Part
from ....schemas.units import Si, engineering
from ...lines.constants import line_constants
from ...lines.sequence import positive_sequence
from ...lines.warnings import line_warnings
from ...similarity.criteria import kind_of
from ...similarity.scales import size_scales
from ..advice import shortfall
from ..fittings import series_name, shunt_between
from ..target import Target
from .parts import EARTH_RETURN
from .technique import Technique, with_its_strays

_MISTYPED = 1.8  # A value off by this factor is more likely misread than badly made.


def nameplate_scales(request: DesignRequest, plate: Nameplate) -> dict[str, float]:
    """An impedance scale that is not stated is the one at which the phases' inductance is right."""
    line = request.line
    fixed = size_scales(line, request.model_frequency or line.frequency, request.model_length)
    stated = {
        "impedance": request.impedance_scale or plate.impedance_scale,
        "voltage": plate.voltage_scale,
        "current": plate.current_scale,
    }
    fixed |= {name: scale for name, scale in stated.items() if scale}
    if "impedance" in fixed or {"voltage", "current"} <= fixed.keys():
        return fixed
    if not (inductance := plate.phase_inductance(line.frequency * fixed["frequency"])):
        raise InputError(
            "nameplate.inductance", "is missing, and so is the scale", "give it, or impedance_scale"
        )
    of_line = _per_phase(line).imag / (2 * math.pi * line.frequency) * line.length / plate.sections
    return fixed | {"impedance": float(f"{inductance * fixed['frequency'] / of_line:.4g}")}


def nameplate_build(target: Target, request: DesignRequest, plate: Nameplate) -> Build:
    """A phase's R or L that is not stated is the line's; anything else that is not stated is not there."""
    phases, share = target.line.phase_names, plate.section_share
    of_line = _per_phase(target.line) * target.scales.resistance * target.length / plate.sections
    resistance = share * plate.resistance if plate.resistance else of_line.real
    inductance = plate.phase_inductance(target.frequency) or of_line.imag / target.omega
    parts = [_part(series_name(phase), (phase,), resistance, inductance) for phase in phases]
    in_the_earth = share * (plate.earth_resistance or 0.0), plate.return_inductance(target.frequency)
    if any(in_the_earth):
        parts.append(_part(EARTH_RETURN, phases, *in_the_earth))
    pairs = [pair for rows in target.line.circuit_rows.values() for pair in combinations(phases[rows], 2)]
    shunts = [
        shunt_between(group, [_si(share * farads)])
        for groups, farads in (
            ([(phase,) for phase in phases], plate.capacitance),
            (pairs, plate.capacitance_between_phases),
        )
        for group in groups
        if farads
    ]
    limits: dict[str, float] = dict.fromkeys(("resistor", "inductor", "capacitor"), plate.tolerance)
    build = Build(
        construction="ladder",
        phases=phases,
        stations=plate.sections,
        parts=tuple(parts),
        shunts=tuple(shunts),
        tolerances=request.laboratory.tolerances.model_copy(update=limits),
    )
    return with_its_strays(build, Technique.of(target.frequency, None, request.laboratory).strays(inductance))


def as_bought(design: Design, plate: Nameplate) -> Design:
    """With the nameplate's gaps in the place of advice on building, and nothing to buy."""
    warnings = (*shortfall(design.build, design.criteria), *_gaps(design, plate), *line_warnings(design.line))
    notes = (*design.notes, *_reach(design))
    return design.model_copy(
        update={"nameplate": plate, "warnings": warnings, "notes": notes, "bill_of_materials": ()}
    )


def _gaps(design: Design, plate: Nameplate) -> Iterator[str]:
    frequency = design.model.frequency_hz
    unstated = {"resistance": not plate.resistance, "inductance": not plate.phase_inductance(frequency)}
    if taken := " and ".join(name for name, is_missing in unstated.items() if is_missing):
        yield f"The nameplate gives no {taken}, so the line's is taken. Only a measurement can judge that."
    if not (plate.capacitance or plate.capacitance_between_phases):
        yield "The nameplate gives no capacitance, so it is taken to have none, and no charging current."
    if len(design.build.phases) > 1 and not (plate.earth_resistance or plate.return_inductance(frequency)):
        yield (
            "The nameplate gives no earth return, so the model is taken to have none: its zero-sequence "
            "impedance equals the positive-sequence one, and a fault to earth draws far too much."
        )
    for criterion in design.criteria:
        ratio = criterion.model / criterion.full_scale if criterion.limit and criterion.full_scale else 1.0
        kind = kind_of(criterion.name)
        is_main = kind.constant in ("X", "B") and kind.scope == "positive"
        if is_main and ratio > 0.01 and not 1 / _MISTYPED < ratio < _MISTYPED:
            yield (
                f"{criterion.name} is {ratio:.2g} times the line's. Check the scales, whether the values "
                "are for a section or for the whole model, and that a capacitance counts both ends of a "
                "section."
            )
            break


def _reach(design: Design) -> Iterator[str]:
    for band in design.bands:
        edges = (
            engineering(edge / design.scales.frequency, "Hz", 3) for edge in (band.lowest_hz, band.highest_hz)
        )
        yield f"It stands for the line in {band.covers} from {' to '.join(edges)} at full scale."
    if design.bands and not design.line.has_geometry:
        yield "That takes the line's R and L as constant. Give its tower to see how they change."


def _per_phase(line: Line) -> complex:
    """Ω/m of the positive sequence, as the mean of the circuits."""
    impedance = line_constants(line).impedance[0]
    return complex(np.mean([positive_sequence(impedance, rows) for rows in line.circuit_rows.values()]))


def _part(name: str, conductors: tuple[str, ...], resistance: float, inductance: float) -> Part:
    """A nameplate's resistance includes its coil's."""
    strings = {"resistors": resistance, "inductors": inductance}
    return Part.parse(
        {"name": name, "conductors": conductors} | {k: (_si(v),) for k, v in strings.items() if v}
    )


def _si(value: float) -> Si:
    return Si(f"{value:.6g}")
