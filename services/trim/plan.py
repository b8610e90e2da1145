"""From a belief about a build to the changes that it needs."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from ...physics.design.design import evaluate
from ...physics.design.ladder.nameplate import as_bought
from ...physics.trim.belief import Belief
from ...physics.trim.findings import estimated_strays, estimates_in_words
from ...physics.trim.knobs import knobs_of
from ...physics.trim.search import Goal, cheapest_changes
from ...physics.trim.setup import Setup
from ...schemas.build import Build
from ...schemas.comparison import ComparedValue, Comparison
from ...schemas.design import Design, Revision
from ...schemas.numbers import percent, percent_change
from ...schemas.trim import Trim, TrimChange, TrimmedValue
from ..comparison.band import BandPart
from ..runtime.quiet import stdout_muted
from .forecast import TrimForecast

_SEQUENCE_AIM = 0.009
_AIMED_SHARE = 0.35  # Of any tolerance.
_BAND_SHARE = 0.6
_SAFE_SHARE = 0.85  # Of what the guard band leaves of a tolerance.


def plan_changes(
    design: Design,
    comparison: Comparison,
    belief: Belief,
    repair: TrimChange | None,
    band: Sequence[BandPart],
) -> Trim:
    """The changes after any `repair`, what they should bring, and the revision that they make."""
    setup = Setup.of(design)
    estimates = tuple(estimates_in_words(belief, setup, bool(repair)))
    restrung = [name for kind, name in belief.fault.direction if kind == "height"] if belief.fault else []
    mended = belief.repaired() if repair else belief
    forecast = TrimForecast(design, comparison, band, belief, mended)
    values, tolerance = forecast.values, np.array([value.tolerance for value in forecast.values])
    is_sequence = np.array([value.group == "sequence" for value in values])
    aims = np.minimum(_AIMED_SHARE * tolerance, np.where(is_sequence, _SEQUENCE_AIM, np.inf))
    # Over a band, the design itself may use more than that.
    designed = np.array([abs(value.distortion or 0) * (value.group == "band") for value in values])
    aims = np.maximum(aims, np.minimum(designed, _BAND_SHARE * tolerance))
    limits = np.maximum(_SAFE_SHARE * (tolerance - forecast.guard_band), aims)
    goal = Goal(forecast.deviations, aims, limits, is_sequence)
    with stdout_muted():  # HiGHS now and then prints a line that no option turns off.
        trimmed, changes = cheapest_changes(setup, knobs_of(setup, design.laboratory), goal)
    changes = [repair, *changes] if repair else changes
    expected, uncertainty = forecast.deviations(trimmed), forecast.uncertainty(trimmed)
    predicted = tuple(map(_predicted, values, expected.tolist(), uncertainty.tolist()))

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
    revised = _revised(design, trimmed, mended, changes, restrung)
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
