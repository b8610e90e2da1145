"""Designing a model, and evaluating one that a user has edited."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..physics.design.consistency import check_consistent, doubted_windings
from ..physics.design.design import design_for, evaluate
from ..physics.design.ladder.nameplate import as_bought
from ..physics.design.predictor import check_solvable
from ..physics.design.readings import predicted_readings
from ..physics.design.spice import netlist
from ..physics.design.target import Target
from ..physics.lines.electrical_size import check_line_size
from ..physics.similarity.scales import derive_scales
from ..schemas.design import Design, DesignRequest
from ..schemas.errors import InputError, faults_within
from ..schemas.predicted_readings import PredictedReadings
from .files import read_document


def design_model(request: DesignRequest) -> Design:
    """The best design within the laboratory's limits. If it is not similar, its warnings say what binds."""
    request.line.need_capacitance("a model")
    check_line_size(request.line)
    if request.core_sweep:
        from ..instruments.files.core_sweep import core_from_sweep

        with faults_within("core_sweep"):
            laboratory = request.laboratory.model_copy(update={"core": core_from_sweep(request.core_sweep)})
        request = request.model_copy(update={"laboratory": laboratory})
    return design_for(request).model_copy(update={"name": request.name})


def evaluate_again(design: Design, *, parent: Design | None = None) -> Design:
    """Computes everything that follows from the line, the scales and the build, trusting nothing else.

    A `parent` is a design that it was made from, with whatever follows from the changes changed too.
    """
    try:
        derive_scales(design.scales.model_dump())
    except InputError as error:
        raise InputError(
            "scales", error.problems[0].cause, "design the model again at the new scale"
        ) from None
    target = Target.of(design)
    if not np.allclose(
        [design.model.frequency_hz, design.model.length_m], [target.frequency, target.length], atol=0
    ):
        raise InputError(
            "model",
            "does not follow from the line and the scales",
            "put it back; the wires' real length is build.span, and another frequency needs a new design",
        )
    check_consistent(design.build)
    check_solvable(design.build, target.frequency)
    evaluated = evaluate(target, design.build, design.laboratory, design.ladder_error)
    if design.nameplate:
        evaluated = as_bought(evaluated, design.nameplate)
    doubts = list(doubted_windings(design))
    if parent:  # Only its own edits are in doubt.
        doubts = [doubt for doubt in doubted_windings(parent) if doubt in doubts]
    # The alternatives describe the build that was proposed, and no other.
    before, after = ([round(c.deviation, 7) for c in one.criteria] for one in (design, evaluated))
    kept = {
        "name": design.name,
        "revision": design.revision,
        "alternatives": design.alternatives if before == after else (),
        "warnings": (*dict.fromkeys(doubts), *evaluated.warnings),
    }
    return evaluated.model_copy(update=kept)


def read_design(path: str | Path) -> Design:
    """The design saved at `path`, evaluated again. Raises `InputError` if it is none, or unsound."""
    return evaluate_again(read_document(path, Design))


def predict_readings(design: Design, frequencies: Sequence[float] | None = None) -> PredictedReadings:
    """What ideal instruments would read in each set-up, by default at the model frequency."""
    hertz = np.array(frequencies or [design.model.frequency_hz], dtype=float)
    return predicted_readings(design.build, hertz, design.laboratory.drive)


def spice_netlist(design: Design) -> str:
    """The model as built, valid at the model frequency and in any band, as the subcircuit `model`."""
    band = Target.of(design).model_band or ()
    return netlist(design.build, design.model.frequency_hz, design.line.name, band)
