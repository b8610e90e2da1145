"""The use case: an observation in, a comparison out. It is pure: the same inputs give the same numbers."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...physics.design.target import Target
from ...physics.extraction.terminals import Observation, ShortOpen
from ...physics.field.line import FieldLine
from ...physics.field.readings import LoopObservation
from ...physics.field.sequences import whole_line
from ...physics.uncertainty.both_ends import BOTH_ENDS_FROM
from ...physics.uncertainty.ports import count_repeats
from ...schemas.comparison import Comparison, ComparisonSettings
from ...schemas.design import Design
from ...schemas.editions import FIRST_EDITION
from ...schemas.errors import InputError
from ...schemas.line import Line
from ...schemas.protection import Protection
from ..protection import LineEstimate, protection_of
from .band import band_parts, evaluate_band, unmeasured, worst_point
from .checks import check_terminals
from .conclusion import conclude
from .diagnosis import diagnose
from .field_test import compare_field_test, needs_the_network
from .loops import compare_loops
from .measured import MeasuredConstants
from .points import at_frequencies, check_fit, choose_points
from .quantities import Quantities
from .scatter import fit_to_scatter
from .subjects import ScaleModel
from .sweeps import compare_sweep
from .values import any_failed, evaluate


# Wrong data overflows and divides by zero on its way to a fail; what is not finite is caught where it lands.
@np.errstate(all="ignore")
def compare(
    line: Line,
    design: Design | None,
    observation: Observation | LoopObservation,
    settings: ComparisonSettings | None = None,
    seed: int = 0,
) -> Comparison:
    """Hold a measurement of the `design`, or of the `line` itself if there is none, against the line.

    Raises `InputError` if the data has other ports or frequencies than the design or line.
    """
    if design is not None and design.line != line:
        raise InputError(
            "design", f"was made for another line, '{design.line.name}'", "design this line's model"
        )
    settings, observation = _settle(settings or ComparisonSettings(), design, observation)
    if isinstance(observation, LoopObservation):
        return compare_field_test(line, observation, settings, seed)
    check_fit(observation.terminals, line.phase_names)
    if design is None and needs_the_network(line, observation):
        return compare_field_test(line, observation, settings, seed)
    length_uncertainty = settings.length_uncertainty or 0.0
    full_size = FieldLine(line, settings.line_uncertainty, length_uncertainty)
    subject = ScaleModel(design) if design else full_size
    points = choose_points(subject, observation.terminals.frequency)
    if design and observation.edition > FIRST_EDITION:
        points = points.following(subject, observation.terminals.frequency)
    judged = at_frequencies(observation, points.indices)
    frequency = line.frequency if design else points.frequency
    quantities = Quantities(line, full_size.constants(np.array([frequency])), settings.tolerances)
    predicted = subject.chain(judged.terminals.frequency)
    generator = np.random.default_rng(seed)

    checks = check_terminals(judged, predicted, generator)
    # Scatter and adjustment would only smooth over a fault that a check has found.
    weighted = observation.edition > FIRST_EDITION and all(check.passed for check in checks)
    values, protection, table, sweep, evaluation, contradictions = (), (), None, None, None, []
    band, in_band = (
        band_parts(design, observation.terminals.frequency, settings.tolerances) if design else [],
        [],
    )
    with suppress(np.linalg.LinAlgError):
        if weighted:
            observation, contradictions = fit_to_scatter(observation, points.indices, predicted)
            judged = at_frequencies(observation, points.indices)
            settings = settings.model_copy(update={"accuracy": observation.accuracy})
        measured = MeasuredConstants(judged, subject, length_uncertainty, adjusted=weighted)
        evaluation = evaluate(measured, points, subject, full_size, quantities, settings, generator)
        in_band = [*evaluate_band(band, observation, full_size, settings, generator)]
        among = sum(one.judged for one in (evaluation, *in_band))
        values = tuple(value for one in (evaluation, *in_band) for value in one.values(among))
        table = subject.at_full_scale(points.combine(measured.best)).table(line.phase_names)
        if design is None and observation.edition > FIRST_EDITION:
            protection = _protection(full_size, measured, settings)
    warnings = [*points.warnings, *contradictions, *unmeasured(band), *_unbudgeted_room(design, observation)]
    try:
        sweep = compare_sweep(observation, subject, full_size, quantities, points.frequency, generator)
    except np.linalg.LinAlgError:
        warnings.append("the sweep is not plotted, because some of its points yield no constants")

    if further := [k for k in worst_point(band, values) if k not in points.indices]:
        judged = at_frequencies(observation, points.indices + further)
        predicted = subject.chain(judged.terminals.frequency)
    return conclude(
        observation,
        evaluation if values else None,
        values,
        checks,
        settings,
        repeats=count_repeats(judged.terminals),
        warnings=warnings,
        in_band=in_band,
        kind="model" if design else "field",
        frequency_hz=frequency,
        seed=seed,
        measured=table,
        diagnosis=diagnose(line, subject, judged, predicted, any_failed(values)),
        sweep=sweep,
        loops=tuple(compare_loops(observation, subject, line.phase_names)),
        protection=protection,
    )


def _unbudgeted_room(design: Design | None, observation: Observation) -> list[str]:
    """Without rings R0 is small, and what the plane sheds into the room depends on the room."""
    if design is None or design.build.rings or not design.build.wires or design.build.has_cut_plane:
        return []
    from_one_end = isinstance(observation.terminals, ShortOpen) and not observation.from_far_end
    return [
        "from one end of so long a model, the room can misread R0 by 4 % or more, which its uncertainty "
        "leaves out: measure it on a bench with both_ends, or as a 2n-port"
    ] * (from_one_end and Target.of(design).electrical_length > BOTH_ENDS_FROM)


def _protection(
    line: FieldLine, measured: MeasuredConstants, settings: ComparisonSettings
) -> tuple[Protection, ...]:
    """Of a uniform line measured at its own frequency, with V/I in the place of a test set's figures."""
    series, shunt = (matrices[0] * line.length for matrices in measured.textbook().matrices)
    simple = {name: whole_line(line.line, name, series, shunt) for name in line.line.circuit_rows}
    return protection_of(line, settings.base, LineEstimate(measured, measured.sources, by_test_set=simple))


def _settle(
    settings: ComparisonSettings, design: Design | None, observation: Observation | LoopObservation
) -> tuple[ComparisonSettings, Observation | LoopObservation]:
    """Both with the accuracy and the length's uncertainty that will be used."""
    if settings.accuracy is not None:
        provenance = observation.provenance.model_copy(update={"accuracy_source": "given in the settings"})
        observation = replace(
            observation, accuracy=settings.accuracy, accuracy_assumed=False, provenance=provenance
        )
    length = settings.length_uncertainty
    if length is None:
        length = (ScaleModel(design) if design else FieldLine).length_uncertainty
    used = {"accuracy": observation.accuracy, "length_uncertainty": length}
    return settings.model_copy(update=used), observation
