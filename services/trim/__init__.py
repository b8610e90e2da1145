"""Use case: from a model's measurements to the shortest list of changes that makes it pass."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np

from ..physics.arrays import Real
from ..physics.design.design import evaluate
from ..physics.design.ladder.nameplate import as_bought
from ..physics.design.parameters import OF_COUPLERS, Kind, build_parameters
from ..physics.extraction.terminals import Observation
from ..physics.lines.constants import line_constants
from ..physics.lines.rlgc import Rlgc
from ..physics.similarity.scales import to_full_scale
from ..physics.trim.belief import (
    Belief,
    Evidence,
    GrossFault,
    as_first_built,
    entries,
    estimate,
    unmodelled_in_a_band,
)
from ..physics.trim.findings import estimated_strays, estimates_in_words
from ..physics.trim.knobs import A_DAY, knobs_of
from ..physics.trim.search import Goal, cheapest_changes
from ..physics.trim.setup import Setup
from ..physics.trim.strings import MINUTES_A_PART
from ..physics.uncertainty.propagation import coverage_factor, linearise
from ..physics.uncertainty.reconciliation import SOUND
from ..schemas.build import Build
from ..schemas.comparison import ComparedValue, Comparison, ComparisonSettings, Diagnosis
from ..schemas.design import Design, Revision
from ..schemas.numbers import percent, percent_change
from ..schemas.trim import Trim, TrimChange, TrimmedValue
from .comparison import compare
from .comparison.band import BandPart, band_parts, worst_point
from .comparison.checks import ENDS
from .comparison.diagnosis import diagnose
from .comparison.faults import build_faults
from .comparison.measured import MeasuredConstants
from .comparison.points import at_frequencies, choose_points
from .comparison.quantities import Quantities
from .comparison.subjects import ScaleModel

History = Sequence[tuple[Design, Observation]]

_SEQUENCE_AIM = 0.009
_AIMED_SHARE = 0.35  # Of any tolerance.
_BAND_SHARE = 0.6
_SAFE_SHARE = 0.85  # Of what the guard band leaves of a tolerance.
_CLEAR_FAULT = 25.0  # The fall in χ² that a fault must bring: five standard deviations.
_RESTRINGING = ("height", "x", "diameter", "resistivity", "span")
_CANNOT_BE_MENDED = ("stray", "cores", "core_loss", "load_loss", "load_turn", "ring_stray", *OF_COUPLERS)
_IN_THE_MEASUREMENT = "That lies in the measurement and not in the model: put it right and measure again."
_LOPSIDED = (
    "Either a connection at one end was wrong, or one station differs from the rest. Go over both against "
    "the build sheet, and measure again."
)


@np.errstate(all="ignore")
def trim_model(
    design: Design,
    history: History,
    settings: ComparisonSettings | None = None,
    seed: int = 0,
    *,
    comparison: Comparison | None = None,
    even_if_passing: bool = False,
) -> Trim:
    """What to change next. It gives no verdict.

    Args:
        design: The model as it was last measured.
        history: Its measurements and its ancestors', oldest first, each with the design that it was taken on.
        settings: The tolerances to get within.
        seed: Of the comparison's Monte Carlo.
        comparison: Of the last measurement, if it has been made already.
        even_if_passing: Bring a model that passes nearer to its line too.
    """
    comparison = comparison or compare(design.line, design, history[-1][1], settings, seed)
    if comparison.verdict == "pass" and not even_if_passing:
        return Trim(outcome="passes", summary="The model passes, so leave it as it is.")
    if obstacle := _obstacle(design.build):
        return Trim(outcome="beyond-trim", summary=obstacle)

    # With a first build's spreads, so that what is merely untrimmed is not taken for a fault.
    model = ScaleModel(design.model_copy(update={"build": as_first_built(Setup.of(design).build)}))
    band = _band_of(design, history[-1][1], comparison)
    latest = _as_judged(design, history[-1][1], worst_point(band, comparison.values), comparison)
    diagnosis = diagnose(design.line, model, latest, model.chain(latest.terminals.frequency))
    directions = {fault.hypothesis.key: fault.hypothesis.direction for fault in build_faults(model)}
    suspect = diagnosis.findings[0].key if diagnosis.outcome in ("fault", "ambiguous") else SOUND.key
    is_miswired = suspect != SOUND.key and suspect not in directions
    failed = [check.name for check in comparison.checks if not check.passed]
    if is_miswired or failed:
        cause = diagnosis.summary if is_miswired else comparison.reason
        advice = _LOPSIDED if failed == [ENDS] and not is_miswired else _IN_THE_MEASUREMENT
        return Trim(outcome="wiring-fault", summary=f"{cause} {advice}")

    evidence = [
        *(
            _evidence(one, _as_judged(one, seen, [part.middle for part in _band_of(one, seen, comparison)]))
            for one, seen in history[:-1]
        ),
        _evidence(design, _as_judged(design, history[-1][1], [part.middle for part in band], comparison)),
    ]
    fault = _gross_fault(model, diagnosis, directions[suspect]) if suspect in directions else None
    belief = _believe([one for one in evidence if one], fault) if evidence[-1] else None
    if belief is None or not comparison.values:
        return Trim(
            outcome="beyond-trim",
            summary="No build of this design gives these readings, even with its cores and strays far off. "
            "Check that they are this model's, and go over the model against its build sheet.",
        )
    return _planned(design, comparison, belief, _repair(design.build, diagnosis, belief.fault), band)


def _obstacle(build: Build) -> str | None:
    if build.has_cut_plane:
        return (
            "The model's plane is cut, so its readings change with the room and with whatever is connected. "
            "No part cures that: design it again, on one uncut plane."
        )
    if build.construction == "bare-wires":
        return "Bare wires have no parts to trim, and a metal plane is not soil. Design the model with rings."
    return None


def _as_judged(
    design: Design, observation: Observation, further: Sequence[int], comparison: Comparison | None = None
) -> Observation:
    """At the model frequency and the `further` points, with the accuracy that the comparison took."""
    indices = choose_points(ScaleModel(design), observation.terminals.frequency).indices
    judged = at_frequencies(observation, list(dict.fromkeys([*indices, *further])))
    accuracy = comparison and comparison.settings.accuracy
    return replace(judged, accuracy=accuracy) if accuracy else judged


def _band_of(design: Design, observation: Observation, comparison: Comparison) -> list[BandPart]:
    """Those parts of the design's band that were measured."""
    parts = band_parts(design, observation.terminals.frequency, comparison.settings.tolerances)
    return [part for part in parts if part.indices]


def _gross_fault(model: ScaleModel, diagnosis: Diagnosis, direction: Real | None) -> GrossFault:
    assert direction is not None
    deviations = np.array([parameter.deviation for parameter in diagnosis.parameters])
    moved: dict[tuple[Kind, str], float] = {
        (parameter.kind, parameter.owner): float(share)
        for parameter, share in zip(build_parameters(model.design.build), direction, strict=True)
        if share
    }
    return GrossFault(moved, float(direction @ deviations / (direction @ direction)))


def _repair(build: Build, diagnosis: Diagnosis, fault: GrossFault | None) -> TrimChange | None:
    """A part or wire that is not as drawn is put right. Odd cores and strays can only be made up for."""
    kinds = {kind for kind, _ in fault.direction} if fault else set()
    if kinds <= set(_CANNOT_BE_MENDED):
        return None
    likeliest = diagnosis.findings[: 1 if diagnosis.outcome == "fault" else 3]
    causes = [finding.text for finding in likeliest if finding.key != SOUND.key]
    minutes = A_DAY if kinds & set(_RESTRINGING) else MINUTES_A_PART * build.stations
    return TrimChange(
        text=f"Put right, as the build sheet has it: {'; or '.join(causes)}.", kind="repair", minutes=minutes
    )


def _evidence(design: Design, observation: Observation) -> Evidence | None:
    """None for readings that no line could have given."""
    setup = Setup.of(design)
    try:
        measured = MeasuredConstants(observation, ScaleModel(design), 0.0, adjusted=True)
        found = linearise(lambda inputs: entries(measured(inputs), setup), measured.sources)
    except np.linalg.LinAlgError:
        return None
    covariance = found.covariance + np.diag(unmodelled_in_a_band(measured.best, setup) ** 2)
    return Evidence(setup, observation.terminals.frequency, found.value, covariance)


def _believe(evidence: Sequence[Evidence], fault: GrossFault | None) -> Belief | None:
    """From as many of the latest measurements as fit one model, since a repair leaves no trace in a design.

    The diagnosis knows fewer of a first build's flaws than this fit, so its fault must earn its place here.
    """
    for first in range(len(evidence)):
        with suppress(np.linalg.LinAlgError):
            belief = estimate(evidence[first:])
            if fault and (with_it := estimate(evidence[first:], fault)).misfit < belief.misfit - _CLEAR_FAULT:
                belief = with_it
            if belief.is_plausible:
                return belief
    return None


def _planned(
    design: Design,
    comparison: Comparison,
    belief: Belief,
    repair: TrimChange | None,
    band: Sequence[BandPart],
) -> Trim:
    setup = Setup.of(design)
    estimates = tuple(estimates_in_words(belief, setup, bool(repair)))
    restrung = [name for kind, name in belief.fault.direction if kind == "height"] if belief.fault else []
    belief = belief.repaired() if repair else belief
    judged = {value.key: value for value in comparison.values if value.tolerance}
    quantities = Quantities(design.line, line_constants(design.line), comparison.settings.tolerances)
    columns = [k for k, quantity in enumerate(quantities.of_line) if quantity.key in judged]
    values = [judged[quantities.of_line[k].key] for k in columns]
    values += [judged[quantity.key] for part in band for quantity in part.of_line]
    frequency = np.concatenate([[design.line.frequency], *(part.frequency for part in band)])
    edges = np.cumsum([1, *(len(part.frequency) for part in band)])
    line, reference, guard_band, tolerance = np.array(
        [(value.line, value.reference, value.guard_band, value.tolerance) for value in values]
    ).T

    def read(constants: Rlgc, at: Setup) -> Real:
        whole = to_full_scale(constants, at.target.scales)
        in_band = (part.read(whole.at(slice(*edges[k : k + 2]))) for k, part in enumerate(band))
        found = np.concatenate([quantities.read(whole.at(slice(1)))[..., columns], *in_band], axis=-1)
        return (found - line) / reference

    def deviations(at: Setup) -> Real:
        return read(belief.expected(at, frequency * at.target.scales.frequency), at)[0]

    is_sequence = np.array([value.group == "sequence" for value in values])
    aims = np.minimum(_AIMED_SHARE * tolerance, np.where(is_sequence, _SEQUENCE_AIM, np.inf))
    # Over a band, the design itself may use more than that.
    designed = np.array([abs(value.distortion or 0) * (value.group == "band") for value in values])
    aims = np.maximum(aims, np.minimum(designed, _BAND_SHARE * tolerance))
    limits = np.maximum(_SAFE_SHARE * (tolerance - guard_band), aims)
    trimmed, changes = cheapest_changes(
        setup, knobs_of(setup, design.laboratory), Goal(deviations, aims, limits, is_sequence)
    )
    changes = [repair, *changes] if repair else changes
    spread = belief.spread(
        trimmed, frequency * trimmed.target.scales.frequency, lambda found: read(found, trimmed)
    )
    uncertainty = np.hypot(coverage_factor() * spread, guard_band)
    predicted = tuple(map(_predicted, values, deviations(trimmed).tolist(), uncertainty.tolist()))

    worst = max(predicted, key=lambda value: abs(value.predicted) / value.tolerance)
    found = {"values": predicted, "estimates": estimates, "measurements": belief.measurements}
    if abs(worst.predicted) > worst.tolerance:
        summary = (
            f"No change of parts, scales or heights saves this model: at best {worst.label} stays at "
            f"{percent_change(worst.predicted)}, against ±{percent(worst.tolerance)}. Record what was "
            "built and design it again, or choose a finer build."
        )
        return Trim(outcome="beyond-trim", summary=summary, **found)
    if not changes:
        passes = comparison.verdict == "pass"
        summary = "The model is already as near its line as changes would bring it."
        summary += "" if passes else f" What stands in the way is the measurement. {comparison.reason}"
        return Trim(outcome="passes" if passes else "beyond-trim", summary=summary, **found)
    revised = _revised(design, trimmed, belief, changes, restrung)
    return Trim(
        outcome="trim", summary=_summary(changes, predicted), changes=tuple(changes), design=revised, **found
    )


def _predicted(value: ComparedValue, predicted: float, uncertainty: float) -> TrimmedValue:
    return TrimmedValue(
        key=value.key,
        label=value.label,
        group=value.group,
        measured=value.total,
        predicted=predicted,
        uncertainty=uncertainty,
        tolerance=value.tolerance or 0.0,
    )


def _summary(changes: Sequence[TrimChange], values: Sequence[TrimmedValue]) -> str:
    worst = max(
        (value for value in values if value.group == "sequence"), key=lambda value: abs(value.predicted)
    )
    count = "One change" if len(changes) == 1 else f"{len(changes)} changes"
    doubtful = [value.label for value in values if abs(value.predicted) + value.uncertainty > value.tolerance]
    doubt = f" The uncertainty of {', '.join(doubtful[:3])} may still leave it undecided." if doubtful else ""
    return (
        f"{count} should bring every sequence value within {percent(abs(worst.predicted), 2)} of the line's. "
        f"That is a prediction: measure the model again for a verdict.{doubt}"
    )


def _revised(
    design: Design, trimmed: Setup, belief: Belief, changes: Sequence[TrimChange], restrung: Sequence[str]
) -> Design:
    build = trimmed.having(strays=estimated_strays(belief, trimmed.build)).build
    revision = Revision(
        parent=design.fingerprint,
        number=design.revision.number + 1 if design.revision else 2,
        reason="trim",
        made_on=datetime.now().astimezone().date(),
        changes=tuple(change.text for change in changes),
        first_strays=trimmed.build.strays,
        restrung=tuple(dict.fromkeys([*design.restrung, *restrung])),
    )
    evaluated = evaluate(
        trimmed.target, Build.parse(build.model_dump()), design.laboratory, design.ladder_error
    )
    evaluated = as_bought(evaluated, design.nameplate) if design.nameplate else evaluated
    return evaluated.model_copy(update={"name": design.name, "revision": revision})
