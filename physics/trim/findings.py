"""What a belief says of a build: as strays for its next revision, and in words."""

from collections.abc import Iterator

import numpy as np

from ...schemas.build import Build
from ...schemas.numbers import plus_minus
from ...schemas.stations import Strays
from ..arrays import Real
from ..design.parameters import OF_COUPLERS, build_parameters, build_values
from ..design.predictor.ferrite import loaded_stack, stack_impedance
from ..uncertainty.propagation import coverage_factor
from .belief import Belief
from .setup import Setup

_MOST_ESTIMATES = 4
_LEAST_LEFT = 0.1  # Of a stray as it was guessed.


def estimated_strays(belief: Belief, build: Build) -> Strays:
    """The supports' stray is one figure for all phases, so it becomes their mean."""
    found: dict[str, list[float]] = {}
    for parameter, deviation in zip(build_parameters(build), belief.of_deviations(build).value, strict=True):
        found.setdefault(parameter.kind, []).append(deviation)

    def factor(kind: str) -> float:
        return 1 + float(np.mean(found.get(kind, 0.0)))

    strays, load = build.strays, build.load
    if load and load.inductors:
        strays = strays.model_copy(
            update={name: getattr(strays, name) or 1.0 for name in ("load_inductance", "load_loss")}
        )
    factors = {
        "core_resistance": factor("cores") * factor("core_loss"),
        "core_reactance": factor("cores"),
        **{kind: factor(kind) for kind in OF_COUPLERS},
        "ring_capacitance": factor("ring_stray"),
        "load_inductance": factor("load_inductance"),
        "lead_inductance": factor("leads"),
        "load_loss": factor("load_loss"),
        "load_turn_inductance": factor("load_turn"),
        "support_capacitance": 1 + np.mean(found["stray"]) / (strays.support_capacitance or 1.0),
    }
    return strays.model_copy(
        update={
            name: float(f"{value * max(factor, _LEAST_LEFT):.3g}")
            for name, factor in factors.items()
            if (value := getattr(strays, name))
        }
    )


def estimates_in_words(belief: Belief, setup: Setup, repaired: bool) -> Iterator[str]:
    """Only what the readings clearly show. A fault that is `repaired` has its own words."""
    found, parameters = belief.of_deviations(setup.build), build_parameters(setup.build)
    deviations, expanded = found.value, coverage_factor() * found.uncertainty
    clearness = np.abs(deviations) / np.maximum(expanded, 1e-30)
    said = belief.fault.direction if belief.fault and repaired else {}
    for k in np.argsort(-clearness)[:_MOST_ESTIMATES].tolist():
        if clearness[k] > 1 and (parameters[k].kind, parameters[k].owner) not in said:
            amount = _against_design(deviations.item(k), expanded.item(k), parameters[k].unit)
            yield f"The {parameters[k].name} is {amount}."
    if setup.build.rings:
        yield from _of_the_stacks(belief, setup)


def _of_the_stacks(belief: Belief, setup: Setup) -> Iterator[str]:
    """Cores, load and loading turn may each be in doubt, where what they make together is plain."""
    build, s = setup.build, np.array([1j * setup.target.omega])
    designed = loaded_stack(build, setup.target.frequency)

    def changes(deviations: Real) -> Real:
        stack = stack_impedance(build, build_values(build, deviations, build_parameters(build)), s)
        return np.hstack([stack.real / designed.real, stack.imag / designed.imag]) - 1

    found = belief.of_deviations(build, changes)
    expanded = coverage_factor() * found.uncertainty
    for name, change, doubt in zip(("resistance", "reactance"), found.value, expanded, strict=True):
        if abs(change) > doubt:
            yield f"The {name} of the rings with their load is {_against_design(change, doubt, '%')}."


def _against_design(deviation: float, expanded: float, unit: str) -> str:
    return f"{plus_minus(abs(deviation), expanded, unit)} {'more' if deviation > 0 else 'less'} than designed"
