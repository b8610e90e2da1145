"""What a model must be like, and how near a given one comes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...schemas.build import Build
from ...schemas.design import Design
from ...schemas.line import Line
from ...schemas.scales import Scales
from ..arrays import Complex, Real
from ..lines.constants import line_constants
from ..lines.rlgc import Rlgc
from ..similarity.criteria import Constant, CriterionValues, Probes, base_impedance, criteria
from ..similarity.scales import tidy, to_model
from .predictor import model_constants

# What is judged counts for more in a fit: R1 is a small difference of large entries.
_SEQUENCE_WEIGHT = 3.0


@dataclass(frozen=True)
class Limits:
    """The deviations allowed: of sequence X and C, of sequence R, and of any entry against its diagonal."""

    reactive: float
    resistive: float
    entry: float

    def of(self, criterion: CriterionValues) -> float | None:
        sequence: Mapping[Constant | None, float] = {
            "X": self.reactive,
            "B": self.reactive,
            "R": self.resistive,
        }
        return self.entry if criterion.scope == "entry" else sequence.get(criterion.constant)


# A validation's default tolerances.
VALIDATION_LIMITS = Limits(reactive=0.05, resistive=0.10, entry=0.10)


def ladder_limits(error: float) -> Limits:
    """At the model frequency, for the `error` allowed in a ladder's sequence values."""
    return Limits(error, error, _eased(error, 3, VALIDATION_LIMITS.entry))


def band_limits(error: float) -> Limits:
    """All over a band, where only the sequence values are judged."""
    usual = VALIDATION_LIMITS
    return Limits(_eased(error, 3, usual.reactive), _eased(error, 8, usual.resistive), np.inf)


def _eased(error: float, factor: float, most: float) -> float:
    return tidy(max(error, min(factor * error, most)))


@dataclass(frozen=True)
class Target:
    """With a `band` (full-scale Hz), the model must follow the line all over it."""

    line: Line
    scales: Scales
    band: tuple[float, float] | None = None

    @classmethod
    def of(cls, design: Design) -> Self:
        return cls(design.line, design.scales, design.band)

    @property
    def model_band(self) -> tuple[float, float] | None:
        """Hz, at the model's scale."""
        scale = self.scales.frequency
        return self.band and (tidy(self.band[0] * scale), tidy(self.band[1] * scale))

    def over_band(self, per_decade: int) -> Real:
        """Model frequencies (Hz) from edge to edge; none without a band."""
        if not (band := self.model_band):
            return np.empty(0)
        return np.geomspace(*band, 2 + int(per_decade * np.log10(band[1] / band[0])))

    def constants_at(self, frequency: Real) -> Rlgc:
        """Of a perfect model, at these model frequencies (Hz)."""
        return to_model(line_constants(self.line, frequency / self.scales.frequency), self.scales)

    @property
    def frequency(self) -> float:
        return tidy(self.line.frequency * self.scales.frequency)

    @property
    def length(self) -> float:
        return tidy(self.line.length * self.scales.length)

    @property
    def omega(self) -> float:
        return 2 * np.pi * self.frequency

    @cached_property
    def constants(self) -> Rlgc:
        """Of a perfect model, at the model frequency."""
        return to_model(line_constants(self.line), self.scales)

    @property
    def impedance(self) -> Complex:
        return self.constants.impedance[0]

    @property
    def admittance(self) -> Complex:
        return self.constants.admittance[0]

    @property
    def leakage(self) -> Real:
        """S/m from each phase to earth. Where the entries of G cancel, their rounding counts as none."""
        conductance = self.admittance.real
        to_earth = conductance.sum(axis=1)
        return np.where(to_earth > 1e-9 * conductance.diagonal(), to_earth, 0.0)

    @cached_property
    def electrical_length(self) -> float:
        """|γ|·l (rad) of the slowest mode."""
        return float(np.sqrt(np.abs(np.linalg.eigvals(self.impedance @ self.admittance)).max()) * self.length)

    @cached_property
    def probes(self) -> Probes:
        return Probes(self.line.phase_names, self.line.circuit_rows)

    def weights(self, matrix: Real) -> Real:
        """What turns the probes' readings of an error in `matrix` into the residuals of a fit."""
        return np.where(self.probes.is_entry, 1.0, _SEQUENCE_WEIGHT) / self.probes.sizes(matrix)

    def achieved(self, build: Build, deviations: Real | None = None, frequency: Real | None = None) -> Rlgc:
        """The build's equivalent constants, by default at the model frequency."""
        hertz = np.array([self.frequency]) if frequency is None else frequency
        return model_constants(build, self.length, hertz, deviations)

    def errors(self, build: Build) -> tuple[float, float]:
        """The largest deviation of a sequence value of R, X or C, and that of an entry."""
        wanted, found = self.constants, self.achieved(build)
        pairs = [
            (wanted.resistance, found.resistance),
            (wanted.inductance, found.inductance),
            (wanted.capacitance, found.capacitance),
        ]
        worst = np.max(
            [np.abs(self.probes.read(b - a)) / self.probes.sizes(a) for a, b in pairs], axis=(0, 1)
        )
        return float(worst[~self.probes.is_entry].max()), float(worst[self.probes.is_entry].max())

    def criteria(self, constants: Rlgc) -> list[CriterionValues]:
        """Of constants at the model's scale."""
        return criteria(constants, self.length, base_impedance(self.constants), self.probes)
