"""Checks of the raw terminals. Extraction makes the matrices symmetric, which could hide a wiring fault."""

from dataclasses import replace

import numpy as np

from ...physics.arrays import Complex
from ...physics.extraction import checks
from ...physics.extraction.extract import TOLERANCE
from ...physics.extraction.terminals import Observation, Through
from ...physics.lines.telegrapher import reversed_chain
from ...physics.uncertainty.bench_errors import BenchErrors
from ...physics.uncertainty.both_ends import difference_of_ends
from ...physics.uncertainty.ports import Ports, mean_of_repeats
from ...schemas.comparison import Check

ENDS = "likeness of the ends"

_TRIALS = 200
_CHECKS = {
    "reciprocity": (checks.reciprocity_error, "a transfer differs from its reverse"),
    "passivity": (checks.passivity_error, "more power comes out than goes in"),
    ENDS: (checks.end_difference, "the two ends differ"),
}


def check_terminals(
    observation: Observation, predicted: Complex, generator: np.random.Generator
) -> tuple[Check, ...]:
    """Each limit is a fixed tolerance plus the worst that the bench makes of the `predicted` chain."""
    like = observation.terminals
    repeats, sound = Ports.read(like), Ports.read(Ports.predict(predicted, like).terminals(like))
    mean = repeats.mean()
    scattered = Ports(
        sound.voltage + (repeats.voltage - mean.voltage), sound.current + (repeats.current - mean.current)
    )
    errors = BenchErrors(replace(observation, terminals=scattered.terminals(like)), predicted)
    draws = generator.standard_normal((_TRIALS, sum(source.count for source in errors.sources)))
    trials, measured = errors.ports(draws).terminals(like), mean_of_repeats(like)
    far = observation.from_far_end and mean_of_repeats(observation.from_far_end)
    figures = {
        name: (max(check(end).max() for end in (measured, far) if end), check(trials).max())
        for name, (check, _) in _CHECKS.items()
        if name != ENDS or isinstance(like, Through)
    }
    if far:  # A design may be lopsided on purpose.
        from_far = Ports.predict(reversed_chain(predicted), like).terminals(like)
        figures[ENDS] = difference_of_ends(measured, far).max(), difference_of_ends(trials, from_far).max()
    return tuple(_check(name, float(found), TOLERANCE + float(due)) for name, (found, due) in figures.items())


def _check(name: str, deviation: float, limit: float) -> Check:
    passed = deviation <= limit
    return Check(name=name, deviation=deviation, limit=limit, passed=passed, meaning=_CHECKS[name][1])
