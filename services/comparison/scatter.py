"""An accuracy held against the data's own scatter. One that was only assumed is widened to fit."""

from dataclasses import replace

import numpy as np
from scipy import special

from ...physics.arrays import Complex
from ...physics.extraction.terminals import Observation, ShortOpen, Terminals
from ...physics.uncertainty.adjustment import Misclosure
from ...physics.uncertainty.bench_errors import BenchErrors
from ...physics.uncertainty.ports import Ports
from ...schemas.numbers import percent
from .points import at_frequencies

_ANALYSER_REFERENCE = 50.0  # Ω
_LEAST_NOISE, _MOST_NOISE = 1e-5, 0.1
_ROUNDS = 12
# A sweep shows its noise where this many points lie within this share of the judged frequency.
_NEIGHBOURS, _NEARBY = 21, 0.25
_ORDER = 6  # Differences of this order leave nothing of a smooth curve.
_CLEARLY = 1.5  # Times the assumed noise; so few points fix it only to about a fifth.


def fit_to_scatter(
    swept: Observation, points: list[int], predicted: Complex
) -> tuple[Observation, list[str]]:
    """With an accuracy that its scatter does not contradict, and a warning where one did.

    `points` are those of its frequencies that are judged, and `predicted` is the chain matrix at them.
    """
    judged = at_frequencies(swept, points)
    accuracy = judged.accuracy
    by_analyser = bool(accuracy.analyser or accuracy.scattering)
    key = "scattering" if by_analyser else "reading"
    stated = getattr(accuracy, key)
    also = ", or a phase with the others earthed from the short test," * bool(judged.each_alone)
    found = {f"a transfer differs from its reverse{also}": _noise_of_misclosure(judged, predicted, key)}
    if (
        by_analyser
        and (rough := _roughness(swept.terminals, judged.terminals.frequency[0])) > _CLEARLY * stated
    ):
        found["neighbouring points of the sweep scatter"] = rough
    sign, needed = max(found.items(), key=lambda pair: pair[1])
    if needed <= max(stated, _LEAST_NOISE):
        return swept, []
    needed = float(f"{needed:.2g}")
    figures = f"`{key}` of {percent(needed, 2)}, not {percent(stated, 2)}"
    if not judged.accuracy_assumed:
        return swept, [f"{sign} by more than the stated accuracy explains: the data suggests a {figures}"]
    source = f"{judged.provenance.accuracy_source}, and widened to the data's own scatter"
    widened = replace(
        _with_noise(swept, key, needed),
        provenance=judged.provenance.model_copy(update={"accuracy_source": source}),
    )
    return widened, [f"{sign} by more than the assumed accuracy explains, so it is judged with a {figures}"]


def _with_noise(observation: Observation, key: str, noise: float) -> Observation:
    return replace(observation, accuracy=observation.accuracy.model_copy(update={key: noise}))


def _noise_of_misclosure(observation: Observation, predicted: Complex, key: str) -> float:
    """The noise at which χ² equals its degrees of freedom (Paule and Mandel); zero if none is missing."""
    found = Misclosure.of(BenchErrors(observation, predicted))
    if found.is_explained:
        return 0.0
    noise = max(getattr(observation.accuracy, key), _LEAST_NOISE)
    once, twice = (
        Misclosure.of(BenchErrors(_with_noise(observation, key, size), predicted)).covariance
        for size in (noise, 2 * noise)
    )
    low, high = noise, _MOST_NOISE
    for _ in range(_ROUNDS):
        middle = np.sqrt(low * high)
        covariance = once + (twice - once) * ((middle / noise) ** 2 - 1) / 3
        too_little = found.value @ np.linalg.solve(covariance, found.value) > found.value.size
        low, high = (middle, high) if too_little else (low, middle)
    return float(high)


def _roughness(terminals: Terminals, frequency: float) -> float:
    """The noise on each part of an S-parameter, from an evenly spaced sweep's points around a frequency."""
    near = np.sort(np.abs(terminals.frequency - frequency).argsort()[:_NEIGHBOURS])
    around = terminals.frequency[near]
    if len(near) < _NEIGHBOURS or np.abs(around / frequency - 1).max() > _NEARBY:
        return 0.0
    if np.abs(np.diff(around, 2)).max() > 0.05 * np.diff(around).mean():
        return 0.0
    reference = _ANALYSER_REFERENCE if isinstance(terminals, ShortOpen) else terminals.reference
    points = Ports.read(terminals).mean().reflection(reference)[:, near]
    differences = np.diff(points, _ORDER, axis=1) / np.sqrt(special.comb(2 * _ORDER, _ORDER))
    # The median of a complex normal number's size is √ln 4 standard deviations. It ignores a resonance.
    return float(np.median(np.abs(differences)) / np.sqrt(np.log(4)))
