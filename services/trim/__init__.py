"""Use case: from a model's measurements to the shortest list of changes that makes it pass."""

from collections.abc import Sequence

import numpy as np

from ...physics.arrays import Real
from ...physics.design.parameters import OF_COUPLERS, Kind, as_first_built, build_parameters
from ...physics.extraction.terminals import Observation
from ...physics.trim.belief import GrossFault
from ...physics.trim.knobs import A_DAY
from ...physics.trim.setup import Setup
from ...physics.trim.strings import MINUTES_A_PART
from ...physics.uncertainty.reconciliation import SOUND
from ...schemas.build import Build
from ...schemas.comparison import Comparison, ComparisonSettings, Diagnosis
from ...schemas.design import Design
from ...schemas.trim import Trim, TrimChange
from ..comparison import compare
from ..comparison.band import worst_point
from ..comparison.checks import ENDS
from ..comparison.diagnosis import diagnose
from ..comparison.faults import build_faults
from ..comparison.first_build import LOSSY
from ..comparison.subjects import ScaleModel
from .evidence import as_judged, band_of, believe, evidence_of, shunt_earns_its_place
from .plan import plan_changes

History = Sequence[tuple[Design, Observation]]

_UNLIKELY = 0.05  # A wiring fault ends the trim only if sound wiring is less likely than this.
_NOTHING_TO_MEND = (SOUND.key, LOSSY)
_RESTRINGING = ("height", "x", "diameter", "resistivity", "span")
_CANNOT_BE_MENDED = (
    "stray",
    "cores",
    "core_loss",
    "load_loss",
    "load_turn",
    "ring_stray",
    "leads",
    *OF_COUPLERS,
)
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
    band = band_of(design, history[-1][1], comparison)
    latest = as_judged(design, history[-1][1], worst_point(band, comparison.values), comparison)
    diagnosis = diagnose(design.line, model, latest, model.chain(latest.terminals.frequency))
    directions = {fault.hypothesis.key: fault.hypothesis.direction for fault in build_faults(model)}
    suspect = diagnosis.findings[0].key if diagnosis.outcome in ("fault", "ambiguous") else SOUND.key
    is_suspected = suspect not in (*_NOTHING_TO_MEND, *directions)
    sound = sum(finding.probability for finding in diagnosis.findings if finding.key in _NOTHING_TO_MEND)
    is_miswired = is_suspected and sound < _UNLIKELY
    if is_miswired and suspect == "wrong-shunt":
        is_miswired = shunt_earns_its_place(design, latest)
    failed = [check.name for check in comparison.checks if not check.passed]
    if is_miswired or failed:
        cause = diagnosis.summary if is_miswired else comparison.reason
        advice = _LOPSIDED if failed == [ENDS] and not is_miswired else _IN_THE_MEASUREMENT
        return Trim(outcome="wiring-fault", summary=f"{cause} {advice}")

    evidence = [
        *(
            evidence_of(one, as_judged(one, seen, [part.middle for part in band_of(one, seen, comparison)]))
            for one, seen in history[:-1]
        ),
        evidence_of(design, as_judged(design, history[-1][1], [part.middle for part in band], comparison)),
    ]
    fault = _gross_fault(model, diagnosis, directions[suspect]) if suspect in directions else None
    belief = believe([one for one in evidence if one], fault) if evidence[-1] else None
    if belief is None or not comparison.values:
        return Trim(
            outcome="beyond-trim",
            summary="No build of this design gives these readings, even with its cores and strays far off. "
            "Check that they are this model's, and go over the model against its build sheet.",
        )
    trim = plan_changes(design, comparison, belief, _repair(design.build, diagnosis, belief.fault), band)
    doubt = (
        f" First rule out what the readings hint at: {diagnosis.findings[0].text}." if is_suspected else ""
    )
    return trim.model_copy(update={"summary": trim.summary + doubt})


def _obstacle(build: Build) -> str | None:
    if build.has_cut_plane:
        return (
            "The model's plane is cut, so its readings change with the room and with whatever is connected. "
            "No part cures that: design it again, on one uncut plane."
        )
    if build.construction == "bare-wires":
        return "Bare wires have no parts to trim, and a metal plane is not soil. Design the model with rings."
    return None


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
    causes = [finding.text for finding in likeliest if finding.key not in _NOTHING_TO_MEND]
    minutes = A_DAY if kinds & set(_RESTRINGING) else MINUTES_A_PART * build.stations
    return TrimChange(
        text=f"Put right, as the build sheet has it: {'; or '.join(causes)}.", kind="repair", minutes=minutes
    )
