"""What a validation is of: a line, and the design of its model unless it is a field test."""

import math
from dataclasses import dataclass

from ...schemas.access import Caller
from ...schemas.design import Design
from ...schemas.errors import InputError
from ...schemas.line import Line
from ...schemas.revisions import AsBuiltRequest
from ...schemas.units import LENGTH, engineering
from ...schemas.validation import ValidationRequest
from ..designs import design_model, evaluate_again
from ..records.lines import get_design
from ..runtime.refusals import named_by
from ..store.context import Service

_SAME_LENGTH = 1e-3


@dataclass(frozen=True)
class Specimen:
    line: Line
    design: Design | None
    warnings: tuple[str, ...] = ()


def find_specimen(service: Service, caller: Caller, request: ValidationRequest) -> Specimen:
    """Designs the model if need be. Nothing is stored."""
    if request.line is None:
        design = evaluate_again(request.design) if request.design else saved_design(service, caller, request)
        check_length(design, request.length)
        return Specimen(design.line, design)
    wanted = request.design_request
    design = design_model(wanted) if wanted else None
    specified = design.model.length_m if design else request.line.length
    if request.length is None or _is_length_of(design, specified, request.length):
        return Specimen(request.line, design)
    if request.model_length:
        raise InputError("length", "contradicts the model's length", "give only one of the two")
    # Constants are per length, so another length of the same line is as good a test of them.
    length = LENGTH.format(float(f"{request.line.length * request.length / specified:.12g}"))
    if request.line.sections:
        raise InputError("length", "is not that of the line's sections", "correct the spec, or leave it out")
    line = Line.parse(request.line.model_dump() | {"length": length})
    note = (
        f"{engineering(request.length, 'm')} was measured, not the {engineering(specified, 'm')} that the "
        f"spec implies, so the result stands for {engineering(line.length, 'm')} of this line"
    )
    return Specimen(line, design_model(wanted.model_copy(update={"line": line})) if wanted else None, (note,))


def saved_design(service: Service, caller: Caller, request: ValidationRequest | AsBuiltRequest) -> Design:
    """The design that the `request` names by its id. Raises `InputError` if the group has none."""
    with named_by("design_id"):
        return get_design(service, caller, request.design_id or "").design


def check_length(design: Design, length: float | None) -> None:
    """Raises `InputError` if a stated `length` (m) contradicts the `design`."""
    if length is not None and not _is_length_of(design, design.model.length_m, length):
        raise InputError(
            "length",
            f"{engineering(length, 'm')} is not the design's {engineering(design.model.length_m, 'm')}",
            "leave it out; if the model was built to another length, change the span in the design",
        )


def _is_length_of(design: Design | None, specified: float, length: float) -> bool:
    """A model has two lengths that a user may quote: with its risers, and between them."""
    span = design.build.span if design else None
    return any(math.isclose(length, known, rel_tol=_SAME_LENGTH) for known in (specified, span or specified))
