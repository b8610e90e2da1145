"""Redundant readings in a weighted adjustment (least squares with conditions, as in surveying).

However a line is built, each transfer equals its reverse, and a phase with the others earthed reads as the
short test implies. What the readings show otherwise is the bench's doing, and says something about its
errors: channels that differ in gain are found and drop out. Plain averaging would give a poor reading as
much weight as a good one.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from ..arrays import Complex, Real, right_divide
from ..extraction.terminals import ShortOpen
from .bench_errors import BenchErrors
from .ports import Ports
from .propagation import linearise

_BY_CHANCE = 1e-3
_ROUNDING = 1e-6  # Of an S-parameter: no file or instrument has more digits.


@dataclass(frozen=True)
class Misclosure:
    """What should be zero (C,) at the first frequency, and how the inputs move that (M, C).

    Repeats are no input here. A few show their scatter in few directions, so it counts as `noise` in all.
    """

    value: Real
    slopes: Real
    systematic: Real
    noise: float

    @classmethod
    def of(cls, errors: BenchErrors) -> Self:
        like = errors.observation.terminals
        level = Ports.read(like).mean().impedance_level() if isinstance(like, ShortOpen) else like.reference

        def differences(inputs: Real) -> Real:
            s = errors.ports(inputs).reflection(level)[:, :, 0]
            upper = (s - s.mT)[(..., *np.triu_indices(s.shape[-1], 1))]
            both = np.hstack([upper.reshape(len(inputs), -1), _against_each_alone(errors, inputs)])
            return np.hstack([both.real, both.imag])

        linear = linearise(differences, errors.sources)
        counts = [source.count for source in errors.sources]
        repeats = np.repeat([source.is_type_a for source in errors.sources], counts).astype(bool)
        slopes = linear.sensitivities
        if not np.isfinite(slopes).all():
            raise np.linalg.LinAlgError("the readings have no finite S-parameters")
        noise = np.sum(slopes[repeats] ** 2) / max(linear.value.size, 1) + _ROUNDING**2
        return cls(linear.value, slopes, slopes * ~repeats[:, None], float(noise))

    @property
    def covariance(self) -> Real:
        return self.systematic.T @ self.systematic + self.noise * np.eye(self.value.size)

    @property
    def misfit(self) -> float:
        """χ², with as many degrees of freedom as there are values."""
        return float(self.value @ np.linalg.solve(self.covariance, self.value))

    @property
    def is_explained(self) -> bool:
        """Whether the bench's accuracy accounts for it."""
        return not self.value.size or self.misfit < special.chdtri(self.value.size, _BY_CHANCE)

    def adjust(self, inputs: Real) -> Real:
        """Inputs (batch, M) changed by the least amount that makes their readings agree."""
        left = self.value + inputs @ self.slopes
        return inputs - np.linalg.solve(self.covariance, left.T).T @ self.systematic.T


def _against_each_alone(errors: BenchErrors, inputs: Real) -> Complex:
    """By what part each phase alone reads more than the short test implies, (batch, n); else (batch, 0).

    The terminals' errors are the same in both, but for the straps in the place of leads.
    """
    seen, drawn = errors.observation, errors.by_source(inputs)
    alone, accuracy, none = seen.each_alone, seen.accuracy, np.zeros((1, 1))
    if not alone or not accuracy.reading:
        return np.zeros((len(inputs), 0), complex)
    ports, impedance = errors.through_the_probes(inputs), alone.impedance[0]
    admittance, n = right_divide(ports.current, ports.voltage)[:, 0, 0], len(impedance)
    own, magnified = np.diagonal(admittance, 0, -2, -1), impedance**2 / alone.as_read[0]
    gains = accuracy.channel_gain * drawn.get("channel gain", none)
    gains = gains + 1j * accuracy.channel_phase * drawn.get("channel phase", none)
    picked_up = np.abs(magnified) * accuracy.reading / np.sqrt(len(set(seen.channels or range(n))))
    # A strap counts by the square of its share of the current, and so did the lead in its place.
    straps = np.sqrt(2 * np.sum(np.abs(admittance / own[..., None] - np.eye(n)) ** 4, axis=-1))
    reactance = 2 * np.pi * seen.terminals.frequency[0] * accuracy.lead_inductance
    real, imaginary = np.hsplit(drawn["single readings"][:, -2 * n :], 2)
    scatter = real * np.hypot(picked_up, straps * accuracy.lead_resistance)
    scatter = scatter + 1j * imaginary * np.hypot(picked_up, straps * reactance)
    return (impedance + magnified * gains.mean(axis=1, keepdims=True) + scatter) * own - 1
