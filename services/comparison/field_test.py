"""A field test as it is made: beside the mains frequency, on a line with sections and station earths."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...physics.extraction.extract import TOLERANCE
from ...physics.extraction.terminals import Observation
from ...physics.field.fit import FittedLine
from ...physics.field.line import USUAL_FOOTING, USUAL_SPAN, FieldLine
from ...physics.field.readings import FieldReadings, LoopObservation, ReadLoop, of_loops, of_matrices
from ...physics.field.redundancy import Redundancy
from ...physics.lines.from_sequence import with_typical_capacitance
from ...physics.uncertainty.ports import count_repeats
from ...physics.uncertainty.propagation import coverage_factor
from ...schemas.comparison import Check, ComparedValue, Comparison, ComparisonSettings, Diagnosis, TestedLoop
from ...schemas.editions import FIRST_EDITION
from ...schemas.line import Line
from ...schemas.numbers import engineering, percent, significant
from ..protection import protection_of
from .checks import check_terminals
from .conclusion import conclude
from .diagnosis import diagnose
from .field_values import (
    TYPICAL_CAPACITANCE_UNCERTAINTY,
    check_capacitance_is_slight,
    evaluate_field,
)
from .loop_diagnosis import diagnose_loops, row_name
from .loops import compare_loops
from .points import at_frequencies, beside_the_mains, is_measured_at
from .scatter import fit_to_scatter
from .values import Evaluation, any_failed

_MOST_POINTS = 4  # Of a sweep.
_BY_CHANCE = 4.0  # Standard uncertainties.
_ON_THE_MAINS = 0.01


@dataclass(frozen=True)
class _Taken:
    """The readings that are evaluated, and what is found in them beforehand."""

    observation: Observation | LoopObservation
    readings: FieldReadings
    checks: tuple[Check, ...]
    diagnose: Callable[[bool], Diagnosis]  # From whether some value failed.
    repeats: int
    warnings: list[str]


def needs_the_network(line: Line, observation: Observation) -> bool:
    """Whether full matrices must be fitted like loops, and cannot simply be inverted as a uniform line's."""
    if line.sections or line.earthing or not line.has_capacitance:
        return True
    on_mains = is_measured_at(line.frequency, observation.terminals.frequency)
    return not on_mains and observation.edition > FIRST_EDITION


def compare_field_test(
    line: Line, observation: Observation | LoopObservation, settings: ComparisonSettings, seed: int
) -> Comparison:
    """`settings` have their accuracy and the length's uncertainty filled in."""
    generator = np.random.default_rng(seed)
    as_given = FieldLine(line, settings.line_uncertainty, settings.length_uncertainty or 0.0)
    subject = replace(as_given, line=with_typical_capacitance(line), in_detail=True)
    if not line.has_capacitance:
        subject = replace(subject, capacitance_uncertainty=TYPICAL_CAPACITANCE_UNCERTAINTY)
    if isinstance(observation, LoopObservation):
        taken = _take_loops(subject, observation)
    else:
        taken = _take_matrices(subject, observation, generator)
    observation, readings, checks = taken.observation, taken.readings, taken.checks
    loops = observation.loops if isinstance(observation, LoopObservation) else ()
    warnings = [*taken.warnings, *check_capacitance_is_slight(line, subject, readings)]
    found = protection = None
    with suppress(np.linalg.LinAlgError):
        fit = FittedLine(readings, subject, cross_check=bool(loops))
        checks += (_agreement_of_loops(fit.redundancy, loops),) if fit.redundancy else ()
        evaluated = evaluate_field(line, subject, readings, fit, settings, generator)
        found, protection = evaluated, protection_of(as_given, settings.base, evaluated.estimate)
    values = found.values if found else ()
    warnings += _rests_on_earthing(found.evaluation) if found else ()
    diagnosis = taken.diagnose(any_failed(values))
    if values and diagnosis.outcome != "as-specified":
        warnings.append(
            "the evaluation takes the earthing, the shield wires and all that is not measured from the spec; "
            "if the spec proves wrong, correct it and evaluate again"
        )
    return conclude(
        observation,
        found.evaluation if found else None,
        values,
        checks,
        settings.model_copy(update={"accuracy": observation.accuracy}),
        repeats=taken.repeats,
        warnings=[*warnings, *_what_was_assumed(line, readings, values, bool(loops) and not checks)],
        kind="field",
        frequency_hz=line.frequency,
        seed=seed,
        measured=found.constants.table(line.phase_names) if found else None,
        diagnosis=diagnosis,
        sweep=None,
        loops=()
        if isinstance(observation, LoopObservation)
        else (*compare_loops(observation, subject, line.phase_names),),
        readings=_tested_loops(subject, loops, readings),
        protection=protection or (),
    )


def _take_loops(subject: FieldLine, observation: LoopObservation) -> _Taken:
    frequency = np.array([loop.frequency for loop in observation.loops])
    usable = beside_the_mains(subject.frequency, frequency)
    loops, accuracy = tuple(observation.loops[k] for k in usable), observation.accuracy
    readings = of_loops(loops, accuracy, subject.network(np.unique(frequency[usable])).terminals()[0])
    warnings = []
    if left_out := np.setdiff1d(frequency, readings.frequencies).tolist():
        warnings.append(
            f"the readings at {_listed(left_out)} are too far from the line's frequency to be used"
        )
    if accuracy.interference and not all(loop.current for loop in loops):
        warnings.append(
            "some rows give no current, so the induced voltage of `interference` is not counted in them"
        )
    if not accuracy.interference and np.any(
        np.abs(readings.frequencies / subject.frequency - 1) < _ON_THE_MAINS
    ):
        warnings.append(
            "at the mains frequency a test set cannot filter out induced voltage; repeat each loop with the "
            "source reversed, or state the accuracy's `interference`"
        )
    repeats = min(Counter((loop.hookup, loop.frequency) for loop in loops).values())
    diagnosis = partial(diagnose_loops, subject, loops, readings)
    return _Taken(replace(observation, loops=loops), readings, (), diagnosis, repeats, warnings)


def _take_matrices(subject: FieldLine, observation: Observation, generator: np.random.Generator) -> _Taken:
    frequency = observation.terminals.frequency
    usable = beside_the_mains(subject.frequency, frequency)
    nearest = sorted(usable, key=lambda k: abs(frequency[k] - subject.frequency))
    points = sorted(nearest[: 1 if is_measured_at(subject.frequency, frequency) else _MOST_POINTS])
    predicted, warnings = subject.chain(frequency[points]), []
    checks = check_terminals(at_frequencies(observation, points), predicted, generator)
    if all(check.passed for check in checks):
        with suppress(np.linalg.LinAlgError):
            observation, warnings = fit_to_scatter(observation, points, predicted)
    judged = at_frequencies(observation, points)
    diagnosis = partial(diagnose, subject.line, subject, judged, predicted)
    return _Taken(
        observation,
        of_matrices(judged, predicted),
        checks,
        diagnosis,
        count_repeats(judged.terminals),
        warnings,
    )


def _agreement_of_loops(redundancy: Redundancy, loops: Sequence[ReadLoop]) -> Check:
    limit = TOLERANCE + _BY_CHANCE * redundancy.noise
    return Check(
        name="redundant loops agree",
        deviation=redundancy.deviation,
        limit=limit,
        passed=redundancy.deviation <= limit,
        meaning=f"{row_name(loops[redundancy.worst])} and the loops that imply it differ",
    )


def _tested_loops(
    subject: FieldLine, loops: Sequence[ReadLoop], readings: FieldReadings
) -> tuple[TestedLoop, ...]:
    expected = readings.predicted(subject.network(readings.frequencies).terminals())[0]
    return tuple(
        TestedLoop(
            name=loop.name,
            far_end="short" if loop.hookup.is_earthed else "open",
            frequency_hz=loop.frequency,
            read_ohm=(read.real, read.imag),
            expected_ohm=(own.real, own.imag),
        )
        for loop, read, own in zip(loops, readings.impedance, expected, strict=False)
    )


def _what_was_assumed(
    line: Line, readings: FieldReadings, values: Sequence[ComparedValue], unchecked: bool
) -> Iterator[str]:
    if left_open := [value.label for value in values if value.not_measured and value.group == "sequence"]:
        yield f"not measured, so taken from the spec and not judged: {', '.join(left_open)}"
    if unchecked and values:
        yield "no loop is redundant, so none checks the others"
    ratios = readings.frequencies / line.frequency
    if ratios.min() > 1 + _ON_THE_MAINS or ratios.max() < 1 - _ON_THE_MAINS:
        yield (
            "the readings lie on one side of the line's frequency, so carrying them there rests more on the "
            "spec; a frequency on each side is better"
        )
    unstated = [end for end in ("near", "far") if not line.earthing or getattr(line.earthing, end) is None]
    if unstated and any(value.verdict and value.key.startswith("r0[") for value in values):
        yield (
            f"the spec's `earthing` does not give the {' or the '.join(unstated)} station, whose earth "
            "resistance therefore counts as part of the measured zero sequence"
        )
    if line.earthing and not line.has_geometry:
        yield (
            "sequence data has no shield wires or sheaths, so all earth current is taken to pass the "
            "stations' earths; if some returns in those, give the geometry, or the resistances net of them"
        )
    shielded = (part for part in line.stretches if not all(w.segmented for w in part.uniform.shield_wires))
    if line.earthing and not all(part.footing and part.span for part in shielded):
        usual = f"{significant(USUAL_FOOTING)} Ω and {significant(USUAL_SPAN)} m"
        yield f"where `earthing` gives no tower or span, they are taken as {usual}"


def _rests_on_earthing(evaluation: Evaluation) -> Iterator[str]:
    """The earthing is one of the line's own inputs, so no interval shows what it does to a measured value."""
    of_earthing = [source.name.endswith("earths") for source in evaluation.line.sources]
    expanded = coverage_factor() * np.linalg.norm(evaluation.line.contributions[of_earthing], axis=0)
    if affected := [
        f"±{percent(more / quantity.reference.item(), 2)} to {quantity.label}"
        for quantity, more, own in zip(
            evaluation.quantities, expanded, evaluation.estimate.half_width, strict=True
        )
        if quantity.group == "sequence" and more > own
    ]:
        yield (
            f"the intervals hold for the earthing as stated; its own uncertainty adds {', '.join(affected)}, "
            "which the values for protection include"
        )


def _listed(frequencies: Sequence[float]) -> str:
    return ", ".join(engineering(frequency, "Hz", 6) for frequency in frequencies[:8])
