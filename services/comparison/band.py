"""A sweep of a wide-band model, judged over its band: each sequence value, half a decade at a time.

Towards the top of a band R is a hundredth of X, so a bench's phase error of 0.03° would move it by 5 %. The
same error moves G the other way. So the loss is judged as R + G·X/B, which is what damps a wave, and in
which that error cancels. A line's G is all but zero, and then that is its R.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...physics.arrays import Real
from ...physics.extraction.terminals import Observation
from ...physics.field.line import FieldLine
from ...physics.lines.constants import line_constants
from ...physics.lines.rlgc import Rlgc
from ...physics.uncertainty.propagation import cross_check, linearise
from ...schemas.comparison import ComparedValue, ComparisonSettings, Tolerances
from ...schemas.design import Design
from ...schemas.numbers import engineering
from .measured import MeasuredConstants
from .points import at_frequencies
from .quantities import ComparedQuantity, Quantities
from .subjects import ScaleModel
from .values import Evaluation, finite, predicted_values

_PARTS_A_DECADE = 2
_MOST_POINTS = 3  # Of a sweep, in each part.
_NEAR_RESONANCE = 0.3  # A point that tells this much less than its part's best is passed over.
_EDGE = 1e-3  # A point typed to a few digits still counts as the band's edge.
_TRIALS = 200


@dataclass(frozen=True)
class BandPart:
    """From `edges[0]` to `edges[1]` (full-scale Hz). It is judged by the mean at the `indices` of a sweep,
    which are the full-scale `frequency`.
    """

    design: Design
    tolerances: Tolerances
    edges: tuple[float, float]
    indices: list[int]
    frequency: Real

    @property
    def title(self) -> str:
        return " to ".join(engineering(edge, "Hz", 3) for edge in self.edges)

    @property
    def middle(self) -> int:
        return self.indices[len(self.indices) // 2]

    @cached_property
    def of_line(self) -> tuple[ComparedQuantity, ...]:
        """With the line's own values."""
        suffix = "@" + "-".join(f"{float(f'{edge:.3g}'):g}" for edge in self.edges)
        return tuple(
            replace(
                one,
                key=one.key + suffix,
                group="band",
                label=f"{one.label}, {self.title}",
                value=one.value.mean(keepdims=True),
                reference=one.reference.mean(keepdims=True),
            )
            for one in self._in_line
        )

    def read(self, constants: Rlgc) -> Real:
        """Full-scale constants at `frequency`, (..., F, n, n), as values (..., K). All points count alike."""
        pairs = zip(self._sequence_values(constants), self._in_line, strict=True)
        return np.stack(
            [(one.value / line.value).mean(axis=-1) * line.value.mean() for one, line in pairs], -1
        )

    @cached_property
    def _in_line(self) -> list[ComparedQuantity]:
        return self._sequence_values(line_constants(self.design.line, self.frequency))

    @cached_property
    def _quantities(self) -> Quantities:
        return Quantities(self.design.line, line_constants(self.design.line), self.tolerances)

    def _sequence_values(self, constants: Rlgc) -> list[ComparedQuantity]:
        # With Y in the place of Z, each sequence's R and X are its G and B.
        series, shunt = (
            list(self._quantities.sequence_values(replace(constants, impedance=matrix)))
            for matrix in constants.matrices
        )
        for k in range(0, len(series), 3):
            (r, x, _), (g, b, _) = series[k : k + 3], shunt[k : k + 3]
            loss = r.value + g.value * x.value / b.value
            series[k] = replace(r, value=loss, reference=np.abs(loss))
        return series


def band_parts(design: Design, measured: Real, tolerances: Tolerances) -> list[BandPart]:
    """All parts of the design's band, if it has one, for a sweep at the `measured` frequencies (Hz)."""
    if not design.band:
        return []
    (low, high), frequency = design.band, measured / design.scales.frequency
    edges = np.geomspace(low, high, 1 + max(1, math.ceil(_PARTS_A_DECADE * math.log10(high / low) - _EDGE)))
    inside = np.flatnonzero((frequency > low * (1 - _EDGE)) & (frequency < high * (1 + _EDGE)))
    inside = inside[frequency[inside].argsort()]
    places, parts = np.searchsorted(edges[1:-1], frequency[inside]), []
    for k in range(len(edges) - 1):
        chosen = _telling(design, frequency, inside[places == k])
        parts.append(BandPart(design, tolerances, (edges[k], edges[k + 1]), chosen, frequency[chosen]))
    return parts


def evaluate_band(
    parts: Sequence[BandPart],
    observation: Observation,
    line: FieldLine,
    settings: ComparisonSettings,
    generator: np.random.Generator,
) -> Iterator[Evaluation]:
    """Of each part that was measured. Raises `LinAlgError` for data that no line could have given."""
    for part in (part for part in parts if part.indices):
        model, points = ScaleModel(part.design), at_frequencies(observation, part.indices)
        measured = MeasuredConstants(points, model, settings.length_uncertainty or 0.0)

        def read(inputs: Real, part: BandPart = part, measured: MeasuredConstants = measured) -> Real:
            return finite(part.read(ScaleModel(part.design).at_full_scale(measured(inputs))))

        linear = linearise(read, measured.sources)
        yield Evaluation(
            quantities=part.of_line,
            estimate=cross_check(read, linear, _TRIALS, generator),
            textbook=part.read(model.at_full_scale(measured.textbook())),
            measurement=linear,
            build=predicted_values(model, points.terminals.frequency, part),
            line=predicted_values(line, part.frequency, part),
            guard_line=settings.guard_line_uncertainty,
        )


def worst_point(parts: Sequence[BandPart], values: Sequence[ComparedValue]) -> list[int]:
    """A point of the part furthest out of tolerance, if any is: a cell's fault may show only there."""
    used = {value.key: abs(value.total) / value.tolerance for value in values if value.tolerance}
    shares = [
        (max(used.get(one.key, 0.0) for one in part.of_line), part.middle) for part in parts if part.indices
    ]
    share, point = max(shares, default=(0.0, 0))
    return [point] * (share > 1)


def unmeasured(parts: Sequence[BandPart]) -> list[str]:
    """A warning, if the verdict does not cover the whole band."""
    missing = [part.title for part in parts if not part.indices]
    text = f"the verdict does not cover the whole band, since nothing was measured from {'; '.join(missing)}"
    return [f"{text} at full scale"] * bool(missing)


def _telling(design: Design, frequency: Real, candidates: np.ndarray) -> list[int]:
    """A few that span the `candidates`, by the line and not by the data.

    Where a mode is a whole number of quarter waves long, the readings hardly show its surge impedance.
    """
    if not len(candidates):
        return []
    line = line_constants(design.line, frequency[candidates])
    twice = 2 * np.sqrt(np.linalg.eigvals(line.impedance @ line.admittance)) * design.line.length
    telling = (np.minimum(np.abs(np.sinh(twice)), 1) / np.minimum(np.abs(twice), 1)).min(axis=-1)
    kept = candidates[telling >= _NEAR_RESONANCE * telling.max()]
    return kept[np.unique(np.linspace(0, len(kept) - 1, _MOST_POINTS).round().astype(int))].tolist()
