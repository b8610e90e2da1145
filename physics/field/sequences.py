"""A circuit's whole-line sequence values: exact from its matrices, or by a test set's own arithmetic."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...schemas.line import Line
from ..arrays import Complex
from ..lines.sequence import positive_sequence, zero_sequence
from .connections import Hookup
from .readings import FieldReadings


@dataclass(frozen=True)
class WholeLine:
    """Impedances (Ω) and admittances (S) of one circuit, each (...). `z0m` is by the other circuit's name."""

    z1: Complex
    z0: Complex
    y1: Complex
    y0: Complex
    z0m: dict[str, Complex]


def whole_line(line: Line, circuit: str, series: Complex, shunt: Complex) -> WholeLine:
    """From the totals over the length, (..., n, n)."""
    others = dict(line.circuit_rows)
    rows = others.pop(circuit)
    return WholeLine(
        *(
            sequence(matrix, rows)
            for matrix in (series, shunt)
            for sequence in (positive_sequence, zero_sequence)
        ),
        z0m={name: zero_sequence(series, rows, columns) for name, columns in others.items()},
    )


def by_simple_arithmetic(line: Line, circuit: str, readings: FieldReadings) -> WholeLine:
    """As a test set does it, with NaN for what it has no loops for.

    It halves the mean of the phase loops and triples the loop of all phases to earth. It draws a straight
    line between the frequencies, takes the line as short and leaves the stations' earths in.
    """
    phases = {name: set(range(rows.start, rows.stop)) for name, rows in line.circuit_rows.items()}
    own = phases.pop(circuit)
    count = len(own)

    def mean(earthed: bool, factor: Callable[[Hookup], float], wanted: Callable[[Hookup], bool]) -> complex:
        rows = [k for k, h in enumerate(readings.hookups) if h.is_earthed == earthed and wanted(h)]
        values = readings.impedance[rows] * [factor(readings.hookups[k]) for k in rows]
        return _at(line.frequency, readings.frequency[rows], values if earthed else 1 / values)

    def plain(hookup: Hookup) -> bool:
        return {*hookup.go, *hookup.back} <= own and not hookup.sensed and not hookup.near_earthed

    def to_earth(hookup: Hookup) -> bool:
        return not hookup.back and not hookup.rotating

    def per_phase(hookup: Hookup) -> float:
        return (
            1
            if hookup.per_phase or hookup.rotating
            else 1 / sum(1 / len(g) for g in (hookup.go, hookup.back) if g)
        )

    def sequences(earthed: bool) -> tuple[complex, complex]:
        positive = mean(earthed, per_phase, lambda h: plain(h) and not to_earth(h))
        zero = mean(earthed, per_phase, lambda h: plain(h) and to_earth(h) and len(h.go) == count)
        single = mean(earthed, per_phase, lambda h: plain(h) and to_earth(h) and len(h.go) == 1)
        turned = 1 if earthed else -1
        if np.isnan(positive):
            mutual = mean(
                earthed, per_phase, lambda h: len(h.go) == len(h.sensed) == 1 and {*h.go, *h.sensed} <= own
            )
            positive = (single**turned - mutual**turned) ** turned
        if np.isnan(zero):
            zero = (count * single**turned - (count - 1) * positive**turned) ** turned
        return positive, zero

    def mutual(other: set[int]) -> complex:
        def factor(hookup: Hookup) -> float:
            """Between unlike circuits it evens out the two directions, as `zero_sequence` does."""
            return per_phase(hookup) * (len(hookup.sensed) / len(hookup.go)) ** 0.5

        pairs = ((own, other), (other, own))
        return mean(True, factor, lambda h: to_earth(h) and (set(h.go), set(h.sensed)) in pairs)

    values = map(np.asarray, (*sequences(True), *sequences(False)))
    return WholeLine(*values, z0m={name: np.asarray(mutual(other)) for name, other in phases.items()})


def _at(wanted: float, frequency: np.ndarray, values: Complex) -> complex:
    """On the straight line through the values; from one frequency, with the imaginary part in proportion."""
    if not len(values):
        return np.complex128(np.nan, np.nan)
    if np.ptp(frequency) < 0.02 * wanted:
        return np.complex128(np.mean(np.real(values) + 1j * np.imag(values) * wanted / frequency))
    return np.polyfit(frequency - wanted, values, 1)[1]
