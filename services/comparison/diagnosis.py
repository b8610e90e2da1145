"""What explains the difference between measurement and prediction. It has no say in the verdict."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...physics.arrays import Complex, Real
from ...physics.extraction.terminals import Observation
from ...physics.field.line import FieldLine
from ...physics.lines.telegrapher import reversed_chain
from ...physics.uncertainty.bench_errors import BenchErrors
from ...physics.uncertainty.ports import Ports
from ...physics.uncertainty.propagation import linearise
from ...physics.uncertainty.reconciliation import SOUND, Fit, Reconciliation, flattened
from ...schemas.comparison import Diagnosis, Finding, FittedParameter, Outcome
from ...schemas.line import Line
from .faults import SuspectedFault, beyond_its_tolerance, build_faults, from_logarithm
from .first_build import SEVERAL, first_build_faults
from .line_faults import furthest_off, line_faults
from .room import ADVICE, room_faults
from .subjects import ScaleModel, Subject
from .wiring_faults import wiring_faults

_CERTAIN = 0.9
_WORTH_LISTING = 0.02
_FAR = "That shows only in the tests from the far end, in which near and far change places."
_TRIM = "A trim estimates them together, and says what to change."
_MOST_FINDINGS = 5
_PLAUSIBLE = 3.0  # Standard uncertainties.
# A fault that leaves more than noise is still named if what it leaves is this small, as a share of the
# whole difference and in the S-parameters themselves.
_SMALL_SHARE, _SMALL_DISTANCE = 0.15, 0.02


def diagnose(
    line: Line, subject: Subject, observation: Observation, predicted: Complex, failed: bool = False
) -> Diagnosis:
    """`predicted` is the subject's chain matrix at the observation's frequencies.

    Tests from the far end count in the values too, so they are searched where the near end shows nothing.
    """
    found = _from_one_end(line, subject, observation, predicted, failed)
    if found.outcome != "as-specified" or not observation.from_far_end:
        return found
    turned = replace(observation, terminals=observation.from_far_end)
    far = _from_one_end(line, subject, turned, reversed_chain(predicted), failed, reversed_chain)
    return (
        found
        if far.outcome == "as-specified"
        else far.model_copy(update={"summary": f"{far.summary} {_FAR}"})
    )


def _from_one_end(
    line: Line,
    subject: Subject,
    observation: Observation,
    predicted: Complex,
    failed: bool,
    turn: Callable[[Complex], Complex] = lambda chain: chain,
) -> Diagnosis:
    like = observation.terminals
    if isinstance(subject, FieldLine):
        subject = replace(subject, in_detail=True)

    def predictor(built: Subject) -> Callable[[Real], Ports]:
        return lambda deviations: Ports.predict(turn(built.chain(like.frequency, deviations)), like)

    def weighed() -> tuple[Reconciliation, list[SuspectedFault]]:
        found = _reconciliation(subject, observation, predicted, predictor(subject))
        wiring = wiring_faults(line, subject, observation)
        if isinstance(subject, FieldLine):
            return found, [*line_faults(subject, predictor), *wiring]
        room = room_faults(subject, like, found.reference, found.measured)
        usual = first_build_faults(subject, predictor(subject), found.reference)
        return found, [*build_faults(subject), *wiring, *room, *usual]

    return explain(subject, weighed, failed)


def explain(
    subject: Subject, weighed: Callable[[], tuple[Reconciliation, list[SuspectedFault]]], failed: bool = False
) -> Diagnosis:
    """`weighed` sets up the fit and lists the faults to try, and may raise `LinAlgError`.

    If some value `failed`, an input that lies far off is named, even if its uncertainty could explain that.
    """
    try:
        reconciliation, faults = weighed()
        ranked = reconciliation.rank([fault.hypothesis for fault in faults])
        if failed:
            ranked = _with_input_named(subject, ranked)
        best = ranked[0][0]
        explained = reconciliation.explains(best)
        if not explained:
            sound = next(fit for fit, _ in ranked if fit.hypothesis is SOUND)
            near = min(_SMALL_SHARE * reconciliation.distance(sound, within=0), _SMALL_DISTANCE)
            if best is sound or not reconciliation.distance(best, _PLAUSIBLE) < near:
                # Wide priors would spread the blame over parameters that are sound.
                best = next(fit for fit, _ in ranked if not fit.hypothesis.is_widened)
                # The wider test allows for what the fit leaves to the predictor's own errors.
                return _unexplained(subject, best if reconciliation.distance(best) < 2 * near else None)
    except np.linalg.LinAlgError:
        return _unexplained(subject, None)
    words = {fault.hypothesis.key: fault.describe for fault in faults} | {
        SOUND.key: lambda _: _sound(subject)
    }
    always_listed = 1 if ranked[0][1] >= _CERTAIN else 2
    findings = tuple(
        Finding(key=fit.hypothesis.key, text=words[fit.hypothesis.key](fit), probability=probability)
        for place, (fit, probability) in enumerate(ranked[:_MOST_FINDINGS])
        if probability >= _WORTH_LISTING or place < always_listed
    )
    outcome, summary = _summarise(findings)
    if findings[0].key in ("room", "windings"):
        summary += f" {ADVICE}"
    elif not explained:
        summary += " That accounts for most of the difference, but not all: put it right and measure again."
    return Diagnosis(
        outcome=outcome, summary=summary, findings=findings, parameters=_parameters(subject, best)
    )


def _with_input_named(subject: Subject, ranked: list[tuple[Fit, float]]) -> list[tuple[Fit, float]]:
    """No fault, with one input far off, is the same explanation as a fault of that input."""
    sound, share = next(pair for pair in ranked if pair[0].hypothesis is SOUND)
    key = (
        furthest_off(subject, sound)
        if isinstance(subject, FieldLine)
        else beyond_its_tolerance(subject, sound)
    )
    if key is None:
        return ranked
    moved = {SOUND.key: -share, key: share}
    merged = [(fit, probability + moved.get(fit.hypothesis.key, 0.0)) for fit, probability in ranked]
    return sorted(merged, key=lambda pair: -pair[1])


def _summarise(findings: Sequence[Finding]) -> tuple[Outcome, str]:
    first = findings[0]
    if first.key == SOUND.key and first.probability >= 0.5:
        return "as-specified", f"No fault is needed to explain the readings: {first.text}."
    if first.key == SEVERAL and first.probability >= _CERTAIN:
        return "unexplained", f"No single fault explains the readings: {first.text}. {_TRIM}"
    if first.probability >= _CERTAIN:
        return "fault", f"The readings point to one cause: {first.text}."
    rivals = "; or ".join(finding.text for finding in findings[:3])
    return "ambiguous", f"The readings cannot tell these causes apart: {rivals}."


def _reconciliation(
    subject: Subject, observation: Observation, predicted: Complex, predict: Callable[[Real], Ports]
) -> Reconciliation:
    like = observation.terminals
    reference = Ports.predict(predicted, like).impedance_level()
    errors = BenchErrors(observation, predicted)
    measured = linearise(lambda inputs: flattened(errors.ports(inputs).reflection(reference)), errors.sources)
    # A few repeats show their scatter in only a few directions, but it lies in all.
    scatter = sum(
        row**2 for s, row in zip(errors.sources, measured.contributions, strict=True) if s.is_type_a
    )
    covariance = measured.covariance + np.mean(scatter) * np.eye(len(measured.value))
    if isinstance(subject, ScaleModel):
        discrepancy = subject.discrepancy(like.frequency)
        covariance += linearise(
            lambda inputs: flattened(
                Ports.predict(discrepancy.applied_to(predicted, inputs), like).reflection(reference)
            ),
            discrepancy.sources,
        ).covariance
    if not np.isfinite(covariance).all():
        raise np.linalg.LinAlgError("the readings have no finite S-parameters")

    priors = np.array([unknown.prior for unknown in subject.unknowns])
    return Reconciliation(predict, priors, reference, measured.value, covariance)


def _parameters(subject: Subject, fit: Fit) -> tuple[FittedParameter, ...]:
    # A line's fractions are fitted as logarithms.
    fitted = [
        from_logarithm(*pair) if isinstance(subject, FieldLine) and unknown.unit == "%" else pair
        for unknown, *pair in zip(subject.unknowns, fit.deviations, fit.uncertainties, strict=True)
    ]
    return tuple(
        FittedParameter(
            name=unknown.name,
            unit=unknown.unit.removesuffix("%"),
            deviation=value,
            uncertainty=uncertainty,
            prior_uncertainty=unknown.prior,
        )
        for unknown, (value, uncertainty) in zip(subject.unknowns, fitted, strict=True)
    )


def _sound(subject: Subject) -> str:
    if isinstance(subject, ScaleModel):
        return "the model is built as designed, within its build tolerances"
    return "the line is as specified, within the uncertainty of its inputs"


def _unexplained(subject: Subject, fit: Fit | None) -> Diagnosis:
    """`fit`, if there is one, matches the readings only by moving several things beyond their tolerances."""
    parameters = _parameters(subject, fit) if fit else ()
    beyond = [p for p in parameters if abs(p.deviation) > _PLAUSIBLE * p.prior_uncertainty > 0]
    beyond.sort(key=lambda parameter: -abs(parameter.deviation) / parameter.prior_uncertainty)
    if beyond:
        advice = f"Several things seem wrong; check first the {', the '.join(p.name for p in beyond[:3])}."
    else:
        what = "design" if isinstance(subject, ScaleModel) else "line"
        advice = (
            f"Check that they belong to this {what} and that the stated accuracy is not too good; "
            "otherwise several things are wrong at once."
        )
    if isinstance(subject, ScaleModel) and subject.design.build.has_cut_plane:
        advice += " Its plane is cut, so the room around it has a part in the readings too."
    summary = f"No single fault explains the readings. {advice}"
    return Diagnosis(outcome="unexplained", summary=summary, findings=(), parameters=parameters)
