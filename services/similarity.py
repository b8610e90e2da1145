"""Deriving similarity criteria and scales."""

from ..physics.lines.constants import line_constants
from ..physics.lines.warnings import line_warnings
from ..physics.similarity import two_circuits
from ..physics.similarity.criteria import Probes, base_impedance, criteria
from ..physics.similarity.derivation import Derivation, derive
from ..physics.similarity.scales import derive_scales, size_scales
from ..schemas.errors import InputError, faults_within
from ..schemas.line import Line
from ..schemas.scales import Scales
from ..schemas.similarity import LineCriterion, Similarity, SimilarityRequest
from ..schemas.units import engineering


def derive_similarity(request: SimilarityRequest) -> Similarity:
    """The criteria of the `request`'s problem, the scales they leave, and their values for its line."""
    derivation, line = _derivation(request), request.line
    findings = list(derivation.findings())
    scales, assumed = _scales(request)
    if assumed:
        findings.append(f"Scales left open and taken as 1: {', '.join(assumed)}.")
    if line and scales:
        findings.append(
            f"{engineering(line.length, 'm')} at {engineering(line.frequency, 'Hz')} become "
            f"{engineering(line.length * scales.length, 'm')} at "
            f"{engineering(line.frequency * scales.frequency, 'Hz')}."
        )
    return Similarity(
        pi_theorem=derivation.pi_theorem,
        integral_analogue=derivation.steps,
        findings=tuple(findings),
        scales=scales,
        line_criteria=_line_criteria(line) if line else (),
        warnings=line_warnings(line) if line else (),
    )


def _derivation(request: SimilarityRequest) -> Derivation:
    if request.variables:
        return derive(request.variables, request.repeating, request.equations)
    return derive(
        two_circuits.VARIABLES,
        request.repeating or two_circuits.REPEATING,
        request.equations or two_circuits.EQUATIONS,
    )


def _scales(request: SimilarityRequest) -> tuple[Scales | None, tuple[str, ...]]:
    fixed: dict[str, float] = {**request.scales}
    if request.model_frequency or request.model_length:
        if request.line is None:
            raise InputError("line", "is needed for a model frequency or length", "give it, or give scales")
        sizes = size_scales(request.line, request.model_frequency, request.model_length)
        if twice := sorted(sizes.keys() & fixed):
            raise InputError(
                f"scales.{twice[0]}", f"is also set by model_{twice[0]}", "leave one of them out"
            )
        fixed = sizes | fixed
    with faults_within("scales"):
        return derive_scales(fixed) if fixed else (None, ())


def _line_criteria(line: Line) -> tuple[LineCriterion, ...]:
    line.need_capacitance("similarity")
    constants = line_constants(line)
    found = criteria(
        constants, line.length, base_impedance(constants), Probes(line.phase_names, line.circuit_rows)
    )
    return tuple(LineCriterion(name=criterion.name, value=criterion.value.item()) for criterion in found)
