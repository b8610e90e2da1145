"""What a measurement says about the terminals of a line or model, whatever made it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, Self

from ...schemas.editions import CURRENT_EDITION
from ...schemas.observation import Accuracy, Provenance
from ..arrays import Complex, Real


@dataclass(frozen=True)
class ShortOpen:
    """Near-end impedance matrices (Ω), (..., F, n, n), with the far ends earthed and open.

    Column k holds every voltage over the current fed into phase k, as read: not made symmetric.
    """

    frequency: Real
    short: Complex
    open: Complex


@dataclass(frozen=True)
class Through:
    """S-parameters (..., F, 2n, 2n), near ends first, against one reference resistance (Ω)."""

    frequency: Real
    scattering: Complex
    reference: float = 50.0


Terminals = ShortOpen | Through


@dataclass(frozen=True)
class Loop:
    """Go and return through two phases joined at the far end: V/I (Ω), (repeats, F)."""

    go: int
    back: int
    frequency: Real
    impedance: Complex


@dataclass(frozen=True)
class EachAlone:
    """Each phase's impedance (Ω), (F, n), with every other end earthed, as the mean of all probes.

    It is the inverse of the short test's own admittance. `as_read` still has the probes' load on it.
    """

    impedance: Complex
    as_read: Complex


class Loading(Protocol):
    """The probes and leads that were compensated. Matrices are (..., F, n, n), in Ω."""

    def read(self, impedance: Complex, places: Sequence[int] | None = None) -> Complex:
        """Each probe's voltage over the shunt's current, with phase k's probe on phase `places[k]`."""
        ...

    def fed(self, impedance: Complex) -> Complex:
        """The fed terminal's voltage over the shunt's current, during each of those readings."""
        ...

    def compensate(self, ratios: Complex) -> Complex:
        """The impedance matrix that such readings are taken to mean."""
        ...

    def at(self, points: Sequence[int]) -> Self:
        """At some of its frequencies."""
        ...


@dataclass(frozen=True)
class Observation:
    """A measurement after compensation. The terminals' first axis counts repeats: (repeats, F, ., .)."""

    terminals: Terminals
    accuracy: Accuracy
    provenance: Provenance
    # The voltage channel that read each phase; None when each had its own.
    channels: tuple[int, ...] | None = None
    loops: tuple[Loop, ...] = ()
    loading: Loading | None = None
    # Nobody stated the accuracy, so the data's own scatter may widen it.
    accuracy_assumed: bool = False
    # The edition by which the raw data was read, and by which it is to be compared.
    edition: int = CURRENT_EDITION
    # The same short and open tests with the two ends exchanged.
    from_far_end: ShortOpen | None = None
    each_alone: EachAlone | None = None
