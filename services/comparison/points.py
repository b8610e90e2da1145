"""Whether the data fits what it is compared with, and which of its frequencies carry the verdict."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...physics.arrays import Complex, Real
from ...physics.extraction.terminals import EachAlone, Observation, ShortOpen, Terminals
from ...physics.field.line import FieldLine
from ...physics.lines.rlgc import Rlgc
from ...schemas.errors import InputError
from ...schemas.units import engineering
from .subjects import Subject

_LARGEST_READING = 1e15
_SAME = 1e-6
_BESIDE = 0.01  # R, L, G and C are taken as constant over this fraction of the frequency.
_CLOSE = 1.3  # Between neighbours in this ratio, a straight line follows even √f to 0.25 %.
_OFF_MAINS = 2.0  # Field tests keep clear of the mains frequency, by less than this factor.
_STILL_OF_USE = 3.0  # Beside a nearer one.


@dataclass(frozen=True)
class Points:
    """The one or two measured frequencies whose constants, weighted, give those at `frequency` (Hz)."""

    frequency: float
    indices: list[int]
    weights: Real
    warnings: tuple[str, ...] = ()
    # What Z and Y (1, n, n) are predicted to have at `frequency` beyond a straight line between the points.
    curvature: tuple[Complex, Complex] | tuple[float, float] = (0.0, 0.0)

    def following(self, subject: Subject, measured: Real) -> Self:
        """With the curvature of the subject's own constants. The points are among `measured` (Hz)."""
        if not self.warnings:
            return self
        straight = self.combine(subject.constants(measured[self.indices]))
        exact = subject.constants(straight.frequency)
        return replace(
            self, curvature=(exact.impedance - straight.impedance, exact.admittance - straight.admittance)
        )

    def combine(self, constants: Rlgc) -> Rlgc:
        """(..., points, n, n) to (..., 1, n, n), with R, L, G and C linear in frequency."""

        def weighted(matrices: Real) -> Real:
            return (self.weights[:, None, None] * matrices).sum(axis=-3, keepdims=True)

        j_omega = 2j * np.pi * self.frequency
        return Rlgc(
            np.array([self.frequency]),
            weighted(constants.resistance) + j_omega * weighted(constants.inductance) + self.curvature[0],
            weighted(constants.conductance) + j_omega * weighted(constants.capacitance) + self.curvature[1],
        )


def choose_points(subject: Subject, measured: Real) -> Points:
    """Which of the `measured` frequencies (Hz) stand for the `subject`'s own, and their weights."""
    wanted = subject.frequency
    nearest = int(np.abs(measured - wanted).argmin())
    found, one = float(measured[nearest]), np.ones(1)
    if abs(found / wanted - 1) <= _SAME:
        return Points(wanted, [nearest], one)
    lower, upper = measured[measured < wanted].max(initial=0), measured[measured > wanted].min(initial=np.inf)
    if upper <= _CLOSE * lower:
        share = (wanted - lower) / (upper - lower)
        note = (
            f"the constants at {_hertz(wanted)} are interpolated between {_hertz(lower)} and {_hertz(upper)}"
        )
        indices = [int(np.argmax(measured == end)) for end in (lower, upper)]
        return Points(wanted, indices, np.array([1 - share, share]), (note,))
    if abs(found / wanted - 1) <= _BESIDE:
        note = f"the constants measured at {_hertz(found)} are taken for those at {_hertz(wanted)}"
        return Points(wanted, [nearest], one, (note,))
    # Only the first edition comes here with a field test that is off the mains frequency.
    if isinstance(subject, FieldLine) and 1 / _OFF_MAINS <= found / wanted <= _OFF_MAINS:
        note = (
            f"nothing was measured at {_hertz(wanted)}, so the line is computed and judged at {_hertz(found)}"
        )
        return Points(found, [nearest], one, (note,))
    raise _nothing_near(wanted, found, isinstance(subject, FieldLine))


def is_measured_at(wanted: float, measured: Real) -> bool:
    """Whether `wanted` is among the `measured` frequencies, all in Hz."""
    return bool(np.any(np.abs(measured / wanted - 1) <= _SAME))


def beside_the_mains(mains: float, measured: Real) -> list[int]:
    """The places of those frequencies (Hz) that a field test can be carried from."""
    apart = np.abs(np.log(measured / mains))
    if apart.min() > np.log(_OFF_MAINS) + _SAME:
        raise _nothing_near(mains, float(measured[apart.argmin()]), of_the_line=True)
    return np.flatnonzero(apart <= np.log(_STILL_OF_USE)).tolist()


def _nothing_near(wanted: float, found: float, of_the_line: bool) -> InputError:
    if of_the_line:
        whose, other = "line's", "for a scale model give its design or its frequency"
    else:
        whose, other = "model's", "check that the files belong to this design"
    return InputError(
        "frequency",
        f"nothing was measured at or closely around the {whose} {_hertz(wanted)}, "
        f"the nearest being {_hertz(found)}",
        f"measure at {_hertz(wanted)}, or {other}",
    )


def check_fit(terminals: Terminals, phases: tuple[str, ...]) -> None:
    """Raises `InputError` unless the `terminals` have the ports that these `phases` need."""
    short_and_open = isinstance(terminals, ShortOpen)
    matrices = [terminals.short, terminals.open] if short_and_open else [terminals.scattering]
    needed, ports = len(phases) * (1 if short_and_open else 2), matrices[0].shape[-1]
    if ports != needed:
        raise InputError(
            "ports",
            f"the data has {ports}, but the line's phases ({', '.join(phases)}) need {needed}",
            "check that the files belong to this line",
        )
    if not all(np.all(np.abs(matrix) < _LARGEST_READING) for matrix in matrices):
        cause = f"some are not numbers, or beyond {_LARGEST_READING:g}"
        raise InputError("readings", cause, "check their units, and that every port was measured")


def at_frequencies(observation: Observation, chosen: list[int]) -> Observation:
    """The `observation` at the `chosen` indices of its frequencies."""
    terminals = observation.terminals

    def tests_at(end: ShortOpen) -> ShortOpen:
        return ShortOpen(end.frequency[chosen], end.short[:, chosen], end.open[:, chosen])

    if isinstance(terminals, ShortOpen):
        kept = tests_at(terminals)
    else:
        kept = replace(
            terminals, frequency=terminals.frequency[chosen], scattering=terminals.scattering[:, chosen]
        )
    loading = observation.loading and observation.loading.at(chosen)
    far = observation.from_far_end and tests_at(observation.from_far_end)
    alone = observation.each_alone
    alone = alone and EachAlone(alone.impedance[chosen], alone.as_read[chosen])
    return replace(observation, terminals=kept, loading=loading, from_far_end=far, each_alone=alone)


def _hertz(frequency: float) -> str:
    return engineering(frequency, "Hz", digits=6)
