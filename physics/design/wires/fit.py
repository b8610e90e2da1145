"""The joint fit of a sketch's geometry and parts to its line."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Real
from ..preferred_values import CAPACITORS
from ..stock import stock_wires
from .layout import (
    HANDY_RADII,
    LEAD_CLEARANCE,
    LEAST_CLEARANCE,
    clearances,
    distances,
    plane_width,
    radius_sums,
)
from .size import TALLEST_SHARE
from .sketch import Group, Numbers, Sketch

# The deviations that leave a comfortable margin to the limits. A fit's residuals are in units of these.
SEQUENCE_AIM, ENTRY_AIM = 0.012, 0.025
_KEEP_SHAPE = 0.15  # For moving a wire by the wires' mean height.
_KEEP_HANDY = 1.0  # For a wire e times too thick or thin.
_KEEP_LIMITS = 60.0
_THRIFT = 0.15  # An inductor or capacitor counts like this share of the error that it removes.
_RESERVE = 0.03  # On every limit, so that positions can be rounded.
_SHORTEST_SPAN = 0.6  # Of the model's length.
_HIGHEST_STACK_Q = 6.0  # Real cores and inductors have losses that no load can take away.
_FIRST_STRIDE = 0.1
_BY_RATIO: tuple[Group, ...] = ("height", "radius")
_STEEPEST_TAPER = 1.6
_SHIELD_RADII = (0.08e-3, 0.8e-3)
_FEW_RINGS = 2.0  # Else a shield wire may be set to undo what more rings do.
_HOPELESS = 6.0
_NUDGE = 1e-7


@dataclass(frozen=True)
class _Variables:
    """Each step moves one number and its mirror image: `moves[group]` is (steps, count)."""

    moves: dict[Group, Real]
    lowest: Real
    highest: Real


def fitted(sketch: Sketch, free: Collection[Group], evaluations: int = 40) -> Sketch:
    """With the `free` groups moved to where the sketch is nearest its line. A part left out stays out."""
    variables = _variables(sketch, free)
    count = len(variables.lowest)
    if not count:
        return sketch
    missed, units = _misses_of(sketch), _units(sketch)

    def numbers(steps: Real) -> Numbers:
        moves = {group: steps @ move for group, move in variables.moves.items()}
        return {
            group: value * np.exp(moves[group]) if group in _BY_RATIO else value + moves[group]
            for group, value in sketch.numbers.items()
        }

    def residuals(steps: Real) -> Real:
        moved = numbers(steps)
        # Leans towards the largest miss, which is what counts; but a hopeless one must not crush the limits.
        misses = _HOPELESS * np.arcsinh(missed(moved) / _HOPELESS)
        costs = _costs(sketch.numbers, moved, units)
        return np.hstack([misses * (1 + misses**2) ** 0.25, costs, _excesses(sketch, moved)])

    def jacobian(steps: Real) -> Real:
        nudged = residuals(steps + _NUDGE * np.eye(count + 1, count, k=-1))
        return (nudged[1:] - nudged[0]).T / _NUDGE

    # The method is slow to leave a bound, and takes its first stride from the size of the start.
    best = least_squares(
        lambda point: residuals(point[None] - _FIRST_STRIDE)[0],
        np.clip(0.0, variables.lowest + 1e-4, variables.highest - 1e-4) + _FIRST_STRIDE,
        jac=lambda point: jacobian(point - _FIRST_STRIDE),  # pyright: ignore[reportArgumentType]
        bounds=(variables.lowest + _FIRST_STRIDE, variables.highest + _FIRST_STRIDE),
        ftol=3e-3,
        max_nfev=evaluations,
    )
    return sketch.having(**numbers(best.x - _FIRST_STRIDE))


def worst_miss(sketch: Sketch) -> float:
    """In units of the aims."""
    return float(np.abs(_misses_of(sketch)(sketch.numbers)).max())


def _misses_of(sketch: Sketch) -> Callable[[Numbers], Real]:
    """From numbers to how far they leave B, R and X from the line's, in units of the aims."""
    target, probes = sketch.target, sketch.target.probes
    wanted = [target.admittance.imag]
    if sketch.construction != "bare-wires":
        wanted += [target.impedance.real, target.impedance.imag]
    aims = [probes.sizes(line) * np.where(probes.is_entry, ENTRY_AIM, SEQUENCE_AIM) for line in wanted]

    def misses(numbers: Numbers) -> Real:
        impedance, admittance = sketch.smeared(numbers)
        each = zip((admittance.imag, impedance.real, impedance.imag), wanted, aims, strict=False)
        return np.concatenate([probes.read(found - line) / aim for found, line, aim in each], axis=-1)

    return misses


def _costs(start: Numbers, numbers: Numbers, units: dict[Group, float]) -> Real:
    awkward = np.log(numbers["radius"] / numbers["radius"].clip(*HANDY_RADII))
    return np.hstack(
        [
            *(_KEEP_SHAPE * (numbers[group] - start[group]) / units["x"] for group in ("x", "height")),
            *(_THRIFT / ENTRY_AIM * numbers[group] / units[group] for group in ("inductance", "capacitance")),
            _KEEP_HANDY * awkward,
            _FEW_RINGS * numbers["stack"] / units["stack"],
        ]
    )


def _excesses(sketch: Sketch, numbers: Numbers) -> Real:
    """Above zero where a limit on size is passed."""
    x, height, radius, laboratory = numbers["x"], numbers["height"], numbers["radius"], sketch.laboratory
    shields = np.eye(x.shape[-1], dtype=bool)[sketch.phases :]
    from_leads = np.abs(x[:, sketch.phases :, None] - x[:, None, :])[:, ~shields]
    ratios = [
        LEAST_CLEARANCE / clearances(x, height, radius),
        laboratory.least_height / height,
        height / (TALLEST_SHARE * sketch.target.length) / 1.4,
        (laboratory.least_gap + radius_sums(radius)) / distances(x, height),
        plane_width(x, height, sketch.phases)[:, None] / laboratory.bench_width,
        LEAD_CLEARANCE / (from_leads + 1e-6),
    ]
    if sketch.stack:
        throat = sketch.stack.throat
        ratios.append(
            np.hypot(x - throat.x, height - throat.height + 1e-9) / (_STEEPEST_TAPER * throat.taper)
        )
        ratios.append((numbers["stack"][:, 1:] / numbers["stack"][:, :1] / _HIGHEST_STACK_Q) ** 0.2)
    return _KEEP_LIMITS * np.maximum(np.log(np.hstack(ratios)) + _RESERVE, 0)


def _units(sketch: Sketch) -> dict[Group, float]:
    """A large amount of each."""
    target = sketch.target
    pitch = target.length / sketch.stations
    series, shunt = np.diag(target.impedance).mean() * pitch, np.diag(target.admittance).mean() * pitch
    return {
        "x": float(sketch.numbers["height"].mean()),
        "height": 1.0,
        "radius": 1.0,
        "span": target.length,
        "resistance": series.real,
        "inductance": series.imag / target.omega,
        "capacitance": shunt.imag / target.omega,
        "stack": abs(series),
    }


def _bounds(sketch: Sketch, group: Group, index: int) -> tuple[float, float]:
    value = sketch.numbers[group][index]
    if group == "radius":
        radii = [wire.diameter / 2 for wire in stock_wires(sketch.laboratory)]
        lowest, highest = np.clip(_SHIELD_RADII if index >= sketch.phases else (0, 1), min(radii), max(radii))
        return lowest, highest
    if group == "capacitance" and value >= CAPACITORS.smallest:
        return CAPACITORS.smallest, np.inf
    if group == "span":
        throat = sketch.stack and sketch.stack.throat
        stations = 1.05 * sketch.stations * (throat.length + 2 * throat.taper) if throat else 0.0
        return max(_SHORTEST_SPAN * sketch.target.length, stations), 1.05 * sketch.target.length
    if group == "height":
        return min(value, sketch.laboratory.least_height), 8 * value
    if group == "stack":
        return 1e-3 * _units(sketch)["stack"], np.inf
    return -np.inf if group == "x" else 0.0, np.inf


def _variables(sketch: Sketch, free: Collection[Group]) -> _Variables:
    units, steps, ends = _units(sketch), [], sketch.capacitor_ends
    for group in free:
        values = sketch.numbers[group]
        for k, value in enumerate(values):
            twin = k
            if sketch.mirror is not None and group == "capacitance":
                twin = ends.index(tuple(sorted(sketch.mirror[list(ends[k])].tolist())))
            elif sketch.mirror is not None and group not in ("span", "stack"):
                twin = sketch.mirror[k]
            # A shield wire's resistor may be a hundred times a phase's.
            unit = max(units[group], 2 * value) if group == "resistance" else units[group]
            move = np.zeros(len(values))
            move[[k, twin]] = unit
            if sketch.mirror is not None and group == "x":
                move[twin] = -unit * (twin != k)
            bounds = np.array(_bounds(sketch, group, k))
            lowest, highest = np.log(bounds / value) if group in _BY_RATIO else (bounds - value) / unit
            if twin >= k and move.any() and (value or group == "x") and highest - lowest > 1e-3:
                steps.append((group, move, lowest, highest))
    moves: dict[Group, Real] = {
        group: np.reshape(
            [move if moved == group else 0 * value for moved, move, *_ in steps], (-1, len(value))
        )
        for group, value in sketch.numbers.items()
    }
    return _Variables(moves, np.array([step[2] for step in steps]), np.array([step[3] for step in steps]))
