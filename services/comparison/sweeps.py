"""The sequence values along a sweep. They are shown, and not judged."""

import numpy as np

from ...physics.arrays import Real
from ...physics.extraction.terminals import Observation
from ...physics.field.line import FieldLine
from ...physics.lines.rlgc import Rlgc
from ...physics.uncertainty.propagation import coverage_factor
from ...schemas.comparison import ComparedSweep, Trace
from ...schemas.line import HIGHEST_FREQUENCY, LOWEST_FREQUENCY
from .measured import MeasuredConstants
from .points import at_frequencies
from .quantities import Quantities
from .subjects import ScaleModel, Subject

_MOST_POINTS = 61
_TRIALS = 64  # Gives a band's width to about 10 %; the same draws at every frequency keep it smooth.


def compare_sweep(
    observation: Observation,
    subject: Subject,
    line: FieldLine,
    quantities: Quantities,
    judged_at: float,
    generator: np.random.Generator,
) -> ComparedSweep | None:
    """None for a single frequency. Raises `LinAlgError` where a point yields no constants."""
    measured_at = observation.terminals.frequency
    scale = line.frequency / subject.frequency
    usable = np.flatnonzero(
        (measured_at * scale >= LOWEST_FREQUENCY) & (measured_at * scale <= HIGHEST_FREQUENCY)
    )
    if len(usable) < 2:
        return None
    usable = usable[measured_at[usable].argsort()]
    shown = usable[np.unique(np.linspace(0, len(usable) - 1, _MOST_POINTS).round().astype(int))]
    frequency = measured_at[shown]
    measured = MeasuredConstants(
        at_frequencies(observation, shown.tolist()), subject, line.length_uncertainty
    )
    draws = generator.standard_normal((_TRIALS, sum(source.count for source in measured.sources)))

    def read(constants: Rlgc) -> list[Real]:
        return [quantity.value for quantity in quantities.sequence_values(subject.at_full_scale(constants))]

    best, trials = read(measured.best), read(measured(draws))
    design = read(subject.constants(frequency)) if isinstance(subject, ScaleModel) else None
    traces = (
        Trace(
            key=quantity.key,
            circuit=quantity.circuit,
            unit=quantity.unit,
            line=_listed(quantity.value),
            design=_listed(design[k]) if design else None,
            measured=_listed(best[k]),
            expanded_uncertainty=_listed(coverage_factor() * np.sqrt(np.mean((trials[k] - best[k]) ** 2, 0))),
        )
        for k, quantity in enumerate(quantities.sequence_values(line.constants(frequency * scale)))
    )
    return ComparedSweep(
        frequency_hz=frequency.tolist(),
        full_scale_frequency_hz=(frequency * scale).tolist(),
        judged_at_hz=judged_at,
        traces=tuple(traces),
    )


def _listed(values: Real) -> list[float | None]:
    return [value if np.isfinite(value) else None for value in values.tolist()]
