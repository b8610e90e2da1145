"""The arrangements study: which way of hanging two circuits couples them most."""

import math
from dataclasses import asdict
from itertools import product
from typing import get_args

from ....physics.lines.electrical_size import check_line_size
from ....physics.lines.geometry import line_wires
from ....physics.studies.gradient import corona_onset, surface_gradients
from ....physics.studies.terminations import rated_phasors
from ....schemas.errors import InputError
from ....schemas.line import MOST_WIRES, Line
from ....schemas.numbers import engineering
from ...files import example_line
from ..gradient.schema import STRANDED_SURFACE
from .schema import ArrangementsRequest, ArrangementsResult, BestArrangement, Kind
from .towers import Dimensions, Distances, arrange, assess, bundle_of, distances
from .words import conclusions, describe_arrangements

# Typical least clearances (m) to earth and between phases, for lines of up to each voltage (V).
_CLEARANCES = {138e3: (7.6, 4.0), 345e3: (7.6, 6.0), 500e3: (9.0, 9.0), 765e3: (12.2, 13.7)}
_CIRCUIT_CLEARANCE = 4.0  # The widest gap that the paper tried.


def study_arrangements(request: ArrangementsRequest) -> ArrangementsResult:
    """Every tower of the `request`'s sweep that keeps its clearances, ranked by coupling."""
    base = _checked(request.line or example_line("500-750kv-plate"))
    least = _clearances(request, base)
    sizes = _sweep(request, base, least)
    lines = {size: line for size in sizes if distances(line := arrange(base, size)).keep(least)}
    if not lines:
        kept = ", ".join(f"{engineering(distance, 'm')} ({name})" for name, distance in asdict(least).items())
        raise InputError("clearances", f"no tower keeps {kept}", "sweep larger dimensions, or lower them")
    ranked = sorted(
        ((assess(line, size), line) for size, line in lines.items()),
        key=lambda pair: -pair[0].transferable_power_w,
    )
    arrangements, best = tuple(arrangement for arrangement, _ in ranked), {}
    for arrangement, line in ranked:
        if arrangement.kind not in best:
            best[arrangement.kind] = BestArrangement(
                arrangement=arrangement, line=line, share_of_corona_onset=_share_of_onset(line)
            )
    result = ArrangementsResult(
        arrangements=arrangements,
        rejected=len(sizes) - len(lines),
        best=tuple(best.values()),
        conclusions=conclusions(arrangements),
    )
    return result.with_findings(describe_arrangements(base, least, sizes, result))


def _checked(line: Line) -> Line:
    if not line.has_geometry:
        raise InputError("line", "sequence data has no conductors", "give the line's geometry, or no line")
    if len(line.circuits) > 2:
        raise InputError("line.circuits", "there are more than two", "keep the two that are to be arranged")
    for index, circuit in enumerate(line.circuits):
        if not circuit.voltage:
            raise InputError(f"line.circuits[{index}].voltage", "is missing", "add it")
    if 3 * sum(len(line.circuits[k].phases[0].offsets) for k in (0, -1)) > MOST_WIRES // 2:
        raise InputError("line.circuits", "the bundles are too large to sweep", "keep to 21 wires a bundle")
    check_line_size(line)
    return line


def _clearances(request: ArrangementsRequest, base: Line) -> Distances:
    given, highest = request.clearances, max(circuit.voltage or 0 for circuit in base.circuits)
    typical = next((pair for voltage, pair in _CLEARANCES.items() if highest <= 1.05 * voltage), (None, None))
    earth, phases = given.earth or typical[0], given.phases or typical[1]
    if not (earth and phases):
        raise InputError(
            "clearances", f"none are known for {engineering(highest, 'V')}", "give earth and phases"
        )
    least = Distances(earth, phases, given.circuits or _CIRCUIT_CLEARANCE)
    thickest = 2 * max(metal.radius for metal in base.metals)
    for name, distance in asdict(least).items():
        if distance <= thickest:
            raise InputError(
                f"clearances.{name}", "lets wires touch", "give more than a conductor's diameter"
            )
    return least


def _sweep(request: ArrangementsRequest, base: Line, least: Distances) -> list[Dimensions]:
    plates = [bundle for circuit in base.circuits if (bundle := bundle_of(circuit, "plate"))]
    closest = least.phases + max((2 * plate.positions[-1][0] for plate in plates), default=0)
    heights = request.heights or [least.earth * factor for factor in (1, 1.25, 1.5)]
    spacings = request.spacings or [math.ceil(closest * factor) for factor in (1, 1.25, 1.5)]
    gaps = request.gaps or [least.circuits * factor for factor in (1, 1.5, 2)]
    combinations = product(get_args(Kind), heights, spacings, gaps, request.upper_widths)
    # Side by side, neither circuit is the upper one.
    sizes = (Dimensions(k, h, s, g, 1.0 if k == "horizontal" else w) for k, h, s, g, w in combinations)
    return list(dict.fromkeys(sizes))


def _share_of_onset(line: Line) -> float:
    wires = line_wires(line)
    gradients = surface_gradients(wires, rated_phasors(line)).max(axis=1)
    return float((gradients / corona_onset(wires.radius, 1.0, STRANDED_SURFACE)).max())
