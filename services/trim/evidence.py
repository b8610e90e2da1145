"""From a model's measurements to one belief about its build."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...physics.extraction.terminals import Observation
from ...physics.trim.belief import Belief, Evidence, GrossFault, entries, estimate, unmodelled_in_a_band
from ...physics.trim.setup import Setup
from ...physics.uncertainty.propagation import linearise
from ...schemas.comparison import Comparison
from ...schemas.design import Design
from ..comparison.band import BandPart, band_parts
from ..comparison.measured import MeasuredConstants
from ..comparison.points import at_frequencies, choose_points
from ..comparison.subjects import ScaleModel

_CLEAR_FAULT = 25.0  # The fall in χ² that a fault must bring: five standard deviations.
_CLEAR_SHUNT = 12.0  # Less for a shunt, which takes a minute to check.
_ANY_SHUNT = 0.2


def as_judged(
    design: Design, observation: Observation, further: Sequence[int], comparison: Comparison | None = None
) -> Observation:
    """At the model frequency and the `further` points, with the accuracy that the comparison took."""
    indices = choose_points(ScaleModel(design), observation.terminals.frequency).indices
    judged = at_frequencies(observation, list(dict.fromkeys([*indices, *further])))
    accuracy = comparison and comparison.settings.accuracy
    return replace(judged, accuracy=accuracy) if accuracy else judged


def band_of(design: Design, observation: Observation, comparison: Comparison) -> list[BandPart]:
    """Those parts of the design's band that were measured."""
    parts = band_parts(design, observation.terminals.frequency, comparison.settings.tolerances)
    return [part for part in parts if part.indices]


def evidence_of(design: Design, observation: Observation) -> Evidence | None:
    """None for readings that no line could have given."""
    setup = Setup.of(design)
    try:
        measured = MeasuredConstants(observation, ScaleModel(design), 0.0, adjusted=True)
        found = linearise(lambda inputs: entries(measured(inputs), setup), measured.sources)
    except np.linalg.LinAlgError:
        return None
    covariance = found.covariance + np.diag(unmodelled_in_a_band(measured.best, setup) ** 2)
    return Evidence(setup, observation.terminals.frequency, found.value, covariance)


def believe(evidence: Sequence[Evidence], fault: GrossFault | None) -> Belief | None:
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


def shunt_earns_its_place(design: Design, observation: Observation) -> bool:
    """Whether a wrong shunt explains the readings clearly better than a first build's flaws alone.

    A little more inductance with a little less capacitance looks much the same.
    """
    unsure = replace(observation, accuracy=observation.accuracy.model_copy(update={"scale": _ANY_SHUNT}))
    without, with_it = (
        believe([*filter(None, [evidence_of(design, one)])], None) for one in (observation, unsure)
    )
    return without is None or (with_it is not None and with_it.misfit < without.misfit - _CLEAR_SHUNT)
