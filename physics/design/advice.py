"""What someone about to build any model must be warned of."""

import math
from collections.abc import Iterator

from ...schemas.build import Build
from ...schemas.design import Criterion
from ...schemas.units import engineering
from ..similarity.criteria import Scope, kind_of
from .target import Target

_NEAR_RESONANCE = 5  # At a fifth of its self-resonance an inductor is already 4 % high.


def limit_used(criterion: Criterion) -> float:
    """1 at the limit; 0 for a criterion that has none."""
    return abs(criterion.deviation) / criterion.limit if criterion.limit else 0.0


def shortfall(build: Build, criteria: tuple[Criterion, ...]) -> tuple[str, ...]:
    """Says how the model misses its limits; empty if it meets them all."""
    missed = [criterion for criterion in criteria if limit_used(criterion) > 1]
    if not missed:
        return ()
    worst = max(missed, key=limit_used)
    if build.construction == "bare-wires" and (earth_mode := _shares(missed, "zero")):
        aerial = _shares(missed, "positive")
        return (
            f"The earth mode is not similar, because a metal plane is not soil. The model has "
            f"{earth_mode}. Do not use this model where current flows in the earth, as in an earth fault."
            + f" The positive sequence misses its limits too, with {aerial}."
            * bool(aerial),
        )
    count = f"{len(missed)} criteria miss their limits" if missed[1:] else "one criterion misses its limit"
    return (
        f"The model is not similar: {count}. The worst is {worst.name}, "
        f"{100 * worst.deviation:+.1f} % against {100 * (worst.limit or 0):g} %.",
    )


def _shares(criteria: list[Criterion], scope: Scope) -> str:
    of_scope = (c for c in criteria if kind_of(c.name).scope == scope)
    return "; ".join(f"{100 * c.model / c.full_scale:.0f} % of {c.name}" for c in of_scope)


def resonances(target: Target, build: Build) -> Iterator[str]:
    """Warnings of inductors that resonate with their own capacitance too near the model frequency."""
    strings = {f"of part '{part.name}'": part.inductors for part in build.parts}
    if build.rings:
        strings["across the rings"] = build.rings.load.inductors
    for where, inductors in strings.items():
        if product := sum(inductors) * build.winding_capacitance:
            resonance = 1 / (2 * math.pi * math.sqrt(product))
            if resonance < _NEAR_RESONANCE * target.frequency:
                yield (
                    f"The inductor {where} resonates with its own capacitance at about "
                    f"{engineering(resonance, 'Hz', 2)}, near the model frequency. Measure it there before "
                    "fitting it, or use more stations."
                )
