"""From a request to an evaluated design."""

import math
from dataclasses import replace

from ...schemas.build import Build
from ...schemas.design import Alternative, Criterion, Design, DesignRequest, Laboratory, ModelSize
from ...schemas.errors import InputError
from ...schemas.scales import Scales
from ...schemas.units import Si
from ..lines.rlgc import Rlgc
from ..lines.warnings import line_warnings
from ..similarity.scales import derive_scales, to_full_scale
from .advice import limit_used, resonances, shortfall
from .construction import Proposal
from .constructions import CONSTRUCTIONS
from .evaluation import band_criteria, evaluate_criteria, frequency_bands, sensitivities
from .ladder.nameplate import as_bought
from .materials import count_parts, describe_build
from .target import Target, band_limits


def model_scales(request: DesignRequest) -> Scales:
    """The line's highest phase voltage becomes the laboratory's drive. Refuses an impossible size."""
    fixed = CONSTRUCTIONS[request.construction].fixed_scales(request)
    if voltages := [circuit.voltage for circuit in request.line.circuits if circuit.voltage]:
        is_free = not {"impedance", "current"} <= fixed.keys()
        fixed = (
            {"voltage": request.laboratory.drive * math.sqrt(3) / max(voltages)} if is_free else {}
        ) | fixed
    return derive_scales(fixed)[0]


def design_for(request: DesignRequest) -> Design:
    """The simplest similar build within the laboratory's limits; else the nearest, and what binds."""
    target, proposal = _proposed(request)
    design = evaluate(target, proposal.build, request.laboratory, request.ladder_error)
    if request.nameplate:
        return as_bought(design, request.nameplate)
    options = {"simpler": proposal.simpler, "this": proposal.build, "finer": proposal.finer}
    if proposal.simpler or proposal.finer:
        listed = (_alternative(name, target, build, request) for name, build in options.items() if build)
        design = design.model_copy(update={"alternatives": tuple(listed)})
    if design.similar or not CONSTRUCTIONS[request.construction].last_resort:
        return design
    missed, *others = design.warnings
    return design.model_copy(update={"warnings": (missed, _binding(request, design.build), *others)})


def evaluate(target: Target, build: Build, laboratory: Laboratory, ladder_error: float) -> Design:
    """The build as it stands, whoever chose it."""
    construction = CONSTRUCTIONS[build.construction]
    build = build.model_copy(update={"plane": "cut" if build.has_cut_plane else "continuous"})
    limits, achieved = construction.limits(build, ladder_error), target.achieved(build)
    criteria = _criteria(target, build, achieved, ladder_error)
    missed = shortfall(build, criteria)
    own_warnings = (*construction.warnings(target, build, laboratory), *resonances(target, build))
    return Design(
        line=target.line,
        scales=target.scales,
        laboratory=laboratory,
        ladder_error=Si(ladder_error),
        band=target.band and (Si(target.band[0]), Si(target.band[1])),
        build=build,
        model=ModelSize(
            frequency_hz=target.frequency,
            length_m=target.length,
            sections=None if build.wires else build.stations,
        ),
        similar=not missed,
        criteria=criteria,
        equivalent=to_full_scale(achieved, target.scales)
        .table(build.phases)
        .model_copy(update={"frequency_hz": [target.line.frequency]}),
        bands=frequency_bands(target, build),
        sensitivities=sensitivities(target, build, limits),
        warnings=(*missed, *own_warnings, *line_warnings(target.line)),
        notes=(*construction.notes(target, build, laboratory), *_no_voltage(target)),
        bill_of_materials=construction.materials(target, build, laboratory),
    )


def _proposed(request: DesignRequest) -> tuple[Target, Proposal]:
    target = Target(request.line, model_scales(request), request.band)
    proposal = CONSTRUCTIONS[request.construction].propose(target, request)
    return replace(target, scales=proposal.scales) if proposal.scales else target, proposal


def _criteria(target: Target, build: Build, achieved: Rlgc, error: float) -> tuple[Criterion, ...]:
    limits = CONSTRUCTIONS[build.construction].limits(build, error)
    return evaluate_criteria(target, achieved, limits) + band_criteria(target, build, band_limits(error))


def _is_similar(target: Target, build: Build, error: float) -> bool:
    return max(map(limit_used, _criteria(target, build, target.achieved(build), error))) <= 1


def _no_voltage(target: Target) -> list[str]:
    is_unknown = not any(circuit.voltage for circuit in target.line.circuits) and target.scales.voltage == 1
    return ["The spec gives no voltage, so the voltage scale is taken as 1."] * is_unknown


def _alternative(name: str, target: Target, build: Build, request: DesignRequest) -> Alternative:
    sequence, entry = target.errors(build)
    return Alternative(
        name=name,
        description=describe_build(build),
        wires=len(build.all_wires),
        rings=build.stations * build.rings.count if build.rings else 0,
        parts=count_parts(build),
        sequence_deviation=sequence,
        entry_deviation=entry,
        similar=_is_similar(target, build, request.ladder_error),
    )


def _binding(request: DesignRequest, nearest: Build) -> str:
    """Which limit keeps the design from being similar: found by lifting each in turn."""
    construction = CONSTRUCTIONS[request.construction]
    for freedom in construction.freedoms(request, nearest):
        try:
            target, proposal = _proposed(freedom.request)
        except InputError:
            continue
        build = proposal.build
        if _is_similar(target, build, request.ladder_error) and (need := freedom.need(build)):
            return (
                f"The limit that binds is {freedom.field}, and this is the nearest design within it. "
                f"Without it the model is similar, with {need}."
            )
    return (
        "No single limit of the laboratory is to blame. This is the nearest design found; "
        f"{construction.last_resort}."
    )
