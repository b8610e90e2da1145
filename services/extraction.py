"""Use case: the constants of a model, a cable or a full-scale line from measured files."""

from collections.abc import Iterator

import numpy as np

from ..physics.extraction.extract import TOLERANCE, extract
from ..physics.extraction.terminals import Loop
from ..physics.lines.rlgc import Rlgc
from ..physics.lines.telegrapher import chain_matrix, loop_impedance
from ..physics.similarity.scales import to_model
from ..physics.uncertainty.ports import mean_of_repeats
from ..schemas.extraction import ExtractedConstants, ExtractionRequest, LoopReading
from ..schemas.units import engineering
from .bench.instrument_files import observe_with_names


def extract_constants(request: ExtractionRequest) -> ExtractedConstants:
    """Per metre of what was measured: a model's constants are not scaled up. Repeats are averaged."""
    design = request.design
    guide = to_model(Rlgc.from_table(design.equivalent), design.scales) if design else None
    length = request.length or (design.model.length_m if design else 0.0)
    sections = design.build.stations if design and not design.build.wires else None
    if design and guide and sections:  # A ladder is the same whatever length is ascribed to it.
        guide = Rlgc(guide.frequency, *(m * design.model.length_m / length for m in guide.matrices))
    names = design.equivalent.phases if design else None
    observation, phases = observe_with_names(request.files, names, design=design)
    terminals, accuracy = mean_of_repeats(observation.terminals), observation.accuracy
    found = extract(terminals, length, guide, request.velocity_factor, accuracy.scattering)
    loops = tuple(row for loop in observation.loops for row in _loops(loop, found.constants, length, phases))
    return ExtractedConstants(
        **dict(found.constants.table(phases)),
        length_m=length,
        sections=sections,
        textbook=found.textbook.table(phases),
        electrical_length_deg=np.degrees(found.propagation.imag).tolist(),
        error_gain=found.error_gain.tolist(),
        flags=[found.flags_at(point) for point in range(found.error_gain.size)],
        loops=loops,
        simulated=observation.provenance.simulated,
        warnings=(*observation.provenance.notes, *found.warnings, *filter(None, map(_disagreement, loops))),
    )


def _loops(loop: Loop, constants: Rlgc, length: float, phases: tuple[str, ...]) -> Iterator[LoopReading]:
    """A loop takes no part in the extraction, so it is an independent check of it."""
    _, read_at, points = np.intersect1d(loop.frequency, constants.frequency, return_indices=True)
    chain = chain_matrix(constants.impedance[points], constants.admittance[points], length)
    expected = loop_impedance(chain, loop.go, loop.back)
    for index, extracted in zip(read_at, expected, strict=True):
        read = loop.impedance[:, index].mean()
        yield LoopReading(
            phases=(phases[loop.go], phases[loop.back]),
            frequency_hz=float(loop.frequency[index]),
            r_ohm=read.real,
            x_ohm=read.imag,
            extracted_r_ohm=extracted.real,
            extracted_x_ohm=extracted.imag,
        )


def _disagreement(loop: LoopReading) -> str | None:
    extracted = complex(loop.extracted_r_ohm, loop.extracted_x_ohm)
    if abs(complex(loop.r_ohm, loop.x_ohm) - extracted) <= TOLERANCE * abs(extracted):
        return None
    return (
        f"the loop {'-'.join(loop.phases)} at {engineering(loop.frequency_hz, 'Hz')} differs by over 2 % "
        "from what the short and open readings imply; check the connections and the typing"
    )
